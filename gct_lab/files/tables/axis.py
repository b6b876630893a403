"""Runs of numbers in a row or a column, and how much each looks like wavelengths."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.cells import THOUSANDS, Row, Unreadable, shorten
from gct_lab.files.conversion import NANOMETRES_PER_CM
from gct_lab.files.options import flag
from gct_lab.files.spectra import FEWEST_CHANNELS
from gct_lab.files.words import CHANNEL, unit_in

LONGEST_CHANNEL_NAME = 60  # characters; a longer cell is not searched for a wavelength
BEYOND_ANY_AXIS = 1e9  # as times in seconds since 1970 are
LARGE = 100  # nm and cm-1 are above this; absorbances and most sample numbers are not
SHORTEST_MICROMETRES = 0.2  # the ultraviolet; smaller fractions are absorbances
NARROWEST_SHIFTS = 10  # cm-1; Raman shifts may pass zero, but span more than any absorbance

LIKE_THE_NEXT_STEP = 0.3  # the steps of a grating or a diode array change far more slowly
MOST_STEPS = 0.75  # leaves room for cuts and for the seams between detectors
STEPS_FOR_ONE_REVERSAL = 10  # detectors overlap, so one step in so many may go back
FEWEST_STEPS_FOR_A_REVERSAL = 4
FEWEST_FOR_REPEATS = 10  # distinct values; fewer with repeats among them are ids or classes
LONG_REGULAR_RUN = 10  # a sorted property is seldom regular for so long
OFF_THE_LINE = 0.02  # of the axis's span; leaves room for rounding and a detector's calibration
CONVERSION_ERROR = 0.01  # of the axis's span; leaves room for rounding

# Distances between numbers, in usual steps.
NEAR_LEAP = 3  # up to here, a number goes on from its neighbour
OUTLYING_LEAP = 100  # from here, it is a channel beyond a cut or no channel at all

NUMBERED = re.compile(r"\W?\d|\D*\d{3}")  # as a wavelength is, and no property such as C18:1
LONGEST_INTERRUPTION = 3  # cells; more than that part two tables
ALMOST_ALL = 0.99  # of a span: the axes of two blocks may differ a little
NOISE = 0.02  # of a value: how much neighbouring channels differ where a spectrum is flat
MOST_SPECTRA = 0.7  # leaves room for spikes


class Axis(NamedTuple):
    """A run of cells that could be wavelengths."""

    line: int  # which row, or which column, it lies in
    start: int
    values: Array
    unit: str = ""  # as its own cells give it
    heading: str = ""
    along_a_row: bool = False
    doubt: str = ""  # a note, if something spoke against it
    style: re.Pattern[str] = CHANNEL  # how its cells are written

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    @property
    def span(self) -> float:
        return float(np.ptp(self.values))

    @property
    def named(self) -> bool:
        """Whether its heading is that of wavelengths. An x may also be a place on a map."""
        return self.heading.lower().lstrip("#") not in ("", "x", "w")

    @property
    def labelled(self) -> bool:
        """Whether anything calls it an axis, if only an x, or a unit in its cells."""
        return bool(self.heading or self.unit)

    def place(self, head: list[Row]) -> str:
        return f"row {head[self.line].number}" if self.along_a_row else f"column {self.line + 1}"

    def doubted(self, head: list[Row]) -> "Axis":
        """The same run, with a note that names the option for the other way."""
        other_way = flag("orientation", "columns" if self.along_a_row else "rows")
        doubt = f"took {self.place(head)} for the axis; if not, give {other_way}"
        return self._replace(doubt=doubt)


def counts(values: Array) -> bool:
    """Whether values just number things."""
    return values.min() in (0, 1) and bool((np.abs(np.diff(values)) == 1).all())


def is_large(values: Array) -> bool:
    """Whether values have the size of wavelengths, and did not get there by counting."""
    return bool(values.max() >= LARGE) and values.min() not in (0, 1)


def _without_repeats(values: Array) -> Array:
    """Rounding repeats some wavelengths of a long axis. Where most repeat, they are a key."""
    if len(values) < FEWEST_FOR_REPEATS:
        return values
    moves_on = np.diff(values) != 0
    distinct = 1 + np.count_nonzero(moves_on)
    if distinct == len(values) or distinct < max(FEWEST_FOR_REPEATS, len(values) // 2 + 1):
        return values
    return values[np.r_[True, moves_on]]


def is_straight(values: Array) -> bool:
    """Whether many values lie on a line, as an axis in any unit does, and no measurement."""
    off = abs(values - np.linspace(values[0], values[-1], len(values))).max()
    return len(values) >= LONG_REGULAR_RUN and bool(off < OFF_THE_LINE * np.ptp(values))


def is_regular(values: Array) -> bool:
    """Whether most steps are much like the next, or fractions differ from a line by rounding."""
    steps = np.diff(_without_repeats(values))
    if len(steps) < 2:
        return False
    like_the_next = abs(np.diff(steps)) < LIKE_THE_NEXT_STEP * abs(steps[1:])
    return bool(like_the_next.mean() >= MOST_STEPS or (is_straight(values) and (values % 1).any()))


def is_regular_from_its_start(values: Array) -> bool:
    return is_regular(values) and is_regular(values[:FEWEST_CHANNELS])


def looks(values: Array) -> tuple[bool, bool, bool]:
    """What wavelengths have and sample numbers or times lack: large, regular, not consecutive.

    The most telling comes first, so the greater of two looks is more like wavelengths.
    """
    consecutive = (np.abs(np.diff(_without_repeats(values))) == 1).all()
    return is_large(values), is_regular(values), not consecutive


def is_grid(values: Array) -> bool:
    """Whether values are regular, and not merely one number after the other."""
    _, regular, not_consecutive = looks(values)
    return regular and not_consecutive


def needs_no_support(column: Axis) -> bool:
    """Whether a column is too much like wavelengths to be the ids of a plain table."""
    long_grid = is_grid(column.values) and len(column.values) >= LONG_REGULAR_RUN
    return column.labelled or is_large(column.values) or long_grid


def is_converted(wavelengths: Array, values: Array) -> bool:
    """Whether values give the wavelengths in nm as wavenumbers or as Raman shifts."""
    wavenumbers = NANOMETRES_PER_CM / np.where(wavelengths == 0, np.nan, wavelengths)
    # A shift is a constant, that of the laser, less the wavenumber.
    mismatch = min(np.ptp(values - wavenumbers), np.ptp(values + wavenumbers))
    return bool(mismatch < CONVERSION_ERROR * np.ptp(wavenumbers))


def could_be_channels(values: Array) -> bool:
    return len(values) >= FEWEST_CHANNELS and bool((np.abs(values) < BEYOND_ANY_AXIS).all())


def _keeps_direction(values: Array) -> bool:
    steps = np.diff(values)
    reversals = min((steps <= 0).sum(), (steps >= 0).sum())
    if len(steps) < FEWEST_STEPS_FOR_A_REVERSAL:
        return reversals == 0
    return reversals <= max(1, len(steps) // STEPS_FOR_ONE_REVERSAL)


def plausible(run: Axis) -> bool:
    """Whether a run rises or falls as wavelengths do, and measurements seldom do."""
    values = run.values
    if not could_be_channels(values):
        return False
    if run.heading:  # in a long table, the wavelengths may come in any order
        return True
    ordered = _keeps_direction(values)
    if not (ordered or (is_regular(values) and _keeps_direction(_without_repeats(values)))):
        return False  # only a regular grid is forgiven the repeats of rounding
    whole_numbers = (values % 1 == 0).all()
    if run.unit or whole_numbers or np.median(values) >= LARGE:
        return True
    micrometres = values.min() >= SHORTEST_MICROMETRES
    shifts = run.span >= NARROWEST_SHIFTS
    return bool(micrometres or shifts or is_straight(values)) and is_regular(values)


def leap(values: Array) -> float:
    """The first step as a multiple of the usual one; 1 where there is no usual one."""
    if len(values) <= FEWEST_CHANNELS:
        return 1.0
    steps = np.diff(values)
    usual = np.copysign(np.median(abs(steps)), np.median(steps))
    return float(steps[0] / usual) if usual else 1.0


def _begins_with_a_stray(values: Array) -> bool:
    """Whether the first number counts the others, or is too far off to be a channel."""
    size = leap(values)
    if abs(size) <= NEAR_LEAP:
        return False
    counts_the_others = values[0] == len(values) - 1
    if counts_the_others:
        return True
    within_a_decade = abs(values[1]) / 10 < abs(values[0]) < abs(values[1]) * 10
    beyond_a_cut = size > 0 and within_a_decade
    return abs(size) > OUTLYING_LEAP and not beyond_a_cut


def _prefix(channel: re.Match[str] | None) -> str | None:
    """What stands before a cell's number, as the x of X1100. None if it holds no wavelength."""
    if channel is None:
        return None
    return (channel["prefix"] or "").lower()


