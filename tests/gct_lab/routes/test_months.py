"""A calibration over months: one instrument, several update files, and the slips of people."""

import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gct import GCTPLSCV, TransferModel, fit_files, simulate, validate
from oracle import assert_close, rmse

DATA = simulate(60, 6, n_test=100, n_channels=57, random_state=4)
AXIS, N = DATA.wavelengths, 25
OIL, OIL_TEST = (20 * X[:, 30] - 9 * X[:, 10] for X in (DATA.X, DATA.X_primary))
NOISE = np.random.default_rng(0).normal(0, 0.2, (2, 100))
FAT, FAT_TEST = DATA.y + NOISE[0, :60], DATA.y_test + NOISE[1]
OIL, OIL_TEST = OIL + NOISE[1, :60], OIL_TEST + NOISE[0]
MONTHS = {"may": slice(0, 25), "june": slice(25, 50), "july": slice(50, 75), "new": slice(75, 100)}
STANDARDS = {"primary": "first.csv", "secondary": "second.csv"}
BOTH = ["fat", "oil"]

either_way = pytest.mark.parametrize("standards", [{}, STANDARDS], ids=["alone", "with standards"])


def write(name, spectra, prefix="", axis=AXIS, **columns):
    ids = pd.Index([f"{prefix}{row + 1}" for row in range(len(spectra))], name="id")
    pd.DataFrame(spectra, ids, axis).assign(**columns).to_csv(f"{name}.csv")


def write_table(name, prefix="", **columns):
    write(name, np.empty((N, 0)), prefix, axis=[], **columns)


def scans(month):
    return DATA.X_secondary[MONTHS[month]]


def fat(month):
    return FAT_TEST[MONTHS[month]]


def fit(**options):
    return fit_files("cal.csv", **{"target": "fat"} | options)


def predicted(model):
    return model.predict(model.read("new.csv")).values


def commands_in(text):
    return re.findall(r"^  gct (fit .*)$", text, re.MULTILINE)


def page(file):
    return unescape(Path(file).read_text("utf-8"))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """Each month's samples are numbered from 1."""
    monkeypatch.chdir(tmp_path)
    write("cal", DATA.X, "c", fat=FAT, oil=OIL)
    write("first", DATA.standards[0], "s")
    write("second", DATA.standards[1], "s")
    for month in MONTHS:
        write(month, scans(month), fat=fat(month))


@pytest.mark.filterwarnings("ignore:No standards")
def test_a_calibration_alone_serves_its_own_instrument(run):
    write("new", DATA.X_primary, fat=FAT_TEST)
    outputs = [
        run("fit cal.csv --target fat -o model.json --report fit.html --plot fit.png"),
        run("validate model.json new.csv"),
        run("predict model.json new.csv"),
    ]
    for status, output, messages in outputs:
        assert status == 0
        assert not re.search("(?i)standards|transfer|secondary|from the fit", output + messages)
    assert "own instrument" in page("fit.html")
    assert "does not cover" not in page("fit.html")
    direct = GCTPLSCV().fit(DATA.X, FAT)
    assert_close(predicted(TransferModel.load("model.json")), direct.predict(DATA.X_primary), 1e-6)


@either_way
def test_recurring_ids_are_different_samples(standards):
    model = fit(**standards, update=["may.csv", Path("june.csv")])
    direct = GCTPLSCV().fit(
        DATA.X,
        FAT,
        DATA.standards if standards else None,
        X_update=DATA.X_secondary[:50],
        y_update=FAT_TEST[:50],
    )
    assert rmse(predicted(model), direct.predict(scans("new"))) < 0.02
    assert "on 50 update samples" in model.summary
    assert "Update samples: june.csv" in model.summary
    assert not model.warnings
    assert not any("update samples" in warning for warning in validate(model, "july.csv").warnings)
    assert "25 of these samples seem to have been update" in validate(model, "june.csv").summary


@either_way
def test_update_files_may_differ_in_unit_grid_and_quantity(standards):
    clean = fit(**standards, update=["may.csv", "june.csv"], range=(AXIS[3], AXIS[-1]))
    axis = [f"{1e7 / wavelength} cm-1" for wavelength in AXIS[3:]]
    write("june", 100 * 10 ** -scans("june")[:, 3:], axis=axis, fat=fat("june"))
    quantity = {"calibration": "absorbance", "may.csv": "absorbance", "update 2": "%R"}
    model = fit(**standards, update=["may.csv", "june.csv"], quantity=quantity)
    assert_close(predicted(model), predicted(clean), 1e-4)


