"""Finding the wavelengths of a table: along a row, or down a column."""

from collections.abc import Sequence
from itertools import groupby, islice, pairwise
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
    doubt: str = ""  # a note, if something spoke against it

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    @property
    def named(self) -> bool:
        """Whether its heading is that of wavelengths. An x may also be a place on a map."""
        return self.heading.lower().lstrip("#") not in ("", "x", "w")


def counts(values: Array) -> bool:
    """Whether values just number things."""
    return values.min() in (0, 1) and bool((np.abs(np.diff(values)) == 1).all())


def _large(values: Array) -> bool:
    return bool(values.max() >= 100) and values.min() not in (0, 1)


def _regular(values: Array) -> bool:
    """Whether most steps are much like the next."""
    steps = np.diff(values)
    return len(steps) > 1 and bool((abs(np.diff(steps)) < 0.3 * abs(steps[1:])).mean() >= 0.75)


def _even(values: Array) -> bool:
    return bool(np.ptp(np.diff(values)) <= 0.02 * abs(np.diff(values)).max())


def leap(values: Array) -> float:
    """The first step as a multiple of the usual one."""
    steps = np.diff(values)
    usual = np.copysign(np.median(abs(steps)), np.median(steps)) if len(steps) > 2 else 0
    return float(steps[0] / usual) if usual else 1.0


def _stray(values: Array) -> bool:
    """Whether the first number counts the others, or is too far off to be a channel."""
    size = leap(values)
    if abs(size) <= 3:
        return False
    could_be = size > 0 and abs(values[1]) / 10 < abs(values[0]) < abs(values[1]) * 10
    return values[0] == len(values) - 1 or (abs(size) > 100 and not could_be)


def runs(cells: Sequence[str], line: int) -> list[Axis]:
    """Every stretch of cells that hold a number in one style. A stray end is one of its own."""
    matches = [CHANNEL.fullmatch(cell) if len(cell) < 60 else None for cell in cells]
    found, stop = [], 0
    for style, group in groupby(matches, lambda match: match and (match[1] or "").lower()):
        members = list(group)
        start, stop = stop, stop + len(members)
        if style is not None:
            numbers = [float(m[2].replace("_", ".").replace(",", ".")) for m in members if m]
            values = np.array(numbers)
            cuts = {0, int(_stray(values)), len(values) - _stray(values[::-1]), len(values)}
            for i, j in pairwise(sorted(cuts)):
                found.append(Axis(line, start + i, values[i:j], unit_in(cells[start + i])))
    return found


def _longest(cells: Sequence[str], line: int) -> Axis | None:
    return max(runs(cells, line), key=lambda run: len(run.values), default=None)


