"""From rows of cells to spectra, or to a plain table of reference values."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gct._files.axis import Axis, find_axis, leap
from gct._files.cells import MISSING, NoTable, Numbers, Row, Unreadable, shorten, some, to_float
from gct._files.formats import dialects
from gct._files.ids import split_ids
from gct._files.in_columns import in_columns
from gct._files.in_rows import in_rows
from gct._files.options import Options, flag
from gct._files.spectra import Spectra, Table

HEAD_ROWS, HEAD_CELLS = 400, 5_000  # how much of a table is searched for the wavelengths


def _head(rows: Iterator[Row]) -> list[Row]:
    head, cells, numeric = [], 0, 0
    for row in rows:
        head.append(row)
        cells += len(row.cells) * (len(row.cells) > 50)
        numeric = (numeric + 1) * (row.cell(1)[-1:].isdigit() and row.cell(0)[-1:].isdigit())
        if len(head) >= HEAD_ROWS or numeric > 100 or (cells > HEAD_CELLS and len(head) >= 40):
            break
    if not head:
        raise Unreadable("it is empty. Export it again.")
    if head[0].tail and head[0].tail.startswith("# "):  # a header written as a comment
        head[0] = Row(head[0].number, [], head[0].tail[2:], head[0].separator)
    return head


def _without_doubled_tabs(head: list[Row]) -> list[Row]:
    """Some headers are spaced out with empty cells that the numbers below them lack."""
    for i, (row, below) in enumerate(pairwise(head[:HEAD_ROWS])):
        if len(row.cells) > len(below.cells) == sum(map(bool, row.cells)) > 1 and row.cell(0):
            head[i] = (
                Row(row.number, list(filter(None, row.cells)))
                if row.separator == "\t" and np.isnan(to_float(row.cells[-1]))
                else row
            )
    return head


def spectra_from(rows: Iterable[Row], options: Options) -> list[Spectra]:
    """Read a table of spectra. Each part of the result has its own wavelengths."""
    rest = iter(rows)
    head = _without_doubled_tabs(dialects.spelt_out(_head(rest), rest))
    if not head:
        raise NoTable("it holds no spectra. Export it again.")
    last = head[-1]
    numbers = Numbers(last.separator == ";", mixed=last.tail is None and last.separator is None)
    try:
        axis, along_a_row = find_axis(head[:HEAD_ROWS], options)
    except NoTable:
        if options.unit != "channel" or not options.orientation:
            raise
        head, axis, along_a_row = _numbered([*head, *rest], options)
    if along_a_row:
        parts = [in_rows(head, rest, axis, numbers, options)]
    else:
        parts = in_columns([*head, *rest], axis, numbers, options)
    notes = [*parts[0].notes, *filter(None, [axis.doubt])]
    for x in (parts[0].wavelengths, parts[0].wavelengths[::-1]):
        if leap(x) > 100:
            notes.append(f"kept the outlying wavelength {x[0]:g}; {flag('exclude')} leaves it out")
    parts[0] = replace(parts[0], notes=notes)
    return [replace(part, decimal_comma=numbers.comma_is_decimal) for part in parts]


def _numbered(rows: list[Row], options: Options) -> tuple[list[Row], Axis, bool]:
    """Give a bare matrix the numbers of its channels. Words in its first row are headings."""
    headings = rows.pop(0).cells if np.isnan(to_float(rows[0].cells[-1])) and rows[1:] else []
    if options.orientation == "columns":
        rows = [Row(row.number, [str(i), *row.cells]) for i, row in enumerate(rows, 1)]
        rows[:0] = [Row(1, ["", *headings])] * bool(headings)
        return rows, Axis(0, 0, np.arange(3.0), "", "channel"), False
    first = int(np.isnan(to_float(rows[0].cell(0))))  # the ids, if they are words
    channels = np.arange(1.0, len(rows[0].cells) - first + 1)
    if len(channels) < 3:
        raise Unreadable(f"its rows are too short to be spectra. Check {flag('orientation')}.")
    header = Row(0, ["id"] * first + [f"{channel:g}" for channel in channels])
    return [header, *rows], Axis(0, first, channels, ""), True


def table_from(rows: Iterable[Row], name: str, options: Options) -> Table:
    """Read a plain table, whose header is the first row that has a column ``name``."""
    rest = iter(rows)
    head = _head(rest)
    wanted = name.strip().casefold()
    headers = [row for row in head if wanted in map(str.casefold, row.cells)]
    if not headers:
        widest = max(head, key=lambda row: len(row.cells))
        raise NoTable(f"it has no column {shorten(name)}, only {some(widest.cells)}.")
    header = max(headers, key=lambda row: len(row.cells))  # not a title that is just the name
    body, labels, notes = [*head[head.index(header) + 1 :], *rest], header.cells, []
    if body and header.separator is None and all(len(row.cells) == len(labels) + 1 for row in body):
        labels = ["", *labels]  # R leaves out the heading of its row names
    own = [i for i, label in enumerate(labels) if label.casefold() == wanted]
    if len(own) > 1:
        raise Unreadable(f"it has two columns {shorten(name)}. Rename one.")
    first = body[0].cell(own[0]) if body else ""
    if first.casefold() not in MISSING and not first.lstrip("<>~ -.")[:1].isdigit():
        notes.append(f"took row {body.pop(0).number}, with {shorten(first)}, for a row of units")
    if not body:
        raise Unreadable("it has a header but no values. Export it again.")
    for row in body:
        if len(row.cells) > len(labels):
            raise Unreadable(
                f"row {row.number} has more cells than the header. "
                "Look in it for a separator inside a text or a number."
            )
    columns = [(label, [row.cell(i) for row in body]) for i, label in enumerate(labels)]
    table = split_ids(
        columns,
        [row.number for row in body],
        "row",
        replace(options, targets=(name, *options.targets)),
    )
    return replace(table, notes=notes, decimal_comma=header.separator == ";")