def test_one_table_for_all_or_one_for_each():
    both = ["may.csv", "june.csv"]
    clean = predicted(fit(update=both))
    write("june", scans("june"))
    write_table("lab", fat=fat("june"))
    assert_close(predicted(fit(update=both, update_references=["may.csv", "lab.csv"])), clean)
    with pytest.raises(ValueError, match=r"both have '1'.*once for each"):
        fit(update=both, update_references="lab.csv")
    assert "june.csv has no value of fat" in fit(update=both).warnings[0]

    write("june", scans("june"), "j")
    write_table("later", "j", fat=fat("june"))
    write_table("lab", fat=fat("may"))
    pd.concat(map(pd.read_csv, ["lab.csv", "later.csv"])).to_csv("lab.csv", index=False)
    assert_close(predicted(fit(update=both, update_references="lab.csv")), clean)


@either_way
def test_the_printed_command_keeps_every_month(run, standards):
    fit(**standards, snv=True, id_column={"calibration": "id"}).save("model.json")
    model = "model.json"
    for number, month in enumerate(["may", "june", "july"], start=1):
        values = fat(month) + 3 * number
        write(month, scans(month), fat=values)
        table = ""
        if month == "june":
            write(month, scans(month))
            write_table("lab", fat=values)
            table = "--references lab.csv --encoding references=cp1250"
        summary = run(f"validate {model} {month}.csv {table}")[1]
        assert summary.index("dry or as-is") < summary.index("gct fit")
        assert "several days" in summary
        assert "more standards" not in summary
        (command,) = commands_in(summary)
        status, summary, _ = run(command)
        assert status == 0
        assert f"{N * number} update spectra" in summary
        model = command.split()[-1]
    provenance = TransferModel.load(model).provenance
    assert provenance["settings"]["snv"]
    assert provenance["reading"]["update-references 2"] == {"encoding": "cp1250"}
    assert ("primary" in provenance["inputs"]) == bool(standards)


@pytest.mark.parametrize("layout", ["a folder for each month", "one growing file"])
def test_months_under_one_name(run, layout):
    first = second = "check"
    rows = slice(0, 50)
    if layout == "a folder for each month":
        first, second, rows = "months/may/check", "months/june/check", MONTHS["june"]
    for name in (first, second):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
    write(first, scans("may"), fat=fat("may"))
    fit(update=f"{first}.csv").save("model.json")
    write(second, DATA.X_secondary[rows], fat=FAT_TEST[rows] + 2)
    assert (
        "50 update spectra" in run(*commands_in(validate("model.json", f"{second}.csv").summary))[1]
    )


def test_an_update_is_advised_only_for_the_target_that_needs_it(run):
    model = fit(**STANDARDS, target=BOTH)
    write("may", scans("may"), fat=fat("may") + 2, oil=OIL_TEST[:N])
    result = validate(model, "may.csv")
    assert "update" not in result.verdicts["oil"]
    assert "Go on using the present one for oil" in result.verdicts["fat"]
    assert "Validate both" in result.verdicts["fat"]
    run(*commands_in(result.summary))
    assert TransferModel.load("model-updated.json").targets == ["fat"]


@either_way
@pytest.mark.parametrize("earlier", [[], ["may.csv"]])
@pytest.mark.parametrize("options", [{}, {"preprocess": "auto"}])
def test_an_update_leaves_the_other_target_as_it_was(standards, earlier, options):
    write("may", scans("may"), fat=fat("may"), oil=OIL_TEST[:N])
    # On a coarser grid, and with scatter that speaks for SNV.
    scattered = scans("june") * np.linspace(0.6, 1.4, N)[:, None]
    write("june", scattered[:, ::2], axis=AXIS[::2], fat=fat("june"))
    before = predicted(fit(**standards, **options, target=BOTH, update=earlier))
    after = predicted(fit(**standards, **options, target=BOTH, update=[*earlier, "june.csv"]))
    assert_close(after[:, 1], before[:, 1], 1e-10)
    assert rmse(after[:, 0], before[:, 0]) > 0.01


@either_way
def test_a_cut_that_changes_the_other_target_is_named(standards):
    write("may", scans("may")[:, 5:], axis=AXIS[5:], fat=fat("may"))
    assert "otherwise than before" in fit(**standards, target=BOTH, update="may.csv").summary
    assert "otherwise than before" not in fit(**standards, update="may.csv").summary


