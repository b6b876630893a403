"""Words for where a cell stands, and for how its tables and text differ from the stored ones."""

import re
from difflib import ndiff
from itertools import count, product, takewhile
from typing import Any

from bs4 import BeautifulSoup, Tag

from companion.page.signals import QUOTES
from companion.site.pictures import of_kind

Outputs = list[dict[str, Any]]
HEADING = re.compile(r"^#+ (.+)", re.MULTILINE)


def place(notebook: dict[str, Any], cell: dict[str, Any]) -> str:
    """The chapter's title, and the last heading before a cell."""
    before = takewhile(lambda other: other is not cell, notebook["cells"])
    prose = "\n".join(other["source"] for other in before if other["cell_type"] == "markdown")
    chapter, *sections = HEADING.findall(re.sub(r"</?span[^>]*>", "", prose)) or ["untitled"]
    return f'Chapter "{chapter}"' + (f', section "{sections[-1]}"' if sections else "")


def _grid(table: Tag) -> dict[tuple[int, int], Tag]:
    """A table's cells by row and column. A merged cell stands in each place that it covers."""
    grid: dict[tuple[int, int], Tag] = {}
    for top, row in enumerate(table.select("tr")):
        for cell in row.select("th, td"):
            left = next(column for column in count() if (top, column) not in grid)
            height, width = (int(str(cell.get(span, "1"))) for span in ("rowspan", "colspan"))
            covered = product(range(top, top + height), range(left, left + width))
            grid |= dict.fromkeys(covered, cell)
    return grid


def _table_values(table: Tag) -> dict[str, str]:
    grid = _grid(table)
    labels = {at: cell.text for at, cell in sorted(grid.items()) if cell.name == "th" and cell.text}
    values = {}
    for (row, column), cell in grid.items():
        if cell.name == "td":
            row_name = " / ".join(text for at, text in labels.items() if at[0] == row)
            column_name = " / ".join(text for at, text in labels.items() if at[1] == column)
            values[f'row "{row_name}", column "{column_name}"'] = cell.text
    return values


def _named_values(outputs: Outputs) -> dict[str, str]:
    """Every value in a cell's tables, and every one that it hands to the prose."""
    values: dict[str, str] = {}
    tables = BeautifulSoup("".join(of_kind("text/html", outputs)), "html.parser").select("table")
    for number, table in enumerate(tables, start=1):
        values |= {f"Table {number}, {at}": text for at, text in _table_values(table).items()}
    for quotes in of_kind(QUOTES, outputs):
        values |= {f"In the prose, {name}": text for name, text in quotes.items()}
    return values


def _printed_lines(outputs: Outputs) -> list[str]:
    lines = []
    for output in outputs:
        data = output.get("data", {})
        if "<table" not in data.get("text/html", ""):
            lines += output.get("text", data.get("text/plain", "")).splitlines()
    return lines


def text_changes(fresh: Outputs, stored: Outputs) -> list[str]:
    """One line for each value that changed, and the printed lines that did."""
    new, old = _named_values(fresh), _named_values(stored)
    found = [
        f"{name}: was {old.get(name, 'absent')}, is now {new.get(name, 'absent')}"
        for name in old | new
        if old.get(name) != new.get(name)
    ]
    words = {"-": "was:   ", "+": "is now:"}
    lines = ndiff(_printed_lines(stored), _printed_lines(fresh))
    return found + [words[line[0]] + line[1:] for line in lines if line[0] in words]
