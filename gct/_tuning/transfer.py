"""The whole self-tuning fit: screen the standards, tune, and judge the result.

The estimator and the laboratory both call ``fit_transfer``.
"""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gct._arrays import Array, Indices, Mask
from gct._monitor import Monitor, primary_monitor, secondary_monitor
from gct._tuning import findings
from gct._tuning.centring import are_centred, has_clear_level
from gct._tuning.checks import against_calibration
from gct._tuning.checks.dropping_standards import Fit, better_fit
from gct._tuning.checks.suspect_standards import screen
from gct._tuning.design import ENOUGH_SAMPLES, WEAK_RMSECV
from gct._tuning.findings import Finding
from gct._tuning.outcome import Outcome, outcome_of_standards
from gct._tuning.problem import FEWEST_SAMPLES, Problem, Update
from gct._tuning.search import Models, Report, no_report, tune_with_missing
from gct._tuning.uncertainty import Uncertainty
from gct._tuning.update_samples.fitting import updated_monitor, updated_outcome


class Transfer(NamedTuple):
    """A linear model for each property. All but the residuals have the properties first."""

    coef: Array
    intercept: Array
    residuals: Array  # shaped like Y: each reference value minus its held-out prediction
    update_residuals: Array  # likewise for the update scans; NaN for one that was not used
    effective_components: Array
    uncertainty: list[Uncertainty]
    uncertainty_by_secondary: list[list[Uncertainty]]
    for_intervals: list[Uncertainty]  # with margins
    monitor: Monitor  # for outliers
    interval_monitors: list[Monitor]  # update samples play no part in that of a property they lack
    covers_transfer: bool
    findings: list[Finding]


def fit_transfer(
    X: Array,
    Y: Array,
    standards: Array,
    groups: ArrayLike | None = None,
    report: Report = no_report,
    update: Update | None = None,
) -> Transfer:
    """Fit calibration spectra X to Y, which has a column for each property and NaN for a gap.

    ``standards`` is shaped (instruments, standards, channels); for none, (2, 0, channels).
    ``groups`` labels the scans of one sample alike. ``report`` is given each share of the work as
    it ends.
    """
    if update and len(standards) > 2:
        raise ValueError(
            "Update samples belong to one secondary instrument, but the standards are those of a "
            "fleet. Fit a separate model for that instrument, with only its own standards."
        )
    samples = number_samples(X, groups)
    monitor = primary_monitor(X)
    ways = screen(standards, X, monitor)
    is_centred = are_centred(X) or are_centred(standards[1])
    is_updated = np.zeros(Y.shape[1], bool)
    if update:
        is_updated[:] = ~np.isnan(update.Y).all(axis=1)
    n_fits = len(ways) + int(is_updated.sum())

    def report_a_fit(share: float) -> None:
        report(share / n_fits)

    fits = []
    for way in ways:
        problem = Problem(X, Y.T, standards[:, way.rows], samples, way.evidence, is_centred)
        fits.append(Fit(way, problem, tune_with_missing(problem, report_a_fit)))
    fit = better_fit(*fits)

    outcomes = [outcome_of_standards(fit.problem, model) for model in fit.models]
    if update:
        for target in np.flatnonzero(is_updated).tolist():
            before = outcomes[target]
            outcomes[target] = updated_outcome(fit.problem, update, target, monitor, before)
            report_a_fit(1)
    found = [
        *_findings_of_spectra(fit.problem, update, monitor),
        *_findings_of_models(fit, outcomes, is_updated),
    ]
    return _collect(fit, update, outcomes, is_updated, found)


def number_samples(X: Array, groups: ArrayLike | None) -> Indices:
    """Number the samples from 0. Scans share a number if they share a label, or are identical."""
    if groups is None:
        labels = np.array([hash(row.tobytes()) for row in X])
    elif np.shape(groups) == (len(X),):
        labels = np.asarray(groups, dtype=str)
    else:
        raise ValueError(
            f"groups must have one label for each of the {len(X)} spectra; "
            f"got shape {np.shape(groups)}."
        )
    distinct, numbers = np.unique(labels, return_inverse=True)
    if len(distinct) < FEWEST_SAMPLES:
        raise ValueError(
            f"Cross-validation needs at least {FEWEST_SAMPLES} different calibration samples; "
            f"got {len(distinct)}. Add samples."
        )
    return numbers