def _numbers(channels: list[re.Match[str]]) -> Array:
    """The channels' numbers. 1,000 or 1.000 is a thousand if it then goes on from one like 980."""
    texts = [channel["number"].replace("_", ".").replace(",", ".") for channel in channels]
    values = np.array([float(text) for text in texts])
    has_three_decimals = np.array([text[-4:-3] == "." for text in texts])
    ambiguous = has_three_decimals & (values >= 1) & (values < LARGE)
    thousands = np.where(ambiguous, (1000 * values).round(), values)
    closes_a_gap = NEAR_LEAP * abs(np.diff(thousands)) < abs(np.diff(values))
    has_a_count = len(values) - 1 in (values[0], values[-1])
    return thousands if closes_a_gap.any() and not has_a_count else values


def runs(cells: Sequence[str], line: int, style: re.Pattern[str] = CHANNEL) -> list[Axis]:
    """Every stretch of cells that hold a number in one style. A stray end is one of its own.

    >>> cells = ["3", "1100", "1102", "1104", "fat", "X1", "X2"]
    >>> [run.values.tolist() for run in runs(cells, line=0)]
    [[3.0], [1100.0, 1102.0, 1104.0], [1.0, 2.0]]
    """
    short = (cell if len(cell) < LONGEST_CHANNEL_NAME else "" for cell in cells)
    channels = [style.fullmatch(THOUSANDS.sub("", cell)) for cell in short]
    found, stop = [], 0
    for prefix, group in groupby(channels, _prefix):
        members = list(group)
        start, stop = stop, stop + len(members)
        if prefix is None:
            continue
        values = _numbers([channel for channel in members if channel])
        cuts = {0, len(values)}
        if _begins_with_a_stray(values):
            cuts.add(1)
        if _begins_with_a_stray(values[::-1]):
            cuts.add(len(values) - 1)
        for i, j in pairwise(sorted(cuts)):
            unit = unit_in(cells[start + i])
            found.append(Axis(line, start + i, values[i:j], unit, style=style))
    return found