@pytest.mark.parametrize(("factor", "words"), [(0.01, "0.010 times"), (10, "10 times")])
def test_values_in_another_unit_get_no_update(factor, words):
    write("may", scans("may"), fat=factor * fat("may"))
    result = validate(fit(**STANDARDS), "may.csv", report="check.html")
    for text in (result.summary, page("check.html")):
        assert words in text
        assert "another unit" in text
        assert "--update" not in text
    assert "another unit" in fit(update="may.csv").summary


def test_a_weaker_signal_is_not_blamed_on_the_values():
    write("may", scans("may") / 4, fat=fat("may"))
    summary = validate(fit(**STANDARDS), "may.csv").summary
    assert "another unit" not in summary
    assert commands_in(summary)


@pytest.mark.parametrize("broken", ["values", "scan"])
def test_wild_validation_samples_are_named_and_bring_no_update(broken):
    model = fit(**STANDARDS)
    spectra = scans("may").copy()
    values = model.predict(spectra).values + NOISE[0, :N]
    if broken == "values":
        values[[8, 12]] *= 10
    else:
        spectra[[8, 12], 30:] += 1
    write("may", spectra, "v", fat=values)
    result = validate(model, "may.csv", report="check.html")
    assert any("'v9'" in warning and "'v13'" in warning for warning in result.warnings)
    assert re.search(r"Largest errors in fat: 'v(9|13)'", page("check.html"))
    assert "update" not in result.summary
    assert "as expected" not in result.summary


def test_slips_in_a_fit_are_named_in_the_summary_and_the_report():
    write("cal", DATA.X, "c", fat=FAT + 40 * (np.arange(60) == 16))
    model = fit(report="fit.html")
    assert "Largest of those errors: 'c17' (-" in model.summary
    (warning,) = (warning for warning in model.warnings if "c17" in warning)
    assert page("fit.html").count(warning) == 1

    write("cal", DATA.X, "c", fat=FAT)
    write("june", scans("june"), fat=fat("june") * np.where(np.arange(N) == 6, 10, 1))
    model = fit(update=["may.csv", "june.csv"], report="fit.html")
    assert "on 49 update samples" in model.summary
    assert "left out: 7 in june.csv" in page("fit.html")


@pytest.mark.parametrize("factor", [1.15, 100])
def test_one_month_on_another_basis_is_named(factor):
    write("june", scans("june"), fat=factor * fat("june"))
    summary = fit(update=["may.csv", "june.csv"]).summary
    assert "higher in june.csv than in may.csv" in summary


@pytest.mark.parametrize("count", [2, N])
def test_the_month_in_another_unit_is_named(count):
    write("june", scans("june")[:count], fat=fat("june")[:count] / 100)
    summary = fit(update=["may.csv", "june.csv"]).summary
    assert re.search(r"about \d{2,3} times higher in may.csv than in june.csv", summary)


@pytest.mark.parametrize(("step", "n_samples"), [(0, 10), (1, 20)])
def test_lettered_scans_with_one_value_are_one_validation_sample(step, n_samples):
    ids = pd.Index([f"U{number}{letter}" for number in range(10) for letter in "ab"], name="id")
    values = np.repeat(fat("may")[:10], 2) + step * np.tile([0, 1], 10)
    twice = np.repeat(scans("may")[:10], 2, axis=0) + 1e-4 * NOISE[0, :20, None]
    pd.DataFrame(twice, ids, AXIS).assign(fat=values).to_csv("may.csv")
    assert validate(fit(**STANDARDS), "may.csv").statistics["fat"]["n"] == n_samples


def test_a_fault_that_the_targets_share_is_warned_of_once():
    model = fit(**STANDARDS, target=BOTH)
    spectra = scans("may").copy()
    spectra[8, 30:] += 10
    write("may", spectra, "v", fat=fat("may"), oil=OIL_TEST[:N])
    summary = validate(model, "may.csv").summary
    assert re.findall("The error in (.*) is far from the rest", summary) == ["fat, oil"]
    assert not re.search(r"\d\d\.\d times", summary)

    write("may", scans("may"), fat=100 * fat("may"), oil=100 * OIL_TEST[:N])
    summary = validate(model, "may.csv").summary
    assert re.findall("values of (.*) seem to be in another unit", summary) == ["fat, oil"]