def _collect(
    fit: Fit, update: Update | None, outcomes: list[Outcome], is_updated: Mask, found: list[Finding]
) -> Transfer:
    """Join the outcomes of the properties, and give them their monitors."""
    models = [outcome.model for outcome in outcomes]
    misses = np.full((len(models), len(update.Z) if update else 0), np.nan)
    monitors = {}  # by whether a property is updated
    if not is_updated.all():
        problem = fit.problem.times(_mean_gain(fit.models))
        primary = primary_monitor(problem.X)
        monitors[False] = secondary_monitor(primary, problem.standards, problem.shows_spread)
    if update and is_updated.any():
        misses[is_updated] = [model.misses for model in compress(models, is_updated)]
        used = update._replace(Y=np.where(np.isnan(misses), np.nan, update.Y))
        monitors[True] = updated_monitor(fit.problem.times(_mean_gain(models)), used)
    return Transfer(
        coef=np.array([model.coef for model in models]),
        intercept=np.array([model.intercept for model in models]),
        residuals=np.transpose([model.residuals for model in models]),
        update_residuals=misses.T,
        effective_components=np.array([model.freedom for model in models]),
        uncertainty=[outcome.uncertainty for outcome in outcomes],
        uncertainty_by_secondary=[outcome.by_secondary for outcome in outcomes],
        for_intervals=[outcome.for_intervals for outcome in outcomes],
        monitor=monitors[bool(is_updated.any())],
        interval_monitors=[monitors[updated] for updated in is_updated],
        covers_transfer=all(outcome.covers_transfer for outcome in outcomes),
        findings=list(dict.fromkeys(found)),
    )


def _mean_gain(models: list[Models]) -> Array:
    return np.mean([model.gain for model in models], axis=0)


def _findings_of_spectra(
    problem: Problem, update: Update | None, monitor: Monitor
) -> Iterator[Finding]:
    yield from against_calibration.of_instruments(problem.standards, monitor)
    if len(wild := against_calibration.wild_scans(problem.X, monitor)):
        yield findings.WildScans(tuple(wild.tolist()))
    if update:
        yield from against_calibration.of_update_spectra(problem.X, update.Z)
    # Standards make up for the level, unless the instruments differ by more than the samples do.
    if problem.is_centred and problem.shows_spread and has_clear_level(problem.standards[1]):
        yield findings.LostLevel()


def _findings_of_models(fit: Fit, outcomes: list[Outcome], is_updated: Mask) -> Iterator[Finding]:
    for finding in fit.way.findings:
        # Update samples make up for weak standards, or have findings of their own.
        if not (isinstance(finding, findings.WeakStandards) and is_updated.all()):
            yield finding
    for target, outcome in enumerate(outcomes):
        yield from outcome.findings
        if is_updated.any() and not (is_updated[target] or outcome.covers_transfer):
            yield findings.NotUpdated(target, count=0)
    yield from _weaknesses(fit.problem.Y, outcomes)


def _weaknesses(Y: Array, outcomes: list[Outcome]) -> Iterator[Finding]:
    for target, (values, outcome) in enumerate(zip(Y, outcomes, strict=True)):
        errors = outcome.uncertainty
        if errors.n_samples < ENOUGH_SAMPLES:
            yield findings.FewSamples(target, errors.n_samples)
        elif len(wild := against_calibration.wild_rows(outcome.model.residuals)):
            yield findings.WildValues(target, tuple(wild.tolist()))
        spread = float(np.nanstd(values))
        is_constant = np.nanmin(values) == np.nanmax(values)
        predicts_poorly = errors.rmsecv >= WEAK_RMSECV * spread
        if is_constant or predicts_poorly or errors.expected_rmsep > spread:
            yield findings.WeakModel(target, errors.expected_rmsep, spread)
