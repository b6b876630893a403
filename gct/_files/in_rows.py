"""A table with one spectrum in each row."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, compress

import numpy as np

from gct._files.axis import Axis, check_whole, continues, runs
from gct._files.body import Body
from gct._files.cells import MISSING, NUMBER, Numbers, Row, Unreadable, some, to_float
from gct._files.ids import split_ids
from gct._files.options import Options
from gct._files.preamble import described
from gct._files.spectra import Spectra, Table
from gct._files.words import no_samples, unit_in


def in_rows(
    head: list[Row], rest: Iterator[Row], axis: Axis, numbers: Numbers, options: Options
) -> Spectra:
    above, header, below = head[: axis.line], head[axis.line], head[axis.line + 1 :]
    names = header.cells
    check_whole(axis, runs(names, axis.line), names, f"row {header.number}")
    numbers.heading = names[axis.start]
    one_short = names[0] and {len(row.cells) for row in below} == {len(names) + 1}
    if one_short and not _continues(below, axis.start, 1):  # R gives its row names no heading
        names, axis = ["", *names], axis._replace(start=axis.start + 1)

    body = Body(axis.start, axis.stop, len(names), numbers)
    values, others, lines = body.read(chain(below, rest), skip_words=True)
    unread = [row for row in above if not np.isnan(to_float(row.cell(axis.stop - 1)))]
    unread += body.skipped
    notes = [f"left out row {row.number}, which holds no spectrum" for row in unread[:5]]
    notes += [f"left out {len(unread) - 5} more such rows"] * (len(unread) > 5)
    notes += _lost_channels(names, below, axis)
    names = names[: axis.start] + names[axis.stop :]

    def without(unwanted: np.ndarray) -> Table:
        nonlocal values, others, lines
        if unwanted.any():
            values, lines = values[~unwanted], list(compress(lines, ~unwanted))
            others = [list(compress(cells, ~unwanted)) for cells in others]
        if not lines:
            raise Unreadable("it has wavelengths but no spectra. Export it again.")
        return split_ids(list(zip(names, others, strict=True)), lines, "row", options)

    if (again := _headers_again(values, axis, lines)).any():
        notes.append(f"left out the repeated header in row {lines[again.argmax()]}")
    table = without(again)
    ids = table.ids or []
    odd = no_samples(ids)
    if odd and odd != set(ids):
        notes.append(f"left out {some(sorted(odd))}, which are no samples")
        table = without(np.array([name in odd for name in ids]))
    gaps = tuple(
        (axis.values[j], body.gap(lines[np.isnan(values[:, j]).argmax()], axis.start + j))
        for j in (np.flatnonzero(np.isnan(values).any(axis=0)).tolist() if body.has_gaps else ())
    )
    under = [row.cell(axis.start) for row in body.skipped[:3]]  # a row of units, perhaps
    found = Spectra(
        **vars(replace(table, notes=notes)),
        values=values,
        wavelengths=axis.values,
        unit=axis.unit or unit_in(axis.heading),
        gaps=gaps,
        layout="a table with spectra in rows",
    )
    return described(found, above, [axis.heading, *under], under)


def _lost_channels(names: list[str], rows: list[Row], axis: Axis) -> Iterator[str]:
    """Name the columns that look like channels, but are not among the wavelengths."""
    outside = [*range(axis.start), *range(axis.stop, len(names))]
    numbered = [i for i in outside if sum(map(str.isdigit, names[i])) > 1]
    for i, inward in ((axis.start - 1, 1), (axis.stop, -1)):
        doubtful = i in numbered or (i in outside and names[i].casefold() in MISSING)
        if doubtful and (NUMBER.fullmatch(names[i]) or _continues(rows, i, inward)):
            yield f"left out column {i + 1}, whose heading {names[i]!r} is no wavelength"
    if len(numbered) >= len(axis.values) / 2:
        listed = some([names[i] for i in numbered], 3)
        yield f"took further numbered columns for no part of the spectra: {listed}"


def _continues(rows: list[Row], column: int, inward: int) -> bool:
    cells = [to_float(row.cell(column + k * inward)) for row in rows[:20] for k in range(3)]
    return continues(*np.reshape(cells or [np.nan] * 3, (-1, 3)).T)


def _headers_again(values: np.ndarray, axis: Axis, lines: list[int]) -> np.ndarray:
    """Find the header's repeats, as joined files have them, and refuse other wavelengths."""
    again, span = np.zeros(len(values), bool), np.ptp(axis.values)
    for i in np.flatnonzero(abs(values[:, 0] - axis.values[0]) <= 0.1 * span):
        again[i] = np.array_equal(values[i], axis.values)
        steps = np.diff(values[i])
        if not again[i] and np.allclose(steps, np.diff(axis.values), rtol=0.05, atol=0):
            raise Unreadable(
                f"row {lines[i]} begins a second table with other wavelengths. "
                "Save each in a file of its own."
            )
    return again
