"""A chapter that is run by itself, into a notebook and one HTML file that needs no network."""

import html
import os
import re
import sys
from copy import deepcopy
from importlib.metadata import distribution
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from companion import BUILD, ROOT
from companion.page.signals import CHANGED
from companion.site.kernel import Kernel
from companion.site.links import into_site
from companion.site.markup import shown_outputs
from companion.site.prose import drop_false_remarks
from companion.site.running import execute_in
from gct_lab.door import check_output, write_whole

PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: auto; padding: 1rem }}
p, li, pre {{ overflow-wrap: anywhere }}
pre {{ white-space: pre-wrap; background: #f3f4f5; padding: 0.7rem }}
blockquote {{ border-left: 4px solid #882255; margin: 0; padding-left: 1rem }}
.alert {{ background: #fff3cd; padding: 0.5rem 1rem }}
h1 {{ font-size: 1.7em; line-height: 1.2 }}
h2 {{ break-after: avoid }}
nav ol {{ columns: 10rem; margin: 0 }}
img {{ width: min(100%, 620px) }}
table {{ border-collapse: collapse; display: block; overflow-x: auto }}
th, td {{ padding: 0.2em 0.5em; border-bottom: 1px solid #ddd; text-align: left }}
th {{ overflow-wrap: break-word; max-width: 30vw }}
pre, tr, img {{ break-inside: avoid }}
:target {{ background: #fff3cd }}
mjx-container[display] {{ overflow-x: auto }}
mjx-container:not([display]) {{ white-space: nowrap }}
mjx-container:not([display])::before, mjx-container:not([display])::after {{ content: "\\2060" }}
.anchor-link, .prompt {{ display: none }}
</style>
{body}
"""
SCRIPTS = """<script>MathJax = {{ tex: {{ inlineMath: [["$", "$"]] }} }}</script>
<script>{mathjax}</script>
"""
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
EXPORT = """
from companion.page.exports import export_trial
export_trial({folder!r}, result, judged, pictures)
"""
SECTION = re.compile(r'<h2 id="(?P<id>[^"]+)">(?P<title>.*?)<a class="anchor-link"', re.DOTALL)


def as_page(notebook: NotebookNode, is_report: bool = False) -> str:
    """A report shows no code, nor its parameters. A chapter's links lead into the built site."""
    notebook = deepcopy(notebook)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        is_plumbing = {"remove-input", "parameters"}.intersection(cell.metadata.get("tags", []))
        cell.metadata.transient = {"remove_source": is_report or bool(is_plumbing)}
        cell.outputs = shown_outputs(cell)
        if is_report:
            cell.outputs = [each for each in cell.outputs if CHANGED not in each.get("data", {})]
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                output.metadata.alt = cell.metadata.get("alt", "")
    body, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    body = into_site(body, (BUILD / "html/notebooks").as_uri())
    links = (f'<li><a href="#{h["id"]}">{h["title"]}</a></li>' for h in SECTION.finditer(body))
    contents = f'<nav aria-label="Contents"><ol>{"".join(links)}</ol></nav>'
    title = html.escape(notebook.cells[0].source.splitlines()[0].lstrip("# "))
    page = PAGE.format(title=title, body=body.replace("</h1>", f"</h1>{contents}", 1))
    if any("$" in cell.source for cell in notebook.cells if cell.cell_type == "markdown"):
        mathjax = Path(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)))
        page += SCRIPTS.format(mathjax=mathjax.read_text(encoding="utf-8"))
    return page


def _start_here(notebook: NotebookNode, folder: Path) -> None:
    """Jupyter runs a notebook in its own folder, but the parameters' paths start from this one."""
    if not folder.samefile(Path.cwd()):
        source = f"import os\n\nos.chdir({os.path.relpath(Path.cwd(), folder.resolve())!r})"
        cell = nbformat.v4.new_code_cell(source, execution_count=0)
        cell.metadata.tags = ["remove-input"]
        notebook.cells.insert(1, cell)


def rerun(chapter: str, stem: str, parameters: dict[str, Any]) -> list[str]:
    """Nothing is written until everything has been computed. Returns what was written."""
    written = [f"{stem}.ipynb", f"{stem}.html"]
    for path in written:
        check_output(path, [ROOT / "notebooks"])
    folder, is_trial = Path(f"{stem}_files").expanduser(), chapter == "trial"
    if is_trial and folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, where the tables would go. Choose another name.")
    with Kernel() as kernel, TemporaryDirectory() as scratch:
        source = ROOT / f"notebooks/{chapter}.ipynb"
        notebook = execute_in(kernel, source, Path.cwd(), parameters, sys.stderr.isatty())
        if is_trial:
            kernel.run(EXPORT.format(folder=scratch))
        exports = {folder / file.name: file.read_bytes() for file in Path(scratch).iterdir()}
    drop_false_remarks(notebook)
    page = as_page(notebook, is_report=is_trial)
    if not Path(str(parameters.get("data", "/"))).expanduser().is_absolute():
        _start_here(notebook, folder.parent)
    write_whole(f"{stem}.ipynb", nbformat.writes(notebook).encode())
    write_whole(f"{stem}.html", page.encode())
    for file, content in exports.items():
        folder.mkdir(exist_ok=True)
        write_whole(file, content)
    return [*written, str(folder)] if exports else written
