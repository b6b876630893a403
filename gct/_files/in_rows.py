"""A table with one spectrum in each row."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from gct._files.axis import Axis, check_whole
from gct._files.body import Body
from gct._files.cells import MISSING, Numbers, Row, Unreadable, some, to_float
from gct._files.ids import split_ids
from gct._files.options import Options
from gct._files.preamble import described
from gct._files.spectra import Spectra
from gct._files.words import NO_SAMPLE, plain, unit_in


def in_rows(
    head: list[Row], rest: Iterator[Row], axis: Axis, numbers: Numbers, options: Options
) -> Spectra:
    header, below = head[axis.line], head[axis.line + 1 :]
    names = header.cells
    check_whole(axis, names, f"row {header.number}")
    numbers.heading = names[axis.start]
    # R leaves out the heading of its row names.
    if (
        below
        and all(len(row.cells) == len(names) + 1 for row in below)
        and names[0]
        and not _continues(below, axis.start, 1)
    ):
        names, axis = ["", *names], axis._replace(start=axis.start + 1)

    body = Body(axis.start, axis.stop, len(names), numbers)
    values, others, lines = body.read(chain(below, rest), skip_words=True)
    notes = [f"left out row {row.number}, which holds no spectrum" for row in body.skipped[:5]]
    notes += [f"left out {len(body.skipped) - 5} more such rows"] * (len(body.skipped) > 5)
    for i, inward in ((axis.start - 1, 1), (axis.stop, -1)):
        if (
            0 <= i < len(names)
            and _continues(below, i, inward)
            and (names[i].casefold() in MISSING or sum(map(str.isdigit, names[i])) > 1)
        ):
            notes.append(f"left out column {i + 1}, whose heading {names[i]!r} is no wavelength")
    names = names[: axis.start] + names[axis.stop :]
    numbered = [name for name in names if sum(map(str.isdigit, name)) > 1]
    if len(numbered) >= len(axis.values) / 2:
        notes.append(
            f"took further numbered columns for no part of the spectra: {some(numbered, 3)}"
        )

    again = _headers_again(values, axis, lines)
    if again.any():
        notes.append(f"left out the repeated header in row {lines[again.argmax()]}")
    table = split_ids(
        _columns(names, others, ~again), np.array(lines)[~again].tolist(), "row", options
    )
    keep = ~again
    if (
        table.ids
        and (odd := {name for name in set(table.ids) if NO_SAMPLE.fullmatch(plain(name))})
        and odd != set(table.ids)
    ):
        notes.append(f"left out {some(sorted(odd))}, which are no samples")
        keep[keep] = [name not in odd for name in table.ids]
        table = split_ids(
            _columns(names, others, keep), np.array(lines)[keep].tolist(), "row", options
        )
    if not keep.all():
        values, lines = values[keep], np.array(lines)[keep].tolist()
    if not len(values):
        raise Unreadable("it has wavelengths but no spectra. Export it again.")
    gaps = tuple(
        (axis.values[j], body.gap(lines[np.isnan(values[:, j]).argmax()], axis.start + j))
        for j in (np.flatnonzero(np.isnan(values).any(axis=0)) if body.has_gaps else ())
    )
    unit = axis.unit or unit_in(axis.heading)
    under = [row.cell(axis.start) for row in body.skipped[:3]]  # a row of units, perhaps
    found = Spectra(
        **vars(table) | {"notes": notes},
        values=values,
        wavelengths=axis.values,
        unit=unit,
        gaps=gaps,
        layout="a table with spectra in rows",
    )
    return described(found, head[: axis.line], [axis.heading, *under], under)


def _columns(
    names: list[str], cells: list[list[str]], keep: np.ndarray
) -> list[tuple[str, list[str]]]:
    if not keep.all():
        cells = [
            [cell for cell, kept in zip(column, keep, strict=True) if kept] for column in cells
        ]
    return list(zip(names, cells, strict=True))


def _continues(rows: list[Row], column: int, inward: int) -> bool:
    """Whether a column's numbers go on from the spectra's next channels, as no id or time does."""
    own, beside, further = (
        np.array(
            [[to_float(row.cell(column + k * inward)) for k in range(3)] for row in rows[:20]]
            or [[np.nan] * 3]
        )
        .clip(-1e99, 1e99)
        .T
    )
    near = abs(own - beside) <= 3 * abs(beside - further) + 0.02 * abs(beside)
    return bool(near.mean() > 0.7 and (own % 1).any())


def _headers_again(values: np.ndarray, axis: Axis, lines: list[int]) -> np.ndarray:
    """Find the header's repeats, as joined files have them, and refuse other wavelengths."""
    again, span = np.zeros(len(values), bool), np.ptp(axis.values)
    for i in np.flatnonzero(abs(values[:, 0] - axis.values[0]) <= 0.1 * span):
        again[i] = np.array_equal(values[i], axis.values)
        if not again[i] and np.allclose(
            np.diff(values[i]), np.diff(axis.values), rtol=0.05, atol=0
        ):
            raise Unreadable(
                f"row {lines[i]} begins a second table with other wavelengths. Save each in a file of its own."
            )
    return again
