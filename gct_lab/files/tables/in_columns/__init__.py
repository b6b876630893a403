"""Tables whose wavelengths run down a column.

Such a table is cut into blocks here. Each `block` has one of the `layouts`.
"""

from dataclasses import replace

from gct_lab.files.cells import NUMBER, Numbers, Row, Unreadable, counted
from gct_lab.files.options import Options
from gct_lab.files.spectra import Spectra, with_notes
from gct_lab.files.tables.axis import (
    Axis,
    about_as_long,
    check_whole,
    could_be_channels,
    plausible,
    runs,
)
from gct_lab.files.tables.in_columns.block import Block
from gct_lab.files.tables.in_columns.layouts import read_long, read_wide
from gct_lab.files.tables.preamble import settings
from gct_lab.files.words import names_no_sample

MOST_NOTED = 5  # places that a note lists
FEW_NUMBERS = 2  # so many on end, away from the wavelengths, are settings and need no note
FIRST_OF_A_COUNT = (["0"], ["1"])  # as the id of a file's only scan, every file would have it


def in_columns(rows: list[Row], axis: Axis, numbers: Numbers, options: Options) -> list[Spectra]:
    """Read every block of rows that is about as long as the longest."""
    cells = [row.leading(axis.line) for row in rows]
    all_runs = [run._replace(heading=axis.heading) for run in runs(cells, axis.line, axis.style)]
    axes = _axes_of_blocks(all_runs, cells)
    notes = _notes_on_other_runs(rows, all_runs, axes)

    parts, end_of_last = [], 0
    for own_axis in axes:
        above = rows[end_of_last : own_axis.start]
        below = rows[own_axis.stop :] if own_axis is axes[-1] else []
        end_of_last = own_axis.stop
        if strays := _rows_without_wavelength(above, below, axis.line):
            first = min(row.number for row in strays)
            which = f"{counted(len(strays), 'row')} without a wavelength, from row {first}"
            width = len(rows[own_axis.start].cells)
            if sum(len(row.cells) == width for row in strays) > len(rows) / 2:
                raise Unreadable(f"most of its numbers lie in {which}. Fill in or delete those.")
            notes.append(f"left out {which}")
            above = [row for row in above if row not in strays]
            below = [row for row in below if row not in strays]

        block = Block(above, rows[own_axis.start : own_axis.stop], below, own_axis, numbers)
        found = read_long(block, options) if block.scans > 1 else read_wide(block, options)
        if len(axes) > 1:
            found = _named_by_preamble(found, above)
            title = " ".join(found[0].ids or above[-1].cells) if above else ""
            if names_no_sample(title):
                notes.append(f"left out the block {title!r}")
                continue
        parts += found
    if not parts:
        raise Unreadable("it has only dark or reference scans. Export the samples' spectra.")
    from_preamble = axis.named and parts[0].id_column and options.id_column is None
    if len(parts) == 1 and from_preamble and parts[0].ids in FIRST_OF_A_COUNT:
        parts = [replace(parts[0], ids=None, id_column="")]
    parts[0] = with_notes(parts[0], notes)
    return parts


def _axes_of_blocks(all_runs: list[Axis], cells: list[str]) -> list[Axis]:
    """The longest run of numbers in the wavelengths' column, and those that are like it."""
    longest = max(all_runs, key=lambda run: len(run.values))
    place = f"column {longest.line + 1}"
    if not could_be_channels(longest.values):
        raise Unreadable(f"{place} has a wavelength that is far off. Correct it.")
    check_whole(longest, all_runs, cells, place)
    return [run for run in about_as_long(all_runs) if run is longest or plausible(run)]


def _notes_on_other_runs(rows: list[Row], all_runs: list[Axis], axes: list[Axis]) -> list[str]:
    """Name the numbers in the wavelengths' column that touch a block, or are too many to ignore."""
    starts, stops = {axis.start for axis in axes}, {axis.stop for axis in axes}
    places = []
    for run in all_runs:
        if run.start in starts or not NUMBER.fullmatch(rows[run.start].cell(run.line)):
            continue
        touches_a_block = run.stop in starts or run.start in stops
        if touches_a_block or len(run.values) > FEW_NUMBERS:
            first, last = rows[run.start].number, rows[run.stop - 1].number
            places.append(f"row {first}" if first == last else f"rows {first} to {last}")
    if not places:
        return []
    if len(places) > MOST_NOTED:
        places = [*places[:MOST_NOTED], counted(len(places) - MOST_NOTED, "more place")]
    return [f"left out the numbers in {', '.join(places)}"]


def _rows_without_wavelength(above: list[Row], below: list[Row], column: int) -> set[Row]:
    """Rows of numbers only, with none in the wavelengths' column.

    Above a block, such a row is a header of numeric ids if its first cell is empty.
    """
    suspects = [row for row in above if row.cell(0)] + below
    without = [row for row in suspects if not row.cell(column) and len(row.cells) > 1]
    return {row for row in without if all(NUMBER.fullmatch(cell) for cell in row.cells if cell)}


def _named_by_preamble(parts: list[Spectra], above: list[Row]) -> list[Spectra]:
    """A block's only spectrum takes its id from a line such as "Name: oil", if it has none."""
    single = len(parts) == 1 and len(parts[0].values) == 1
    if single and not parts[0].ids and (names := settings(above, "name")):
        return [replace(parts[0], ids=[names[0]])]
    return parts
