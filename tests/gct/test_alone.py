"""gct and its tests need nothing of gct_lab, even to be imported."""

import subprocess
import sys
from pathlib import Path

import pytest

COLLECT = """
import sys, pytest
sys.modules["gct_lab"] = None
sys.exit(pytest.main(["--collect-only", "-q", "-p", "no:cacheprovider", "-p", "no:nbval", "."]))
"""


def test_the_laboratory_is_really_missing():
    with pytest.raises(ModuleNotFoundError):
        from gct import fit_files  # noqa: F401


def test_these_tests_load_without_it():
    command = [sys.executable, "-c", COLLECT]
    result = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:]
