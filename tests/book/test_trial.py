"""The trial on a reader's own instruments: what it reads, what it computes, and what it writes."""

import csv
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from companion import ROOT
from companion.paper.methods import HOME, MEAN, rms
from companion.paper.resampling import dealt, held_out
from companion.trial import answer
from companion.trial.methods import OURS, TRANSFERS, Settings, trial_errors
from companion.trial.setup import fit_command, set_up
from gct import GCTPLSCV, Instrument, TransferModel, simulate
from gct_lab.cli import main as gct

DATA = simulate(50, 3, n_channels=36, standards="unlike", random_state=0)
IDS = ["=1+1", *(f"S{row:02}" for row in range(1, 50))]
HANDHELD = Instrument(offset=0.1, gain=0.9).measure(DATA.X, DATA.wavelengths, 0)


def frame(values, ids=IDS, axis=DATA.wavelengths):
    return pd.DataFrame(values, pd.Index(ids[: len(values)], name="id"), axis.round(3))


def write_lab(folder):
    """A whole calibration, twelve of its samples on a second instrument, and some clutter."""
    folder.mkdir()
    bench = frame(DATA.X)
    bench.insert(0, "water", [5.1, *[5.0] * 49])
    bench.insert(0, "Year", np.random.default_rng(0).choice([2019, 2022, 2024], 50))
    bench.insert(0, "<i>$fat$ (%)", DATA.y)
    bench.to_csv(folder / "bench.csv")
    frame(HANDHELD[:12]).to_csv(folder / "hand held.csv")
    frame(DATA.X, axis=DATA.wavelengths / 8).to_csv(folder / "visible.csv")
    (folder / "README.txt").write_text("Scanned in spring.")
    return folder


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_lab(tmp_path / "lab")


def setup_of(options="", primary=None, secondary=None, target=None):
    return set_up("lab", (primary, secondary, target), "recovered", 10, options)


def test_samples_on_the_primary_alone_calibrate_and_never_validate(lab):
    case = setup_of().case
    assert case.key == ("bench", "hand held", "<i>$fat$")
    assert "Not used: README.txt and visible.csv." in case.study.notes
    assert not case.study.warnings
    assert list(case.study.properties) == ["<i>$fat$", "Year"]
    for split in dealt(case, n_deals=1):
        assert (len(split.y), len(split.y_test), len(split.standards[0])) == (47, 3, 9)
        assert np.isfinite([*split.X_secondary, *split.standards[1]]).all()


def test_no_method_sees_a_held_out_sample(lab):
    split = next(dealt(setup_of().case))
    before = trial_errors(split, Settings(None))
    changed = split.validation[0]
    for values in (*split.study.spectra.values(), *split.study.properties.values()):
        values[changed] *= 3
    after = trial_errors(replace(split), Settings(None))
    assert list(after) == [*TRANSFERS, MEAN, HOME]
    for name in before:
        np.testing.assert_allclose(after[name][1:], before[name][1:])


def test_every_transfer_mends_a_pure_offset(lab):
    frame(DATA.X + 0.2).to_csv(lab / "hand held.csv")
    errors = trial_errors(setup_of().case, Settings(None))
    np.testing.assert_allclose(errors["offset"], errors[HOME], atol=1e-6)
    for name in ("DS", "PDS", "shared loadings", OURS):
        assert rms(errors[name]) < 0.1 * rms(errors[MEAN])


@pytest.mark.parametrize(
    "options",
    ["", "--snv --savgol 5,2,1 --range 1200-2400 --exclude 1500-1600", "--preprocess auto"],
)
def test_the_printed_command_reads_the_files_as_the_trial_did(lab, options):
    frame(10 ** -HANDHELD[:12]).T.to_csv(lab / "hand held.csv")
    reading = "--orientation 'hand held=columns' --quantity secondary=reflectance"
    setup = setup_of(f"{options} {reading} --quantity bench=absorbance --unit visible=nm")
    assert gct(shlex.split(fit_command("lab", setup))[1:]) == 0
    model, case = TransferModel.load("model.json"), setup.case
    bench, handheld = case.study.spectra.values()
    ours = GCTPLSCV().fit(bench, DATA.y, (bench[case.paired], handheld[case.paired]))
    expected = ours.predict(handheld[case.paired])
    assert model.predict(model.read(lab / "hand held.csv")).values == pytest.approx(expected, 1e-3)


def test_the_command_for_generic_standards(lab):
    (lab / "standards").mkdir()
    glass, _ = DATA.standards
    frame(10 ** -HANDHELD[:12]).to_csv(lab / "hand held.csv")
    frame(glass).to_csv(lab / "standards/bench.csv")
    frame(10 ** -(glass + 0.1)).to_csv(lab / "standards/hand held.csv")
    setup = setup_of()
    np.testing.assert_allclose(setup.case.standards, [glass, glass + 0.1])
    assert gct(shlex.split(fit_command("lab", setup))[1:]) == 0
    assert TransferModel.load("model.json").secondaries[0]["quantity"] == "reflectance"


