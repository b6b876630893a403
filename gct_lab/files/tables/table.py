"""From rows of cells to spectra, or to a plain table of reference values."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from gct_lab.arrays import Array
from gct_lab.files.cells import (
    MISSING,
    NoTable,
    Numbers,
    Row,
    Unreadable,
    column_name,
    is_number,
    shorten,
    some,
)
from gct_lab.files.ids import id_rank, split_ids
from gct_lab.files.options import Options, flag
from gct_lab.files.spectra import Spectra, Table, with_notes
from gct_lab.files.tables import dialects, lists
from gct_lab.files.tables.axis import OUTLYING_LEAP, Axis, counts, leap
from gct_lab.files.tables.bare import with_channel_numbers, without_target
from gct_lab.files.tables.candidates import check_whole_line
from gct_lab.files.tables.in_columns import in_columns
from gct_lab.files.tables.in_rows import in_rows
from gct_lab.files.tables.orientation import find_axis

# How much of a table is searched for the wavelengths. Searching all of it would be slow.
HEAD_ROWS = 400  # more than the longest preambles
ENOUGH_NUMERIC_ROWS = 100  # after so many on end, the preamble is over
WIDE_ROW = 50  # cells; wider rows are spectra or channels, and no preamble
ENOUGH_WIDE_CELLS = 5_000
FEWEST_HEAD_ROWS = 40  # however wide they are, to judge a column by


def _head(rows: Iterator[Row]) -> list[Row]:
    """Take a table's first rows from the iterator."""
    head, wide_cells, numeric_rows = [], 0, 0
    for row in rows:
        head.append(row)
        if len(row.cells) > WIDE_ROW:
            wide_cells += len(row.cells)
        begins_with_numbers = row.cell(0)[-1:].isdigit() and row.cell(1)[-1:].isdigit()
        numeric_rows = numeric_rows + 1 if begins_with_numbers else 0
        if len(head) >= HEAD_ROWS or numeric_rows > ENOUGH_NUMERIC_ROWS:
            break
        if wide_cells > ENOUGH_WIDE_CELLS and len(head) >= FEWEST_HEAD_ROWS:
            break
    if not head:
        raise Unreadable("it is empty. Export it again.")
    top = head[0]
    if top.tail and top.tail.startswith("# "):  # a header written as a comment
        head[0] = Row(top.number, [], top.tail.removeprefix("# "), top.separator)
    return head


def _without_doubled_tabs(head: list[Row]) -> list[Row]:
    """Some headers are spaced out with empty cells that the numbers below them lack."""
    for i, (row, below) in enumerate(pairwise(head[:HEAD_ROWS])):
        if row.separator != "\t" or len(row.cells) <= len(below.cells) or not row.cell(0):
            continue
        filled = [cell for cell in row.cells if cell]
        if len(filled) > 1 and len(filled) == len(below.cells) and not is_number(filled[-1]):
            head[i] = Row(row.number, filled)
    return head


def spectra_from(rows: Iterable[Row], options: Options) -> list[Spectra]:
    """Read a table of spectra. Each part of the result has its own wavelengths."""
    rest = iter(rows)
    head, misfit = dialects.spelt_out(_head(rest), rest)
    try:
        return _spectra_in(_without_doubled_tabs(head), rest, options)
    except Unreadable as error:
        if not misfit:
            raise
        raise type(error)(
            f"{error} It looks like an export of {misfit}, but is not laid out as those are. "
            "If it was edited or cut short, export it again."
        ) from None


def _spectra_in(head: list[Row], rest: Iterator[Row], options: Options) -> list[Spectra]:
    if not head:
        raise NoTable("it holds no spectra. Export it again.")
    lists.check_brackets(head)
    last = head[-1]
    from_workbook = last.tail is None and last.separator is None
    numbers = Numbers(comma_is_decimal=last.separator == ";", mixed=from_workbook)
    notes: list[str] = []
    may_be_bare = options.unit == "channel" and options.orientation
    try:
        axis = find_axis(head[:HEAD_ROWS], options)
        if may_be_bare:
            head += [] if axis.along_a_row else rest
            check_whole_line(head, axis)
    except NoTable:
        lists.check_cells(head)
        if not may_be_bare:
            raise
        head, axis, notes = with_channel_numbers([*head, *rest], options)
    else:
        if axis.along_a_row and counts(axis.values):
            head, axis, notes = without_target(head, axis, options)
    if axis.along_a_row:
        parts = [in_rows(head, rest, axis, numbers, options)]
    else:
        parts = in_columns([*head, *rest], axis, numbers, options)
    notes += _notes_on_axis(axis, parts[0].wavelengths)
    parts[0] = with_notes(parts[0], notes)
    return [replace(part, decimal_comma=numbers.comma_is_decimal) for part in parts]