def test_repeats_under_other_ids_are_counted_once():
    twice = np.repeat(scans("may")[:6], 2, axis=0) + 1e-4 * NOISE[0, :12, None]
    write("may", twice, "u", fat=np.repeat(fat("may")[:6], 2))
    summary = fit(update="may.csv").summary
    assert "on 6 update samples" in summary
    assert "held out together: u1 = u2, u3 = u4" in summary


def test_no_number_ends_in_a_point():
    write("cal", DATA.X, "c", fat=100 * FAT)
    write("may", scans("may"), fat=100 * fat("may") + 300)
    model = fit(**STANDARDS)
    assert re.search(r"(?m)^Expected RMSEP on the secondary: \d\d$", model.summary)
    assert re.search(r"(?m)^RMSEP +\d\d\d$", validate(model, "may.csv").summary)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (",%,-\nc1,1,2", "60 spectra with oil"),
        ("Unit,-,g/100g\nc1,1,2", "for a row of units"),
        ("c1,#DIV/0!,#DIV/0!", "'c1' has '#DIV/0!'"),
        ("c1,pending,", "'c1' has 'pending'"),
    ],
)
def test_a_row_of_units_is_told_from_a_failed_analysis(run, rows, words):
    rest = [f"c{row + 1},{FAT[row]},{OIL[row]}" for row in range(1, 60)]
    Path("lab.csv").write_text("\n".join(["id,fat,oil", rows, *rest]))
    _, *texts = run("fit cal.csv --target fat --target oil --references lab.csv -o model.json")
    assert words in "".join(texts)


@pytest.mark.parametrize(
    "command",
    [
        "fit cal.csv --target fat --report fit.html -o kept",
        "fit cal.csv --target fat --report kept -o other.json",
        "validate model.json may.csv --report kept",
        "predict model.json may.csv -o kept",
    ],
)
def test_a_read_only_output_is_refused_before_any_work(run, command):
    model = fit()
    model.save("model.json")
    Path("kept").write_text("earlier")
    Path("kept").chmod(0o444)
    before = set(Path().iterdir())
    status, _, message = run(command)
    assert status == 1
    assert "kept is read-only" in message
    with pytest.raises(ValueError, match="read-only"):
        model.save("kept")
    assert Path("kept").read_text() == "earlier"
    assert set(Path().iterdir()) == before


def test_a_target_on_another_sheet_gets_advice_that_works(run):
    table = pd.read_csv("cal.csv", index_col="id")
    with pd.ExcelWriter("book.xlsx") as book:
        table.drop(columns=BOTH).to_excel(book, sheet_name="scans")
        table[BOTH].to_excel(book, sheet_name="lab")
    command = "fit book.xlsx --target fat -o model.json"
    assert "on another sheet, give that file as --references" in run(command)[2]
    assert "60 spectra with fat" in run(f"{command} --references book.xlsx")[1]


STRAYS = {
    "slipped": np.roll(fat("june"), 1),
    "sorted": np.sort(fat("june")),
    "another column": OIL_TEST[MONTHS["june"]] - OIL.mean() + FAT.mean(),
}


@pytest.mark.parametrize(
    ("fault", "options"),
    [
        ("slipped", {"update": ["may.csv", "june.csv"]}),
        ("sorted", {"update": ["june.csv", "may.csv", "july.csv"], "snv": True}),
        ("another column", {"update": ["may.csv", "june.csv"]}),
        ("slipped", {"update": "june.csv", **STANDARDS}),
    ],
)
def test_a_file_whose_values_do_not_follow_its_spectra_is_named(fault, options):
    write("june", scans("june"), fat=STRAYS[fault])
    (warning,) = (text for text in fit(**options).warnings if "do not follow" in text)
    assert warning.startswith("The values of fat in june.csv")


def test_one_stray_file_does_not_hide_another():
    for month in ("june", "july"):
        write(month, scans(month), fat=np.roll(fat(month), 1))
    summary = fit(update=["may.csv", "june.csv", "july.csv"]).summary
    assert re.findall(r"in (\S+) do not follow", summary) == ["june.csv", "july.csv"]


@pytest.mark.parametrize("change", ["one wrong value", "a narrow range", "another unit"])
def test_a_file_is_not_called_stray_for_another_reason(change):
    spectra, values = scans("june"), fat("june").copy()
    if change == "one wrong value":
        values[3] *= 10
    elif change == "another unit":
        values *= 100
    else:
        rows = np.argsort(values)[10:16]
        spectra, values = spectra[rows], values[rows]
    write("june", spectra, fat=values)
    assert "do not follow" not in fit(update=["may.csv", "june.csv"]).summary
