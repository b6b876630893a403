"""Leaving out update samples. A check only names suspects; a fit without them decides.

Only a minority is ever left out, since the samples are judged by each other.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from gct._arrays import Array, Indices, Mask
from gct._monitor import Monitor
from gct._tuning.checks.against_calibration import shapeless
from gct._tuning.checks.mismatched_pairs import odd_rows
from gct._tuning.design import (
    BROKEN_SCAN,
    CHANCE,
    FALSE_ALARMS,
    FEWEST_ALIKE,
    FEWEST_TO_JUDGE,
    OVER_RMSECV,
    OVER_THE_OTHERS,
)
from gct._tuning.differences import detrend, without
from gct._tuning.outcome import Outcome
from gct._tuning.problem import Problem, Update
from gct._tuning.uncertainty import Uncertainty, rms
from gct._tuning.update_samples.search import tune_updated


class Sifted(NamedTuple):
    """A property's outcome, and which update scans it went without."""

    outcome: Outcome
    broken: Mask
    wrong: Mask


def odd_scans(update: Update, X: Array, monitor: Monitor) -> Mask:
    """The scans of a few samples that differ from the rest as no calibration sample does."""
    samples = np.unique(update.groups)
    spectra = np.array([update.Z[update.groups == sample].mean(axis=0) for sample in samples])
    unexplained = detrend(without(spectra, monitor.components))
    odd = odd_rows(unexplained, float(spectra.var(axis=0).sum()), BROKEN_SCAN)
    if len(samples) >= FEWEST_TO_JUDGE:
        odd = np.union1d(odd, shapeless(spectra, X))
    if len(odd) >= FEWEST_ALIKE:
        odd = odd[:0]
    return np.isin(update.groups, samples[odd])


def sift(problem: Problem, update: Update, is_odd: Mask) -> Sifted:
    """Fit one property without its broken scans, and then without its wrong values."""
    outcome = tune_updated(problem, update)
    broken = np.zeros(len(update.Z), bool)
    if is_odd.any() and _is_minority(update, is_odd):
        rival = tune_updated(problem, update.part(0, ~is_odd))
        if rms(rival.model.misses) <= CHANCE * rms(outcome.model.misses[~is_odd]):
            outcome, broken = rival, is_odd

    # All suspects go before any is judged, or one wrong value would excuse the next.
    suspected, rival = np.zeros_like(broken), outcome
    while (more := _suspects(problem, update, ~(broken | suspected), rival)).any():
        if not _is_minority(update, broken | suspected | more):
            break
        suspected |= more
        rival = _fit_without(problem, update, broken, suspected)
    wrong = _unexplained(update, suspected, rival)
    if np.array_equal(wrong, suspected):
        outcome = rival
    elif wrong.any():
        outcome = _fit_without(problem, update, broken, wrong)
    return Sifted(outcome, broken, wrong)


def _fit_without(problem: Problem, update: Update, broken: Mask, wrong: Mask) -> Outcome:
    n_wrong = len(np.unique(update.groups[wrong]))
    return tune_updated(problem, update.part(0, ~(broken | wrong)), n_left_out=n_wrong)


def _is_minority(update: Update, scans: Mask) -> bool:
    return len(np.unique(update.groups[scans])) < update.n_samples / 2


def _suspects(problem: Problem, update: Update, used: Mask, outcome: Outcome) -> Mask:
    """The samples whose values lie far beyond the calibration's, or else whose misses stand out."""
    (y,), (values,) = problem.Y, update.Y
    is_beyond = used & ((values < y.min() - np.ptp(y)) | (values > y.max() + np.ptp(y)))
    if is_beyond.any() and _is_minority(update, is_beyond):
        return np.isin(update.groups, update.groups[is_beyond])
    return np.isin(update.groups, _standing_out(outcome, update.groups[used]))


def _standing_out(outcome: Outcome, groups: Indices) -> Indices:
    """The fewest samples whose held-out misses are all far above those of the rest."""
    samples = np.unique(groups)
    if len(samples) < FEWEST_TO_JUDGE:
        return samples[:0]
    sizes: Array = np.array([rms(outcome.model.misses[groups == each]) for each in samples])
    order = np.argsort(-sizes)
    least = OVER_RMSECV * rms(outcome.model.residuals)
    for count in range(1, (len(samples) + 1) // 2):
        if sizes[order[count - 1]] > max(least, OVER_THE_OTHERS * rms(sizes[order[count:]])):
            return samples[order[:count]]
    return samples[:0]


def _unexplained(update: Update, suspected: Mask, rival: Outcome) -> Mask:
    """The suspects that a fit without any of them misses by more than chance allows."""
    misses = update.Y[0] - (update.Z @ rival.model.coef + rival.model.intercept)
    limit = _largest_sound_miss(rival.for_intervals, update.n_samples)
    samples = np.unique(update.groups[suspected])
    wrong = [each for each in samples if abs(misses[update.groups == each].mean()) > limit]
    return np.isin(update.groups, wrong)


def _largest_sound_miss(errors: Uncertainty, n_misses: int) -> float:
    """Student's limit for the worst of so many misses."""
    level = FALSE_ALARMS / n_misses
    return float(stdtrit(errors.freedom, 1 - level / 2) * errors.scale)
