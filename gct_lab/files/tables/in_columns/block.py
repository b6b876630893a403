"""What all layouts in columns share: a block's numbers, and the headings over them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.cells import (
    GROUPED,
    MISSING,
    NUMBER,
    THOUSANDS,
    Numbers,
    Row,
    Unreadable,
    has_digits,
    numbers_in,
    shorten,
    to_float,
)
from gct_lab.files.ids import id_rank
from gct_lab.files.spectra import Spectra, Table
from gct_lab.files.tables.axis import LARGE, Axis, continues
from gct_lab.files.tables.body import Body, first_gaps
from gct_lab.files.tables.preamble import described
from gct_lab.files.words import is_generic, names_axis

NO_SPECTRA = "it has a column of wavelengths, but no spectra beside it."
GLANCE = 9  # rows or columns that are looked at, where all would take long and tell no more
COLUMNS_COMPARED = 20  # enough to tell a channel from a line of ids or times
TITLE_LINES = 3  # the last lines of a header, which hold a column's name and its unit
LINES_UNDER_HEADER = 2  # such as ">>>Begin data<<<", between the header and the numbers


class Block:
    """Rows that each hold a wavelength, with the lines above and below them."""

    def __init__(
        self, above: list[Row], rows: list[Row], below: list[Row], axis: Axis, numbers: Numbers
    ) -> None:
        self.above, self.rows, self.below, self.axis = above, rows, below, axis
        self.scans = len(rows) // len(np.unique(axis.values))  # how often a wavelength comes

        sample = rows[:: math.ceil(len(rows) / GLANCE)]
        self.width = max(len(row.cells) for row in sample)
        self.numeric = [i for i in range(self.width) if i != axis.line and _has_number(sample, i)]
        if not self.numeric:
            raise Unreadable(NO_SPECTRA)

        numbers.heading = rows[0].cell(axis.line) if axis.values[0] < LARGE else ""
        written = [THOUSANDS.sub("", row.cell(axis.line)) for row in sample]
        # A wavelength of 1100,5 shows that a value of 1,234 is about one.
        numbers.comma_is_decimal |= any("," in x and not GROUPED.fullmatch(x) for x in written)
        self._body = Body(self.numeric[0], self.numeric[-1] + 1, self.width, numbers)
        self._matrix = self._body.read(rows).values

        _check_names(above, self.width)
        self.headers = _headers(above, self.width)
        titles = [line for line in self.headers[-TITLE_LINES:] if _heads_columns(line[axis.line])]
        last_words = [line for line in self.headers[-1:] if not any(map(NUMBER.fullmatch, line))]
        self._titles = titles or last_words  # the axis may have any heading

    def column(self, i: int) -> Array:
        """The numbers in a column of the table."""
        if i == self.axis.line:
            return self.axis.values
        return self._matrix[:, i - self._body.start]

    def headings(self, i: int) -> list[str]:
        """A column's name and its unit, as far as the header gives them."""
        return [line[i] for line in self._titles if line[i]]

    def lost_channels(self) -> Iterator[str]:
        """Name a row at either end that goes on from the spectra, but has a broken wavelength."""
        columns = self.numeric[:COLUMNS_COMPARED]
        inside = self._matrix[:, np.array(columns) - self._body.start]
        ends = [(row, inside) for row in self.above[-1:]]
        ends += [(row, inside[::-1]) for row in self.below[:1]]
        for row, inwards in ends:
            label = row.cell(self.axis.line)
            mistyped = has_digits(label) and not NUMBER.fullmatch(label)
            broken = mistyped or label.casefold() in MISSING
            if broken and continues(numbers_in([row], columns)[0], *inwards[:2]):
                yield f"left out row {row.number}, whose {shorten(label)} is no wavelength"

    def spectra(
        self,
        samples: Table,
        x: int,
        ys: list[int],
        notes: list[str],
        layout: str,
        rows: list[int] | None = None,
    ) -> Spectra:
        """The spectra in the columns ``ys``, over column ``x``. ``rows`` picks some of the rows."""
        picked = slice(None) if rows is None else rows
        values = self._matrix[picked][:, np.array(ys) - self._body.start].T
        wavelengths = self.column(x)[picked]

        gaps = []
        for spectrum, channel in first_gaps(values):
            row = self.rows[channel if rows is None else rows[channel]]
            gaps.append((wavelengths[channel], self._body.gap(row.number, ys[spectrum])))

        found = Spectra(
            **vars(replace(samples, notes=notes)),
            values=values,
            wavelengths=wavelengths,
            unit=self.axis.unit,
            gaps=tuple(gaps),
            layout=f"a table with {layout}",
        )
        first, *others = map(self.headings, ys[:GLANCE])
        shared = [heading for heading in first if all(heading in other for other in others)]
        return described(found, self.above, self._over_axis(), over_values=shared)

    def _over_axis(self) -> list[str]:
        """The wavelengths' heading, and the line above if it could not be split into headings."""
        texts = [self.axis.heading]
        if self.above and not self.headers and names_axis(self.above[-1].cell(0)):
            texts.append(self.above[-1].text())
        return texts


def _has_number(rows: list[Row], column: int) -> bool:
    return any(math.isfinite(to_float(row.cell(column))) for row in rows)


def _check_names(above: list[Row], width: int) -> None:
    """Refuse a header with more names than there are columns, since any might be the odd one."""
    if not above or not above[-1].separator:
        return
    header = above[-1]
    names = [cell for cell in header.cells if cell]
    if len(names) > width and names_axis(names[0]) and not is_generic(names[-1]):
        raise Unreadable(f"row {header.number} names more spectra than there are. Correct it.")


def _headers(above: list[Row], width: int) -> list[list[str]]:
    """The last unbroken series of lines that lie over the columns, the top one first."""
    headers: list[list[str]] = []
    for distance, row in enumerate(reversed(above), start=1):
        if header := row.as_header(width, first=row is above[0]):
            headers.insert(0, header)
        elif headers or distance > LINES_UNDER_HEADER:
            break
    return headers


def _heads_columns(label: str) -> bool:
    """Whether a line with this label names the columns, and gives no other fact about them."""
    return not label or names_axis(label) or id_rank(label) is not None
