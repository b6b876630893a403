"""A table with one spectrum in each row."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, compress
from statistics import median_high

import numpy as np

from gct_lab.files.cells import (
    MISSING,
    NUMBER,
    Numbers,
    Row,
    Unreadable,
    counted,
    has_digits,
    is_number,
    numbers_in,
    some,
)
from gct_lab.files.ids import split_ids
from gct_lab.files.options import Options
from gct_lab.files.spectra import Spectra, Table
from gct_lab.files.tables.axis import LARGE, Axis, check_whole, continues, counts, runs
from gct_lab.files.tables.body import Body, Content, first_gaps
from gct_lab.files.tables.headers import check_skipped, further_axes, repeated_headers
from gct_lab.files.tables.preamble import described
from gct_lab.files.words import is_generic, no_samples, results_among

MOST_NOTED = 5  # rows that get a note of their own
MOST_SIGNALS = 8  # rows that may be the signals of one scan
UNIT_ROWS = 3  # rows of words under the header that may give the unit or the quantity
ROWS_COMPARED = 20  # enough to tell a channel from a column of ids or times


def in_rows(
    head: list[Row], rest: Iterator[Row], axis: Axis, numbers: Numbers, options: Options
) -> Spectra:
    """Read the rows under the wavelengths, which lie in one of the rows of ``head``."""
    above, header, below = head[: axis.line], head[axis.line], head[axis.line + 1 :]
    names = _headings(header, below)
    check_whole(axis, runs(names, axis.line, axis.style), names, f"row {header.number}")
    numbers.heading = names[axis.start] if axis.values[0] < LARGE else ""
    if _lacks_first_heading(names, below, axis):
        names = ["", *names]
        axis = axis._replace(start=axis.start + 1)

    body = Body(axis.start, axis.stop, len(names), numbers)
    content = body.read(chain(below, rest), skip_words=True)
    unread = [row for row in above if is_number(row.cell(axis.stop - 1))] + body.skipped
    notes = [*_notes_on_unread(unread), *_lost_channels(names, below, axis)]

    check_skipped(body.skipped, content, axis)
    restated = further_axes(content, axis)
    if restated.any():
        for line in list(compress(content.lines, restated))[:MOST_NOTED]:
            notes.append(f"left out row {line}, which gives the axis again in another form")
        content = _without(content, restated)

    repeats = repeated_headers(content, axis, names)
    if repeats.any():
        notes.append(f"left out the repeated header in row {content.lines[repeats.argmax()]}")
        content = _without(content, repeats)

    table = _samples(content, names, options)
    ids = table.ids or []
    unwanted = no_samples(ids)
    if len(ids) <= MOST_SIGNALS:
        results = results_among({i: [name] for i, name in enumerate(ids)}, options.quantity)
        unwanted |= set(ids) - {ids[i] for i in results}
    if unwanted and unwanted != set(ids):
        what = "is no sample" if len(unwanted) == 1 else "are no samples"
        notes.append(f"left out {some(sorted(unwanted))}, which {what}")
        content = _without(content, np.array([name in unwanted for name in ids]))
        table = _samples(content, names, options)

    gaps = [
        (axis.values[channel], body.gap(content.lines[spectrum], axis.start + channel))
        for spectrum, channel in first_gaps(content.values)
    ]
    found = Spectra(
        **vars(replace(table, notes=notes)),
        values=content.values,
        wavelengths=axis.values,
        unit=axis.unit,
        gaps=tuple(gaps),
        layout="a table with spectra in rows",
    )
    units = [row.cell(axis.start) for row in body.skipped[:UNIT_ROWS]]
    return described(found, above, over_axis=[axis.heading, *units], over_values=units)


def _headings(header: Row, below: list[Row]) -> list[str]:
    """The header's cells, with the empty ones at its end that most rows have a value under."""
    if header.written == len(header.cells):
        return header.cells
    widths = [len(row.cells) for row in below if row.written == header.written]
    if len(widths) <= len(below) / 2:
        return header.cells
    width = max(median_high(widths), len(header.cells))
    return [header.cell(i) for i in range(width)]


def _lacks_first_heading(names: list[str], below: list[Row], axis: Axis) -> bool:
    """Whether the header is one cell short, because R gives its row names no heading."""
    widths = {len(row.cells) for row in below}
    if not names[0] or widths != {len(names) + 1}:
        return False
    return not _is_channel(below, axis.start, inward=1)


def _samples(content: Content, names: list[str], options: Options) -> Table:
    """The ids and the metadata, from the columns beside the spectra."""
    columns = {i + 1: (names[i], cells) for i, cells in content.other_columns.items()}
    return split_ids(columns, content.lines, "row", options)


def _without(content: Content, unwanted: np.ndarray) -> Content:
    keep = ~unwanted
    if not keep.any():
        raise Unreadable("it has wavelengths but no spectra. Export it again.")
    columns = {i: list(compress(cells, keep)) for i, cells in content.other_columns.items()}
    return Content(content.values[keep], columns, list(compress(content.lines, keep)))


def _notes_on_unread(rows: list[Row]) -> Iterator[str]:
    for row in rows[:MOST_NOTED]:
        yield f"left out row {row.number}, which holds no spectrum"
    if len(rows) > MOST_NOTED:
        yield f"left out {counted(len(rows) - MOST_NOTED, 'more such row')}"


def _lost_channels(names: list[str], rows: list[Row], axis: Axis) -> Iterator[str]:
    """Name the columns that look like channels, but are not among the wavelengths."""
    outside = [*range(axis.start), *range(axis.stop, len(names))]
    numbered = [i for i in outside if has_digits(names[i])]
    for i, inward in ((axis.start - 1, 1), (axis.stop, -1)):
        doubtful = i in numbered or (i in outside and names[i].casefold() in MISSING)
        doubtful |= i in outside and counts(axis.values) and is_generic(names[i])  # as "spectrum"
        if doubtful and (NUMBER.fullmatch(names[i]) or _is_channel(rows, i, inward)):
            yield f"left out column {i + 1}, whose heading {names[i]!r} is no wavelength"
    if len(numbered) >= len(axis.values) / 2:
        listed = some([names[i] for i in numbered], 3)
        yield f"took further numbered columns for no part of the spectra: {listed}"


def _is_channel(rows: list[Row], column: int, inward: int) -> bool:
    """Whether a column goes on from the two beside it: to its right if ``inward`` is 1."""
    neighbours = [column, column + inward, column + 2 * inward]
    return continues(*numbers_in(rows[:ROWS_COMPARED], neighbours).T)
