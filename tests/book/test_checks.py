"""The checks that guard the notebooks: what they refuse, what they say and what they ignore."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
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
from companion.site import kernel
from companion.site.changes import text_changes
from companion.site.pictures import of_kind, picture_fault
from companion.site.prose import outputs
from companion.site.running import KERNELSPEC, execute_in
from gct import read_spectra
from gct_lab.cli.example import write_example
from gct_lab.wording import plots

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


def execute(notebook):
    with kernel.Kernel() as own:
        return execute_in(own, notebook, notebook.parent)


def run(*words, **variables):
    command = [sys.executable, "-m", *map(str, words)]
    inherited = {name: value for name, value in os.environ.items() if name != "MATPLOTLIBRC"}
    environment = inherited | variables
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def nbval(path, *options, **variables):
    plugins = ["-p", "no:cacheprovider"]
    if not path.is_relative_to(ROOT):
        shutil.copy(ROOT / "conftest.py", path.parent)
    return run("pytest", "--nbval", "--nbval-current-env", path, *plugins, *options, **variables)


def chapter(folder, code):
    cells = [new_markdown_cell("# Trial\n\n## First\n\n## Errors"), new_code_cell(code)]
    cells.append(new_markdown_cell("## Later"))
    path = folder / "notebooks/trial.ipynb"
    path.parent.mkdir()
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC}), path)
    return path


@pytest.fixture
def odd_settings(tmp_path):
    lines = [f"{name}: {value}" for name, value in ODD_STYLE.items()]
    (tmp_path / "matplotlibrc").write_text("\n".join([*lines, "no.such.key: 1"]))
    return {"MPLBACKEND": "Agg", "MATPLOTLIBRC": str(tmp_path / "matplotlibrc")}


@pytest.mark.parametrize("ci", ["", "true"])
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


def test_a_failed_check_lets_a_rerun_end_but_fails_nbval_even_if_saved(tmp_path, monkeypatch):
    path = chapter(tmp_path, BROKEN)
    monkeypatch.setenv("CI", "true")
    rerun = execute(path)
    assert len(failed_checks(outputs(rerun))) == 1
    nbformat.write(rerun, path)
    result = nbval(path, CI="")
    assert result.returncode == 1
    assert "failed: one is two" in result.stdout
    assert ACCEPT not in result.stdout


def test_nbval_says_what_changed_and_where(tmp_path):
    path = chapter(tmp_path, RESULTS)
    notebook = execute(path)
    notebook.cells[1].source = RESULTS.replace("0.4", "0.7")
    nbformat.write(notebook, path)
    report = nbval(path).stdout
    assert 'Chapter "Trial", section "Errors"' in report
    assert 'row "GCT", column "RMSEP": was 0.400, is now 0.700' in report
    assert "<td>" not in report
    assert ACCEPT in report.splitlines()[-2]
    files = re.findall(r"^  (?:old|new|difference): (.+)", report, re.MULTILINE)[:3]
    old, new, difference = (np.asarray(Image.open(file)) for file in files)
    assert (old != new).any()
    assert np.array_equal(difference != 255, old != new)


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


def test_nbval_ignores_the_readers_matplotlib_settings(odd_settings):
    result = nbval(ROOT / "notebooks/quickstart.ipynb", **odd_settings)
    assert result.returncode == 0, result.stdout


def test_the_builds_kernel_ignores_them(tmp_path, monkeypatch, odd_settings):
    for name, value in odd_settings.items():
        monkeypatch.setenv(name, value)
    path = chapter(tmp_path, "import matplotlib.pyplot as plt\nplt.plot([1, 2]);")
    assert len(of_kind("image/png", outputs(execute(path)))) == 1


def test_the_quick_start_keeps_its_figure_under_papermill_alone(tmp_path, odd_settings):
    paths = ROOT / "notebooks/quickstart.ipynb", tmp_path / "out.ipynb"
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
    monkeypatch.setattr(kernel, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(asyncio, "WindowsSelectorEventLoopPolicy", lambda: "policy", raising=False)
    monkeypatch.setattr(asyncio, "set_event_loop_policy", steps.append)
    monkeypatch.setattr(kernel.Kernel, "start_kernel", lambda *_, **__: steps.append("kernel"))
    kernel.Kernel().__enter__()
    assert steps == ["policy", "kernel"]


BIAS = "gct.GCTPLS.predict = lambda self, X, true=gct.GCTPLS.predict: true(self, X) + 0.02"
SWAP = """from matplotlib.axes import Axes
Axes.scatter = lambda self, x, y, *rest, true=Axes.scatter, **options: true(
    self, y, x, *rest, **options
)"""


@pytest.mark.parametrize(
    ("sabotage", "message"),
    [(BIAS, "is now: GCT-PLS: RMSEP"), (SWAP, "The figure differs")],
    ids=["a small bias in predict", "two axes swapped in a figure"],
)
def test_nbval_notices(tmp_path, sabotage, message):
    startup = tmp_path / "profile_default/startup"
    startup.mkdir(parents=True)
    (startup / "sabotage.py").write_text(f"import gct\n{sabotage}\n")
    result = nbval(ROOT / "notebooks/quickstart.ipynb", "--exitfirst", IPYTHONDIR=str(tmp_path))
    assert result.returncode == 1
    assert message in result.stdout
