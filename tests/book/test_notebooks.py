"""The notebooks as a reader runs them, and the checks that guard them."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from companion.availability import why_no_corn
from companion.protocol import scenario
from gct._cli.example import write_example

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def run(*words, **variables):
    command = [sys.executable, "-m", *map(str, words)]
    environment = os.environ | variables
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def quoted(path):
    """The values that a notebook hands to its prose."""
    cells = nbformat.read(path, as_version=4).cells
    return {
        output.metadata.scrapbook.name: next(iter(output.data.values())).strip("'")
        for cell in cells
        for output in cell.get("outputs", [])
        if "scrapbook" in output.get("metadata", {})
    }


def test_the_documented_rerun(corn, tmp_path):
    manual = (ROOT / "book/rerunning.md").read_text(encoding="utf-8").replace("\\\n", "")
    _, notebook, _, *options = shlex.split(re.search(r"\S*papermill notebooks/.*", manual)[0])
    result = run("papermill", notebook, tmp_path / "out.ipynb", *options)
    assert result.returncode == 0, result.stderr
    expected = scenario(corn, "mp5", "m5", "protein").glass_errors()["GCT-PLS"]
    assert quoted(tmp_path / "out.ipynb")["rmsep_gct"] == f"{expected:.2f}"


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("gama", "10", "Unknown parameter gama. This notebook takes gamma,"),
        ("standards", "glas", "must be 'like' or 'unlike'; got 'glas'"),
    ],
)
def test_a_misspelt_parameter_fails(tmp_path, name, value, message):
    result = run("papermill", "notebooks/quickstart.ipynb", tmp_path / "o.ipynb", "-p", name, value)
    assert result.returncode
    assert message in result.stderr


@pytest.mark.parametrize(
    "wrong", [{"primary": "M5"}, {"secondary": "m5"}, {"target": "protien"}, {"protocol": "x"}]
)
def test_a_misspelt_value_names_the_choices(corn, wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} must be one of "):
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


def test_nbval_notices_a_small_bias_in_predict(tmp_path):
    startup = tmp_path / "profile_default/startup"
    startup.mkdir(parents=True)
    (startup / "bias.py").write_text(
        "import gct\n"
        "gct.GCTPLS.predict = lambda self, X, true=gct.GCTPLS.predict: true(self, X) + 0.02\n"
    )
    options = ["--nbval", "--nbval-current-env", "notebooks/quickstart.ipynb"]
    result = run("pytest", *options, "-p", "no:cacheprovider", IPYTHONDIR=str(tmp_path))
    assert result.returncode == 1
    assert "Cell outputs differ" in result.stdout


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_notebooks_are_fit_to_publish(path):
    assert path.stat().st_size < 700_000
    text = path.read_text(encoding="utf-8")
    assert not re.search(r"NBVAL_|nbval-|site-packages|/tmp/|/home/|\"stderr\"", text)
    cells = [cell for cell in nbformat.reads(text, as_version=4).cells if cell.cell_type == "code"]
    assert "parameters" in cells[0].metadata.tags
    assert "check_names()" in cells[1].source
    assert all(cell.execution_count for cell in cells)
    for cell in cells:
        if any("image/png" in output.get("data", {}) for output in cell.outputs):
            assert cell.metadata.mystnb["image"]["alt"]
            assert cell.metadata.mystnb["figure"]["caption"]


def test_missing_data_is_a_reason_to_skip_but_fails_in_ci(tmp_path, monkeypatch):
    monkeypatch.setenv("GCT_DATA_DIR", str(tmp_path))
    monkeypatch.delenv("CI", raising=False)
    assert "corn.mat" in why_no_corn()
    monkeypatch.setenv("CI", "true")
    with pytest.raises(FileNotFoundError, match="CI=true"):
        why_no_corn()
