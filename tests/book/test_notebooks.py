"""The notebooks as a reader runs them, and the checks that guard them."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

from companion.build import FRONT_PICTURE, front_picture
from companion.page.preamble import NOT_THE_PAPER
from companion.page.signals import EXPLORER
from companion.paper.methods import rms, transfer_errors
from companion.paper.scenarios import scenario
from companion.site.availability import RUN_WITHOUT_CORN, needs_corn, why_no_corn
from companion.site.kernel import NO_LABORATORY
from companion.site.prose import fill, outputs
from companion.site.running import execute_in, run_all
from gct_lab.cli.example import write_example

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def run(*words, **variables):
    command = [sys.executable, "-m", *map(str, words)]
    environment = os.environ | variables
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def read(path):
    return nbformat.read(path, as_version=4)


def documented(pattern):
    manual = (ROOT / "book/rerunning.md").read_text(encoding="utf-8").replace("\\\n", "")
    return shlex.split(re.search(pattern, manual)[0])


def test_the_documented_papermill_command(corn, tmp_path):
    _, notebook, _, *options = documented(r"\S*papermill notebooks/.*")
    result = run("papermill", notebook, tmp_path / "out.ipynb", *options)
    assert result.returncode == 0, result.stderr
    expected = rms(transfer_errors(scenario(corn, "mp5", "m5", "protein"))["GCT-PLS"])
    text = (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    assert f"GCT-PLS has an RMSEP of {expected:.2f}" in text
    assert "No remark on “the default case” applies" in text


def test_the_documented_rerun_has_new_prose_and_shows_its_warnings(corn, tmp_path):
    module, chapter, _, *options = documented(r"companion\.rerun \w+ \w+ +-p .*")
    folder = os.environ.get("GCT_DATA_DIR")
    variables = {"GCT_DATA_DIR": os.path.relpath(folder, ROOT)} if folder else {}
    result = run(module, chapter, tmp_path / "out", *options, "-p", "n_components", 4, **variables)
    assert result.returncode == 0, result.stderr
    case = scenario(corn, "mp5", "m5", "protein")
    expected = f"GCT-PLS has an RMSEP of {rms(case.errors(case.gct(4))):.2f}"
    assert expected in (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert expected in page
    assert "TransferWarning: The standards have run out of rank" in page
    assert not re.search(r"(src|<link[^>]*href)=.http|site-packages", page.split("<script>")[0])


def test_the_papers_chapters_run_on_simulated_data(quick_kernel, tmp_path, monkeypatch):
    """And without gct_lab, as nbval runs them on the corn."""
    monkeypatch.setenv("GCT_DATA_DIR", str(tmp_path))  # which has no corn
    with quick_kernel() as kernel:
        kernel.run(NO_LABORATORY)
        for name in RUN_WITHOUT_CORN:
            path = ROOT / f"notebooks/{name}.ipynb"
            shown = outputs(execute_in(kernel, path, tmp_path, {"data": "simulated"}))
            assert shown[0].data["text/plain"] == NOT_THE_PAPER
            assert not [output.text for output in shown if output.get("name") == "stderr"]
            assert NOT_THE_PAPER not in path.read_text(encoding="utf-8")
        with pytest.raises(ValueError, match='data = "simulated"'):
            execute_in(kernel, path, tmp_path)
        with pytest.raises(ValueError, match="data must be one of corn, simulated"):
            execute_in(kernel, path, tmp_path, {"data": "simulate"})


def test_the_site_never_falls_back_to_simulated_data():
    independent = {path.stem for path in NOTEBOOKS if not needs_corn(path)}
    assert independent == {"beyond_corn", "own_data", "pls", "quickstart", "theory", "trial"}


def test_a_kernel_forgets_the_last_notebook(kernel, tmp_path):
    sources = {
        "first": "import warnings, matplotlib as m\n"
        "warnings.simplefilter('ignore'); m.rcParams['font.size'] = 3",
        "second": "assert 'm' not in dir()\nimport warnings, matplotlib\n"
        "warnings.warn(f\"size {matplotlib.rcParams['font.size']}\")",
    }
    kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    for name, source in sources.items():
        cells = [nbformat.v4.new_code_cell(source)]
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernelspec})
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
        (cell,) = execute_in(kernel, tmp_path / f"{name}.ipynb", tmp_path).cells
    assert cell.execution_count == 1
    assert "size 10" in cell.outputs[0].text


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_on_its_own_says_what_it_needs(path):
    cells = [cell for cell in read(path).cells if cell.cell_type == "code"]
    bare_python = [sys.executable, "-I", "-S", "-c", f"{cells[0].source}\n{cells[1].source}"]
    error = subprocess.run(bare_python, capture_output=True, text=True).stderr
    assert "This notebook needs" in error.splitlines()[-1]
    assert "No module named" not in error


@pytest.mark.parametrize("ci", ["", "true"])
@pytest.mark.usefixtures("_builds_in_the_same_kernel")
def test_a_warning_stops_the_build_only_in_ci_and_any_kernel_name_runs(tmp_path, monkeypatch, ci):
    cell = nbformat.v4.new_code_cell("import warnings; warnings.warn('mind the gap')")
    kernel = {"name": "conda-env-mine-py", "display_name": "Mine", "language": "python"}
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel})
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    monkeypatch.setenv("CI", ci)
    with pytest.raises(SystemExit, match="allows none") if ci else nullcontext():
        (result,) = run_all([tmp_path / "mine.ipynb"]).values()
        assert "mind the gap" in result.cells[0].outputs[0].text


def test_a_misspelt_parameter_fails(kernel, tmp_path):
    path = ROOT / "notebooks/quickstart.ipynb"
    result = run("papermill", path, tmp_path / "out.ipynb", "-p", "gama", 10)
    assert result.returncode
    assert "Unknown parameter gama. This notebook takes gamma," in result.stderr
    with pytest.raises(ValueError, match="must be 'like' or 'unlike'; got 'glas'"):
        execute_in(kernel, path, tmp_path, {"standards": "glas"})


@pytest.mark.parametrize(
    "wrong",
    [
        {"primary": "M5"},
        {"primary": "m5", "secondary": "m5"},
        {"target": "protien"},
        {"protocol": "x"},
    ],
)
def test_a_misspelt_value_names_the_choices(corn, wrong):
    with pytest.raises(ValueError, match=f"{list(wrong)[-1]} must be one of "):
        scenario(corn, **wrong)


def test_a_report_on_a_readers_files(tmp_path):
    files = write_example(tmp_path)
    files["new"].write_text(files["new"].read_text().replace("simulated-new-01", "<script>x"))
    words = [files["calibration"], "--target", "analyte", "--savgol", "7,2,0"]
    words += [
        word for role in ("primary", "secondary", "new") for word in (f"--{role}", files[role])
    ]
    result = run("companion.report", *words, "-o", tmp_path / "report.html")
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Savitzky-Golay (window 7" in page
    assert "&lt;script&gt;x" in page
    assert "data:image/png" in page
    assert not re.search(r"<script|<link|src=.http|simulated files", page)

    result = run("companion.report", *words, "--target", "fat", "-o", tmp_path / "report.html")
    assert result.returncode == 1
    assert "no column 'fat'" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_prose_is_finished_and_current(path):
    notebook = read(path)
    assert not fill(notebook)
    assert notebook == read(path), "A number in the prose is stale. Run make notebooks."
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.search(r"\{[\w:]+\}`|```\{|\$\$ \(", prose)
    for file, anchor in re.findall(r"\]\((?!http)([^ )#]*)#?((?:eq|fig)-\w+)?", prose):
        text = (path.parent / (file or path.name)).read_text(encoding="utf-8")
        assert not anchor or f'id=\\"{anchor}\\"' in text


def test_the_speed_pages_ratios_are_those_of_its_times():
    time = r"([\d.]+)\s(m?)s"
    page = (ROOT / "book/speed.md").read_text(encoding="utf-8")
    rows = re.findall(rf"\| {time} \| ([\d.]+) of .*\({time}\)", page)
    assert len(rows) == len(re.findall(r"\| [\d.]+ of ", page)) > 0
    for ours, our_prefix, ratio, theirs, their_prefix in rows:
        scale = 1000 ** (len(their_prefix) - len(our_prefix))
        assert scale * float(ours) / float(theirs) == pytest.approx(float(ratio), rel=0.06)


def test_the_readme_has_the_front_pages_picture():
    assert FRONT_PICTURE.read_bytes() == front_picture(read(ROOT / "notebooks/index.ipynb"))
    assert "(book/front.png)" in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_notebooks_are_fit_to_publish(path):
    assert path.stat().st_size < (900_000 if path.stem == "explorer" else 700_000)
    text = path.read_text(encoding="utf-8")
    assert not re.search(r"NBVAL_|nbval-|site-packages|/tmp/|/home/|\"stderr\"", text)
    cells = [cell for cell in nbformat.reads(text, as_version=4).cells if cell.cell_type == "code"]
    assert "parameters" in cells[0].metadata.tags
    assert f'begin("{path.stem}")' in cells[1].source
    assert all(cell.execution_count for cell in cells)
    for solution in (cell for cell in cells if "hide-cell" in cell.metadata.get("tags", [])):
        assert solution.metadata.jupyter == {"source_hidden": True, "outputs_hidden": True}
    for cell, following in pairwise(read(path).cells):
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "image/png" in data:
                assert cell.metadata.alt
                assert "**Figure " in following.source or EXPLORER in data


def test_missing_data_is_a_reason_to_skip_but_fails_in_ci(tmp_path, monkeypatch):
    monkeypatch.setenv("GCT_DATA_DIR", str(tmp_path))
    monkeypatch.delenv("CI", raising=False)
    assert "corn.mat" in why_no_corn()
    assert 'data = "simulated"' in why_no_corn()
    monkeypatch.setenv("CI", "true")
    with pytest.raises(FileNotFoundError, match="CI=true"):
        why_no_corn()
