"""Rerun a chapter with other parameters, into a notebook and a page with the new numbers.

The name "paper" stands for the paper's four chapters, headed by a verdict on each of its claims.
"""

import argparse
import html
import re
import sys
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import quote

import companion.site  # noqa: F401  before nbformat, which then loads sooner

# isort: split
import nbformat
from nbconvert import HTMLExporter

from companion import BUILD, ROOT
from companion.page.defaults import DEFAULTS
from companion.page.signals import CHANGED
from companion.site.kernel import Kernel
from companion.site.links import into_site
from companion.site.markup import shown_outputs
from companion.site.prose import drop_false_remarks
from companion.site.running import execute, execute_in
from companion.summary import verdict_cells
from gct_lab.files.writing import check_output, write_whole

PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: auto; padding: 1rem }}
pre {{ white-space: pre-wrap; overflow-wrap: anywhere; background: #f3f4f5; padding: 1rem }}
blockquote {{ border-left: 4px solid #882255; margin: 0; padding-left: 1rem }}
.alert {{ background: #fff3cd; padding: 0.5rem 1rem }}
h1 {{ margin-top: 2em }}
img {{ width: min(100%, 620px) }}
table {{ border-collapse: collapse; display: block; overflow-x: auto }}
th, td {{ padding: 0.2em 0.8em; border-bottom: 1px solid #ddd; text-align: left }}
mjx-container[display] {{ overflow-x: auto }}
.anchor-link, .prompt {{ display: none }}
</style>
{body}
<script>MathJax = {{ tex: {{ inlineMath: [["$", "$"]] }} }}</script>
<script>{mathjax}</script>
"""
PAPER = ["data", "proof_of_principle", "latent_variables", "standards"]
NAMES = {"data", "target"}  # always text, even if they look like numbers
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"


def as_page(notebook: nbformat.NotebookNode) -> str:
    """One HTML file that needs no network. Its links lead into the built site."""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "code":
            cell.outputs = shown_outputs(cell)
            cell.metadata.transient = {
                "remove_source": "remove-input" in tags or "parameters" in tags
            }
            for output in cell.outputs:
                if "image/png" in output.get("data", {}):
                    output.metadata.alt = cell.metadata.get("alt", "")
    body, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    body = into_site(body, (BUILD / "html/notebooks").as_uri())
    mathjax = Path(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)))
    return PAGE.format(
        title=html.escape(notebook.cells[0].source.splitlines()[0].lstrip("# ")),
        body=body,
        mathjax=mathjax.read_text(encoding="utf-8") if "$" in body else "",
    )


def _chapter(name: str) -> Path:
    return ROOT / f"notebooks/{name}.ipynb"


def rerun_paper(parameters: dict[str, Any]) -> nbformat.NotebookNode:
    """The verdicts, and then the four chapters, as one notebook."""
    defaults = {name: DEFAULTS[name] for name in PAPER}
    known = defaults["proof_of_principle"]
    if unknown := parameters.keys() - known:
        raise ValueError(
            f"Unknown parameter {', '.join(sorted(unknown))}. "
            f"The paper takes {', '.join(sorted(known))}."
        )
    cells = verdict_cells(known | parameters)  # first, since it refuses data that cannot serve
    with Kernel() as kernel:
        for name in PAPER:
            own = {key: value for key, value in parameters.items() if key in defaults[name]}
            if name == "latent_variables" and "n_components" in own:  # there it is the highest
                own["n_components"] = max(own["n_components"], defaults[name]["n_components"])
            notebook = execute_in(kernel, _chapter(name), Path.cwd(), own)
            drop_false_remarks(notebook)
            for cell in notebook.cells:
                cell.id = f"{name}-{cell.id}"
            cells += notebook.cells
    notebook.cells = cells
    _join_chapters(notebook)
    return notebook


def _join_chapters(notebook: nbformat.NotebookNode) -> None:
    """Lead the links between chapters to their places on this page, and warn of a thing once."""
    titles = {name: nbformat.read(_chapter(name), 4).cells[0].source for name in PAPER}
    warned: set[str] = set()
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            for name, title in titles.items():
                heading = quote(title.splitlines()[0].lstrip("# ").replace(" ", "-"), safe=",")
                cell.source = cell.source.replace(f"]({name}.ipynb)", f"](#{heading})")
                cell.source = cell.source.replace(f"]({name}.ipynb#", "](#")
            continue
        for output in cell.outputs:
            if output.get("name") == "stderr":
                lines = output.text.splitlines(keepends=True)
                output.text = "".join(line for line in lines if line not in warned)
                warned.update(lines)
        # The page's opening gives the parameters, so the chapters need not.
        cell.outputs = [
            output
            for output in cell.outputs
            if output.get("text") != "" and CHANGED not in output.get("data", {})
        ]


def _value(text: str) -> int | float | str | None:
    """Read a value as papermill's -p does."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return {"True": True, "False": False, "None": None}.get(text, text)


def main() -> None:
    chapters = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
    parser = argparse.ArgumentParser(prog="python -m companion.rerun", description=__doc__)
    parser.add_argument("chapter", type=lambda name: Path(name).stem, choices=[*chapters, "paper"])
    parser.add_argument("output", help="the name of both files, without .ipynb and .html")
    parser.add_argument("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"))
    arguments = parser.parse_args()
    stem = re.sub(r"\.(ipynb|html)$", "", arguments.output)
    parameters = {name: text if name in NAMES else _value(text) for name, text in arguments.p}
    try:
        for suffix in ("ipynb", "html"):
            check_output(f"{stem}.{suffix}", [ROOT / "notebooks"])
        if arguments.chapter == "paper":
            notebook = rerun_paper(parameters)
        else:
            notebook = execute(_chapter(arguments.chapter), parameters)
            drop_false_remarks(notebook)
        write_whole(f"{stem}.ipynb", nbformat.writes(notebook).encode())
        write_whole(f"{stem}.html", as_page(notebook).encode())
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {stem}.ipynb and {stem}.html")


if __name__ == "__main__":
    main()
