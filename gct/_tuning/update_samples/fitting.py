"""A fit with update samples: each property's outcome, what to warn of, and the monitor."""

from collections.abc import Iterator

import numpy as np

from gct._arrays import Array, Mask
from gct._monitor import Monitor, primary_monitor, secondary_monitor, widened
from gct._tuning import findings
from gct._tuning.centring import are_centred
from gct._tuning.checks.against_calibration import gross_factor
from gct._tuning.design import FEWEST_TO_JUDGE, LARGE_BIAS, NARROW_RANGE, NARROW_SHARE
from gct._tuning.findings import Finding
from gct._tuning.outcome import Outcome
from gct._tuning.problem import Problem, Update
from gct._tuning.search import with_gaps
from gct._tuning.update_samples.leaving_out import odd_scans, sift
from gct._tuning.update_samples.twins import mean_twins


def updated_outcome(
    problem: Problem, update: Update, target: int, monitor: Monitor, before: Outcome
) -> Outcome:
    """Fit a property that has update values. Residuals and misses are NaN where none was used.

    ``monitor`` describes the calibration, and ``before`` is the outcome without update samples.
    """
    known = ~np.isnan(problem.Y[target])
    part = problem.part(np.array([target]), known)
    scans = np.flatnonzero(~np.isnan(update.Y[target]))
    given = update.part(target, scans)
    part = part._replace(is_centred=part.is_centred or are_centred(given.Z))
    is_odd = odd_scans(given, problem.X, monitor)
    outcome, broken, wrong = sift(part, given, is_odd)
    used = np.isin(np.arange(len(update.Z)), scans[~(broken | wrong)])
    kept = update.part(target, used)

    found: list[Finding] = []
    if is_odd.any():
        found.append(findings.BrokenScans(tuple(scans[is_odd].tolist()), bool(broken.any())))
    if wrong.any():
        found.append(findings.WrongValues(target, tuple(scans[wrong].tolist())))
    can_predict = before.covers_transfer or _mostly(~monitor.statistics(kept.Z).flagged)
    other_basis = list(_other_basis(target, part.Y[0], kept, before if can_predict else None))
    found += other_basis
    if not problem.shows_spread:
        if kept.n_samples < FEWEST_TO_JUDGE:
            found.append(findings.FewUpdates(target, kept.n_samples))
        elif not other_basis:  # or else their range means nothing yet
            found += _narrow_range(target, part.Y[0], kept)
        if part.is_centred:
            found.append(findings.LostLevel())
    model = outcome.model._replace(
        residuals=with_gaps(outcome.model.residuals, known),
        misses=with_gaps(outcome.model.misses, used),
    )
    return outcome._replace(model=model, findings=tuple(found))


def _mostly(holds: Mask) -> bool:
    return bool(holds.mean() > 0.5)


def _other_basis(
    target: int, y: Array, update: Update, before: Outcome | None
) -> Iterator[Finding]:
    """Whether the update values as a whole contradict the calibration's.

    ``before`` is a model that should already predict these spectra, if there is one.
    """
    (values,) = update.Y
    shift = float(np.median(values) - np.median(y))
    is_outside = _mostly(values > y.max()) or _mostly(values < y.min())
    if factor := gross_factor(values, y):
        yield findings.OtherUnit(target, factor)
    elif before:
        bias = float(np.median(values - update.Z @ before.model.coef - before.model.intercept))
        is_large = abs(bias) > max(LARGE_BIAS * before.uncertainty.expected_rmsep, y.std())
        # An instrument's bias moves the predictions. Another basis moves the values.
        if is_large and abs(shift - bias) < abs(shift):
            yield findings.LargeBias(target, bias)
    elif is_outside and update.n_samples >= FEWEST_TO_JUDGE:
        yield findings.LargeBias(target, shift)


def _narrow_range(target: int, y: Array, update: Update) -> Iterator[Finding]:
    low, high = float(update.Y.min()), float(update.Y.max())
    encloses_few = np.mean((low <= y) & (y <= high)) < NARROW_SHARE
    if encloses_few and high - low < NARROW_RANGE * np.ptp(y):
        yield findings.NarrowUpdates(target, (low, high), (float(y.min()), float(y.max())))


def updated_monitor(problem: Problem, update: Update) -> Monitor:
    """Each update sample and its twin count as a standard, and it is itself no outlier.

    ``problem`` must be in the secondary's units.
    """
    has_value = ~np.isnan(update.Y).all(axis=0)
    Z = update.Z[has_value]
    pairs = np.array([mean_twins(problem.X, problem.Y, Z, update.Y[:, has_value]), Z])
    if problem.shows_spread:
        pairs = np.concatenate([problem.standards, pairs], axis=1)
    has_several_pairs = pairs.shape[1] > 1
    return widened(secondary_monitor(primary_monitor(problem.X), pairs, has_several_pairs), Z)