def plausible(axis: Axis) -> bool:
    """Whether a run rises or falls as wavelengths do, and measurements seldom do."""
    values, steps = axis.values, np.diff(axis.values)
    if len(values) < 3 or not (np.abs(values) < 1e9).all():
        return False
    if axis.heading:
        return True
    if min((steps <= 0).sum(), (steps >= 0).sum()) > max(len(steps) > 3, len(steps) // 10):
        return False
    if axis.unit or np.median(values) >= 100 or (values % 1 == 0).all():
        return True
    return bool(values.min() >= 0.2 or np.ptp(values) >= 10) and _regular(values)  # µm, or shifts


def check_whole(axis: Axis, others: list[Axis], cells: Sequence[str], place: str) -> None:
    """Refuse wavelengths that go on after a few other cells, and do not begin again."""
    step, span = np.median(np.abs(np.diff(axis.values))), np.ptp(axis.values)
    for other in others:
        left, right = (other, axis) if other.start < axis.start else (axis, other)
        gap, distance = right.start - left.stop, abs(right.values[0] - left.values[-1])
        again = distance > 0.99 * span + 2 * step * (len(other.values) < len(axis.values))
        if 0 < gap <= 3 and 0 < distance <= 3 * (gap + 1) * step and not again:
            cell = shorten(cells[left.stop])
            raise Unreadable(f"the wavelengths in {place} are interrupted by {cell}. Correct that.")


def continues(own: Array, beside: Array, further: Array) -> bool:
    """Whether numbers go on from the spectra's next two channels, as no id or time does."""
    near = abs(own - beside) <= 3 * abs(beside - further) + 0.02 * abs(beside)
    return bool(near.mean() > 0.7 and (own % 1).any())


def _is_spectrum(run: Axis, beside: Sequence[str]) -> bool:
    """Whether a run is uneven, and the cells of the next row or column are much like it."""
    values = np.array([to_float(cell) for cell in beside[run.start : run.stop]])
    if run.unit or _even(run.values) or len(values) < len(run.values):
        return False
    near = np.median(abs(values - run.values)) < 0.5 * np.median(abs(run.values))
    return bool(near) and plausible(Axis(0, 0, values, ""))


def _across(head: list[Row]) -> Axis | None:
    """The first row with a long run, unless it is only a spectrum, or numbers the true axis."""
    found = []
    for i, row in enumerate(head[:-1] or head):
        if row.cells[2:] and (axis := _longest(row.cells, i)) and plausible(axis):
            corner = row.cell(axis.start - 1) if axis.start else ""
            found.append(axis._replace(heading=corner * names_axis(corner)))
    if not found:
        return None
    most = max(len(axis.values) for axis in found)
    first, *later = (axis for axis in found if 2 * len(axis.values) > most)
    if later and counts(first.values):
        second = later[0]
        likely = second.line == first.line + 1 and all(_looks(second.values)[:2])
        if second.heading or (likely and not _is_spectrum(second, head[second.line + 1].cells)):
            return second
    return None if head[1:] and _is_spectrum(first, head[first.line + 1].cells) else first


def _down(head: list[Row], before: int) -> Axis | None:
    """The best of the first columns, and of those that a heading calls the axis."""
    cells = (each for row in head if row.cells[1:] for each in enumerate(row.cells[:2000]))
    words = ((i, cell) for i, cell in cells if i and len(cell) < 40 and not cell[:1].isdigit())
    named = islice((i for i, cell in words if names_axis(cell)), 4)
    found = []
    for i in sorted({*range(min(before, 4)), *named}):
        if axis := _longest([row.cell(i) if len(row.cells) > 1 else "" for row in head], i):
            rows = [row for row in head[: axis.start] if row.cell(i) and not settings([row], "x")]
            above = (row.cell(i) for row in rows[-2 if i else -6 :])
            axis = axis._replace(heading=" ".join(filter(names_axis, above)))
            if plausible(axis) and (axis.heading or i < before):
                found.append(axis)

    def merit(axis: Axis) -> tuple[bool, ...]:
        x, raman = axis.values, bool(RAMAN.search(axis.heading))
        likely = not counts(x)
        if axis is not found[0]:
            beside = [row.cell(axis.line + 1) for row in head]
            likely = _large(x) and _regular(x) and not _is_spectrum(axis, beside)
        return raman, axis.named, bool(axis.heading or axis.unit), likely

    return max(found, key=merit, default=None)


def _looks(values: Array) -> tuple[bool, ...]:
    """What wavelengths have and sample numbers or times lack, the most telling first."""
    return _large(values), _regular(values), bool((np.abs(np.diff(values)) != 1).any())


def _smoother(head: list[Row], across: Axis, down: Axis) -> int:
    """1 if the numbers are much smoother along the rows, -1 if down the columns, else 0."""
    rows = head[max(across.line + 1, down.start) : down.stop][:40]
    columns = range(across.start, across.stop)[:: 1 + len(across.values) // 400][:40]
    block = [[to_float(row.cell(i)) for i in columns] for row in rows]
    if len(rows) < 3:
        return 0
    (step_down, step_along), (bend_down, bend_along) = (
        [np.median(np.nan_to_num(abs(np.diff(block, order, k)))) for k in (0, 1)]
        for order in (1, 2)
    )
    # A series of dilutions is straight too, but its steps are larger than those of a spectrum.
    if bend_down > 3 * bend_along and step_down > step_along:
        return 1
    return -int(bend_along > 3 * bend_down and step_along > step_down)


def _ruled_out(across: Axis, down: Axis) -> Axis | None:
    """The run, if any, whose place in the table shows that it is not the wavelengths."""
    steady = len(down.values) > 3 and _regular(down.values)
    if across.line >= down.stop:
        return across
    if bool(across.unit) != bool(down.unit):
        return down if across.unit else across
    if down.stop == across.line + 1:  # numbers in a preamble
        return across if steady else down
    in_column = down.start <= across.line and steady and _regular(down.values[:3])
    beside = in_column and down.line < across.start and not counts(down.values)
    if beside or (steady and down.start < across.line):  # the row is one of the column's channels
        return across
    if down.named:
        return None
    if down.line < across.start:  # one of several columns about the samples?
        return down if down.line < across.start - 1 else None
    # The runs meet in a corner, which belongs to the one that it continues.
    in_row = _regular(across.values) and _regular(across.values[:3])
    if in_row == in_column or (steady and counts(across.values) and _large(down.values)):
        return None
    return down if in_row else across


def _doubted(axis: Axis, place: str) -> Axis:
    return axis._replace(doubt=f"took {place} for the axis; if not, give {flag('orientation')}")


def _vote(head: list[Row], across: Axis, down: Axis) -> Axis:
    """Ask the headings, the look of each run, and the smoothness of the numbers."""
    header, x, y = head[across.line], across.values, down.values
    names_above = any(
        len(row.cells) == len(header.cells) and all(row.cells[1:]) for row in head[: across.line]
    )
    for_columns = down.heading or names_above or across.line >= down.start
    votes = [
        -1 if for_columns else int(bool(header.cell(down.line))),
        (_looks(x) > _looks(y)) - (_looks(x) < _looks(y)),
        _smoother(head, across, down),
    ]
    total, row, column = sum(votes), f"row {header.number}", f"column {down.line + 1}"
    if total >= 0 and x[0] == y[0] == 0 and counts(x) and counts(y):
        return across  # as pandas writes a plain matrix
    if not total:
        raise Unreadable(
            f"both {row} and {column} could be the wavelengths. "
            f"Say whether the spectra are in rows or in columns with {flag('orientation')}."
        )
    axis, rival, place = (across, y, row) if total > 0 else (down, x, column)
    explained = votes[0] == total or rival[0] == 0 or not (rival % 1).any()  # as times, or ids
    if abs(total) > 1 or (votes[1] == total and _regular(axis.values) and explained):
        return axis
    return _doubted(axis, place)


def _alone(head: list[Row], down: Axis) -> Axis | None:
    """A column without a rival, unless it may as well be the ids of a plain table."""
    large, *spaced = _looks(down.values)
    if down.heading or down.unit or large or (all(spaced) and len(down.values) >= 10):
        return down
    y = np.array([to_float(row.cell(down.line + 1)) for row in head[down.start : down.stop]])
    smooth = len(y) >= 20 and np.median(abs(np.diff(y))) < 0.5 * np.median(abs(y - np.median(y)))
    return _doubted(down, f"column {down.line + 1}") if smooth else None


def find_axis(head: list[Row], options: Options) -> tuple[Axis, bool]:
    """Return the wavelengths in a table's first rows, and whether they lie along a row."""
    across = _across(head) if options.orientation != "columns" else None
    down = _down(head, across.start + 1 if across else 4) if options.orientation != "rows" else None
    if across and down and (loser := _ruled_out(across, down)):
        across, down = (across, None) if loser is down else (None, down)
    if across and down:
        axis = _vote(head, across, down)
        return axis, axis.values is across.values
    if across:
        return across, True
    if down and not (options.orientation or options.unit):
        down = _alone(head, down)
    if down:
        return down, False
    raise NoTable(
        "no wavelengths were found. Put them, in order and without thousands separators, in a "
        "header row above the spectra (as in 'id,1100,1102,1104') or in a column beside them. If "
        f"there are none, or they only number the channels, give {flag('orientation')} and the "
        "unit 'channel'."
    )
