"""Building the site in a copy of the book, which leaves the site in _build alone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from companion import ROOT

JUPYTER_BOOK = shutil.which("jupyter-book", path=Path(sys.executable).parent)


def copy_the_book(clone, remote):
    for folder in ("book", "notebooks"):
        shutil.copytree(ROOT / folder, clone / folder)
    for file in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / file, clone)
    for words in (["init", "--quiet"], ["remote", "add", "origin", remote]):
        subprocess.run(["git", *words], cwd=clone, check=True)


def run_in(clone, *command):
    """Run a command with the copy's own helpers, no corn, and nothing of a workflow."""
    environment = {name: value for name, value in os.environ.items() if "GITHUB" not in name}
    environment["PYTHONPATH"] = str(clone / "notebooks")
    environment["GCT_DATA_DIR"] = str(clone / "no data")
    subprocess.run(command, cwd=clone, env=environment, check=True)


def build(clone):
    run_in(clone, JUPYTER_BOOK, "build", ".", "-W")
