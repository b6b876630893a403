"""Whether a spectrum is of the kind that was calibrated: Hotelling's T2 and the Q residual."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gct._arrays import Array

CONFIDENCE = 0.995  # for each of the two limits
MOST_ROWS = 400  # enough to find ten principal components


class Outliers(NamedTuple):
    """One value per spectrum. ``flagged`` is true where either statistic passes its limit."""

    t2: Array
    q: Array
    flagged: NDArray[np.bool_]


class Monitor(NamedTuple):
    """A principal component model of the spectra to be expected, with its limits."""

    centre: Array
    components: Array  # orthonormal rows
    spreads: Array  # the standard deviation of each score
    t2_limit: float
    q_limit: float

    def statistics(self, spectra: Array) -> Outliers:
        scores, q = _split(spectra - self.centre, self.components)
        t2 = ((scores / self.spreads) ** 2).sum(axis=1)
        return Outliers(t2, q, (t2 > self.t2_limit) | (q > self.q_limit))


def _split(centred: Array, components: Array) -> tuple[Array, Array]:
    """Return the scores, and the squared norm of what they leave."""
    scores = centred @ components.T
    left = scores @ components
    left -= centred
    return scores, np.vecdot(left, left)


def _f_quantile(numerator: float, denominator: float) -> float:
    from scipy.special import fdtri  # only fitting needs SciPy, and predicting starts faster

    return float(fdtri(numerator, denominator, CONFIDENCE))


def _upper_limit(q: Array) -> float:
    """A prediction limit for sums of squares, from a scaled chi-square with their moments.

    The cap on its degrees of freedom allows for the heavy tails of real spectra.
    """
    if not q.any():
        return 0.0
    freedom = np.clip(2 / max(np.var(q / q.mean()), 1e-9), 1, 6)
    return float(q.mean() * _f_quantile(freedom, freedom * len(q)))


def primary_monitor(X: Array) -> Monitor:
    """Model the calibration spectra by the components that hold 99.9% of their variance."""
    (n, d), centre = X.shape, X.mean(axis=0)
    centred = X - centre
    sizes = np.einsum("ij,ij->i", centred, centred)
    rows = centred[np.argsort(sizes)[:: -(-n // MOST_ROWS)]]
    values, vectors = np.linalg.eigh(rows @ rows.T)
    needed = np.count_nonzero(np.cumsum(values) > 1e-3 * values.sum())
    count = min(int(needed), 10, (n - 1) // 4, d // 2)
    components = np.linalg.qr(rows.T @ vectors[:, ::-1][:, :count])[0].T.copy()
    scores, q = _split(centred, components)
    spreads = np.sqrt((scores**2).sum(axis=0) / (n - 1))
    # The components were fitted to these very spectra; a new one would leave more.
    leverage = 1 / n + ((scores / spreads) ** 2).sum(axis=1) / (n - 1)
    rounding = 1e-24 * (sizes.mean() + centre @ centre)
    q_limit = _upper_limit(q / np.maximum(1 - leverage, 0.25) ** 2) + rounding
    t2_limit = count * (n**2 - 1) / (n * (n - count)) * _f_quantile(max(count, 1), n - count)
    return Monitor(centre, components, spreads, float(t2_limit), q_limit)


def secondary_monitor(
    primary: Monitor, standards: Array, trusted: bool, gain: float = 1.0
) -> Monitor:
    """Move the model by the standards' mean difference, and widen it by their scatter.

    Unless the standards are ``trusted`` to show how samples differ, the whole difference
    counts as scatter. ``gain`` is the secondary's signal over the primary's.
    """
    m, k, d = standards.shape
    if not k:
        return primary
    scatter = (standards[1:] / gain - standards[0]).reshape(-1, d)
    shift = scatter.mean(axis=0)
    if trusted and m == 2:  # each row's distance from the mean of the others
        scatter = (scatter - shift) * k / (k - 1)
    scores, q = _split(scatter, primary.components)
    return primary._replace(
        centre=gain * (primary.centre + shift),
        spreads=abs(gain) * np.sqrt(primary.spreads**2 + (scores**2).mean(axis=0)),
        q_limit=gain**2 * (primary.q_limit + _upper_limit(q)),
    )
