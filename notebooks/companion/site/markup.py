"""From chapters that read well in any viewer to the MyST that Jupyter Book wants.

The manual's page on the architecture lists the conventions.
"""

import html
import re

from nbformat import NotebookNode, reads, writes

from companion.page.signals import EXPLORER, QUOTES
from companion.site.links import with_myst_slugs
from companion.site.prose import REMARK, drop_false_remarks

ROLES = {
    "cite": "cite:p",
    "fig": "numref",
    "eq": "eq",
    "class": "class",
    "func": "func",
    "meth": "meth",
}
ANCHOR = r'<a id="(?P<id>[\w-]+)"></a>'
# [Figure 1](#fig-graph "fig:fig-graph")
REFERENCE = re.compile(rf'\[[^]]*\]\(\S+ "(?P<kind>{"|".join(ROLES)}):(?P<target>[^"]+)"\)')
# An anchor, and then $$ ... \tag{1} $$
EQUATION = re.compile(rf"{ANCHOR}\n\n\$\$(?P<latex>.*?) *\\tag\{{\d+\}}\n\$\$", re.DOTALL)
# > **Note.** ...
BOX = re.compile(r"^> \*\*(?P<kind>Note|Warning)\.\*\* (?P<text>.*\n?(?:>.*\n?)*)", re.MULTILINE)
DETAILS = re.compile(
    r"<details><summary>(?P<title>.*?)</summary>\n\n(?P<text>.*?)\n\n</details>", re.DOTALL
)
# An anchor, and then **Figure 1.** ...
CAPTION = re.compile(rf"{ANCHOR}\*\*Figure \d+\.\*\* (?P<text>.*)", re.DOTALL)


def _role(link: re.Match[str]) -> str:
    role = ROLES[link["kind"]]
    return f"{{{role}}}`{link['target']}`"


def _unquoted(box: re.Match[str]) -> str:
    return re.sub("^> ?", "", box["text"], flags=re.MULTILINE)


def _admonition(box: re.Match[str]) -> str:
    kind = box["kind"].lower()
    text = _unquoted(box).strip()
    return f"```{{{kind}}}\n{text}\n```\n"


def to_myst(text: str) -> str:
    text = REFERENCE.sub(_role, text)
    text = EQUATION.sub(r"$$\g<latex>\n$$ (\g<id>)", text)
    text = REMARK.sub(_unquoted, text)
    text = BOX.sub(_admonition, text)
    text = DETAILS.sub(r"```{dropdown} \g<title>\n\g<text>\n```", text)
    return with_myst_slugs(text)


def shown_outputs(cell: NotebookNode) -> list[NotebookNode]:
    """A code cell's outputs, without the values that it hands to the prose."""
    return [output for output in cell.outputs if QUOTES not in output.get("data", {})]


def _fold(cell: NotebookNode) -> None:
    """Keep the code that Jupyter Book would remove, for the switch in the page's header."""
    tags = cell.metadata.get("tags", [])
    kept = [tag for tag in tags if tag not in ("remove-cell", "remove-input")]
    if kept == tags:
        return
    output_stays = cell.outputs and "remove-cell" not in tags
    cell.metadata.tags = [*kept, "folded-input" if output_stays else "folded-cell"]


def _explorer(data: str, picture: str, alt: str) -> dict[str, str]:
    """The controls and plots that explorer.js draws in place of the still picture."""
    page = (
        f'<div class="explorer"><script type="application/json">{data}</script>'
        f'<img src="data:image/png;base64,{picture}" alt="{html.escape(alt)}"></div>'
        '<script src="../_explorer/plotly.min.js" defer></script>'
        '<script src="../_explorer/explorer.js" defer></script>'
    )
    return {"text/html": page}


def _rewrite_code(cell: NotebookNode) -> None:
    cell.outputs = shown_outputs(cell)
    _fold(cell)
    cell.metadata.pop("jupyter", None)
    for output in cell.outputs:
        data = output.get("data", {})
        if EXPLORER in data:
            output.data = _explorer(data[EXPLORER], data["image/png"], cell.metadata.alt)


def _add_caption(cell: NotebookNode, caption: re.Match[str]) -> None:
    """Make a numbered figure of the picture that a cell shows."""
    figure = {"name": caption["id"], "caption": to_myst(caption["text"])}
    image = {"alt": cell.metadata.get("alt", "")}
    cell.metadata.mystnb = {"figure": figure, "image": image}


def notebook_to_myst(text: str) -> str:
    notebook = reads(text, as_version=4)
    drop_false_remarks(notebook)
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            _rewrite_code(cell)
        elif caption := CAPTION.fullmatch(cell.source):
            _add_caption(cells[-1], caption)
            continue
        elif cell.cell_type == "markdown":
            cell.source = to_myst(cell.source)
        cells.append(cell)
    notebook.cells = cells
    return writes(notebook)
