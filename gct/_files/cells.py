"""Rows of cells as text files and workbooks give them, and the numbers in those cells."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from gct._arrays import Array
from gct._files.words import names_axis

NUMBER = re.compile(r"[-+\u2212]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d+)?", re.ASCII)
PLAIN = re.compile(r"[-+0-9.,eE]*")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # 1,234: a thousand or about one?
MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "-", "."}


class Unreadable(ValueError):
    """What is wrong with a file's content. The reader adds the file's name."""


class NoTable(Unreadable):
    """The content is not broken, but it is not the table that was looked for."""


class Row:
    """One row of a table: some ``head`` cells, then a ``tail`` of text that is still unsplit.

    Most of a large file is numbers, which are read faster from unsplit text.
    """

    __slots__ = ("_cells", "head", "number", "separator", "tail")

    def __init__(
        self, number: int, head: list[str], tail: str | None = None, separator: str | None = None
    ) -> None:
        self.number, self.head, self.tail, self.separator = number, head, tail, separator
        self._cells: list[str] | None = None

    @property
    def cells(self) -> list[str]:
        """All cells without their padding, up to the last that is not empty."""
        if self._cells is None:
            rest = [] if self.tail is None else self.tail.split(self.separator)
            self._cells = [cell.strip() for cell in self.head + rest]
            while self._cells and not self._cells[-1]:
                self._cells.pop()
        return self._cells

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self) -> str:
        """The line with tabs between its cells, or with spaces if those separate them."""
        return (
            self.tail.strip()
            if self.tail and not (self.separator or self.head)
            else "\t".join(self.cells)
        )

    def as_header(self, width: int, first: bool) -> list[str]:
        """One heading for each of a table's columns, or none if the row does not lie over them."""
        cells = [self.cell(0).removeprefix("# "), *self.cells[1:]]
        if self.separator is None and self.tail:  # headings may hold spaces themselves
            line = " ".join(self.head) + self.tail.strip().removeprefix("# ")
            splits = (re.split(gap, line) for gap in (r"(?<!\s)\s++(?![(\[])", r"\s\s+|\t"))
            if fitting := next(
                (split for split in splits if len(split) == width and not self.head), None
            ):
                return fitting
        if first and len(cells) == width - 1 > 1 and all(cells) and not names_axis(cells[0]):
            return ["", *cells]  # R leaves out the heading of its row names
        cells = cells[:width] if names_axis(cells[0]) else cells
        return cells + [""] * (width - len(cells)) if width / 2 < len(cells) <= width else []

    def leading(self, column: int) -> str:
        """One of the first cells, without the cost of splitting the others."""
        cells = self.head + (self.tail or "").split(self.separator, column + 1)
        return cells[column].strip() if column < len(cells) else ""


def shorten(text: str) -> str:
    """Quote a user's text in a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def some(names: Sequence[str], most: int = 12) -> str:
    """List names in a message."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(shorten, names[:most])) + more


def to_float(cell: str) -> float:
    """The value of a cell with either decimal mark; NaN if it holds no number."""
    if len(cell) > 400 or not NUMBER.fullmatch(cell):
        return np.nan
    return float(cell.replace(",", ".").replace("\u2212", "-"))


class Numbers:
    """Converts the cells of one file, and makes sure that its decimal mark is not in doubt.

    ``comma_is_decimal`` says that the file has shown as much already. A workbook may be
    ``mixed``, because its true numbers have no mark of their own.
    """

    def __init__(self, comma_is_decimal: bool = False, mixed: bool = False) -> None:
        self.comma_is_decimal, self.mixed = comma_is_decimal, mixed
        self.first: dict[str, str] = {}  # the first cell with each mark, and its place
        self.heading = ""  # the first wavelength of a header row, which may be written as 1.100
        self.settled = ""  # the mark, once only one has been seen and it is not in doubt

    def convert(self, cells: Sequence[str], place: Callable[[int], str]) -> Array:
        """Return the values, with NaN for whatever is not a finite number."""
        text = "".join(cells)
        try:  # float() is quick, but also takes words, underscores and other scripts' digits
            if not PLAIN.fullmatch(text):
                raise ValueError
            values = np.array([float(cell.replace(",", ".")) for cell in cells])
        except ValueError:
            values = np.array([to_float(cell) for cell in cells])
        values[np.isinf(values)] = np.nan
        for mark in ".,":
            wanted = mark not in self.first or (mark == "," and not self.comma_is_decimal)
            if wanted and mark in text:
                marked = [i for i, c in enumerate(cells) if mark in c and not np.isnan(values[i])]
                if marked:
                    self.first.setdefault(mark, f"{shorten(cells[marked[0]])} ({place(marked[0])})")
                if mark == "," and not all(GROUPED.fullmatch(cells[i]) for i in marked):
                    self.comma_is_decimal = True
        sure = len(self.first) == 1 and ("." in self.first or self.comma_is_decimal)
        self.settled = next(iter(self.first)) if sure else ""
        return values

    def finish(self) -> None:
        grouped = re.fullmatch(r"[1-9]([.,])\d{3}", self.heading)
        if grouped and self.settled not in ("", grouped[1]):
            raise Unreadable(
                f"the heading {self.heading!r} seems to have a thousands separator. "
                "Export it without."
            )
        if len(self.first) == 2 and not self.mixed:
            raise Unreadable(
                f"it has both decimal marks, as in {self.first['.']} and {self.first[',']}. "
                "Export it with one of them, and without thousands separators."
            )
        if "," in self.first and not self.comma_is_decimal:
            raise Unreadable(
                f"the comma in {self.first[',']} could be a decimal mark or a thousands "
                "separator. Export it with decimal points, and without thousands separators."
            )
