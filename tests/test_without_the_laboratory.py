"""gct, its tests and the paper's chapters need nothing of gct_lab."""

import os
import subprocess
import sys

import pytest

from companion import ROOT
from companion.page.signals import failed_checks
from companion.site.kernel import Kernel
from companion.site.prose import outputs
from companion.site.running import execute_in

EXPERIMENTS = ["data", "proof_of_principle", "controls", "latent_variables", "standards"]


@pytest.fixture(autouse=True)
def _no_laboratory(tmp_path, monkeypatch):
    """Every Python that a test starts finds gct_lab missing, as if it had been deleted."""
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['gct_lab'] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def python(*words):
    return subprocess.run([sys.executable, *words], cwd=ROOT, capture_output=True, text=True)


def test_the_laboratory_is_really_missing():
    assert "ModuleNotFoundError" in python("-c", "from gct import fit_files").stderr


def test_the_estimators_tests_pass():
    result = python("-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/gct")
    assert result.returncode == 0, result.stdout[-3000:]


def run_chapters(names, folder, parameters=None):
    with Kernel() as kernel:
        for name in names:
            notebook = execute_in(kernel, ROOT / f"notebooks/{name}.ipynb", folder, parameters)
            assert not failed_checks(outputs(notebook))


def test_the_chapters_run_without_a_download(tmp_path):
    run_chapters(["pls", "theory"], tmp_path)
    run_chapters(EXPERIMENTS, tmp_path, {"data": "simulated"})


def test_the_chapters_run_on_the_corn(corn, tmp_path):
    run_chapters([*EXPERIMENTS, "explorer", "replication"], tmp_path)
