"""Which way a table's numbers are smooth. Spectra are, and one sample after another is not."""

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.cells import Row, numbers_in
from gct_lab.files.spectra import FEWEST_CHANNELS
from gct_lab.files.tables.axis import Axis

FOR_ROW, UNDECIDED, FOR_COLUMN = 1, 0, -1  # where the evidence puts the wavelengths

MUCH_SMOOTHER = 3  # times; noise alone does not make one direction bend so much more
PATCH = 40  # rows and columns of numbers are enough to judge their smoothness
FINE_AXIS = 400  # channels; with more, some are skipped, so that the steps stand out from noise
LONG_SMOOTH_RUN = 20  # fewer values may be smooth by chance
SMOOTH_STEP = 0.5  # of the values' spread; unrelated samples give steps of about 1.4


def has_a_spectrum_beside_it(head: list[Row], column: Axis) -> bool:
    """Whether the next column is smooth, which a property of one sample after another is not."""
    rows = head[column.start : column.stop]
    return are_smooth(numbers_in(rows, [column.line + 1]).T)


def are_smooth(lines: Array) -> bool:
    """Whether the numbers in each row go on from one another, as those of a spectrum do."""
    spread = np.median(abs(lines - np.median(lines, axis=1, keepdims=True)))
    step = np.median(abs(np.diff(lines)))
    return lines.shape[1] >= LONG_SMOOTH_RUN and bool(step < SMOOTH_STEP * spread)


def smoother_way(lines: list[Row], row: Axis) -> int:
    """Which way the numbers are smooth, in these lines under the row's run."""
    lines = lines[:PATCH]
    if len(lines) < FEWEST_CHANNELS:
        return UNDECIDED
    stride = 1 + len(row.values) // FINE_AXIS
    patch = numbers_in(lines, range(row.start, row.stop, stride)[:PATCH])
    if _is_smoother_along_rows(patch):
        return FOR_ROW
    if _is_smoother_along_rows(patch.T):
        return FOR_COLUMN
    return UNDECIDED


def _is_smoother_along_rows(patch: Array) -> bool:
    bends_less = MUCH_SMOOTHER * roughness(patch, order=2) < roughness(patch.T, order=2)
    # A series of dilutions is straight too, but its steps are larger than those of a spectrum.
    steps_less = roughness(patch, order=1) < roughness(patch.T, order=1)
    return bends_less and steps_less


def roughness(patch: Array, order: int) -> float:
    """The usual size of the first or second differences along the rows."""
    return float(np.median(np.nan_to_num(abs(np.diff(patch, order)))))