def _notes_on_axis(axis: Axis, wavelengths: Array) -> Iterator[str]:
    if axis.doubt:
        yield axis.doubt
    for from_one_end in (wavelengths, wavelengths[::-1]):
        if leap(from_one_end) > OUTLYING_LEAP:
            end = f"{from_one_end[0]:g}"
            yield f"kept the outlying wavelength {end}; {flag('exclude', end)} leaves it out"


def table_from(rows: Iterable[Row], name: str, options: Options) -> Table:
    """Read a plain table with the column ``name``: a heading, a number, or "" for any."""
    rest = iter(rows)
    head = _head(rest)
    name = name or _some_heading(head)
    number = re.fullmatch(r"column (\d+)", column_name(name), re.ASCII)
    column = int(number[1]) - 1 if number else -1
    if unnamed := _with_unnamed_column(column, head):
        labels, below = unnamed
        body = [*below, *rest]
    else:
        header = _header_with(name, head)
        body = [*head[head.index(header) + 1 :], *rest]
        labels = header.cells
        one_short = all(len(row.cells) == len(labels) + 1 for row in body)
        if body and header.separator is None and one_short:
            labels = ["", *labels]  # R leaves out the heading of its row names
        column = _only_column(name, labels)

    notes = []
    if body and (unit := _unit_in(body[0], column)):
        units = body.pop(0)
        notes.append(f"took row {units.number}, with {shorten(unit)}, for a row of units")
    _check_body(body, width=len(labels))

    columns = {i + 1: (label, [row.cell(i) for row in body]) for i, label in enumerate(labels)}
    lines = [row.number for row in body]
    table = split_ids(columns, lines, "row", replace(options, targets=(name, *options.targets)))
    if table.side_table and options.id_column and table.ids:
        notes.append(f"its id columns differ in order; {name} goes by {shorten(options.id_column)}")
        table = replace(table, side_table="")
    return replace(table, notes=notes, decimal_comma=head[-1].separator == ";")


def _some_heading(head: list[Row]) -> str:
    """The last heading over numbers that is no word for ids, in the first of the fullest rows."""
    fullest = max(head, key=lambda row: sum(map(bool, row.cells)))
    below = head[head.index(fullest) + 1 :]
    for column, heading in reversed(list(enumerate(fullest.cells))):
        is_a_name = id_rank(heading) is None and not is_number(heading)
        if is_a_name and any(is_number(row.cell(column)) for row in below):
            return heading
    raise NoTable("it has no column of numbers under a heading. Add a row of headings.")


def _with_unnamed_column(column: int, head: list[Row]) -> tuple[list[str], list[Row]] | None:
    """The headings and the rows under them, if the column has no heading or the table none."""
    first = head[0]
    width = max(len(row.cells) for row in head)
    if not 0 <= column < width:
        return None
    if not first.cell(column):
        return [first.cell(i) for i in range(width)], head[1:]
    has_header = id_rank(first.cell(0)) is not None or not is_number(first.cell(column))
    return None if has_header else ([""] * width, head)


def _header_with(name: str, head: list[Row]) -> Row:
    wanted = name.strip().casefold()
    headers = [row for row in head if wanted in map(str.casefold, row.cells)]
    if not headers:
        widest = max(head, key=lambda row: len(row.cells))
        raise NoTable(f"it has no column {shorten(name)}, only {some(widest.cells)}.")
    return max(headers, key=lambda row: len(row.cells))  # not a title that is just the name


def _only_column(name: str, labels: list[str]) -> int:
    wanted = name.strip().casefold()
    places = [i for i, label in enumerate(labels) if label.casefold() == wanted]
    if len(places) > 1:
        raise Unreadable(f"it has two columns {shorten(name)}. Rename one.")
    return places[0]


def _unit_in(row: Row, column: int) -> str:
    """A unit from the row, if it is one of units: it has no number, and no numbered sample's id."""
    has_an_id = column > 0 and any(map(str.isdigit, row.cell(0)))
    if has_an_id or any(map(is_number, row.cells)) or _is_like_a_value(row.cell(column)):
        return ""
    cells = [row.cell(column), *row.cells[1:]]  # a property without a unit may have a dash
    units = (
        cell for cell in cells if cell.casefold() not in MISSING and not _is_like_a_value(cell)
    )
    return next(units, "")


def _is_like_a_value(cell: str) -> bool:
    """Whether a cell is meant as one, as "<0.1" and a spreadsheet's "#DIV/0!" are."""
    return cell.lstrip("<>~ -.")[:1].isdigit() or cell.startswith("#")


def _check_body(body: list[Row], width: int) -> None:
    if not body:
        raise Unreadable("it has a header but no values. Export it again.")
    for row in body:
        if len(row.cells) > width:
            raise Unreadable(
                f"row {row.number} has more cells than the header. "
                "Look in it for a separator inside a text or a number."
            )
