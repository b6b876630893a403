"""Run the notebooks with papermill, then build the site or store their outputs.

python -m companion.build            builds _build/html and changes no tracked file
python -m companion.build --store    writes fresh outputs into notebooks/
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
import papermill
from traitlets.config import Config

from companion.availability import needs_corn, why_no_corn

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "_build"
SOURCE = BUILD / "source"  # Jupyter Book reads this copy, so it never crawls .venv
STORED_NOTE = (
    "```{note}\nThe corn data was not available when this site was built, "
    "so this page shows the outputs stored with its notebook.\n```"
)


def run_quietly(notebook: Path, copy: Path | None, **options: Any) -> nbformat.NotebookNode:
    """Run a notebook with papermill, without its chatter."""
    return papermill.execute_notebook(
        notebook,
        copy,
        progress_bar=False,
        shutdown_kernel="immediate",
        config=Config({"KernelManager": {"transport_encryption": "auto"}}),
        request_save_on_cell_execute=False,
        **options,
    )


def execute(notebook: Path) -> float:
    """Run a notebook into the build folder, and return the seconds it took."""
    start, copy = time.perf_counter(), SOURCE / "notebooks" / notebook.name
    try:
        result = run_quietly(notebook, copy, cwd=notebook.parent)
    except papermill.PapermillExecutionError as error:
        raise RuntimeError(f"{error.ename}: {error.evalue}\nThe traceback is in {copy}.") from None
    for part in (result, *result.cells):  # timings and paths would differ on every run
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
        if not part.metadata.get("tags"):
            part.metadata.pop("tags", None)
    result.metadata.language_info.pop("version", None)
    nbformat.write(result, copy)
    return time.perf_counter() - start


def run_all(notebooks: list[Path]) -> None:
    """Run notebooks side by side, each on one thread, reporting as they finish."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    print(f"Running {len(notebooks)} notebooks with papermill", flush=True)
    with ProcessPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        jobs = {pool.submit(execute, notebook): notebook for notebook in notebooks}
        for done, job in enumerate(as_completed(jobs), start=1):
            if error := job.exception():
                pool.shutdown(cancel_futures=True)
                sys.exit(f"{jobs[job].name} failed. {error}")
            print(f"[{done}/{len(jobs)}] {jobs[job].name} ({job.result():.0f} s)", flush=True)


def copy_stored(notebook: Path) -> None:
    """Copy a notebook with its stored outputs, saying so under its opening text."""
    content = nbformat.read(notebook, as_version=4)
    content.cells.insert(1, nbformat.v4.new_markdown_cell(STORED_NOTE))
    nbformat.write(content, SOURCE / "notebooks" / notebook.name)


def build_site() -> None:
    """Turn the executed notebooks and the prose pages into HTML; a warning is an error."""
    shutil.copytree(ROOT / "book", SOURCE / "book")
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, SOURCE)
    for stale in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(BUILD / stale, ignore_errors=True)
    print("Building the site with Jupyter Book", flush=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(ROOT), "--warningiserror", "--keep-going", "--quiet"]
    if subprocess.run([*command, str(SOURCE), *options], check=False).returncode:
        sys.exit("The site did not build; the warnings above say why.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the notebooks and build the book.")
    parser.add_argument("--store", nargs="*", metavar="NAME", help="refresh stored outputs only")
    store = parser.parse_args().store
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"))
    if unknown := set(store or []) - {notebook.stem for notebook in notebooks}:
        parser.error(f"notebooks/ has no {', '.join(sorted(unknown))}")
    notebooks = [notebook for notebook in notebooks if not store or notebook.stem in store]
    try:
        reason = why_no_corn()
    except (FileNotFoundError, ValueError) as error:
        sys.exit(str(error))
    stored = [notebook for notebook in notebooks if reason and needs_corn(notebook)]
    fresh = [notebook for notebook in notebooks if notebook not in stored]

    shutil.rmtree(SOURCE, ignore_errors=True)
    (SOURCE / "notebooks").mkdir(parents=True)
    run_all(fresh)
    if store is None:
        for notebook in stored:
            copy_stored(notebook)
        build_site()
    else:
        for notebook in fresh:
            shutil.copy(SOURCE / "notebooks" / notebook.name, notebook)
    if stored:
        names = ", ".join(notebook.stem for notebook in stored)
        print(f"Not rerun, using the stored outputs: {names}.\n{reason}")


if __name__ == "__main__":
    main()
