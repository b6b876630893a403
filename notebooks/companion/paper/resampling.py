"""The book's one way to compare two methods: out of sample, paired, and with an interval."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats
from sklearn.model_selection import RepeatedKFold

from companion.paper.scenarios import Scenario
from companion.wording import number
from gct._arrays import Array, Indices

N_FOLDS = 4  # so each model calibrates on three quarters of the samples, as in the paper
# The samples are dealt into folds until about this many predictions exist: few samples need many
# deals before the seed stops mattering.
PREDICTIONS, FEWEST_DEALS, MOST_DEALS = 2400, 3, 30
CONFIDENCE = 0.95
MARGIN = 1.25  # "about as good" allows this many times the other's error
ROUNDING = 1e-6  # two methods that differ by less, relatively, are the same
HOLDS, UNDECIDED, FAILS = "holds", "undecided", "fails"


class HeldOut(NamedTuple):
    """A scenario's errors. Each array has a row for each deal, and a column for each sample."""

    case: Scenario
    errors: dict[str, Array]  # by method; NaN for a sample that cannot be predicted
    folds: Indices  # the fold that held the sample out, or -1

    @property
    def tested(self) -> Indices:
        """The samples that were held out and predicted."""
        return np.flatnonzero(self.folds[0] >= 0)


class Interval(NamedTuple):
    value: float
    low: float
    high: float

    def below(self, limit: float = 1) -> str:
        """The verdict on the claim that the true value is less than a limit."""
        if self.high < limit * (1 - ROUNDING):
            return HOLDS
        return FAILS if self.low >= limit * (1 - ROUNDING) else UNDECIDED

    def above(self, limit: float = 1) -> str:
        return Interval(1 / self.value, 1 / self.high, 1 / self.low).below(1 / limit)

    def __str__(self) -> str:
        value, low, high = (f"{x:.2f}" if 0.1 <= x < 10 else number(x) for x in self)
        return f"{value} ({low} to {high})"


def dealt(case: Scenario, n_deals: int = MOST_DEALS, seed: int = 0) -> Iterator[Scenario]:
    """The scenario with each fold of each deal held out, from calibration and standards alike."""
    rows, known = case.paired, np.union1d(case.calibration, case.validation)
    n_deals = min(n_deals, max(PREDICTIONS // len(rows), FEWEST_DEALS))
    for _, out in RepeatedKFold(n_splits=N_FOLDS, n_repeats=n_deals, random_state=seed).split(rows):
        yield replace(case, calibration=known[~np.isin(known, rows[out])], validation=rows[out])


def held_out(
    case: Scenario,
    errors_of: Callable[[Scenario], Mapping[str, Array]],
    seed: int = 0,
    n_deals: int = MOST_DEALS,
) -> HeldOut:
    """Collect every sample's errors, in at most ``n_deals`` deals. ``errors_of`` fits one split."""
    found = [(split.validation, errors_of(split)) for split in dealt(case, n_deals, seed)]
    shape = len(found) // N_FOLDS, len(case.study.properties[case.target])
    errors = {name: np.full(shape, np.nan) for name in found[0][1]}
    folds = np.full(shape, -1)
    for fold, (rows, by_method) in enumerate(found):
        deal = fold // N_FOLDS
        folds[deal, rows] = fold
        for name, values in by_method.items():
            errors[name][deal, rows] = values
    return HeldOut(case, errors, folds)


def rmsep_interval(result: HeldOut, method: str) -> Interval:
    """One method's RMSEP."""
    return _interval([_log_rms(result, method)])


def compare(results: Sequence[HeldOut], first: str, second: str) -> Interval:
    """The first method's RMSEP over the second's; for several scenarios, the geometric mean.

    Scenarios that share their samples share their luck, so they do not count as more evidence.
    """
    return _interval([_log_rms(each, first).minus(_log_rms(each, second)) for each in results])


class _LogRms(NamedTuple):
    """The logarithm of an RMSEP, and the shares by which two kinds of luck move that RMSEP."""

    value: float
    by_sample: Array  # when each sample is left out of the mean: the jackknife. NaN if not tested
    by_fold: Array  # when a fold's samples get its model, in place of all the models that they get

    def minus(self, other: "_LogRms") -> "_LogRms":
        return _LogRms(
            self.value - other.value, self.by_sample - other.by_sample, self.by_fold - other.by_fold
        )


def _log_rms(result: HeldOut, method: str) -> _LogRms:
    squares = result.errors[method] ** 2
    squares += max(ROUNDING**2 * np.nanmean(squares), np.finfo(float).tiny)  # 0 has no logarithm
    usual = squares.mean(axis=0)  # for each sample
    is_tested = ~np.isnan(usual)
    mean_square, n_samples = usual[is_tested].mean(), is_tested.sum()
    without_each = (n_samples * mean_square - usual) / (n_samples - 1)
    folds = result.folds[:, is_tested].ravel()
    in_fold = np.bincount(folds, squares[:, is_tested].ravel())
    usually = np.bincount(folds, np.tile(usual[is_tested], len(squares)))
    return _LogRms(
        value=np.log(mean_square) / 2,
        by_sample=np.log(without_each / mean_square) / 2,
        by_fold=(np.sqrt(in_fold) - np.sqrt(usually)) / np.sqrt(usually.mean()),
    )


def _interval(scenarios: Sequence[_LogRms]) -> Interval:
    """Student's interval for the scenarios' mean, from the variances of both kinds of luck.

    The samples' alone would often name a winner among equals, since all folds have nearly the
    same calibration and standards. benchmarks/honesty.py counts how often that still happens.
    """
    centre = np.mean([each.value for each in scenarios])
    by_sample = np.array([each.by_sample for each in scenarios])
    by_sample = np.nan_to_num(by_sample[:, ~np.isnan(by_sample).all(axis=0)]).mean(axis=0)
    n_fits = min(len(each.by_fold) for each in scenarios)
    by_fold = np.mean([each.by_fold[:n_fits] for each in scenarios], axis=0)

    degrees = len(by_sample) - 1
    of_samples = degrees * by_sample.var()
    between_fits = by_fold.var() * n_fits / (n_fits - N_FOLDS)
    # Folds overlap, so more of them cannot bring this part to zero (Nadeau and Bengio's factor).
    of_models = between_fits * (1 / n_fits + 1 / (N_FOLDS - 1))
    reach = stats.t.ppf((1 + CONFIDENCE) / 2, degrees) * np.sqrt(of_samples + of_models)
    return Interval(*np.exp([centre, centre - reach, centre + reach]).tolist())


def sign_flip_p(first: Array, second: Array) -> float:
    """The two-sided p-value of two methods' squared errors on one split (van der Voet, 1994)."""
    differences = first**2 - second**2
    rng = np.random.default_rng(0)
    test = stats.permutation_test(
        [differences], np.mean, permutation_type="samples", random_state=rng
    )
    return float(test.pvalue)
