"""Finding the wavelengths of a table: along a row, or down a column."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gct._arrays import Array
from gct._files.cells import NoTable, Row, Unreadable, shorten, to_float
from gct._files.options import Options, flag
from gct._files.preamble import settings
from gct._files.words import CHANNEL, RAMAN, names_axis, unit_in


class Axis(NamedTuple):
    """A run of cells that could be wavelengths."""

    line: int  # which row, or which column, it lies in
    start: int
    values: Array
    unit: str  # as its own cells give it
    heading: str = ""

    @property
    def stop(self) -> int:
        return self.start + len(self.values)


def counts(values: Array) -> bool:
    """Whether values just number things."""
    return values.min() in (0, 1) and bool((np.abs(np.diff(values)) == 1).all())


def _regular(values: Array) -> bool:
    steps = np.diff(values)
    return bool((np.abs(np.diff(steps)) <= 0.3 * np.abs(steps[1:])).mean() >= 0.75)


def runs(cells: Sequence[str], line: int) -> list[Axis]:
    """Every stretch of cells that hold a number, in one style, without a stray one at an end."""
    matches = [CHANNEL.fullmatch(cell) if len(cell) < 60 else None for cell in cells]
    found, stop = [], 0
    for style, group in groupby(matches, lambda match: match and (match[1] or "").lower()):
        members = list(group)
        start, stop = stop, stop + len(members)
        if style is not None:
            values = np.array([to_float(m[2].replace("_", ".")) for m in members if m]).clip(
                -1e99, 1e99
            )
            steps = np.abs(np.diff(values))
            if len(steps) > 2 and (far := 100 * np.median(steps)):
                first, last = int(steps[0] > far), len(values) - int(steps[-1] > far)
                start, values = start + first, values[first:last]
            found.append(Axis(line, start, values, unit_in(cells[start])))
    return found


def plausible(axis: Axis) -> bool:
    """Whether a run rises or falls as wavelengths do, and measurements seldom do."""
    values, steps = axis.values, np.diff(axis.values)
    if len(values) < 3 or not (np.abs(values) < 1e9).all():
        return False
    ordered = min((steps <= 0).sum(), (steps >= 0).sum()) <= max(len(steps) > 3, len(steps) // 10)
    round_or_large = np.median(values) >= 100 or (values % 1 == 0).all()
    microns = values.min() >= 0.2 and _regular(values)
    return bool(axis.heading or (ordered and (axis.unit or round_or_large or microns)))


def check_whole(axis: Axis, cells: Sequence[str], place: str) -> None:
    """Refuse wavelengths that go on after a few other cells."""
    for other in runs(cells, axis.line):
        before = other.start < axis.start
        gap = axis.start - other.stop if before else other.start - axis.stop
        distance = abs(other.values[-before] - axis.values[before - 1])
        step = np.median(np.abs(np.diff(axis.values)))
        if 0 < gap <= 3 and 0 < distance <= min(
            3 * (gap + 1) * step,
            np.ptp(axis.values) * 0.99 + 2 * step * (len(other.values) < len(axis.values)),
        ):
            cell = cells[other.stop if before else axis.stop]
            raise Unreadable(
                f"the wavelengths in {place} are interrupted by {shorten(cell)}. Correct that."
            )


def _across(head: list[Row]) -> Axis | None:
    """The first row with a long run, unless it is only a spectrum, or numbers the true axis."""
    found = []
    for i, row in enumerate(head[:-1] or head):
        axis = max(runs(row.cells, i), key=lambda run: len(run.values), default=None)
        if axis and plausible(axis):
            corner = row.cell(axis.start - 1) if axis.start else ""
            found.append(axis._replace(heading=corner * names_axis(corner)))
    most = max((len(axis.values) for axis in found), default=0)
    found = [axis for axis in found if 2 * len(axis.values) > most]
    if len(found) > 1 and counts(found[0].values) and found[1].heading:
        return found[1]
    if found and not found[0].unit and len(head) > 1:
        axis = found[0]
        below = [to_float(head[axis.line + 1].cell(i)) for i in range(axis.start, axis.stop)]
        if not _even(axis.values) and np.median(abs(below - axis.values)) < 0.3 * np.median(
            abs(axis.values)
        ):
            return None
    return found[0] if found else None


def _even(values: Array) -> bool:
    return bool(np.ptp(np.diff(values)) <= 0.02 * abs(np.diff(values)).max())


def _down(head: list[Row], before: int) -> Axis | None:
    """The best of the first columns, and of those that a heading calls the axis."""
    widest = max(len(row.cells) for row in head)
    named = (
        i
        for row in head
        for i, cell in enumerate(row.cells[:2000])
        if i
        and not cell[:1].isdigit()
        and len(row.cells) > 1
        and len(cell) < 40
        and names_axis(cell)
    )
    found = []
    for i in sorted({*range(min(before, 4, widest)), *list(named)[:4]}):
        cells = [row.cell(i) if len(row.cells) > 1 else "" for row in head]
        if axis := max(runs(cells, i), key=lambda run: len(run.values), default=None):
            rows = [row for row in head[: axis.start] if row.cell(i) and not settings([row], "x")]
            above = (row.cell(i) for row in rows[-2 if i else -6 :])
            axis = axis._replace(heading=" ".join(filter(names_axis, above)))
            found += [axis] * (plausible(axis) and (bool(axis.heading) or i < before))

    def merit(axis: Axis) -> tuple[bool, ...]:
        unnamed = not counts(axis.values) and (axis is found[0] or _regular(axis.values))
        return (
            bool(RAMAN.search(axis.heading)),
            len(axis.heading) > 2,
            bool(axis.heading or axis.unit),
            unnamed,
        )

    return max(found, key=merit, default=None)


def _looks(axis: Axis) -> tuple[bool, ...]:
    """What wavelengths have and sample numbers or times lack, the most telling first."""
    values = axis.values
    large = np.median(values) >= 100 and values.min() not in (0, 1)
    return bool(large), _regular(values), bool((np.abs(np.diff(values)) != 1).any())


def _smoother(head: list[Row], across: Axis, down: Axis) -> int:
    """1 if the numbers are much smoother along the rows, -1 if down the columns, else 0."""
    rows = head[max(across.line + 1, down.start) : down.stop][:40]
    columns = range(across.start, across.stop)[:: 1 + len(across.values) // 400][:40]
    block = np.clip([[to_float(row.cell(i)) for i in columns] for row in rows], -1e99, 1e99)
    if len(rows) < 3:
        return 0
    downward, along = (np.median(np.nan_to_num(abs(np.diff(block, 2, k)))) for k in (0, 1))
    return int(downward > 3 * along) - int(along > 3 * downward)


def _along_a_row(head: list[Row], across: Axis, down: Axis) -> bool:
    """Ask the headings, the look of each run, and the smoothness of the numbers. Most must agree."""
    header = head[across.line]
    if across.line >= down.stop or bool(across.unit) != bool(down.unit):
        return bool(across.unit) and across.line < down.stop
    if down.stop <= across.line + 1 or (
        across.line < down.start and across.start > down.line + 1 and not down.heading
    ):
        return True  # numbers in a preamble, or one of several columns about the samples
    names_above = any(
        len(row.cells) == len(header.cells) and all(row.cells[1:]) for row in head[: across.line]
    )
    headings = (
        -1
        if down.heading or names_above or across.line >= down.start
        else int(bool(header.cell(down.line)))
    )
    looks = (_looks(across) > _looks(down)) - (_looks(across) < _looks(down))
    if votes := headings + looks + _smoother(head, across, down):
        return votes > 0
    if across.values[0] == down.values[0] == 0 and counts(across.values) and counts(down.values):
        return True  # as pandas writes a plain matrix
    raise Unreadable(
        f"both row {header.number} and column {down.line + 1} could be the wavelengths. "
        f"Say whether the spectra are in rows or in columns with {flag('orientation')}."
    )


def find_axis(head: list[Row], options: Options) -> tuple[Axis, bool]:
    """Return the wavelengths in a table's first rows, and whether they lie along a row."""
    across = _across(head) if options.orientation != "columns" else None
    down = _down(head, across.start + 1 if across else 4) if options.orientation != "rows" else None
    if across and (not down or _along_a_row(head, across, down)):
        return across, True
    if down and (
        down.heading
        or down.unit
        or options.orientation
        or options.unit
        or across
        or _looks(down)[0]
        or (len(down.values) >= 10 and _looks(down)[1:] == (True, True))
    ):
        return down, False
    raise NoTable(
        "no wavelengths were found. Put them, in order, in a header row above the spectra (as in "
        "'id,1100,1102,1104') or in a column beside them. If there are none, or they only number "
        f"the channels, give {flag('orientation')} and the unit 'channel'."
    )
