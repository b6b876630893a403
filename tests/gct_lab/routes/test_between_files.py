"""Files that differ in quantity, unit or ids give the model that clean ones do."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from gct import TransferModel, fit_files, read_spectra, simulate, validate
from gct_lab.files import shell
from oracle import assert_close, rmse

DATA = simulate(30, 6, n_test=12, n_channels=57, random_state=4)
AXIS = DATA.wavelengths
NAMES = [f"s{i}" for i in range(6)]


def write(name, values, ids=None, axis=AXIS, **columns):
    ids = pd.Index([f"{name[0]}{i}" for i in range(len(values))] if ids is None else ids, name="id")
    pd.DataFrame(values, ids, axis).assign(**columns).to_csv(f"{name}.csv")


def fit(**options):
    files = {"primary": "first.csv", "secondary": "second.csv"}
    return fit_files("cal.csv", **{"target": "fat"} | files | options)


def predicted(model):
    model.save("model.json")
    model = TransferModel.load("model.json")
    return model.predict(model.read("new.csv")).values


def by_both_routes(model):
    values = predicted(model)
    np.testing.assert_array_equal(model.predict(read_spectra("new.csv")).values, values)
    return values


def head(name, quantity):
    file = Path(f"{name}.csv")
    file.write_text(f"Y units: {quantity}\n" + file.read_text())


@pytest.fixture(autouse=True)
def clean(tmp_path, monkeypatch):
    """Writes the clean files, and gives their predictions."""
    monkeypatch.chdir(tmp_path)
    write("cal", DATA.X, fat=DATA.y)
    write("first", DATA.standards[0], NAMES)
    write("second", DATA.standards[1], NAMES)
    write("new", DATA.X_secondary)
    return predicted(fit())


@pytest.mark.parametrize("full", [1, 100])
def test_reflectance_is_recognised_and_remembered(clean, full):
    write("second", full * 10 ** -DATA.standards[1], NAMES)
    write("new", full * 10**-DATA.X_secondary)
    model = fit()
    assert "as the standards show" in model.summary
    assert_close(predicted(model), clean, 1e-6)
    assert_close(model.predict(read_spectra("new.csv")).values, clean, 1e-6)
    assert_close(model.predict(full * 10**-DATA.X_secondary).values, clean, 1e-6)


def write_light(name, absorbance, full, ids=None, **columns):
    """A transmittance, under a heading that does not say whether it is in percent."""
    write(name, full * 10**-absorbance, ids, **columns)
    head(name, "Transmittance")


DARK = 2  # added to the absorbance, it leaves less than 2% of the light


@pytest.mark.parametrize("darkness", [0, DARK])  # of the standards
@pytest.mark.parametrize("full", [1, 100])
def test_a_dark_scan_is_on_its_instruments_scale(darkness, full):
    write("cal", DATA.X + darkness, fat=DATA.y)
    write("first", DATA.standards[0] + darkness, NAMES)
    write_light("second", DATA.standards[1] + darkness, full, NAMES)
    model = fit()
    assert model.secondaries[0]["quantity"] == ("%T" if full == 100 else "transmittance")
    for scan in (DATA.X_secondary[:1] + 1.6, DATA.X_secondary[:1] - 0.9):
        write_light("new", scan + darkness, full)
        as_array = model.predict(full * 10 ** -(scan + darkness)).values
        assert_close(by_both_routes(model), as_array, 1e-6)


@pytest.mark.parametrize("bright", ["cal", "first", "second"])
def test_one_file_in_percent_shows_the_scale_of_dark_ones(bright):
    write_light("cal", DATA.X + DARK, 100, fat=DATA.y)
    write_light("first", DATA.standards[0] + DARK, 100, NAMES)
    write_light("second", DATA.standards[1] + DARK, 100, NAMES)
    file = Path(f"{bright}.csv")
    file.write_text(file.read_text().replace("Transmittance", "%T"))
    model = fit()
    assert (model.quantity, model.secondaries[0]["quantity"]) == ("%T", "%T")
    assert "converted" not in model.summary


def test_dark_percentages_without_a_heading():
    write("cal", DATA.X + DARK, fat=DATA.y)
    write("first", DATA.standards[0] + DARK, NAMES)
    write("second", 100 * 10 ** -(DATA.standards[1] + DARK), NAMES)
    assert fit().secondaries[0]["quantity"] == "%R"


def test_a_fleet_with_both_scales():
    write("cal", DATA.X + DARK, fat=DATA.y)
    write("first", DATA.standards[0] + DARK, NAMES)
    for name in ("second", "third"):
        write(name, DATA.standards[1] + DARK, NAMES)
    expected = fit(secondary=["second.csv", "third.csv"]).predict(DATA.X_secondary + DARK).values
    write_light("second", DATA.standards[1] + DARK, 100, NAMES)
    write_light("third", DATA.standards[1] + DARK, 1, NAMES)
    model = fit(secondary=["second.csv", "third.csv"])
    for full in (1, 100):
        write_light("new", DATA.X_secondary + DARK, full)
        assert_close(by_both_routes(model), expected, 1e-6)


def test_another_export_on_the_other_scale_is_recognised(clean):
    write_light("second", DATA.standards[1], 100, NAMES)
    write_light("new", DATA.X_secondary, 1)
    model = fit()
    assert_close(by_both_routes(model), clean, 1e-6)
    assert "unlike at the fit" in model.read("new.csv").notes[0]


def recode(name, page):
    file = Path(f"{name}.csv")
    file.write_bytes(file.read_text("utf-8").encode(page))


def write_references(ids, values):
    pd.Series(values, pd.Index(ids, name="id"), name="fat").to_csv("lab.csv")


@pytest.mark.parametrize("in_unicode", ["lab", "cal", "first"])
def test_the_code_page_is_that_under_which_ids_match(clean, in_unicode):
    ids = [f"ječmen {i}" for i in range(30)]  # as cp1252, this is "jeèmen"
    write("cal", DATA.X, ids)
    write("first", DATA.standards[0], ids[:6])
    write("second", DATA.standards[1], ids[:6])
    write_references(ids, DATA.y)
    for name in {"lab", "cal", "first", "second"} - {in_unicode}:
        recode(name, "cp1250")
    model = fit(references="lab.csv")
    assert "--encoding" not in model.summary
    assert_close(predicted(model), clean)

    for page in ("cp1250", "utf-8"):
        write("new", DATA.X_secondary[:1], ["řepka"])
        recode("new", page)
        assert model.read("new.csv").ids == ["řepka"]


@pytest.mark.parametrize("in_code_page", ["lab", "new"])
def test_a_validation_matches_code_pages_too(in_code_page):
    ids = [f"řepka {i}" for i in range(12)]
    write("new", DATA.X_secondary, ids)
    write_references(ids, DATA.y_test)
    recode(in_code_page, "cp1250")
    assert validate(fit(), "new.csv", references="lab.csv").statistics["fat"]["n"] == 12


def test_a_number_that_ends_in_zero_does_not_make_repeats():
    write("first", DATA.standards[0], [f"12.{i}" for i in range(6)])
    write("second", DATA.standards[1][[0, 5]], ["12.0", "12.7"])
    assert "averaged" not in fit().summary


def test_an_option_overrules_the_standards():
    write("second", 10 ** -DATA.standards[1], NAMES)
    model = fit(quantity={"secondary": "intensity"})
    assert "converted" not in model.summary
    assert "upside down" in model.warnings[0]
    with pytest.raises(ValueError, match="'third', which is no input"):
        fit(quantity={"third": "%R"})


def test_a_heading_that_the_standards_belie_converts_nothing(clean):
    for name, quantity in {"first": "Absorbance", "second": "Reflectance"}.items():
        head(name, quantity)
    model = fit()
    assert "do not bear that out" in model.warnings[0]
    assert_close(predicted(model), clean)
    head("new", "Reflectance")
    assert_close(by_both_routes(model), clean)


@pytest.mark.parametrize("heading_at_fit", [None, "Absorbance"])
def test_a_quantity_given_at_the_fit_holds_by_both_routes(clean, heading_at_fit):
    write("second", 100 * 10 ** -DATA.standards[1], NAMES)
    if heading_at_fit:
        head("second", heading_at_fit)
    model = fit(quantity={"secondary": "%R"})
    write("new", 100 * 10**-DATA.X_secondary)
    assert_close(by_both_routes(model), clean, 1e-6)
    head("new", "Absorbance")  # wrongly
    assert_close(by_both_routes(model), clean, 1e-6)
    as_told = model.read("new.csv", quantity="absorbance")
    assert model.predict(as_told).flagged.all()

    write("new", DATA.X_secondary)
    head("new", "Absorbance")  # rightly
    assert_close(by_both_routes(model), clean, 1e-6)


def test_a_unit_given_at_the_fit_holds_by_both_routes(clean):
    mislabelled = [f"{w} cm-1" for w in AXIS]
    write("second", DATA.standards[1], NAMES, mislabelled)
    model = fit(unit="nm")
    for headings in (mislabelled, [f"{1e7 / w} cm-1" for w in AXIS]):
        write("new", DATA.X_secondary, axis=headings)
        assert_close(by_both_routes(model), clean, 1e-6)


def test_a_quantity_given_at_the_fit_still_picks_among_results():
    model = fit(quantity={"secondary": "intensity"})
    results = {"Absorbance": DATA.X_secondary[0], "Intensity": DATA.X_secondary[1]}
    pd.DataFrame(results, pd.Index(AXIS, name="Wavelength")).to_csv("new.csv")
    assert_close(model.read("new.csv").values, DATA.X_secondary[[1]])


@pytest.mark.parametrize("factor", [0.5, 3, 1e-6])
def test_a_mere_gain_is_no_other_quantity(factor):
    write("second", factor * DATA.standards[1], NAMES)
    assert "converted" not in fit().summary


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(("unit", "axis"), [("cm-1", 1e7 / AXIS), ("um", AXIS / 1000)])
def test_other_files_take_the_secondarys_unit(unit, axis, labelled):
    headings = [f"{w:.6f} {unit * labelled}" for w in axis]
    write("second", DATA.standards[1], NAMES, headings)
    write("new", DATA.X_secondary, axis=headings)
    model = fit()
    assert_close(model.wavelengths, np.sort(axis), 1e-6)
    assert rmse(predicted(model), DATA.y_test) < 0.2
    before = predicted(model)
    write("new", DATA.X_secondary)  # in nm
    assert_close(predicted(model), before, 1e-6)


def test_a_raman_shift_is_never_converted():
    write("second", DATA.standards[1], NAMES, 1e7 / AXIS)
    with pytest.raises(ValueError, match="never converted"):
        fit(unit={"": "nm", "secondary": "raman"})


def test_a_gap_outside_the_range_does_no_harm():
    for name, values, ids in (
        ("second", DATA.standards[1], NAMES),
        ("new", DATA.X_secondary, None),
    ):
        write(name, np.where(AXIS == 1900, np.nan, values), ids)
    with pytest.raises(ValueError, match="wavelength 1900 with --exclude"):
        fit()
    model = fit(range="1200-2400", exclude=1900)
    assert model.wavelengths.tolist() == [w for w in AXIS if 1200 <= w <= 2400 and w != 1900]
    assert rmse(predicted(model), DATA.y_test) < 0.2


def test_numbered_channels_must_match_but_can_be_cut():
    write("cal", DATA.X, axis=range(57), fat=DATA.y)
    write("first", DATA.standards[0], NAMES, range(57))
    write("second", DATA.standards[1], NAMES, range(57))
    write("new", DATA.X_secondary, axis=range(57))
    assert rmse(predicted(fit(range="5-50")), DATA.y_test) < 0.2
    write("new", np.tile(DATA.X_secondary, 2), axis=range(114))
    with pytest.raises(ValueError, match="only numbered"):
        predicted(fit())


def test_a_heading_on_one_side_is_enough(clean):
    write("second", 100 * 10 ** -DATA.standards[1], NAMES)
    Path("second.csv").write_text("Y units: %T\n" + Path("second.csv").read_text())
    model = fit()
    assert "as its headings say" in model.summary
    Path("new.csv").write_text("Y units: Absorbance\n" + Path("new.csv").read_text())
    assert_close(predicted(model), clean, 1e-6)


@pytest.mark.parametrize("style", ["S{}.spa", "s{}.CSV", "s{}_1"])
def test_ids_that_are_spelt_differently(clean, style):
    write("second", DATA.standards[1], [style.format(i) for i in range(6)])
    assert_close(predicted(fit()), clean)


def test_distinct_samples_with_a_suffix_are_not_repeats(clean):
    names = [f"{2021 + i // 3}_{i % 3 + 1}" for i in range(30)]
    write("cal", DATA.X, names, fat=DATA.y)
    write("first", DATA.standards[0], names[:6])
    write("second", DATA.standards[1], names[:6])
    model = fit()
    assert "repeat" not in model.summary
    assert_close(predicted(model), clean)


def test_repeats_find_their_reference_values_and_are_validated_together():
    honest = fit().expected_rmsep
    X = np.repeat(DATA.X, 3, axis=0) + np.random.default_rng(0).normal(0, 1e-7, (90, 57))
    write("cal", X, [f"c{i // 3}_{i % 3 + 1}" for i in range(90)])
    pd.Series(DATA.y, [f"c{i}" for i in range(30)], name="fat").to_csv("lab.csv", index_label="id")
    assert fit(references="lab.csv").expected_rmsep == pytest.approx(honest, rel=0.01)


def test_the_model_keeps_the_secondarys_options(run):
    for name, values, ids in (
        ("second", DATA.standards[1], NAMES),
        ("new", DATA.X_secondary, NAMES * 2),
    ):
        write(name, values, [f"scan {i}" for i in range(len(values))], vial=ids)
    words = "fit cal.csv --target fat --primary first.csv --secondary second.csv -o model.json"
    assert "--id-column" in run(words)[2]
    assert run(f"{words} --id-column secondary=vial")[0] == 0
    assert run("predict model.json new.csv")[1].splitlines()[1].startswith("s0,")
    assert run("predict model.json new.csv --id-column id")[1].splitlines()[1].startswith("scan 0,")


def test_show(run):
    status, output, _ = run("show cal.csv --exclude 1100-1200 --plot")
    assert status == 0
    assert "30 spectra of 52 channels (1225 to 2500)" in output
    assert "left out 5 of 57 channels" in output
    assert Path("cal.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("full", [1, 100])
@pytest.mark.parametrize("level", [0, 0.2, 0.5])
@pytest.mark.parametrize("in_reflectance", [["cal", "first"], ["second", "new"]])
def test_the_standards_tell_which_instrument_is_in_reflectance(in_reflectance, level, full):
    spectra = {"cal": DATA.X, "first": DATA.standards[0], "second": DATA.standards[1]}
    for name, values in (spectra | {"new": DATA.X_secondary}).items():
        values = full * 10 ** -(values + level) if name in in_reflectance else values + level
        if name == "cal":
            write(name, values, fat=DATA.y)
        else:
            write(name, values, None if name == "new" else NAMES)
    model = fit()
    assert (model.quantity == "absorbance") == ("second" in in_reflectance)
    assert (model.secondaries[0]["quantity"] == "absorbance") == ("first" in in_reflectance)
    assert rmse(predicted(model), DATA.y_test) < 0.3 * DATA.y.std()


def test_a_tie_between_the_two_ways_gets_advice_that_works():
    def faint(values):
        return 0.43 + 0.02 * (values - DATA.X.mean())

    write("cal", faint(DATA.X), fat=DATA.y)
    write("first", faint(DATA.standards[0]), NAMES)
    write("second", 10 ** -faint(1.09 * DATA.standards[0]), NAMES)  # too strong, or else too weak
    with pytest.raises(ValueError, match="do not show which is which") as refusal:
        fit()
    choices = re.findall(r"--quantity (\S+)", str(refusal.value))
    assert choices == ["second.csv=reflectance", "second.csv=absorbance"]
    for choice, primary in zip(choices, ["absorbance", "reflectance"], strict=True):
        assert fit(quantity=dict([choice.split("=")])).quantity == primary


def test_advice_on_windows_has_no_single_quotes(monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))
    write("second", DATA.standards[1], NAMES)
    head("second", "Reflectance")
    for name in ("cal", "first"):
        head(name, "Absorbance")
    Path("second.csv").rename("hand held!.csv")
    assert '--quantity "hand held!.csv=reflectance"' in fit(secondary="hand held!.csv").summary


def test_only_one_module_quotes_for_a_shell():
    package = Path(shell.__file__).parents[1]
    quoting = re.compile(r"shlex\.(quote|join)")
    files = [file for file in package.rglob("*.py") if quoting.search(file.read_text("utf-8"))]
    assert files == [Path(shell.__file__)]
