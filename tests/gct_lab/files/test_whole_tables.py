"""No channel is lost, and no axis, raw signal or transposed matrix passes for spectra."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gct import read_spectra

NM = np.arange(900, 1701, 20)
IDS = ["oats", "rye", "corn"]
EITHER_WAY = pytest.mark.parametrize("way", ["rows", "columns"])


def spectra(count, channels):
    heights = np.random.default_rng(0).uniform(0.2, 1, (count, 3))
    bands = np.exp(-(((np.linspace(0, 1, channels) - np.c_[[0.2, 0.5, 0.8]]) / 0.1) ** 2))
    return (0.2 + heights @ bands).round(4)


def table(axis, values, ids=IDS, corner="id"):
    return [[corner, *axis], *([name, *row] for name, row in zip(ids, values, strict=True))]


@pytest.fixture
def save(tmp_path):
    def save(rows, way, separator=",", mark="."):
        with (tmp_path / "file.csv").open("w", encoding="utf-8", newline="") as file:
            for row in rows if way == "rows" else zip(*rows, strict=True):
                cells = [x if isinstance(x, str) else str(x).replace(".", mark) for x in row]
                csv.writer(file, delimiter=separator).writerow(cells)
        return tmp_path / "file.csv"

    return save


@EITHER_WAY
@pytest.mark.parametrize("step", [1, -1], ids=["rising", "falling"])
@pytest.mark.parametrize("style", ["{:,}", "{:,.1f}"])
@pytest.mark.parametrize(
    ("separator", "thousands", "mark"),
    ["; ,", ";\xa0,", ";\u202f,", ";.,", ";'.", ",,.", ",\u2019.", "\t .", "\t\xa0,", "\t,."],
)
def test_wavelengths_with_thousands_separators(save, way, step, style, separator, thousands, mark):
    axis = [style.format(x).translate(str.maketrans(",.", thousands + mark)) for x in NM]
    values = spectra(3, len(NM))
    found = read_spectra(save(table(axis[::step], values[:, ::step]), way, separator, mark))
    assert_allclose(found.wavelengths, NM)
    assert_allclose(found.values, values)
    assert (found.ids, found.notes) == (IDS, [])


@EITHER_WAY
@pytest.mark.parametrize("scale", [1, 500], ids=["absorbance", "counts"])
def test_a_separator_that_may_be_a_decimal_mark_is_named(save, way, scale):
    values = spectra(3, len(NM))
    values = values if scale == 1 else (scale * values).astype(int)
    with pytest.raises(ValueError, match="thousands separator"):
        read_spectra(save(table([f"{x + 10_000:,}" for x in NM], values), way))


@EITHER_WAY
def test_three_decimals_are_no_thousands(save, way):
    found = read_spectra(save(table([f"{x / 1000:.3f}" for x in NM], spectra(3, len(NM))), way))
    assert_allclose(found.wavelengths, NM / 1000)


@EITHER_WAY
def test_counts_with_thousands_separators(save, way):
    values = (2000 * spectra(3, len(NM))).astype(int)
    cells = [[f"{x:,}".replace(",", "\xa0") for x in row] for row in values]
    assert_allclose(read_spectra(save(table(NM, cells), way, ";")).values, values)


@EITHER_WAY
@pytest.mark.parametrize("style", ["{}*", "~{}", "ca. {}", ""])
def test_most_channels_are_never_left_out(save, way, style):
    axis = [x if x < 1000 else style.format(x) for x in NM]
    with pytest.raises(ValueError, match="most of its numbers"):
        read_spectra(save(table(axis, spectra(3, len(NM))), way))


def test_many_properties_beside_few_channels(save):
    acids = [f"C{length}:{bonds}" for length in (14, 16, 18, 20) for bonds in range(3)]
    found = read_spectra(save(table([*NM[:5], *acids], spectra(3, 17)), "rows"))
    assert (found.values.shape, list(found.metadata)) == ((3, 5), acids)


@EITHER_WAY
@pytest.mark.parametrize("corner", ["Raman_Shift", "Energy (keV)"])
@pytest.mark.parametrize(
    "names",
    [
        ["Raw_Data", "Background_Data", "Processed_Data"],
        ["RawCounts", "DarkSignal", "CorrectedIntensity"],
        ["ADC raw", "ADC background", "ADC processed"],
        ["Raw data (a.u.)", "Reference data (a.u.)", "Absorbance data"],
    ],
)
def test_signals_of_one_scan(save, way, corner, names):
    values = spectra(3, len(NM))
    found = read_spectra(save(table(NM, values, names, corner), way))
    assert_allclose(found.values, values[2:])
    assert all(repr(name) in found.notes[0] for name in names[:2])


@EITHER_WAY
@pytest.mark.parametrize(
    "names",
    [["raw milk", "processed milk"], ["raw_sugar", "dark_sugar"], ["oil_data", "fat_data"]],
)
def test_samples_that_are_named_like_signals(save, way, names):
    assert read_spectra(save(table(NM, spectra(2, len(NM)), names, "nm"), way)).ids == names


@EITHER_WAY
@pytest.mark.parametrize("scale", [1, 5000])
@pytest.mark.parametrize("rising", [0, 1], ids=["first", "second"])
@pytest.mark.parametrize("peak", [0.7, 1.2], ids=["at its start", "throughout"])
def test_a_rising_spectrum_is_no_axis_if_the_options_say_so(save, way, scale, rising, peak):
    values = spectra(216, 130)
    values[rising] = 0.3 + np.exp(-(((np.linspace(0, 1, 130) - peak) / 0.6) ** 2)).round(6)
    rows = [
        [f"lot {chr(97 + i // 26)}{chr(97 + i % 26)}", *x] for i, x in enumerate(scale * values)
    ]
    found = read_spectra(save(rows, way), unit="channel", orientation=way)
    assert_allclose(found.values, scale * values)


@EITHER_WAY
@pytest.mark.parametrize("given", [False, True], ids=["unaided", "with options"])
@pytest.mark.parametrize("step", [1, -1], ids=["rising", "falling"])
@pytest.mark.parametrize(
    ("heading", "axis"),
    [
        ("Energy (keV)", (0.02 * np.arange(300)).round(2)),
        ("E/MeV", (0.001 * np.arange(300)).round(3)),
        ("keV", (0.0146 * np.arange(300) - 0.2).round(2)),
    ],
)
def test_a_small_axis_in_any_unit(save, way, given, step, heading, axis):
    values = np.random.default_rng(0).poisson(20 * spectra(1, 300)) / 4
    path = save(table(axis[::step], values[:, ::step], ["CPS"], heading), way)
    found = read_spectra(path, **({"unit": "channel", "orientation": way} if given else {}))
    assert_allclose(found.wavelengths, axis)
    assert_allclose(found.values, values)


def test_energies_beside_the_numbers_of_their_channels(save):
    axis, values = (0.02 * np.arange(300)).round(2), spectra(1, 300)
    rows = table(range(300), [axis, *values], ["Energy (keV)", "CPS"], "Channel")
    found = read_spectra(save(rows, "columns"))
    assert_allclose(found.wavelengths, axis)
    assert_allclose(found.values, values)
