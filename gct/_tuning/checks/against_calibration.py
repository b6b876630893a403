"""What a new input claims, checked against what the calibration already shows.

Only a gross disagreement is named. ``make alarms`` counts how often sound input gets a warning.
"""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from gct._arrays import Array, Indices
from gct._monitor import Monitor, primary_monitor
from gct._tuning import findings
from gct._tuning.centring import are_centred, has_clear_level, spread_ratio
from gct._tuning.design import (
    CORE_SHARE,
    FAR_FROM_THE_CORE,
    FEWEST_FOR_WILD,
    GROSS_FACTOR,
    LEAST_LIKENESS,
    NEARER,
    NEARLY_FIXED,
    NEARLY_ZERO,
    NOTABLE,
    ONE_SHAPE,
    OTHER_SCALE,
    UNLIKE_Q,
    UNLIKE_T2,
    USUAL_VALUES,
    WILD,
)
from gct._tuning.differences import detrend
from gct._tuning.findings import Finding

NORMAL_MEDIAN = 0.6745  # the median size of normal errors, in standard deviations
ROUNDING = 1e-5  # a file with six digits keeps a value to within this share


def gross_factor(values: Array, known: Array) -> float | None:
    """How many times as large values are as known ones, if that suggests another unit."""
    sizes, known_sizes = (np.abs(each[np.abs(each) > 0]) for each in (values, known))
    if not (len(sizes) and len(known_sizes)):
        return None
    size = np.quantile(sizes, 0.5, method="nearest")  # no mean of two values in different units
    factor = float(size / np.median(known_sizes))
    low, high = np.quantile(known_sizes, USUAL_VALUES)
    is_usual = low <= size <= high or 1 / GROSS_FACTOR < factor < GROSS_FACTOR
    return None if is_usual else factor


def wild_rows(errors: Array) -> Indices:
    """The errors that are far from the rest, worst first. Medians keep one from hiding another."""
    if np.count_nonzero(~np.isnan(errors)) < FEWEST_FOR_WILD:
        return np.empty(0, np.intp)
    sizes = np.abs(errors - np.nanmedian(errors))
    usual = np.nanmedian(sizes) / NORMAL_MEDIAN
    wild = np.flatnonzero(sizes > WILD * usual) if usual else np.empty(0, np.intp)
    return wild[np.argsort(-sizes[wild])]


def foreignness(spectra: Array, monitor: Monitor, variance: float) -> Array:
    """Above 1, a spectrum has bands that the monitor's lack, or lies very far out among them."""
    found = monitor.statistics(spectra)
    foreign_q = max(UNLIKE_Q * monitor.q_limit, NOTABLE * variance)
    far_t2 = UNLIKE_T2 * monitor.t2_limit
    return np.maximum(found.q / (foreign_q or np.inf), found.t2 / (far_t2 or np.inf))


def _distances(spectra: Array, monitor: Monitor) -> Array:
    """The sum of both outlier statistics, each over its limit."""
    found = monitor.statistics(spectra)
    return found.q / (monitor.q_limit or np.inf) + found.t2 / (monitor.t2_limit or np.inf)


def _likeness(spectra: Array, typical: Array) -> Array:
    """Each spectrum's correlation with a typical one, baselines apart; 0 for a straight line."""
    shapes, shape = detrend(spectra), detrend(typical)
    sizes = (norm(shapes, axis=-1) + ROUNDING * norm(spectra, axis=-1)) * norm(shape)
    return np.asarray(shapes @ shape / np.where(sizes > 0, sizes, 1), float)


def shapeless(spectra: Array, X: Array) -> Indices:
    """The spectra that lack their fellows' shape, if the calibration's all have one shape."""
    if _likeness(X, X.mean(axis=0)).min() < ONE_SHAPE:
        return np.empty(0, np.intp)
    return np.flatnonzero(_likeness(spectra, np.median(spectra, axis=0)) < LEAST_LIKENESS)


def wild_scans(X: Array, monitor: Monitor) -> Indices:
    """The calibration spectra that are foreign to its core. Among all, each would hide itself."""
    if len(X) < FEWEST_FOR_WILD:
        return np.empty(0, np.intp)
    distances = _distances(X, monitor)
    core = X[distances <= np.quantile(distances, CORE_SHARE)]
    sizes = foreignness(X, primary_monitor(core), float(core.var(axis=0).sum()))
    return np.flatnonzero(sizes > FAR_FROM_THE_CORE)


def of_instruments(standards: Array, monitor: Monitor) -> Iterator[Finding]:
    """The primary's standards should be those that resemble the calibration."""
    if not standards.size:
        return
    distances = [np.median(_distances(spectra, monitor)) for spectra in standards]
    nearest = int(np.argmin(distances))
    is_within_limits = distances[nearest] < 2  # each statistic may add 1
    if is_within_limits and distances[0] > NEARER * distances[nearest]:
        yield findings.Exchanged(nearest)


def of_update_spectra(X: Array, Z: Array) -> Iterator[Finding]:
    """Update spectra should be new, and preprocessed as the calibration's were."""
    calibrated = {row.tobytes() for row in X}
    if n_copies := sum(row.tobytes() in calibrated for row in Z):
        yield findings.CalibrationAgain(n_copies, len(Z))
    if _other_preprocessing(X, Z):
        yield findings.OtherPreprocessing()


def _other_preprocessing(X: Array, Z: Array) -> bool:
    """Scaling, centring, normalising and derivatives each leave a trace, which Z must have too."""
    if _are_scaled(X):
        return not 1 / OTHER_SCALE < spread_ratio(X, Z) < OTHER_SCALE
    if are_centred(X):
        return len(Z) > 1 and has_clear_level(Z)
    if abs(_likeness(np.median(Z, axis=0), X.mean(axis=0))) < LEAST_LIKENESS:
        return True
    for of_X, of_Z in zip(_sizes(X), _sizes(Z), strict=True):
        if np.abs(of_X).max() <= ROUNDING:  # as after SNV
            return bool(np.abs(of_Z).mean() > NEARLY_ZERO)
        if np.ptp(of_X) <= ROUNDING:  # they were normalised to this size
            return bool(np.ptp(of_Z) > NEARLY_FIXED)
    return False


def _are_scaled(X: Array) -> bool:
    """Whether every channel has the same standard deviation, or the same range."""
    spreads = X.std(axis=0), np.ptp(X, axis=0)
    return X.shape[1] > 1 and any(np.ptp(each) < ROUNDING * each.max() for each in spreads)


def _sizes(spectra: Array) -> Array:
    """Each spectrum's mean, root mean square and maximum, as shares of the largest value."""
    roots = np.sqrt(np.vecdot(spectra, spectra) / spectra.shape[1])
    sizes = np.array([spectra.mean(axis=1), roots, spectra.max(axis=1)])
    return sizes / (np.abs(spectra).max() or 1.0)
