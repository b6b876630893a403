"""The one row and the one column of a table that are most likely to hold its wavelengths."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from gct_lab.files.cells import NoTable, Row, is_number, to_float
from gct_lab.files.ids import id_rank
from gct_lab.files.spectra import FEWEST_CHANNELS
from gct_lab.files.tables.axis import (
    Axis,
    about_as_long,
    counts,
    is_large,
    is_regular,
    is_straight,
    longest,
    plausible,
    runs,
)
from gct_lab.files.tables.preamble import settings
from gct_lab.files.words import RAMAN, names_axis

LEADING_COLUMNS = 4  # wavelengths without a heading stand in one of these
HEADINGS_TRIED = 4  # a table of x/y pairs has one over every other column
COLUMNS_SEARCHED = 2000  # for a heading, so that a wide table takes no time
LONGEST_HEADING = 40  # characters; a longer cell is a remark
# The cells over a column that may be its heading. The first column also holds the preamble's keys.
HEADING_CELLS = 2
HEADING_CELLS_OF_FIRST_COLUMN = 6
EVEN_STEPS = 0.02  # of the largest step: rounding makes even steps differ by about this
LIKE_ITS_NEIGHBOUR = 0.5  # of their level: spectra in one table seldom differ by more


def is_a_spectrum(run: Axis, beside: list[str]) -> bool:
    """A run that rises unevenly, with much the same in the next row or column, is a measurement.

    1100,1210,1330,1460
    1102,1215,1338,1471
    1104,1213,1334,1466
    """
    steps = np.diff(run.values)
    if run.unit or np.ptp(steps) <= EVEN_STEPS * abs(steps).max():
        return False
    neighbour = np.array([to_float(cell) for cell in beside[run.start : run.stop]])
    if len(neighbour) < len(run.values):
        return False
    distance = np.median(abs(neighbour - run.values))
    near = distance < LIKE_ITS_NEIGHBOUR * np.median(abs(run.values))
    return bool(near) and plausible(Axis(line=0, start=0, values=neighbour))


def best_row(head: list[Row]) -> Axis | None:
    """The first row with a long run, unless it is only a spectrum, or numbers the true axis."""
    found = list(_plausible_rows(head))
    if not found:
        return None
    first, *later = about_as_long(found)
    if later and only_numbers_the_columns(head, first, later[0]):
        return later[0]
    if len(head) > 1 and is_a_spectrum(first, head[first.line + 1].cells):
        return None
    return first


def _plausible_rows(head: list[Row]) -> Iterator[Axis]:
    with_a_row_below = head[:-1] or head
    for line, row in enumerate(with_a_row_below):
        if len(row.cells) < FEWEST_CHANNELS:
            continue
        run = longest(runs(row.cells, line))
        if run and plausible(run):
            corner = row.cell(run.start - 1) if run.start else ""
            heading = corner if names_axis(corner) else ""
            yield run._replace(heading=heading, along_a_row=True)


def only_numbers_the_columns(head: list[Row], first: Axis, second: Axis) -> bool:
    """A row that counts, as pandas writes one, gives way to wavelengths under it.

    0,1,2
    1100,1102,1104
    0.52,0.55,0.51
    """
    if not counts(first.values):
        return False
    if second.heading:
        return True
    return second.line == first.line + 1 and _convinces(second, head[second.line + 1].cells)


def _convinces(run: Axis, beside: list[str]) -> bool:
    """Whether a run looks enough like wavelengths to be preferred to an earlier one."""
    like_an_axis = is_large(run.values) or (is_straight(run.values) and not counts(run.values))
    return like_an_axis and is_regular(run.values) and not is_a_spectrum(run, beside)


def check_whole_line(rows: list[Row], axis: Axis) -> None:
    """Where the options allow for no axis, plain numbers must be unlike a spectrum throughout."""
    if axis.along_a_row:
        cells, beside = rows[axis.line].cells, rows[min(axis.line + 1, len(rows) - 1)].cells
    else:
        cells, beside = ([row.cell(i) for row in rows] for i in (axis.line, axis.line + 1))
    run = longest(runs(cells, axis.line)) or axis
    values, others = run.values, np.array([to_float(cell) for cell in beside[run.start : run.stop]])
    overlaps = (others >= values.min()).any() and (others <= values.max()).any()
    stands_apart = np.isfinite(others).any() and not overlaps and plausible(run)
    headed = axis.named or id_rank(cells[0]) is not None or not is_number(cells[axis.start])
    if not (headed or stands_apart or counts(values) or is_straight(values)):
        raise NoTable("it has no wavelengths.")


def best_column(head: list[Row], rival: Axis | None) -> Axis | None:
    """The best of the first columns, and of those that a heading calls the axis.

    ``rival`` is the best row. A column without a heading must not lie beyond its first cell.
    """
    unheaded_before = rival.start + 1 if rival else LEADING_COLUMNS
    leading = min(unheaded_before, LEADING_COLUMNS)
    headed = islice(_headed_columns(head), HEADINGS_TRIED)
    found = []
    for line in sorted({*range(leading), *headed}):
        run = _run_in_column(head, line)
        if run and plausible(run) and (run.heading or line < unheaded_before):
            found.append(run)

    def merit(run: Axis) -> tuple[bool, ...]:
        """What speaks for a column, the most telling first."""
        if run is found[0]:
            likely = not counts(run.values)
        else:
            likely = _convinces(run, beside=[row.cell(run.line + 1) for row in head])
        raman_shift = bool(RAMAN.search(run.heading))  # Raman exports give wavelengths beside it
        return raman_shift, run.named, run.labelled, likely

    return max(found, key=merit, default=None)


def _headed_columns(head: list[Row]) -> Iterator[int]:
    """The column of each cell that names the axis. The first column is tried anyway."""
    for row in head:
        for line, cell in enumerate(row.cells[1:COLUMNS_SEARCHED], start=1):
            if not cell[:1].isdigit() and len(cell) < LONGEST_HEADING and names_axis(cell):
                yield line


def _run_in_column(head: list[Row], line: int) -> Axis | None:
    """A column's longest run, with its heading. A number alone in its row is no channel."""
    cells = [row.cell(line) if len(row.cells) > 1 else "" for row in head]
    run = longest(runs(cells, line))
    if run is None:
        return None
    above = [row for row in head[: run.start] if row.cell(line) and not settings([row], "x")]
    reach = HEADING_CELLS if line else HEADING_CELLS_OF_FIRST_COLUMN
    headings = [row.cell(line) for row in above[-reach:]]
    return run._replace(heading=" ".join(filter(names_axis, headings)))
