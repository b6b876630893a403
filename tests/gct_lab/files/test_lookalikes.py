"""Files with numbers that could pass for spectra, channels or another sample's value."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from gct import read_spectra
from gct_lab.cli import main
from gct_lab.files.options import Options
from gct_lab.files.reading import read_table, read_with_gaps

AXIS = np.arange(1100, 1420, 10)
IDS = [f"C{i:02}" for i in range(1, 13)]
RNG = np.random.default_rng(0)
PROTEIN = RNG.uniform(9, 14, 12).round(2)
OIL = RNG.uniform(4, 6, 12).round(2)
VALUES = (0.5 + np.outer(PROTEIN / 100, np.sin(AXIS / 60)) + RNG.normal(0, 1e-3, (12, 32))).round(5)
SD = RNG.uniform(0.001, 0.003, VALUES.shape).round(6)
ORDER = [4, 7, 1, 10, 0, 9, 2, 11, 3, 6, 8, 5]
BARE = {"orientation": "rows", "unit": "channel"}


@pytest.fixture
def save(tmp_path):
    def save(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def assert_spectra(found, ids=IDS):
    assert_array_equal(found.values, VALUES)
    assert_array_equal(found.wavelengths, AXIS)
    assert found.ids == ids


# Standard deviations


def with_deviations(heading, second=SD):
    names = [name for i, own in enumerate(IDS) for name in (own, heading.format(own, i))]
    return pd.DataFrame(np.hstack([VALUES, second]).reshape(24, -1), names, AXIS)


@pytest.mark.parametrize("in_columns", [True, False])
@pytest.mark.parametrize(
    "heading",
    [
        *["Std.Dev.", "St. Dev", "SD", "s.d.", "stdev", "error", "Std Err", "sigma", "±", "+/-"],
        *["SE", "Stdabw", "{} SD", "{}_sd", "sd_{}", "{} (StdDev)", "{} ±", "{}err", "SD.{1}"],
    ],
)
def test_standard_deviations_are_left_out_and_named(save, heading, in_columns):
    frame = with_deviations(heading)
    found = read_spectra(save((frame.T if in_columns else frame).to_csv()))
    assert_spectra(found)
    assert repr(frame.index[1]) in found.notes[0]


def test_standard_deviations_after_all_spectra_or_marked_in_a_column(save):
    frame = with_deviations("{}_sd")
    assert_spectra(read_spectra(save(pd.concat([frame[::2], frame[1::2]]).T.to_csv())))
    frame = with_deviations("{}").rename_axis("id")
    frame.insert(0, "statistic", ["mean", "sd"] * 12)
    assert_spectra(read_spectra(save(frame.to_csv())))


def test_means_with_their_standard_deviations(save):
    frame = with_deviations("{}").T
    frame.columns = pd.MultiIndex.from_product([IDS, ["Mean", "SD"]])
    assert_spectra(read_spectra(save(frame.to_csv())))


@pytest.mark.parametrize("heading", ["écart", "{}", ""])
def test_standard_deviations_under_another_heading_get_a_note(save, heading):
    found = read_spectra(save(with_deviations(heading).T.to_csv(index_label="nm")))
    assert len(found.values) == 24
    assert "as small as a standard deviation" in found.notes[-1]


def test_standards_between_the_samples_are_kept(save):
    found = read_spectra(save(with_deviations("Std {1}", second=VALUES / 2).T.to_csv()))
    assert (len(found.values), found.notes) == (24, [])


# Lists


def listed(form, inner, outer):
    cells = [form.format(inner.join(map(str, row))) for row in VALUES]
    rows = [("id", "protein", "spectrum"), *zip(IDS, map(str, PROTEIN), cells, strict=True)]
    return "\n".join(map(outer.join, rows))


@pytest.mark.parametrize("options", [{}, BARE])
@pytest.mark.parametrize("outer", [",", ";", "\t"])
@pytest.mark.parametrize("inner", [", ", ",", " ", ";", "|"])
@pytest.mark.parametrize("form", ["[{}]", '"[{}]"', "({})", "{{{}}}", '"{}"', "[[ {} ]]", "c({})"])
def test_spectra_as_lists_are_refused(save, form, inner, outer, options):
    with pytest.raises(ValueError, match=r"written as lists.*0\.4"):
        read_spectra(save(listed(form, inner, outer)), **options)


@pytest.mark.parametrize(("inner", "outer"), [(" ", ","), (",", ";"), (";", ","), ("|", "\t")])
def test_lists_without_brackets_are_refused(save, inner, outer):
    with pytest.raises(ValueError, match="written as lists"):
        read_spectra(save(listed("{}", inner, outer)), **BARE)


def test_a_list_of_whole_numbers_is_refused(save):
    with pytest.raises(ValueError, match="written as lists"):
        read_spectra(save("id,fat,scan\na,3.5,410 380 440 430\nb,2.5,400 370 450 420"), **BARE)


def test_one_heading_for_all_channels_gets_a_note(save):
    found = read_spectra(save(listed("{}", ",", ",")), **BARE)
    assert found.notes == ["left out column 3, whose heading 'spectrum' is no wavelength"]


def test_a_short_list_beside_the_spectra_does_no_harm(save):
    frame = pd.DataFrame(VALUES, pd.Index(IDS, name="id"), AXIS)
    frame.insert(0, "place", "[1.125, 2.250, 0.375]")
    assert_spectra(read_spectra(save("Coefficients: [1.125, 2.250, 0.375]\n" + frame.to_csv())))


# Side tables


def sheet(side="right", gap=True, heading="SampleID", ids=IDS, own=IDS, order=ORDER):
    spectra = pd.DataFrame(VALUES, pd.Index(ids, name="id"), AXIS).reset_index()
    values = pd.DataFrame({heading: np.array(own)[order], "protein": PROTEIN[order]})
    parts = [spectra, *[pd.DataFrame({"": [""]})] * gap, values]
    return pd.concat(parts if side == "right" else parts[::-1], axis=1).to_csv(index=False)


NUMBERS = [str(number) for number in range(101, 113)]


@pytest.mark.parametrize("gap", [True, False])
@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    "kind",
    [
        {},
        {"heading": "Lab no."},
        {"heading": "Muster"},
        {"order": ORDER[:7]},
        {"order": [1, 0, *range(2, 12)]},
        {"own": [name.lower() for name in IDS]},
        {"ids": [f"{name}_1" for name in IDS]},
        {"ids": NUMBERS, "own": NUMBERS},
    ],
)
def test_a_side_table_in_another_order(save, side, gap, kind):
    path = save(sheet(side, gap, **kind))
    with pytest.raises(ValueError, match=r"same samples in different rows.*--references"):
        read_spectra(path)
    for ids in ("none", "id"):
        found = read_spectra(path, id_column=ids)
        with pytest.raises(ValueError, match="same samples in different rows"):
            found.column("protein")
    assert_spectra(found, kind.get("ids", IDS))
    table = read_table(path, "protein", Options(id_column=kind.get("heading", "SampleID")))
    assert "id columns differ in order" in table.notes[0]
    by_id = dict(zip(table.ids, table.column("protein"), strict=True))
    order = kind.get("order", ORDER)
    assert [by_id[kind.get("own", IDS)[i]] for i in order] == PROTEIN[order].tolist()


@pytest.mark.parametrize("gap", [True, False])
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_side_table_in_the_same_order(save, side, gap):
    found = read_spectra(save(sheet(side, gap, order=list(range(12)))))
    assert_spectra(found)
    assert_array_equal(found.column("protein"), PROTEIN)
    assert found.notes == []


@pytest.mark.parametrize(("heading", "name"), [("SampleID", "SampleID"), ("id", "id (2)")])
def test_the_advice_on_a_side_table_works(save, capsys, heading, name):
    def errors(path, *options):
        plain = str(save(sheet(order=list(range(12))), "standards.csv"))
        command = [
            "fit",
            str(path),
            "--target",
            "protein",
            "--primary",
            plain,
            "--secondary",
            plain,
        ]
        assert main([*command, "-o", str(path.with_suffix(".json")), *options]) == 0
        return [line for line in capsys.readouterr().out.splitlines() if "error on the" in line]

    path = save(sheet(heading=heading, order=ORDER))
    with pytest.raises(ValueError, match=f"'id' and {name!r}".replace("(2)", r"\(2\)")):
        read_spectra(path)
    advice = ["--id-column", "id", "--references", str(path), "--id-column", f"references={name}"]
    (error,) = errors(path, *advice)
    assert [error] == errors(save(sheet(order=list(range(12))), "sound.csv"))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("run", np.add(ORDER, 1)), ("batch", [1, 2, 3] * 4), ("sample", np.repeat(range(1, 7), 2))],
)
def test_other_small_numbers_are_no_side_table(save, heading, cells):
    frame = pd.DataFrame(VALUES, pd.Index(range(1, 13), name="id"), AXIS).assign(**{heading: cells})
    assert_array_equal(read_spectra(save(frame.to_csv())).values, VALUES)


# MATLAB


def mat(**variables):
    file = io.BytesIO()
    savemat(file, variables)
    return file.getvalue()


def labelled(before, after, form="{}"):
    columns = {"protein": PROTEIN, "oil": OIL}
    data = np.column_stack([*map(columns.get, before), VALUES, *map(columns.get, after)])
    return data, np.array([*before, *map(form.format, AXIS), *after], dtype=object)


@pytest.mark.parametrize("text", [b"Written by an export program", b"\0" * 116])
def test_any_text_may_head_a_matlab_file(save, text):
    content = text.ljust(116) + mat(X=VALUES, wl=AXIS)[116:]
    assert_spectra(read_spectra(save(content, "a.mat")), ids=None)


@pytest.mark.parametrize(
    ("before", "after", "form"),
    [
        (["protein", "oil"], [], "{}"),
        ([], ["protein", "oil"], "{} nm"),
        (["protein"], ["oil"], "R{}"),
    ],
)
def test_labels_set_properties_apart(save, before, after, form):
    data, labels = labelled(before, after, form)
    found = read_spectra(save(mat(data=data, labels=labels), "a.mat"))
    assert_spectra(found, ids=None)
    assert_array_equal([found.column("protein"), found.column("oil")], [PROTEIN, OIL])


def test_labels_set_properties_apart_in_a_dataset(save):
    data, labels = labelled(["protein", "oil"], [])
    label = np.full((2, 2), "", dtype=object)
    label[0, 0], label[1, 0] = np.array(IDS), labels.astype(str)
    found = read_spectra(save(mat(nir={"data": data, "label": label}), "a.mat"))
    assert_spectra(found)
    assert_array_equal(found.column("oil"), OIL)


def test_labelled_rows_need_the_orientation(save):
    data, labels = labelled(["protein"], [])
    path = save(mat(data=data.T, labels=labels), "a.mat")
    with pytest.raises(ValueError, match="--orientation"):
        read_spectra(path)
    assert_spectra(read_spectra(path, orientation="columns"), ids=None)


def test_properties_without_labels_get_advice_that_works(save):
    path = save(mat(data=labelled(["protein", "oil"], [])[0]), "a.mat")
    assert '--target "column 1"' in read_spectra(path).notes[-1]
    axis = np.r_[1, 2, AXIS]
    numbered = save(mat(data=labelled(["protein", "oil"], [])[0], v=axis), "b.mat")
    assert "the values jump" in read_spectra(numbered).notes[0]
    found = read_with_gaps(path, Options(targets=("column 1",)))
    assert_array_equal(found.values, VALUES)
    assert_array_equal(found.wavelengths, range(1, 33))
    assert_array_equal(found.column("column 1"), PROTEIN)
