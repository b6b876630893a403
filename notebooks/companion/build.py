"""Run the notebooks with papermill, then build the site or store their outputs.

python -m companion.build            builds _build/html and changes no tracked file
python -m companion.build --store    writes fresh outputs into notebooks/
"""

import argparse
import shutil
import sys
from base64 import b64decode
from pathlib import Path

import companion.site  # noqa: F401  before nbformat, which then loads sooner

# isort: split
import nbformat

from companion import BUILD, ROOT
from companion.page.signals import failed_checks
from companion.site.availability import needs_corn, strict, why_no_corn
from companion.site.prose import outputs
from companion.site.running import Notebooks, run_all

FRONT_PICTURE = ROOT / "book/front.png"  # for the README
STORED_NOTE = (
    "> **Note.** The corn data was not available when this site was built, "
    "so this page shows the outputs stored with its notebook."
)


def front_picture(index: nbformat.NotebookNode) -> bytes:
    pictures = (output.get("data", {}).get("image/png") for output in outputs(index))
    return b64decode(next(filter(None, pictures)))


def stored_version(path: Path) -> nbformat.NotebookNode:
    """A notebook as it was saved, with a note that says so."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(STORED_NOTE))
    return notebook


def store(results: Notebooks) -> None:
    if failed := [name for name, result in results.items() if failed_checks(outputs(result))]:
        sys.exit(f"Nothing was stored, since a check failed in {', '.join(failed)}; see above.")
    for name, result in results.items():
        nbformat.write(nbformat.from_dict(result), ROOT / "notebooks" / name)
    if "index.ipynb" in results:
        FRONT_PICTURE.write_bytes(front_picture(results["index.ipynb"]))


def build_site(notebooks: Notebooks) -> None:
    """Do what ``jupyter-book build .`` does, with these notebooks in place of the stored ones."""
    from jupyter_book.sphinx import build_sphinx

    print("Building the site with Jupyter Book", flush=True)
    for stale in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(BUILD / stale, ignore_errors=True)
    executed = {
        f"notebooks/{Path(name).stem}": nbformat.writes(notebook)
        for name, notebook in notebooks.items()
    }
    failure = build_sphinx(
        ROOT,
        BUILD / "html",
        noconfig=True,
        path_config=ROOT / "_config.yml",
        # Jupyter Book has no default for the second.
        confoverrides={"executed_notebooks": executed, "latex_individualpages": False},
        quiet=True,
        warningiserror=strict(),
        keep_going=True,
    )
    if failure:
        sys.exit("The site did not build; the messages above say why.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the notebooks and build the book.")
    parser.add_argument("--store", nargs="*", metavar="NAME", help="refresh stored outputs only")
    to_store = parser.parse_args().store
    paths = sorted((ROOT / "notebooks").glob("*.ipynb"))
    if to_store:
        if unknown := set(to_store) - {path.stem for path in paths}:
            parser.error(f"notebooks/ has no {', '.join(sorted(unknown))}")
        paths = [path for path in paths if path.stem in to_store]
    try:
        no_corn = why_no_corn()
    except (FileNotFoundError, ValueError) as error:
        sys.exit(str(error))
    skipped = [path for path in paths if no_corn and needs_corn(path)]

    results = run_all([path for path in paths if path not in skipped])
    if skipped:
        names = ", ".join(path.stem for path in skipped)
        print(f"Not rerun, using the stored outputs: {names}.\n{no_corn}")
    if to_store is not None:
        store(results)
        return
    build_site(results | {path.name: stored_version(path) for path in skipped})
    print(f"Open {BUILD / 'html/index.html'} in your browser.")


if __name__ == "__main__":
    main()
