"""The checks that guard the notebooks: what they refuse, what they say and what they ignore."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from types import SimpleNamespace

import matplotlib as mpl
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from companion import ROOT, build
from companion.figures.style import panels
from companion.page.results import _small_png
from companion.page.signals import QUOTES, failed_checks
from companion.site import kernel as kernels
from companion.site.changes import text_changes
from companion.site.pictures import of_kind, picture_fault
from companion.site.prose import outputs
from companion.site.running import KERNELSPEC, execute_in
from gct import read_spectra
from gct_lab.cli.example import write_example
from gct_lab.wording import plots

QUICK_START = ROOT / "notebooks/quickstart.ipynb"
ACCEPT = "`make notebooks` accepts it"
BROKEN = """import warnings; warnings.simplefilter("ignore")
from companion.page import check
check("one is two", 1, 2)"""
RESULTS = """import pandas as pd
from companion.figures.style import panels
from companion.page import show, table
table(pd.DataFrame({"bias": [0.1, 0.2], "RMSEP": [0.3, 0.4]}, index=["PLS", "GCT"]))
figure, ax = panels(1, 1, 2)
ax.plot([0, 0.4, 1])
show(figure)"""
ODD_STYLE = {"axes.facecolor": "red", "font.family": "serif", "savefig.bbox": "tight"}


def run(*words, **variables):
    command = [sys.executable, "-m", *map(str, words)]
    inherited = {name: value for name, value in os.environ.items() if name != "MATPLOTLIBRC"}
    environment = inherited | variables
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def chapter(folder, code, name="trial", prose=""):
    cells = [new_markdown_cell("# Trial\n\n## First\n\n## Errors"), new_code_cell(code)]
    cells.append(new_markdown_cell(f"## Later\n\n{prose}"))
    path = folder / f"notebooks/{name}.ipynb"
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC}), path)
    return path


@pytest.fixture(scope="module")
def odd_settings(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("settings")
    lines = [f"{name}: {value}" for name, value in ODD_STYLE.items()]
    (tmp_path / "matplotlibrc").write_text("\n".join([*lines, "no.such.key: 1"]))
    return {"MPLBACKEND": "Agg", "MATPLOTLIBRC": str(tmp_path / "matplotlibrc")}


@pytest.mark.parametrize("ci", ["", "true"])
@pytest.mark.usefixtures("_builds_in_the_same_kernel")
def test_a_failed_check_is_never_stored(tmp_path, monkeypatch, capsys, ci):
    path = chapter(tmp_path, BROKEN)
    before = path.read_bytes()
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(build, "ROOT", tmp_path)
    monkeypatch.setattr(build, "why_no_corn", lambda: None)
    monkeypatch.setattr(sys, "argv", ["build", "--store"])
    with pytest.raises(SystemExit, match=r"trial\.ipynb"):
        build.main()
    assert "failed: one is two" in capsys.readouterr().out
    assert path.read_bytes() == before


def test_changes_are_named_under_merged_headings_in_prose_and_in_print():
    def shown(value):
        levels = pd.MultiIndex.from_product([["a", "b"], ["x", "y"]])
        frame = pd.DataFrame(0, index=levels, columns=levels)
        frame.iloc[1, 3] = value
        data = {"text/html": frame.to_html(), QUOTES: {"gap": str(value)}}
        return [{"data": data}, {"text": f"same\nerror {value}\n"}]

    assert text_changes(shown(2), shown(1)) == [
        'Table 1, row "a / y", column "b / y": was 1, is now 2',
        "In the prose, gap: was 1, is now 2",
        "was:    error 1",
        "is now: error 2",
    ]


def test_the_builds_kernel_ignores_them(tmp_path, monkeypatch, odd_settings):
    for name, value in odd_settings.items():
        monkeypatch.setenv(name, value)
    path = chapter(tmp_path, "import matplotlib.pyplot as plt\nplt.plot([1, 2]);")
    with kernels.Kernel() as own:
        assert len(of_kind("image/png", outputs(execute_in(own, path, tmp_path)))) == 1


def test_the_quick_start_keeps_its_figure_under_papermill_alone(tmp_path, odd_settings):
    paths = QUICK_START, tmp_path / "out.ipynb"
    assert run("papermill", *paths, **odd_settings).returncode == 0
    (old,), (new,) = (of_kind("image/png", outputs(nbformat.read(path, 4))) for path in paths)
    assert not picture_fault(new, old)


def test_the_books_and_the_packages_figures_ignore_the_current_style(tmp_path):
    spectra = read_spectra(write_example(tmp_path)["primary"])

    def draw(settings):
        with mpl.rc_context(settings):
            before = dict(mpl.rcParams.find_all("axes"))
            plots.write(tmp_path / "plot.png", plots.spectra_figure(spectra))
            assert dict(mpl.rcParams.find_all("axes")) == before
            return (tmp_path / "plot.png").read_bytes(), _small_png(panels(1, 1, 2)[0])

    assert draw(ODD_STYLE) == draw({})


def test_on_a_mocked_windows_the_selector_policy_comes_before_the_kernel(monkeypatch):
    steps = []
    monkeypatch.setattr(kernels, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(asyncio, "WindowsSelectorEventLoopPolicy", lambda: "policy", raising=False)
    monkeypatch.setattr(asyncio, "set_event_loop_policy", steps.append)
    monkeypatch.setattr(kernels.Kernel, "start_kernel", lambda *_, **__: steps.append("kernel"))
    kernels.Kernel().__enter__()
    assert steps == ["policy", "kernel"]


BIAS = "gct.GCTPLS.predict = lambda self, X, true=gct.GCTPLS.predict: true(self, X) + 0.02"
SWAP = """from matplotlib.axes import Axes
Axes.scatter = lambda self, x, y, *rest, true=Axes.scatter, **options: true(
    self, y, x, *rest, **options
)"""
QUOTE = f'display({{"{QUOTES}": {{"share": "88%"}}}}, raw=True)'


def nbval(folder, **variables):
    """Check a folder's notebooks in one run. Returns it, and each failed notebook's report."""
    shutil.copy(ROOT / "conftest.py", folder)
    options = ["--nbval", "--nbval-current-env", "-p", "no:cacheprovider"]
    result = run("pytest", "-p", "companion.site", *options, folder, **variables)
    reports = defaultdict(str)
    failure = r"^_+ \S*?(\w+)\.ipynb::.*? _+$(.*?)(?=^[_=]+ )"
    for name, text in re.findall(failure, result.stdout, re.MULTILINE | re.DOTALL):
        reports[name] += text
    return result, dict(reports)


def sabotaged(folder, name, code):
    notebook = nbformat.read(QUICK_START, 4)
    notebook.cells.insert(1, new_code_cell(f"import gct\n{code}", execution_count=1))
    nbformat.write(notebook, folder / f"{name}.ipynb")


@pytest.fixture(scope="module")
def with_faults(kernel, odd_settings, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    path = chapter(folder, BROKEN, "theory")
    rerun = execute_in(kernel, path, folder)
    assert len(failed_checks(outputs(rerun))) == 1  # a failed check lets a rerun end
    unrun = [BROKEN.replace("one is two", "never run"), "print(1)", "", "import gct_lab"]
    rerun.cells += map(new_code_cell, unrun)
    nbformat.write(rerun, path)
    shutil.copy(QUICK_START, folder)
    return nbval(folder, CI="", **odd_settings)


@pytest.mark.xdist_group("nbval, with faults")
class TestNbvalWithFaultsThatNoOneCanAccept:
    def test_a_failed_check_fails_even_if_it_was_saved_or_never_run(self, with_faults):
        result, reports = with_faults
        assert result.returncode == 1
        assert "failed: one is two" in reports["theory"]
        assert "failed: never run" in reports["theory"]
        assert ACCEPT not in result.stdout

    def test_a_cell_that_was_never_run_fails_unless_it_is_empty(self, with_faults):
        assert with_faults[1]["theory"].count("saved without having been run") == 1

    def test_a_chapter_of_the_paper_finds_no_laboratory(self, with_faults):
        assert "import of gct_lab halted" in with_faults[1]["theory"]

    def test_the_readers_matplotlib_settings_are_ignored(self, with_faults):
        result, reports = with_faults
        assert "quickstart.ipynb" in result.stdout
        assert "quickstart" not in reports


@pytest.fixture(scope="module")
def with_changes(kernel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("changes")
    path = chapter(folder, f"{RESULTS}\n{QUOTE}", "edited", '<span class="q-share">?</span>')
    notebook = execute_in(kernel, path, folder)
    notebook.cells[1].source = notebook.cells[1].source.replace("0.4", "0.7")
    notebook.cells[2].source = notebook.cells[2].source.replace("88%", "18%")
    notebook.cells[2].source += '<span class="q-other">3</span>'
    nbformat.write(notebook, path)
    sabotaged(folder, "biased", BIAS)
    sabotaged(folder, "swapped", SWAP)
    return nbval(folder)


@pytest.mark.xdist_group("nbval, with changes")
class TestNbvalWithChangedResults:
    def test_it_says_what_changed_and_where(self, with_changes):
        result, reports = with_changes
        report = reports["edited"]
        assert result.returncode == 1
        assert 'Chapter "Trial", section "Errors"' in report
        assert 'row "GCT", column "RMSEP": was 0.400, is now 0.700' in report
        assert "<td>" not in report
        assert ACCEPT in result.stdout.splitlines()[-2]
        files = re.findall(r"^  (?:old|new|difference): (.+)", report, re.MULTILINE)[:3]
        old, new, difference = (np.asarray(Image.open(file)) for file in files)
        assert (old != new).any()
        assert np.array_equal(difference != 255, old != new)

    @pytest.mark.parametrize(
        ("name", "message"),
        [
            ("biased", "is now: GCT-PLS: RMSEP"),
            ("swapped", "The figure differs"),
            ("edited", "gives share as 18%, but the code gives 88%"),
            ("edited", "quotes other, which no cell gives"),
        ],
    )
    def test_it_notices(self, with_changes, name, message):
        assert message in with_changes[1][name]
