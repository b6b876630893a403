"""Tables whose wavelengths run down a column: one block or several, x/y pairs, and long tables."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gct._arrays import Array
from gct._files.axis import Axis, check_whole, continues, counts, plausible, runs
from gct._files.body import Body
from gct._files.cells import (
    GROUPED,
    MISSING,
    NUMBER,
    Numbers,
    Row,
    Unreadable,
    shorten,
    some,
    to_float,
)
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
    if len(longest.values) < 3 or not (abs(longest.values) < 1e9).all():
        raise Unreadable(f"column {axis.line + 1} has a wavelength that is far off. Correct it.")
    check_whole(longest, found, cells, f"column {axis.line + 1}")
    long_runs = (run for run in found if 2 * len(run.values) > len(longest.values))
    blocks = [run for run in long_runs if run is longest or plausible(run)]
    parts, notes, end = [], _other_runs(rows, found, blocks), 0
    for block in blocks:
        above, below = rows[end : block.start], rows[block.stop :] if block is blocks[-1] else []
        strays = {row for row in above if row.cell(0) and _lacks_wavelength(row, axis)}
        strays |= {row for row in below if _lacks_wavelength(row, axis)}
        if strays:
            first = min(row.number for row in strays)
            notes.append(f"left out {len(strays)} rows without a wavelength, the first row {first}")
            above, below = ([row for row in part if row not in strays] for part in (above, below))
        own, end = rows[block.start : block.stop], block.stop
        new = list(_Block(above, own, below, block, numbers, options).spectra())
        if len(blocks) > 1 and len(new) == 1 == len(new[0].values) and not new[0].ids:
            new = [replace(new[0], ids=settings(above, "name")[:1] or None)]
        title = " ".join(new[0].ids or above[-1].cells if above else [])
        if len(blocks) > 1 and names_no_sample(title):
            notes.append(f"left out the block {title!r}")
        else:
            parts += new
    if not parts:
        raise Unreadable("it has only dark or reference scans. Export the samples' spectra.")
    return [replace(parts[0], notes=parts[0].notes + notes), *parts[1:]]


def _other_runs(rows: list[Row], found: list[Axis], blocks: list[Axis]) -> list[str]:
    """Name the numbers in the wavelengths' column that touch a block, or are too many to ignore."""
    starts, stops = {block.start for block in blocks}, {block.stop for block in blocks}
    spans = [
        (rows[run.start].number, rows[run.stop - 1].number)
        for run in found
        if run.start not in starts
        and NUMBER.fullmatch(rows[run.start].cell(run.line))
        and (len(run.values) > 2 or run.stop in starts or run.start in stops)
    ]
    places = [f"row {i}" if i == j else f"rows {i} to {j}" for i, j in spans[:5]]
    places += [f"{len(spans) - 5} more places"] * (len(spans) > 5)
    return [f"left out the numbers in {', '.join(places)}"] * bool(places)


def _lacks_wavelength(row: Row, axis: Axis) -> bool:
    numbers = len(row.cells) > 1 and all(map(NUMBER.fullmatch, filter(None, row.cells)))
    return numbers and not row.cell(axis.line)


