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
from base64 import b64decode
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import nbformat
import papermill
from traitlets.config import Config

from companion.availability import anchor_data_dir, needs_corn, strict, why_no_corn
from companion.prose import fill, outputs
from companion.site import for_site, to_myst

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "_build"
SOURCE = BUILD / "source"  # Jupyter Book reads this copy, so it never crawls .venv
FRONT_PICTURE = ROOT / "book/front.png"  # for the README
SLOW = ["replication", "comparison", "tuning"]  # started first
STORED_NOTE = (
    "> **Note.** The corn data was not available when this site was built, "
    "so this page shows the outputs stored with its notebook."
)
Notebooks = dict[str, nbformat.NotebookNode]


def execute(notebook: Path, **options: Any) -> nbformat.NotebookNode:
    """Run a notebook with papermill in this environment, and write its numbers into its prose."""
    anchor_data_dir()
    os.environ["GCT_FILLS_PROSE"] = "1"
    os.environ.pop("JPY_SESSION_NAME", None)
    try:
        result = papermill.execute_notebook(
            notebook,
            None,
            kernel_name="python3",  # whatever kernel it was saved under
            progress_bar=False,
            shutdown_kernel="immediate",
            config=Config({"KernelManager": {"transport_encryption": "auto"}}),
            request_save_on_cell_execute=False,
            **options,
        )
    except papermill.PapermillExecutionError as error:
        place = f"{notebook.name}, code cell {error.exec_count}"
        raise ValueError(f"{error.evalue} ({error.ename} in {place})") from None
    for part in (result, *result.cells):  # timings and paths would differ on every run
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
        if not part.metadata.get("tags"):
            part.metadata.pop("tags", None)
    result.metadata.kernelspec = {
        "display_name": "Python 3",
        "language": "python",
        "name": "python3",
    }
    result.metadata.language_info.pop("version", None)
    if missing := fill(result):
        raise ValueError(f"{notebook.name} never quotes {', '.join(missing)}, which its text uses.")
    return result


def _timed(notebook: Path) -> tuple[nbformat.NotebookNode, float]:
    start = time.perf_counter()
    return execute(notebook, cwd=notebook.parent), time.perf_counter() - start


def run_all(notebooks: list[Path]) -> Notebooks:
    """Run notebooks side by side, each on one thread, reporting as they finish."""
    import matplotlib.font_manager  # noqa: F401  so that no page reports its first scan of the fonts

    os.environ.setdefault("OMP_NUM_THREADS", "1")
    print(f"Running {len(notebooks)} notebooks with papermill", flush=True)
    results = {}
    with ProcessPoolExecutor(min(4, (os.cpu_count() or 1) + 1)) as pool:
        order = sorted(notebooks, key=lambda notebook: notebook.stem not in SLOW)
        jobs = {pool.submit(_timed, notebook): notebook.name for notebook in order}
        for done, job in enumerate(as_completed(jobs), start=1):
            if error := job.exception():
                pool.shutdown(cancel_futures=True)
                sys.exit(f"{jobs[job]} failed. {error}")
            results[jobs[job]], seconds = job.result()
            print(f"[{done}/{len(jobs)}] {jobs[job]} ({seconds:.0f} s)", flush=True)
            for output in outputs(results[jobs[job]]):
                if output.get("name") == "stderr":
                    print(f"  {output['text'].strip()}", flush=True)
                    if strict():
                        pool.shutdown(cancel_futures=True)
                        sys.exit(f"{jobs[job]} gave that warning, and CI=true allows none.")
    return results


def front_picture(index: nbformat.NotebookNode) -> bytes:
    pictures = (output.get("data", {}).get("image/png") for output in outputs(index))
    return b64decode(next(filter(None, pictures)))


def build_site(notebooks: Notebooks) -> None:
    """Turn the executed notebooks and the prose pages into HTML."""
    for stale in ("source", "html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(BUILD / stale, ignore_errors=True)
    shutil.copytree(ROOT / "book", SOURCE / "book")
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, SOURCE)
    for page in (SOURCE / "book").glob("*.md"):
        page.write_text(to_myst(page.read_text(encoding="utf-8")), encoding="utf-8")
    (SOURCE / "notebooks").mkdir()
    plain = {name: nbformat.writes(notebook) for name, notebook in notebooks.items()}
    for name, notebook in notebooks.items():
        for_site(notebook)
        nbformat.write(nbformat.from_dict(notebook), SOURCE / "notebooks" / name)

    print("Building the site with Jupyter Book", flush=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(ROOT), "--quiet"]
    options += ["--warningiserror", "--keep-going"] * strict()
    if subprocess.run([*command, str(SOURCE), *options], check=False).returncode:
        sys.exit("The site did not build; the messages above say why.")
    for name, text in plain.items():  # what a page's download button gives
        (BUILD / "html/_sources/notebooks" / name).write_text(text, encoding="utf-8")
    # Not in _static, whose scripts every page would load.
    (scripts := BUILD / "html/_explorer").mkdir()
    shutil.copy(ROOT / "book/explorer.js", scripts)
    shutil.copy(
        str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")), scripts
    )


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

    results = run_all(fresh)
    if store is None:
        for notebook in stored:
            results[notebook.name] = nbformat.read(notebook, as_version=4)
            results[notebook.name].cells.insert(1, nbformat.v4.new_markdown_cell(STORED_NOTE))
        build_site(results)
    else:
        for name, result in results.items():
            nbformat.write(nbformat.from_dict(result), ROOT / "notebooks" / name)
        if "index.ipynb" in results:
            FRONT_PICTURE.write_bytes(front_picture(results["index.ipynb"]))
    if stored:
        names = ", ".join(notebook.stem for notebook in stored)
        print(f"Not rerun, using the stored outputs: {names}.\n{reason}")


if __name__ == "__main__":
    main()
