"""The block of numbers in a table."""

import struct
from collections.abc import Iterable

import numpy as np
import orjson

from gct._arrays import Array
from gct._files.cells import Numbers, Row, Unreadable, shorten


class Body:
    """Reads rows of ``width`` cells, with numbers in the columns from ``start`` to ``stop``."""

    def __init__(self, start: int, stop: int, width: int, numbers: Numbers) -> None:
        self.start, self.stop, self.width, self.numbers = start, stop, width, numbers
        self.skipped: list[Row] = []
        self.has_gaps = False
        self._words: dict[tuple[int, int], str] = {}
        self._outside = [*range(start), *range(stop, width)]
        self._pack = struct.Struct(f"{stop - start}d").pack

    def read(
        self, rows: Iterable[Row], skip_words: bool = False
    ) -> tuple[Array, list[list[str]], list[int]]:
        """Return the numbers, the cells of each other column, and the rows' line numbers.

        A cell without a number gives NaN. Rows of words, such as units or a footer, can be skipped.
        """
        numbers, others, lines = bytearray(), [], []
        for row in rows:
            if found := self._quickly(row) or self._carefully(row, skip_words):
                numbers += found[0]
                others += found[1]
                lines.append(row.number)
        if not lines:
            raise Unreadable("it has wavelengths but no spectra. Export it again.")
        self.numbers.finish()
        count = len(self._outside)
        columns = [[cell.strip() for cell in others[i::count]] for i in range(count)]
        return np.frombuffer(numbers).reshape(len(lines), -1), columns, lines

    def _quickly(self, row: Row) -> tuple[bytes, list[str]] | None:
        """Read plain numbers as a JSON array, by the fastest exact parser at hand.

        Return None at anything unusual, and leave the diagnosis to the careful way.
        """
        mark, separator, cells = self.numbers.settled, row.separator, row.head
        if mark == separator or row.tail is None or len(cells) > self.start:
            return None
        # A decimal mark is first met the careful way, which takes note of it.
        if not mark and ("." in row.tail or (separator != "," and "," in row.tail)):
            return None
        cells = cells + row.tail.split(separator, self.start - len(cells))
        if len(cells) != self.start + 1:
            return None
        text = cells.pop()
        if self.width > self.stop:
            text, *after = text.rsplit(separator, self.width - self.stop) or [""]
            cells += after
        if separator != ",":
            if ("." if mark == "," else ",") in text:
                return None
            text = text.replace(",", ".")
            text = text.replace(separator, ",") if separator else ",".join(text.split())
        if "r" in text or "l" in text:  # JSON's true and false would pass for numbers
            return None
        try:
            return self._pack(*orjson.loads(f"[{text.rstrip(',')}]")), cells
        except (orjson.JSONDecodeError, struct.error):
            return None

    def _carefully(self, row: Row, skip_words: bool) -> tuple[bytes, list[str]] | None:
        cells = [row.cell(i) for i in range(self.start, self.stop)]
        values = self.numbers.convert(
            cells, lambda i: f"row {row.number}, column {self.start + i + 1}"
        )
        bad = np.flatnonzero(np.isnan(values))
        # A footer's line may hold a number or two, but a spectrum that is cut short holds more.
        if skip_words and len(values) - len(bad) <= (len(values) > 5) * (2 - (len(values) < 20)):
            self.skipped.append(row)
            return None
        written = len(row.head) + (0 if row.tail is None else len(row.tail.split(row.separator)))
        if written < self.stop or len(row.cells) > self.width:
            raise Unreadable(
                f"row {row.number} has {len(row.cells)} cells up to its last value, where the "
                f"table has {self.width} columns. Look in that row for a missing value, or a "
                "separator inside a text or a number."
            )
        self.has_gaps |= bool(len(bad))
        if len(self._words) < 10_000:
            self._words |= {(row.number, self.start + i): cells[i] for i in bad.tolist()}
        return values.tobytes(), [row.cell(i) for i in self._outside]

    def gap(self, line: int, column: int) -> str:
        """Describe a cell that held no number."""
        cell = self._words.get((line, column))
        found = (
            f"holds {shorten(cell)}, not a number"
            if cell
            else "is empty"
            if cell == ""
            else "holds no number"
        )
        return f"row {line}, column {column + 1} lies inside a spectrum but {found}"
