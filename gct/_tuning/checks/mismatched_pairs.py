"""Whether each standard's two scans belong together. ``make alarms`` counts the false alarms.

Both tests take the standards with the secondary's gain divided out, and the calibration's total
variance as a yardstick.
"""

import numpy as np
from numpy.linalg import norm
from scipy.linalg import null_space, polar
from scipy.ndimage import uniform_filter1d
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import pdist, squareform

from gct._arrays import Array, Indices, Mask
from gct._tuning.design import (
    BETTER_LEVEL,
    BETTER_SHAPE,
    CHANCE_PAIRINGS,
    FAR,
    FAR_WHEN_FEW,
    FEWEST_TO_COMPARE,
    LUCKY_SHARE,
    N_BANDS,
    NEGLIGIBLE,
    RELATED,
)
from gct._tuning.differences import detrend


def swapped(primary: Array, secondary: Array, variance: float) -> Indices:
    """Find the rows that another pairing would match much better, in level and in shape."""
    first = primary - primary.mean(axis=0)
    second = secondary - secondary.mean(axis=0)
    (first_main, first_minor), (second_main, second_minor) = _shapes(first), _shapes(second)
    first_shape, second_shape = first_main + first_minor, second_main + second_minor
    likeness = first_shape @ second_shape.T
    rows, partners = linear_sum_assignment(likeness, maximize=True)
    level_given, level_best = _misfits(first, second, partners)
    minor_given, minor_best = _misfits(first_minor, second_minor, partners)

    is_better = BETTER_LEVEL * level_best < level_given and BETTER_SHAPE * minor_best < minor_given
    is_related = _misfits(first_shape, second_shape, partners)[1] < RELATED
    if not (is_better and is_related) or _could_be_luck(likeness[:, partners]):
        return rows[:0]
    # One broken scan also upsets the pairing, but no other pairing mends it.
    if len(faulty(primary, secondary[partners], variance)):
        return rows[:0]
    return rows[partners != rows]


def _could_be_luck(products: Array) -> bool:
    """Whether unrelated standards that vary in the same directions often pair up as well.

    ``products`` holds each standard's likeness to each scan of the secondary, with the best pairs
    on the diagonal. Mixing those scans by a random rotation makes unrelated ones.
    """
    by_size = np.argsort(np.diag(products))  # so that the standards' order plays no part
    products = products[np.ix_(by_size, by_size)]
    basis = null_space(np.ones((1, len(products))))
    random = np.random.default_rng(0)
    n_as_good = 0
    for _ in range(CHANCE_PAIRINGS):
        rotation, _ = polar(random.normal(size=(len(products) - 1,) * 2))
        mixed = products @ basis @ rotation @ basis.T
        n_as_good += mixed[linear_sum_assignment(mixed, maximize=True)].sum() >= products.trace()
    return bool(n_as_good > LUCKY_SHARE * CHANCE_PAIRINGS)


def _shapes(centred: Array) -> tuple[Array, Array]:
    """The band slopes along their main direction, and along the minor ones, which are enlarged.

    Sorting can match any two sets along one direction. Only a true pairing matches the rest too.
    """
    left, sizes, right = np.linalg.svd(_band_slopes(centred), full_matrices=False)
    scores = left * np.sqrt(sizes)
    return scores[:, :1] @ right[:1], scores[:, 1:] @ right[1:]


def _misfits(first: Array, second: Array, partners: Indices) -> tuple[float, float]:
    """The distance between two matrices of size 1: as they are given, and paired anew."""
    if not (first.any() and second.any()):
        return 0.0, 0.0
    first, second = first / norm(first), second / norm(second)
    return float(norm(second - first)), float(norm(second[partners] - first))


def _band_slopes(spectra: Array) -> Array:
    """The steps from each band of channels to the next, in which a baseline plays no part."""
    n_channels = spectra.shape[1]
    starts = np.arange(0, n_channels, max(n_channels // N_BANDS, 1))
    sums = np.add.reduceat(spectra, starts, axis=1)
    return np.diff(sums[:, :-1])  # the last band may be narrower


def faulty(primary: Array, secondary: Array, variance: float) -> Indices:
    """Find the pairs whose difference is far from the others', in its bands or in its noise.

    A baseline does not count: real scans differ by it, and the model learns to ignore it.
    """
    return odd_rows(detrend(secondary - primary), variance)


def odd_rows(rows: Array, variance: float, margin: float = 1) -> Indices:
    """The rows whose median distance to the others is far above the usual, in bands or noise."""
    if min(rows.shape) < FEWEST_TO_COMPARE:
        return np.empty(0, np.intp)
    limit = margin * (FAR + FAR_WHEN_FEW / (len(rows) - 1) ** 3)
    is_odd = _is_far(rows, limit) | _is_far(np.diff(rows), limit)
    departures = norm(rows - np.median(rows, axis=0), axis=1)
    matters = departures**2 > NEGLIGIBLE * variance
    return np.flatnonzero(is_odd & matters)


def _is_far(rows: Array, limit: float) -> Mask:
    # Each region counts by its usual scatter, so that a noisy end hides no fault elsewhere.
    scatter = np.median(np.abs(rows - np.median(rows, axis=0)), axis=0)
    scatter = uniform_filter1d(scatter, 1 + rows.shape[1] // 10)
    if scatter.any():
        rows = rows / (scatter + scatter.mean())
    distances = np.sort(squareform(pdist(rows)), axis=1)[:, len(rows) // 2]
    return distances > limit * np.median(distances)
