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
        self._outside = [*range(start), *range(stop, width)]
        self._pack = struct.Struct(f"{stop - start}d").pack

    def read(self, rows: Iterable[Row]) -> tuple[Array, list[list[str]], list[int]]:
        """Return the numbers, the cells of each other column, and the rows' line numbers."""
        numbers, others, lines = bytearray(), [], []
        for row in rows:
            values, cells = self._quickly(row) or self._carefully(row)
            numbers += values
            others += cells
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

    def _carefully(self, row: Row) -> tuple[bytes, list[str]]:
        return self._values(row).tobytes(), [row.cell(i) for i in self._outside]

    def _values(self, row: Row) -> Array:
        if not self.stop <= len(row.cells) <= self.width:
            raise Unreadable(
                f"row {row.number} has {len(row.cells)} cells up to its last value, where the "
                f"table has {self.width} columns. Look in that row for a missing value, or a "
                "separator inside a text or a number. "
                "Delete the row if it is no part of the spectra."
            )

        def place(i: int) -> str:
            return f"row {row.number}, column {self.start + i + 1}"

        cells = row.cells[self.start : self.stop]
        values = self.numbers.convert(cells, place)
        if len(bad := np.flatnonzero(np.isnan(values))):
            i = int(bad[0])
            found = f"holds {shorten(cells[i])}, not a number" if cells[i] else "is empty"
            raise Unreadable(
                f"{place(i)} lies inside a spectrum but {found}. "
                "Correct it, or delete that spectrum or that wavelength."
            )
        return values
