"""From rows of cells to spectra, once the wavelengths have been found."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from gct._arrays import Array
from gct._files.axis import AXIS_NAME, Axis, counts, find_axis, runs
from gct._files.body import Body
from gct._files.cells import MISSING, NoTable, Numbers, Row, Unreadable, shorten, some, to_float
from gct._files.spectra import Spectra, Table, id_rank, split_ids

HEAD_ROWS, HEAD_CELLS = 200, 5_000  # how much of a table is searched for the wavelengths
AMOUNT = re.compile(r"(abs(orbance)?|reflectance|transmittance|intensity|%[rt])\b", re.IGNORECASE)
NOT_A_SAMPLE = re.compile(
    r"total|sum|mean|average|(wave(length|number)|pixel|channel)s?( *[(\[].*)?|integration time.*",
    re.IGNORECASE,
)


def _head(rows: Iterator[Row]) -> list[Row]:
    head, cells = [], 0
    for row in rows:
        head.append(row)
        cells += len(row.cells) * (len(row.cells) > 50)
        if len(head) >= HEAD_ROWS or (cells > HEAD_CELLS and len(head) >= 40):
            break
    if not head:
        raise Unreadable("it is empty. Export it again.")
    if head[0].tail and head[0].tail.startswith("# "):  # a header written as a comment
        head[0] = Row(head[0].number, [], head[0].tail[2:], head[0].separator)
    return head


def _numbers(row: Row) -> Numbers:
    workbook = row.tail is None and row.separator is None
    return Numbers(comma_is_decimal=row.separator == ";", mixed=workbook)


def _check_axis(axis: Axis, cells: list[str], place: Callable[[int], str]) -> None:
    """Refuse wavelengths that are interrupted, repeated or out of order."""
    steps = np.diff(axis.values)
    if len(wrong := np.flatnonzero(steps * np.sign(np.median(steps)) <= 0)):
        i = axis.start + int(wrong[0])
        raise Unreadable(
            f"the wavelengths {shorten(cells[i])} and {shorten(cells[i + 1])} ({place(i + 1)}) are "
            "equal or out of order. Give each spectrum a row or column of its own, with the "
            "channels in order, and give anything else a name in words."
        )
    for end, step in ((axis.start, steps[0]), (axis.stop - 1, steps[-1])):
        if abs(step) > 100 * np.median(np.abs(steps)):
            raise Unreadable(
                f"{shorten(cells[end])} ({place(end)}) lies far from the other wavelengths. "
                "Delete it, or give it a name in words."
            )
    for other in runs(cells, axis.line):
        before = other.start < axis.start
        gap = axis.start - other.stop if before else other.start - axis.stop
        distance = abs(other.values[-before] - axis.values[before - 1])
        if other.start != axis.start and gap <= 3 and distance <= 3 * (gap + 1) * abs(steps).max():
            i = other.stop if before else axis.stop
            raise Unreadable(
                f"the wavelengths are interrupted by {shorten(cells[i])} ({place(i)}). "
                "Correct that heading, or move it out of the spectrum."
            )


def _in_rows(head: list[Row], rest: Iterator[Row], axis: Axis, numbers: Numbers) -> Spectra:
    header, below = head[axis.line], head[axis.line + 1 :]
    names = header.cells
    _check_axis(axis, names, lambda i: f"row {header.number}, column {i + 1}")
    # R leaves out the heading of the ids altogether.
    extra = below and all(len(row.cells) == len(names) + 1 for row in below)
    if extra and names[0] and id_rank(names[0]) is None and not _fractions(below, 0):
        names, axis = ["", *names], axis._replace(start=axis.start + 1)
    for i in {max(axis.start - 1, 0), min(axis.stop, len(names) - 1)}:
        if names[i].casefold() in MISSING and _fractions(below, i):
            raise Unreadable(
                f"row {header.number}, column {i + 1} has no heading, but stands over numbers "
                "beside the spectra. Give it its wavelength, or a name."
            )
    values, others, lines = Body(axis.start, axis.stop, len(names), numbers).read(
        chain(below, rest)
    )
    names = names[: axis.start] + names[axis.stop :]
    table = split_ids(list(zip(names, others, strict=True)), lines, "row")
    return _assemble(table, values, axis, lambda i: f"row {lines[i]}")


def _assemble(table: Table, values: Array, axis: Axis, place: Callable[[int], str]) -> Spectra:
    """Make the spectra, unless one of them is plainly something else."""
    for i in np.flatnonzero(values[:, 0] == axis.values[0]).tolist():
        if np.array_equal(values[i], axis.values):
            raise Unreadable(f"{place(i)} repeats the wavelengths. Keep only the first set.")
    ids = table.ids or []
    for i in {*range(len(ids))[:3], *range(len(ids))[-1:]}:
        if len(ids) > 1 and NOT_A_SAMPLE.fullmatch(ids[i]):
            raise Unreadable(
                f"{place(i)}, {shorten(ids[i])}, looks like a summary, an axis or a setting. "
                "Delete it, or rename it if it is a sample."
            )
    return Spectra(**vars(table), values=values, wavelengths=axis.values, unit=axis.unit)


def _fractions(rows: list[Row], column: int) -> bool:
    """Whether a column holds nothing but numbers, and not whole ones: measurements, not ids."""
    values = np.array([to_float(row.cell(column)) for row in rows])
    return bool(np.isfinite(values).all() and (values % 1).any())


def _is_remark(cell: str) -> bool:
    return cell.casefold() not in MISSING and not any(map(str.isdigit, cell))


def _in_columns(rows: list[Row], axis: Axis, numbers: Numbers) -> Spectra:
    first = axis.line + 1
    cells = [row.leading(axis.line) for row in rows]
    axis = next(run for run in runs(cells, axis.line) if run.start == axis.start)._replace(
        unit=axis.unit
    )
    _check_axis(axis, cells, lambda i: f"row {rows[i].number}, column {first}")
    sample = rows[axis.start : axis.stop][:9]
    width = stop = max(int(np.median([len(row.cells) for row in sample])), first)
    while stop > first and all(_is_remark(row.cell(stop - 1)) for row in sample):
        stop -= 1
    if stop == first:
        raise Unreadable("it has a column of wavelengths, but no spectra to the right of it.")
    if not np.isfinite(axis.values).all():
        raise Unreadable(f"column {first} has a wavelength that is far too large. Correct it.")
    values = Body(first, stop, width, numbers).read(rows[axis.start : axis.stop])[0]

    labelled, header = [], None
    for i, row in chain(enumerate(rows[: axis.start]), enumerate(rows[axis.stop :], axis.stop)):
        label, entries = cells[i], [row.cell(column) for column in range(first, stop)]
        is_header = i < axis.start and (not label or bool(AXIS_NAME.search(label)))
        one_short = i == axis.start - 1 and len(row.cells) == width - 1 and first == 1 < width - 1
        if one_short and not is_header and id_rank(label) is None and i == 0:
            header = row.cells  # R again
            continue
        if i >= axis.stop and len(row.cells) > 1 and not label:
            raise Unreadable(f"row {row.number} has values but no wavelength. Add it.")
        if i == axis.start - 1 and is_header and len(row.cells) > width:
            raise Unreadable(f"row {row.number} names more spectra than there are. Correct it.")
        if len(row.cells) <= width and 2 * sum(map(bool, entries)) > len(entries):
            if is_header and (header is None or len(set(entries)) > 1 or len(entries) == 1):
                header = entries
            else:
                labelled.append((label, entries))
    # A header that says "Absorbance" over every column names no sample.
    columns = (
        [("", header)] if header and not (len(set(header)) == 1 and AMOUNT.match(header[0])) else []
    )
    table = split_ids(columns + labelled, range(first + 1, stop + 1), "column")
    table.notes.extend([f"left out the text to the right of column {stop}"] * (stop < width))
    amounts = [i for i, name in enumerate(table.ids or []) if AMOUNT.match(name)]
    signals = [name for name in table.ids or [] if re.search("signal|reference|dark", name, re.I)]
    if len(amounts) == 1 and len(signals) == values.shape[1] - 1:  # one scan, with its raw signals
        table, values = Table(None, {}, notes=["read only the absorbance"]), values[:, amounts]
    return _assemble(table, values.T, axis, lambda i: f"column {first + i + 1}")


def spectra_from(rows: Iterable[Row]) -> Spectra:
    """Read a table with one spectrum in each row, or in each column."""
    rest = iter(rows)
    head = _head(rest)
    axis, along_a_row = find_axis(head)
    numbers = _numbers(head[-1])
    if along_a_row:
        found = _in_rows(head, rest, axis, numbers)
    else:
        found = _in_columns([*head, *rest], axis, numbers)
    heading = head[axis.line].cell(axis.start) if along_a_row else ""
    grouped = re.fullmatch(r"[1-9]([.,])\d{3}", heading)
    if grouped and numbers.settled not in ("", grouped[1]):
        raise Unreadable(
            f"the heading {heading!r} seems to have a thousands separator. Export it without."
        )
    return rising(replace(found, decimal_comma=numbers.comma_is_decimal))


def rising(spectra: Spectra) -> Spectra:
    """Put the channels in rising order, and mark an axis that only numbers them."""
    order = slice(None, None, 1 if spectra.wavelengths[0] < spectra.wavelengths[-1] else -1)
    return replace(
        spectra,
        values=np.ascontiguousarray(spectra.values[:, order]),
        wavelengths=spectra.wavelengths[order].copy(),
        unit=spectra.unit or "channel" * counts(spectra.wavelengths),
    )


def table_from(rows: Iterable[Row], name: str) -> Table:
    """Read a plain table, whose header is the first row that has a column ``name``."""
    rest = iter(rows)
    head = _head(rest)
    wanted = name.strip().casefold()
    headers = [row for row in head if wanted in map(str.casefold, row.cells)]
    if not headers:
        widest = max(head, key=lambda row: len(row.cells))
        raise NoTable(f"it has no column {shorten(name)}, only {some(widest.cells)}.")
    header = max(headers, key=lambda row: len(row.cells))  # not a title that is just the name
    body = [*head[head.index(header) + 1 :], *rest]
    if not body:
        raise Unreadable("it has a header but no values. Export it again.")
    for row in body:
        if len(row.cells) > len(header.cells):
            raise Unreadable(
                f"row {row.number} has more cells than the header. "
                "Look in it for a separator inside a text or a number."
            )
    columns = [(label, [row.cell(i) for row in body]) for i, label in enumerate(header.cells)]
    others = [column for column in columns if column[0].casefold() != wanted]
    table = split_ids(others, [row.number for row in body], "row")
    own = [cells for label, cells in columns if label.casefold() == wanted]
    if len(own) > 1:
        raise Unreadable(f"it has two columns {shorten(name)}. Rename one.")
    return replace(
        table, metadata=table.metadata | {name: own[0]}, decimal_comma=header.separator == ";"
    )