def longest(found: list[Axis]) -> Axis | None:
    return max(found, key=lambda run: len(run.values), default=None)


def about_as_long(found: list[Axis]) -> list[Axis]:
    """The runs that are more than half as long as the longest."""
    most = max(len(run.values) for run in found)
    return [run for run in found if len(run.values) > most / 2]


def check_whole(axis: Axis, others: list[Axis], cells: Sequence[str], place: str) -> None:
    """Refuse wavelengths that are mostly unreadable, or go on after a few other cells."""
    read = [cell for run in others for cell in cells[run.start : run.stop]]
    known = {re.sub(r"\D", "", cell) for cell in set(read)}  # further signals repeat these
    lost = [cell for cell in filter(NUMBERED.match, cells) if re.sub(r"\D", "", cell) not in known]
    lost += [cell for cell in cells if not cell and axis.along_a_row]
    if len(lost) > len(read):
        raise Unreadable(
            f"most of its numbers have no wavelength in {place}, only such as {shorten(lost[0])}. "
            "Write each as a plain number, without thousands separators, or delete its values."
        )
    step = float(np.median(np.abs(np.diff(axis.values))))
    for other in others:
        left, right = (other, axis) if other.start < axis.start else (axis, other)
        between = right.start - left.stop
        if not 0 < between <= LONGEST_INTERRUPTION:
            continue
        distance = abs(right.values[0] - left.values[-1])
        goes_on = 0 < distance <= NEAR_LEAP * (between + 1) * step
        if goes_on and not _begins_again(axis, other, distance, step):
            cell = shorten(cells[left.stop])
            raise Unreadable(f"the wavelengths in {place} are interrupted by {cell}. Correct that.")


def _begins_again(axis: Axis, other: Axis, distance: float, step: float) -> bool:
    """Whether the distance between two runs is the whole way back, as between two blocks."""
    way_back = ALMOST_ALL * axis.span
    if len(other.values) < len(axis.values):  # likelier a remnant, so its lost cell is allowed for
        way_back += 2 * step
    return distance > way_back


def continues(own: Array, beside: Array, further: Array) -> bool:
    """Whether numbers go on from the spectra's next two channels, as no id or time does."""
    reach = NEAR_LEAP * abs(beside - further) + NOISE * abs(beside)
    near = abs(own - beside) <= reach
    has_fractions = (own % 1).any()
    return bool(near.mean() > MOST_SPECTRA and has_fractions)
