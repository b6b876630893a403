"""Rows of cells as text files and workbooks give them, and the numbers in those cells."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.words import names_axis

NUMBER = re.compile(r"[-+\u2212]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d+)?", re.ASCII)
PLAIN = re.compile(r"[-+0-9.,eE]*")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # 1,234: a thousand or about one?
# A space or an apostrophe, as in 1 000, or the first of two marks, as in 1,000.5.
THOUSANDS = re.compile(r"(?<=\d)(?:[\s'\u2019]|,(?=\d{3}\.)|\.(?=\d{3},))(?=\d{3}(?!\d))")
MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "-", "."}
GAP_UNLESS_UNIT_FOLLOWS = r"(?<!\s)\s++(?![(\[])"  # "Wavelength (nm)" is one heading
WIDE_GAP = r"\s\s+|\t"
LONGEST_QUOTE = 40  # characters of a user's text that a message repeats
LONGEST_NUMBER = 400  # characters; any float written out in full is shorter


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

    @property
    def written(self) -> int:
        """How many cells there are, counting the empty ones at the end."""
        return len(self.head) + (0 if self.tail is None else len(self.tail.split(self.separator)))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self) -> str:
        """The line with tabs between its cells, or with spaces if those separate them."""
        if self.tail and not self.separator and not self.head:
            return self.tail.strip()
        return "\t".join(self.cells)

    def as_header(self, width: int, first: bool) -> list[str]:
        """One heading for each of a table's columns, or none if the row does not lie over them.

        ``first`` says that nothing stands above this row.
        """
        if headings := self._headings_with_spaces(width):
            return headings
        cells = [self.cell(0).removeprefix("# "), *self.cells[1:]]
        one_short = len(cells) == width - 1 and len(cells) > 1
        if names_axis(cells[0]):
            cells = cells[:width]
        elif first and one_short and all(cells):
            return ["", *cells]  # R leaves out the heading of its row names
        if width / 2 < len(cells) <= width:
            return cells + [""] * (width - len(cells))
        return []

    def _headings_with_spaces(self, width: int) -> list[str]:
        """Where spaces separate the cells, look for a split that gives ``width`` headings."""
        if self.separator is not None or self.head or not self.tail:
            return []
        line = self.tail.strip().removeprefix("# ")
        for gap in (GAP_UNLESS_UNIT_FOLLOWS, WIDE_GAP):
            headings = re.split(gap, line)
            if len(headings) == width:
                return headings
        return []

    def leading(self, column: int) -> str:
        """One of the first cells, without the cost of splitting the others."""
        cells = self.head + (self.tail or "").split(self.separator, column + 1)
        return cells[column].strip() if column < len(cells) else ""


def shorten(text: str) -> str:
    """Quote a user's text in a message."""
    if len(text) > LONGEST_QUOTE:
        text = text[: LONGEST_QUOTE - len("...")] + "..."
    return repr(text)


def some(names: Sequence[str], most: int = 12) -> str:
    """List names in a message."""
    listed = ", ".join(map(shorten, names[:most]))
    if len(names) > most:
        listed += f" and {len(names) - most} more"
    return listed


def counted(count: int, singular: str, plural: str = "") -> str:
    """A number with its noun.

    >>> counted(1, "spectrum", "spectra"), counted(2, "row")
    ('1 spectrum', '2 rows')
    """
    noun = singular if count == 1 else plural or f"{singular}s"
    return f"{count} {noun}"


def column_name(given: int | str) -> str:
    """What a column without a heading is called. Any other name is only put in lower case.

    >>> column_name(3), column_name("3"), column_name("Oil")
    ('column 3', 'column 3', 'oil')
    """
    name = str(given).strip().casefold()
    return f"column {name}" if name.isdecimal() else name


def to_float(cell: str) -> float:
    """The value of a cell with either decimal mark; NaN if it holds no number."""
    cell = THOUSANDS.sub("", cell)
    if len(cell) > LONGEST_NUMBER or not NUMBER.fullmatch(cell):
        return np.nan
    return float(cell.replace(",", ".").replace("\u2212", "-"))


def numbers_in(rows: Sequence[Row], columns: Sequence[int]) -> Array:
    """The values where these rows and columns cross, with NaN for a cell without one."""
    return np.array([[to_float(row.cell(i)) for i in columns] for row in rows])


def is_number(cell: str) -> bool:
    return not math.isnan(to_float(cell))


def has_digits(cell: str) -> bool:
    """Whether a cell has several digits, as a mistyped wavelength such as 11O0 does."""
    return sum(map(str.isdigit, cell)) > 1


def _floats(cells: Sequence[str], joined: str) -> Array:
    """float() is quick, but also takes words, underscores and other scripts' digits."""
    if PLAIN.fullmatch(joined):
        with suppress(ValueError):
            return np.array([float(cell.replace(",", ".")) for cell in cells])
    return np.array([to_float(cell) for cell in cells])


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
        joined = "".join(cells)
        values = _floats(cells, joined)
        values[np.isinf(values)] = np.nan
        for mark in ".,":
            if mark in joined and not self._is_sure_of(mark):
                marked = [i for i, cell in enumerate(cells) if mark in cell]
                self._note(mark, {i: cells[i] for i in marked if not np.isnan(values[i])}, place)
        marks = "".join(self.first)
        self.settled = marks if len(marks) == 1 and self._is_sure_of(marks) else ""
        return values

    def _is_sure_of(self, mark: str) -> bool:
        """Whether a mark has been met, and as a decimal mark."""
        return mark in self.first and (mark == "." or self.comma_is_decimal)

    def _note(self, mark: str, marked: dict[int, str], place: Callable[[int], str]) -> None:
        """Take note of the numbers that are written with this mark."""
        if not marked:
            return
        i = min(marked)
        self.first.setdefault(mark, f"{shorten(marked[i])} ({place(i)})")
        if mark == "," and not all(map(GROUPED.fullmatch, marked.values())):
            self.comma_is_decimal = True

    def finish(self) -> None:
        """Refuse the numbers that were converted, if their decimal mark is in doubt."""
        grouped = re.fullmatch(r"\D*[1-9]\d?(?P<mark>[.,])\d{3}(?![\d.,]).*", self.heading)
        decimal_marks = self.settled or (".," if self.comma_is_decimal else ".")
        if grouped and grouped["mark"] not in decimal_marks:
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