def _heads_columns(label: str) -> bool:
    """Whether a line with this label names the columns, and gives no other fact about them."""
    return not label or names_axis(label) or id_rank(label) is not None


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
        self.above, self.rows, self.below = above, rows, below
        self.axis, self.options = axis, options
        self.near = 0.1 * np.ptp(axis.values)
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
        numbers.heading = wavelengths[0]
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
        full = (row for row in below if len(row.cells) == self.numeric[-1] + 1 > 2)
        self.footers = [footer for row in full if (footer := row.as_header(self.width, False))]
        self.titles = [row for row in self.headers[-3:] if _heads_columns(row[axis.line])]
        named = [cell for row in above[-1:] if row.separator for cell in row.cells if cell]
        if len(named) > self.width and names_axis(named[0]) and not is_generic(named[-1]):
            line = above[-1].number
            raise Unreadable(f"row {line} names more spectra than there are. Correct it.")

    def column(self, i: int) -> Array:
        return self.axis.values if i == self.axis.line else self.matrix[:, i - self.body.start]

    def over(self, i: int) -> list[str]:
        """The headings of a column: its name and its unit, in the header's last lines."""
        return [row[i] for row in self.titles if row[i]]

    def _axis_of_a_pair(self, i: int) -> bool:
        distance = np.nanmax(abs(self.column(i) - self.axis.values))
        return i > self.axis.line and bool(distance <= self.near)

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

    def _lost_channels(self) -> Iterator[str]:
        """Name a row at either end that goes on from the spectra, but has a broken wavelength."""
        columns = np.array(self.numeric[:20])
        for rows, nearest in ((self.above[-1:], [0, 1]), (self.below[:1], [-1, -2])):
            for row in rows:
                label = row.cell(self.axis.line)
                if label.casefold() in MISSING or sum(map(str.isdigit, label)) > 1:
                    own = np.array([to_float(row.cell(i)) for i in columns])
                    inner = self.matrix[nearest][:, columns - self.body.start]
                    if not NUMBER.fullmatch(label) and continues(own, *inner):
                        yield f"left out row {row.number}, whose {shorten(label)} is no wavelength"

    def _is_key(self, i: int, scans: int) -> bool:
        """Whether a long table's column tells which scan a row belongs to."""
        if i not in self.numeric:
            return i != self.axis.line
        few = len(np.unique(self.column(i))) <= scans + 1
        return few and not any(map(quantity_in, self.over(i)))

    def _results(self, columns: list[int], axes: list[int]) -> tuple[list[int], list[str]]:
        """The columns that hold spectra, and a note on the others."""
        names = {i: self.over(i) for i in columns}
        for i in names.keys() & {x + 1 for x in axes if axes[1:]}:  # a pair's name may be over x
            names[i] += [row[i - 1] for row in self.headers if row[i - 1] and not row[i]]
        signals = {i: names[i] for i in columns if not self._other_axis(i)}
        kept = results_among(signals, self.options.quantity)
        if not kept:
            raise Unreadable("it has a column of wavelengths, but no spectra beside it.")
        labels = {i: " ".join(names[i]) or f"column {i + 1}" for i in columns}
        read = some([labels.pop(i) for i in kept], 3)
        return kept, [f"read {read} and left out {some(list(labels.values()))}"] * bool(labels)

    def spectra(self) -> Iterator[Spectra]:
        x, scans = self.axis.line, len(self.rows) // len(np.unique(self.axis.values))
        keys = [i for i in range(self.width) if scans > 1 and self._is_key(i, scans)]
        numeric = sorted({*self.numeric} - {*keys})
        axes = [x, *filter(self._axis_of_a_pair, numeric)]
        kept, left_out = self._results(sorted({*numeric} - {*axes}), axes)
        others = sorted({*range(self.width)} - {*numeric, *keys, x})
        text = [i for i in others if any(row.cell(i) for row in self.rows[:9])]
        notes = [f"left out the text in column {i + 1}" for i in text]
        notes += [*left_out, *self._lost_channels()]
        if scans > 1:
            yield from self._long(keys, kept, notes)
        elif len(axes) == 1:
            table = self._names(kept, kept)
            yield self._part(table, kept, x, slice(None), notes, "spectra in columns")
        else:
            own = [axes[max(bisect(axes, i) - 1, 0)] for i in kept]
            table, notes = self._names(kept, own), [*notes, "read pairs of x and y columns"]
            for k, i in enumerate(kept):
                yield self._part(table.row(k), [i], own[k], slice(None), notes, "x/y pairs")

    def _names(self, kept: list[int], beside: list[int]) -> Table:
        """The ids and other facts in the header. A pair's name may stand over its x column."""
        lines: list[Column] = []
        for row in [*self.headers, *self.footers]:
            label = row[self.axis.line]
            entries = [row[i] or row[x] for i, x in zip(kept, beside, strict=True)]
            if (label in entries and kept != beside) or names_axis(label):
                label = ""
            same = len(set(entries)) == 1 and (len(kept) > 1 or is_generic(entries[0]))
            mostly_filled = 2 * entries.count("") < len(entries)
            if mostly_filled if label else all(entries) and not same:
                lines.append((label, entries))
        lines.sort(key=lambda line: bool(line[0]))
        options = self.options
        if len(kept) == 1 and not any(id_rank(label) in (0, 1, 2, 4) for label, _ in lines):
            options = replace(options, id_column=options.id_column or "none")
        return split_ids(lines, [i + 1 for i in kept], "column", options)

    def _long(self, keys: list[int], kept: list[int], notes: list[str]) -> Iterator[Spectra]:
        """One row for each sample and wavelength. A wavelength that returns begins another scan."""
        scans: dict[tuple[object, ...], list[int]] = {}
        seen: dict[tuple[object, ...], int] = {}
        for place, (row, at) in enumerate(zip(self.rows, self.axis.values, strict=True)):
            key = tuple(row.cell(i) for i in keys)
            count = seen[key, at] = seen.get((key, at), 0) + 1
            scans.setdefault((*key, count), []).append(place)
        heading = self.headers[-1] if self.headers else [""] * self.width
        columns = [
            (heading[i].lstrip("#"), [str(scan[k]) for scan in scans]) for k, i in enumerate(keys)
        ]
        lines = [self.rows[rows[0]].number for rows in scans.values()]
        table, x = split_ids(columns, lines, "row", self.options), self.axis.line
        told_apart = max(seen.values()) == 1  # by the keys alone, so the rows' order is free
        for k, rows in enumerate(scans.values()):
            if told_apart:
                rows.sort(key=self.axis.values.__getitem__)
            for i in kept:
                yield self._part(table.row(k), [i], x, rows, notes, "one row for each value")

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
        axis, missing, gaps = self.column(x)[rows], np.isnan(values), []
        for j in np.flatnonzero(missing.any(axis=0)).tolist():
            line = self.rows[j if isinstance(rows, slice) else rows[j]].number
            gaps.append((axis[j], self.body.gap(line, kept[missing[:, j].argmax()])))
        found = Spectra(
            **vars(replace(table, notes=notes)),
            values=values,
            wavelengths=axis,
            unit=self.axis.unit,
            gaps=tuple(gaps),
            layout=f"a table with {layout}",
        )
        first, *others = map(self.over, kept[:9])
        shared = [cell for cell in first if all(cell in other for other in others)]
        last = [] if self.headers else self.above[-1:]
        over_axis = [self.axis.heading, *(row.text() for row in last if names_axis(row.cell(0)))]
        return described(found, self.above, over_axis, shared)
