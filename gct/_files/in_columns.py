"""Tables whose wavelengths run down a column: one block or several, x/y pairs, and long tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gct._arrays import Array
from gct._files.axis import Axis, check_whole, counts, plausible, runs
from gct._files.body import Body
from gct._files.cells import GROUPED, NUMBER, Numbers, Row, Unreadable, some, to_float
from gct._files.ids import Column, id_rank, split_ids
from gct._files.options import Options
from gct._files.preamble import described, settings
from gct._files.spectra import Spectra, Table
from gct._files.words import is_generic, names_axis, names_no_sample, quantity_in, results_among


def in_columns(rows: list[Row], axis: Axis, numbers: Numbers, options: Options) -> list[Spectra]:
    """Read every block of rows that is about as long as the longest."""
    cells = [row.leading(axis.line) for row in rows]
    found = [run._replace(heading=axis.heading) for run in runs(cells, axis.line)]
    longest = max(found, key=lambda run: len(run.values))
    check_whole(longest, cells, f"column {axis.line + 1}")
    if not (abs(longest.values) < 1e9).all():
        raise Unreadable(
            f"column {axis.line + 1} has a wavelength that is far too large. Correct it."
        )
    blocks = [
        run
        for run in found
        if 2 * len(run.values) > len(longest.values) and (run is longest or plausible(run))
    ]
    parts, notes, end = [], [], 0
    for block in blocks:
        above, below = rows[end : block.start], rows[block.stop :] if block is blocks[-1] else []
        unplaced = [row for row in (*above, *below) if not row.cell(axis.line) and _is_numbers(row)]
        if strays := [row for row in unplaced if row in below or NUMBER.fullmatch(row.cell(0))]:
            notes.append(
                f"left out {len(strays)} rows without a wavelength, the first row {strays[0].number}"
            )
            above, below = ([row for row in part if row not in strays] for part in (above, below))
        new = list(
            _Block(above, rows[block.start : block.stop], below, block, numbers, options).spectra()
        )
        if len(blocks) > 1 and len(new) == 1 == len(new[0].values) and not new[0].ids:
            new = [replace(new[0], ids=settings(above, "name")[:1] or None)]
        title = " ".join(new[0].ids or above[-1].cells if above else [])
        if len(blocks) > 1 and names_no_sample(title):
            notes.append(f"left out the block {title!r}")
        else:
            parts += new
        end = block.stop
    for run in found:
        if len(run.values) > 2 and not any(run is block for block in blocks):
            notes.append(
                f"left out the numbers in rows {rows[run.start].number} to {rows[run.stop - 1].number}"
            )
    if not parts:
        raise Unreadable("it has only dark or reference scans. Export the samples' spectra.")
    return [replace(parts[0], notes=parts[0].notes + notes), *parts[1:]]


def _is_numbers(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(NUMBER.fullmatch, filter(None, row.cells)))


class _Block:
    """Rows that each hold a wavelength, with the lines above and below them."""

    def __init__(
        self,
        above: list[Row],
        rows: list[Row],
        below: list[Row],
        axis: Axis,
        numbers: Numbers,
        options: Options,
    ) -> None:
        self.above, self.rows, self.axis, self.options = above, rows, axis, options
        sample = rows[:: -(-len(rows) // 9)]
        self.width = max(len(row.cells) for row in sample)
        self.numeric = [
            i
            for i in range(self.width)
            if i != axis.line and any(np.isfinite(to_float(row.cell(i))) for row in sample)
        ]
        if not self.numeric:
            raise Unreadable("it has a column of wavelengths, but no spectra beside it.")
        wavelengths = [row.cell(axis.line) for row in sample]  # they may show the decimal mark
        numbers.comma_is_decimal |= any(
            "," in cell and not GROUPED.fullmatch(cell) for cell in wavelengths
        )
        self.body = Body(self.numeric[0], self.numeric[-1] + 1, self.width, numbers)
        self.matrix = self.body.read(rows)[0]
        self.headers: list[list[str]] = []  # the lines that lie over the columns, the top one first
        for row in reversed(above):
            if header := row.as_header(self.width, row is above[0]):
                self.headers.insert(0, header)
            elif self.headers or row not in above[-2:]:
                break
        self.footers = [
            row.as_header(self.width, False)
            for row in below
            if len(row.cells) == self.numeric[-1] + 1 > 2
        ]
        named = [cell for row in above[-1:] if row.separator for cell in row.cells if cell]
        if len(named) > self.width and names_axis(named[0]) and not is_generic(named[-1]):
            raise Unreadable(
                f"row {above[-1].number} names more spectra than there are. Correct it."
            )

    def column(self, i: int) -> Array:
        return self.axis.values if i == self.axis.line else self.matrix[:, i - self.body.start]

    def over(self, i: int) -> list[str]:
        """The headings of a column: its name and its unit, in the header's last lines."""
        return [
            row[i]
            for row in self.headers[-3:]
            if row[i]
            and (
                not row[self.axis.line]
                or names_axis(row[self.axis.line])
                or id_rank(row[self.axis.line]) is not None
            )
        ]

    def _axis_of_a_pair(self, i: int) -> bool:
        near = 0.1 * np.ptp(self.axis.values)
        return i > self.axis.line and bool(
            np.nanmax(abs(self.column(i) - self.axis.values)) <= near
        )

    def _other_axis(self, i: int) -> bool:
        """Pixel numbers, the same axis in another unit, or a column of zeros for missing errors."""
        values = self.column(i)
        if counts(values) or any(map(names_axis, self.over(i))):
            return True
        if self.over(i):
            return not values.any() and any(map(names_no_sample, self.headers[-1]))
        inverse = 1e7 / np.where(self.axis.values, self.axis.values, np.nan)
        shifted = min(np.ptp(values - inverse), np.ptp(values + inverse)) < 0.01 * np.ptp(inverse)
        return bool(shifted or not values.any() or i < self.axis.line < self.numeric[-1])

    def spectra(self) -> Iterator[Spectra]:
        unique = len(np.unique(self.axis.values))
        long = 2 * unique <= len(self.rows)
        keys = [
            i
            for i in range(self.width)
            if long
            and i != self.axis.line
            and (
                i not in self.numeric
                or (
                    len(np.unique(self.column(i))) <= len(self.rows) // unique + 1
                    and not any(map(quantity_in, self.over(i)))
                )
            )
        ]
        axes = [
            self.axis.line,
            *(i for i in self.numeric if i not in keys and self._axis_of_a_pair(i)),
        ]
        columns = [i for i in self.numeric if i not in axes and i not in keys]
        names = {
            i: self.over(i)
            + [
                row[i - 1]
                for row in self.headers
                if i - 1 in axes[1 if len(axes) == 1 else 0 :] and not row[i] and row[i - 1]
            ]
            for i in columns
        }
        kept = results_among(
            {i: names[i] for i in columns if not self._other_axis(i)}, self.options.quantity
        )
        if not kept:
            raise Unreadable("it has a column of wavelengths, but no spectra beside it.")
        text = [
            i
            for i in range(self.width)
            if i not in (*self.numeric, *keys, self.axis.line)
            and any(row.cell(i) for row in self.rows[:9])
        ]
        notes = [f"left out the text in column {i + 1}" for i in text]
        if dropped := [" ".join(names[i]) or f"column {i + 1}" for i in columns if i not in kept]:
            notes.append(
                f"read {some([' '.join(names[i]) or f'column {i + 1}' for i in kept], 3)} and left out {some(dropped)}"
            )
        if long:
            yield from self._long(keys, kept, notes)
        elif len(axes) == 1:
            yield self._part(
                self._names(kept, kept), kept, axes[0], slice(None), notes, "spectra in columns"
            )
        else:
            own = [max(x for x in axes if x < i or x == axes[0]) for i in kept]
            table = self._names(kept, own)
            for k, (i, x) in enumerate(zip(kept, own, strict=True)):
                yield self._part(
                    table.row(k),
                    [i],
                    x,
                    slice(None),
                    [*notes, "read pairs of x and y columns"],
                    "x/y pairs",
                )

    def _names(self, kept: list[int], beside: list[int]) -> Table:
        """The ids and other facts in the header. A pair's name may stand over its x column."""
        lines: list[Column] = []
        for row in [*self.headers, *filter(None, self.footers)]:
            label, entries = (
                row[self.axis.line],
                [row[i] or row[x] for i, x in zip(kept, beside, strict=True)],
            )
            if label in entries and kept != beside or names_axis(label):
                label = ""
            same = len(set(entries)) == 1 and (len(kept) > 1 or is_generic(entries[0]))
            if (label or (all(entries) and not same)) and 2 * sum(map(bool, entries)) > len(
                entries
            ):
                lines.append((label, entries))
        lines.sort(key=lambda line: bool(line[0]))
        unnamed = len(kept) == 1 and not any(id_rank(label) in (0, 1, 2, 4) for label, _ in lines)
        options = (
            replace(self.options, id_column=self.options.id_column or "none")
            if unnamed
            else self.options
        )
        return split_ids(lines, [i + 1 for i in kept], "column", options)

    def _long(self, keys: list[int], kept: list[int], notes: list[str]) -> Iterator[Spectra]:
        """One row for each sample and wavelength. A wavelength that returns begins another scan."""
        scans: dict[tuple[object, ...], list[int]] = {}
        seen: dict[tuple[object, ...], int] = {}
        for place, (row, x) in enumerate(zip(self.rows, self.axis.values, strict=True)):
            key = tuple(row.cell(i) for i in keys)
            count = seen[key, x] = seen.get((key, x), 0) + 1
            scans.setdefault((*key, count), []).append(place)
        heading = self.headers[-1] if self.headers else [""] * self.width
        columns = [
            (heading[i].lstrip("#"), [str(scan[k]) for scan in scans]) for k, i in enumerate(keys)
        ]
        table = split_ids(
            columns, [self.rows[rows[0]].number for rows in scans.values()], "row", self.options
        )
        for k, rows in enumerate(scans.values()):
            for i in kept:
                yield self._part(
                    table.row(k), [i], self.axis.line, rows, notes, "one row for each value"
                )

    def _part(
        self,
        table: Table,
        kept: list[int],
        x: int,
        rows: slice | list[int],
        notes: list[str],
        layout: str,
    ) -> Spectra:
        values = self.matrix[rows][:, np.array(kept) - self.body.start].T
        axis, lines = self.column(x)[rows], np.arange(len(self.rows))[rows]
        gaps = tuple(
            (
                axis[j],
                self.body.gap(self.rows[lines[j]].number, kept[np.isnan(values[:, j]).argmax()]),
            )
            for j in np.flatnonzero(np.isnan(values).any(axis=0))
        )
        found = Spectra(
            **vars(table) | {"notes": notes},
            values=values,
            wavelengths=axis,
            unit=self.axis.unit,
            gaps=gaps,
            layout=f"a table with {layout}",
        )
        shared = [
            cell for cell in self.over(kept[0]) if all(cell in self.over(i) for i in kept[1:9])
        ]
        over_axis = [
            self.axis.heading,
            *(
                row.text()
                for row in self.above[-1:]
                if not self.headers and names_axis(row.cell(0))
            ),
        ]
        return described(found, self.above, over_axis, shared)