def test_a_colon_names_a_sheet_and_values_may_be_in_a_mat_file(lab):
    ids = ["S00", *IDS[1:]]
    with pd.ExcelWriter(lab / "both.xlsx") as book:
        frame(DATA.X, ids).to_excel(book, sheet_name="desk")
        frame(HANDHELD, ids).to_excel(book, sheet_name="field")
    savemat(lab / "references.mat", {"id": np.array(ids, object)[:, None], "dye": DATA.y[:, None]})
    case = setup_of(primary="both:desk", secondary="both:field").case
    assert case.key == ("both:desk", "both:field", "dye")
    np.testing.assert_allclose(case.study.spectra["both:field"], HANDHELD)
    np.testing.assert_allclose(case.study.properties["dye"], DATA.y)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"target": "moisture"}, "target must be one of .*Year.*; got 'moisture'"),
        ({"target": "water"}, "water is no property: it is nearly constant"),
        ({"secondary": "visible"}, "do not overlap"),
        ({"options": "--components 3"}, "do not take --components 3, but only .*--snv"),
        ({"options": "--savgol 5"}, "three whole numbers"),
        ({"options": "--unit nobody=nm"}, "'nobody', which is no input"),
    ],
)
def test_what_cannot_be_honoured_is_refused(lab, given, message):
    with pytest.raises(ValueError, match=message):
        setup_of(**given)


def test_if_nothing_transfers_that_comes_first(lab):
    frame(np.random.default_rng(0).normal(0.5, 0.1, (12, 36))).to_csv(lab / "hand held.csv")
    result = held_out(setup_of().case, lambda split: trial_errors(split, Settings(None)), 0, 2)
    assert answer.headline(result).startswith("No method was shown to transfer")
    assert "no reason to rely on" in answer.about_the_command(result)


def rerun(*words, **options):
    command = [sys.executable, "-m", "companion.rerun", "paper", *words]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The folder into which the command wrote, which is not the one that it ran in."""
    home = tmp_path_factory.mktemp("trial")
    write_lab(home / "lab")
    (home / "out").mkdir()
    process = rerun("out/mine", "-p", "data", "lab", "-p", "options", "--snv", cwd=home)
    assert process.communicate()[1] == ""
    assert process.returncode == 0
    return home / "out"


@pytest.mark.xdist_group("trial's files")
class TestWhatIsWritten:
    def test_the_page_stands_alone(self, written):
        page = re.sub('base64,[^"]*', "", (written / "mine.html").read_text(encoding="utf-8"))
        assert not re.search(r"<script|<link|<i>|file:|import |default case", page)
        assert str(written.parent) not in page
        assert re.findall(r"Figure (\d)\.", page) == list("1234")
        for address in re.findall(r'href="([^"]+)"', page):
            assert address.startswith("https://doi.org/") or f'id="{address[1:]}"' in page
        assert page.index("Contents") < page.index("gct fit lab/bench.csv") < page.index("<img")
        assert "50 samples have a value" in page

    def test_the_tables_agree_and_keep_text_as_text(self, written):
        files = written / "mine_files"
        methods = pd.read_csv(files / "methods.csv", index_col="method")
        assert list(methods.index) == [*TRANSFERS, MEAN, HOME]
        assert ((methods["low"] < methods["rmsep"]) & (methods["rmsep"] < methods["high"])).all()
        with (files / "predictions.csv").open(encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        assert header == ["id", "<i>$fat$", *methods.index]
        assert [row[0] for row in rows] == ["'=1+1", *IDS[1:12]]
        measured, *predicted = np.array([row[1:] for row in rows], float).T
        np.testing.assert_allclose(measured, DATA.y[:12])
        errors = pd.Series([rms(each - measured) for each in predicted], methods.index)
        assert errors.between(methods["low"], methods["high"]).all()
        claims = pd.read_csv(files / "claims.csv")
        assert set(claims["verdict"]) <= {"holds", "fails", "undecided"}
        assert claims["claim"].str.contains("placebo").sum() == 1

    def test_every_figure_is_an_svg(self, written):
        roots = [ElementTree.parse(file).getroot() for file in written.glob("mine_files/*.svg")]
        assert [root.tag.rpartition("}")[2] for root in roots] == ["svg"] * 4

    def test_plain_nbval_passes_the_notebook(self, written):
        words = ["-m", "pytest", "--nbval", "--nbval-current-env", "mine.ipynb"]
        result = subprocess.run([sys.executable, *words], cwd=written, capture_output=True)
        assert result.returncode == 0, result.stdout.decode()[-3000:]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("victim", "message"), [("us", "Interrupted"), ("kernel", "has died")])
def test_ctrl_c_and_a_dead_kernel_get_a_message(lab, victim, message):
    startup = lab.parent / "profile_default/startup"
    startup.mkdir(parents=True)
    # In place of reading the files, the kernel reports its process and waits.
    (startup / "wait.py").write_text(
        """import companion.trial.setup
def wait(*_):
    import os, pathlib, time
    pathlib.Path("pid").write_text(str(os.getpid()))
    time.sleep(99)
companion.trial.setup.set_up = wait"""
    )
    # A shell's background job would pass on that it ignores Ctrl-C.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    variables = os.environ | {"IPYTHONDIR": str(lab.parent)}
    process = rerun("mine", "-p", "data", "lab", env=variables, preexec_fn=as_in_a_terminal)
    report = lab.parent / "pid"
    while not (report.exists() and report.read_text()):
        assert process.poll() is None
        time.sleep(0.1)
    if victim == "us":
        process.send_signal(signal.SIGINT)
    else:
        os.kill(int(report.read_text()), signal.SIGKILL)
    said = process.communicate(timeout=60)[1]
    assert process.returncode
    assert message in said
    assert "Traceback" not in said
    assert not list(lab.parent.glob("mine*"))


def test_the_example_folder_is_found_from_anywhere(lab):
    case = set_up("notebooks/example", (None, None, None), "recovered", 10, "").case
    assert len(case.paired) == len(pd.read_csv(ROOT / "notebooks/example/handheld.csv"))
