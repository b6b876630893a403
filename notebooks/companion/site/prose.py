"""Numbers in a chapter's prose. The code hands them over, and ``fill`` writes them in.

In Markdown a number stands as <span class="q-NAME">0.21</span>, which every viewer shows as text.
Only a remark may hold numbers that depend on the parameters. It keeps those of the default case.
"""

import html
import re
from copy import deepcopy
from typing import Any

from companion.page.signals import CHANGED, QUOTES

SPAN = re.compile(r'<span class="q-(?P<name>\w+)">(?P<text>[^<]*)</span>')
# A quotation that holds only for the default parameters. The site shows it as plain text.
REMARK = re.compile(r"^> \*\*In the default case\.\*\* (?P<text>.*\n?(?:>.*\n?)*)", re.MULTILINE)
Notebook = dict[str, Any]


def outputs(notebook: Notebook) -> list[dict[str, Any]]:
    return [output for cell in notebook["cells"] for output in cell.get("outputs", [])]


def quoted(notebook: Notebook) -> dict[str, str]:
    """The values that a notebook's outputs hand to its prose."""
    found: dict[str, str] = {}
    for output in outputs(notebook):
        for name, value in output.get("data", {}).get(QUOTES, {}).items():
            if found.setdefault(name, value) != value:
                raise ValueError(
                    f"The name {name} is quoted as {found[name]} and as {value}. Rename one."
                )
    return found


def is_default_case(notebook: Notebook) -> bool:
    return not any(CHANGED in output.get("data", {}) for output in outputs(notebook))


def drop_false_remarks(notebook: Notebook) -> None:
    """Leave out the remarks on the default case, if the notebook ran with other parameters."""
    if is_default_case(notebook):
        return
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = REMARK.sub("", cell["source"])
    notebook["cells"] = [cell for cell in notebook["cells"] if cell["source"].strip()]


def fill(notebook: Notebook) -> list[str]:
    """Write the quoted values into the prose. Return the names for which there is none."""
    values = quoted(notebook)
    missing = []
    keeps_remarks = not is_default_case(notebook)

    def write(span: re.Match[str]) -> str:
        name = span["name"]
        remarks = REMARK.finditer(span.string) if keeps_remarks else ()
        if any(span.start() in range(*remark.span()) for remark in remarks):
            return span.group()
        if name not in values:
            missing.append(name)
            return span.group()
        return f'<span class="q-{name}">{html.escape(values[name])}</span>'

    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = SPAN.sub(write, "".join(cell["source"]))
    return missing


def misquoted(notebook: Notebook) -> list[str]:
    """A line for each number in the prose that is not the one in the outputs."""
    filled = deepcopy(notebook)
    found = [f"The prose quotes {name}, which no cell gives." for name in fill(filled)]
    for cell, right_cell in zip(notebook["cells"], filled["cells"], strict=True):
        spans = SPAN.finditer(cell["source"]), SPAN.finditer(right_cell["source"])
        found += [
            f"The prose gives {span['name']} as {span['text']}, but the code gives {right['text']}."
            for span, right in zip(*spans, strict=True)
            if span["text"] != right["text"]
        ]
    return found
