"""The slips that people make with GCTPLSCV. Each is named, and sound input stays quiet."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy.signal import savgol_filter
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, Normalizer, StandardScaler

from gct import GCTPLSCV, Instrument, TransferWarning, kennard_stone
from gct._monitor import primary_monitor
from gct._tuning.checks.suspect_standards import screen
from gct._tuning.findings import Swapped
from gct._tuning.problem import Update
from oracle import assert_close
from updated import NOISY, Case

pytestmark = pytest.mark.filterwarnings("error::gct.TransferWarning")
SEEDS = range(4)


def snv(X):
    return (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)


def said_by(fit):
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = fit()
    return model, " ".join(str(each.message) for each in caught)


def transformed(case, change):
    case.X, case.Z, case.X_test = change(case.X), change(case.Z), change(case.X_test)
    case.standards = tuple(map(change, case.standards))


@pytest.mark.parametrize("origin", ["mean", "one sample", "the secondary's mean"])
@pytest.mark.parametrize("by_standards", [False, True])
def test_subtracting_one_spectrum_costs_little(origin, by_standards):
    ratios = []
    for seed in SEEDS:
        case = Case(seed=seed, secondary=Instrument(offset=0.04, gain=1.05, noise=2e-3))

        def error(case=case):
            if by_standards:
                return case.error(GCTPLSCV().fit(case.X, case.y, case.standards))
            return case.error(said_by(case.fit)[0])

        as_measured = error()
        spectra = {"mean": case.X, "one sample": case.X[:1], "the secondary's mean": case.X_test}
        zero = spectra[origin].mean(axis=0)
        transformed(case, lambda X, zero=zero: X - zero)
        ratios.append(error() / as_measured)
    assert np.exp(np.log(ratios).mean()) < 1.1


@pytest.mark.parametrize("seed", SEEDS)
def test_after_autoscaling_an_update_is_better_than_none_and_warns(seed):
    case = Case(seed=seed, secondary=NOISY)
    transformed(case, StandardScaler().fit(case.X).transform)
    with pytest.warns(TransferWarning, match="Pass uncentred spectra"):
        model = case.fit()
    never, _ = said_by(lambda: GCTPLSCV().fit(case.X, case.y))
    assert case.error(model) < case.error(never)


@pytest.mark.parametrize(
    "step",
    [
        StandardScaler(),
        StandardScaler(with_std=False),
        StandardScaler(with_mean=False),
        Normalizer(),
        FunctionTransformer(snv),
        FunctionTransformer(lambda X: savgol_filter(X, 7, 2, deriv=1)),
        FunctionTransformer(lambda X: savgol_filter(X, 7, 2, deriv=2)),
    ],
)
@pytest.mark.parametrize("forgotten", [False, True])
def test_a_forgotten_transform_input_is_named(step, forgotten):
    case = Case()
    with sklearn.config_context(enable_metadata_routing=True):
        routed = None if forgotten else ["X_update"]
        pipeline = make_pipeline(step, GCTPLSCV(), transform_input=routed)
        update = {"X_update": case.Z, "y_update": case.values}
        _, said = said_by(lambda: pipeline.fit(case.X, case.y, **update))
    assert ("transform_input" in said) == forgotten


@pytest.mark.parametrize("factor", [0.01, 10, 1000])
def test_values_in_another_unit_are_named_with_their_factor(factor):
    case = Case(11)
    _, said = said_by(lambda: case.fit(y_update=factor * case.values))
    named = re.search(r"about (\S+) times the calibration's. Are they in another unit", said)
    assert float(named[1]) == pytest.approx(factor, rel=0.2)
    assert "Add samples" not in said


@pytest.mark.parametrize("with_standards", [False, True])
def test_values_on_a_dry_basis_prompt_a_question(with_standards):
    case = Case(secondary=NOISY)
    y, values = 40 + case.y / 5, 40 + case.values / 5
    standards = case.standards if with_standards else None
    case.fit(standards, y=y, y_update=values)
    _, said = said_by(lambda: case.fit(standards, y=y, y_update=values / 0.88))
    assert "dry or as received" in said


@pytest.mark.parametrize("decimals", [1, 2, 12])
@pytest.mark.parametrize("named", [False, True])
def test_repeat_scans_are_one_sample_whatever_their_ids(decimals, named):
    case = Case(6)
    scans = np.repeat(case.Z, 3, axis=0)
    scans += np.random.default_rng(0).normal(scale=1e-3, size=scans.shape)
    values = np.repeat(case.values.round(decimals), 3)
    ids = [f"U{sample}{scan}" for sample in range(6) for scan in "abc"]
    groups = Update.of(scans, values[:, None], ids if named else None).groups
    assert len(set(groups)) == 6
    assert (groups.reshape(6, 3) == groups[::3, None]).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("step", [1, 5, 20])
def test_different_samples_with_rounded_values_stay_apart(seed, step):
    case = Case(20, seed)
    values = step * np.round(case.values / step)
    assert len(set(values)) < 20
    assert Update.of(case.Z, values[:, None]).n_samples == 20


def test_scans_of_one_sample_are_one_sample():
    case = Case(1)
    scans = case.Z + np.random.default_rng(0).normal(scale=1e-3, size=(4, 100))
    assert Update.of(scans, np.full((4, 1), 12.0)).n_samples == 1


def test_calibration_spectra_are_no_update():
    case = Case()
    with pytest.warns(TransferWarning, match="10 of the 10 update spectra are the same as"):
        case.fit(X_update=case.X[:10], y_update=case.y[:10])


def test_exchanged_instruments_are_named():
    case = Case(secondary=NOISY)
    _, said = said_by(lambda: GCTPLSCV().fit(case.X, case.y, case.standards[::-1]))
    assert "resembles standards[1] far more than standards[0]" in said


BREAKS = {
    "step": lambda scan: scan + scan.std() * (np.arange(len(scan)) > 40),
    "flat": lambda scan: np.full_like(scan, scan.mean()),
    "spike": lambda scan: scan + 5 * scan.std() * (np.arange(len(scan)) == 40),
    "unit": lambda scan: 100 * scan,
}


@pytest.mark.parametrize("spoil", BREAKS.values(), ids=BREAKS)
@pytest.mark.parametrize("count", [6, 12])
def test_a_broken_update_scan_is_named_and_left_out(spoil, count):
    case = Case(count)
    case.Z[0] = spoil(case.Z[0])
    with pytest.warns(TransferWarning, match=r"left out: row 0 \(from 0\)"):
        model = case.fit()
    assert_close(model.coef_, case.fit(X_update=case.Z[1:], y_update=case.values[1:]).coef_)


def test_a_few_samples_that_agree_on_a_change_are_kept():
    case = Case(30)
    case.Z[-5:] = [BREAKS["step"](scan) for scan in case.Z[-5:]]
    model = case.fit()
    assert np.abs(model.predict(case.Z[-5:]) - case.values[-5:]).max() < 3 * model.expected_rmsep_


@pytest.mark.parametrize("spoil", [lambda v: 10 * v, lambda v: v / 10, lambda v: v + 12])
@pytest.mark.parametrize("count", [10, 25])
def test_two_wrong_values_do_not_hide_each_other(spoil, count):
    case = Case(count)
    rest = case.fit(X_update=case.Z[2:], y_update=case.values[2:])
    case.values[:2] = spoil(case.values[:2])
    with pytest.warns(TransferWarning, match=r"left out: rows 0, 1 \(from 0\)"):
        model = case.fit()
    assert_close(model.coef_, rest.coef_)
    assert rest.expected_rmsep_ <= model.expected_rmsep_ < 1.5 * rest.expected_rmsep_


def test_wild_calibration_values_are_named_and_kept():
    case = Case()
    y = pd.Series(case.y, index=[f"C{row}" for row in range(len(case.y))])
    y[["C7", "C17"]] *= 10
    _, said = said_by(lambda: GCTPLSCV().fit(case.X, y, case.standards))
    assert "kept in: C7, C17." in said or "kept in: C17, C7." in said


@pytest.mark.parametrize("spoil", BREAKS.values(), ids=BREAKS)
def test_a_wild_calibration_scan_is_named(spoil):
    case = Case()
    case.X[17] = spoil(case.X[17])
    _, said = said_by(lambda: GCTPLSCV().fit(case.X, case.y, case.standards))
    assert "kept in: row 17 (from 0)" in said


def test_an_expected_error_above_the_spread_is_warned_of():
    case = Case(secondary=Instrument(noise=0.3))
    model, said = said_by(case.fit)
    assert case.y.std() < model.expected_rmsep_
    assert "hardly better than the mean" in said


def test_pandas_values_are_matched_by_label():
    case = Case()
    ids = [f"U{row}" for row in range(10)]
    y = pd.DataFrame({"fat": case.y, "water": 50 - 2 * case.y})
    values = pd.DataFrame({"fat": case.values, "water": 50 - 2 * case.values}, index=ids)
    Z = pd.DataFrame(case.Z, index=ids)
    expected = case.fit(y=y, y_update=values.to_numpy()).coef_
    assert_close(case.fit(y=y, X_update=Z, y_update=values.iloc[::-1, ::-1]).coef_, expected)
    one, _ = said_by(lambda: case.fit(y=y, X_update=Z, y_update=values["water"][::-1]))
    assert_close(one.coef_[1], expected[1])


@pytest.mark.parametrize("labels", [range(9, -1, -1), range(5, 15)])
def test_row_labels_that_cannot_be_matched_are_refused(labels):
    case = Case()
    Z = pd.DataFrame(case.Z, index=range(10) if labels[0] == 9 else range(1, 11))
    with pytest.raises(ValueError, match="same index, or pass arrays"):
        case.fit(X_update=Z, y_update=pd.Series(case.values, index=labels))


@pytest.mark.parametrize("count", [5, 10, 20])
@pytest.mark.parametrize("chemistry", [0.001, 0.01])
def test_standards_whose_scatter_hardly_correlates_do_not_look_swapped(count, chemistry):
    """The primary scatters in two directions, and the secondary in one."""
    axis = np.linspace(0, 1, 150)
    bands = np.exp(-0.5 * ((axis - np.array([[0.2], [0.5], [0.8]])) / 0.04) ** 2)
    typical = 0.4 + 0.3 * axis + [0.3, 0.1, 0.5] @ bands
    alarms = 0
    for seed in range(50):
        rng = np.random.default_rng(seed)
        shared, tilt, own = rng.normal(size=(3, 60, 1))
        content = chemistry * rng.normal(size=(60, 3)) @ bands
        X, Z = content + rng.normal(scale=2e-4, size=(2, 60, len(axis)))
        X += typical * (1 + 0.08 * shared) + 0.03 * tilt * (axis - 0.5)
        Z += typical * (1 + 0.08 * (0.28 * shared + 0.96 * own))
        rows = kennard_stone(X, count)
        found = screen(np.array([X[rows], Z[rows]]), X, primary_monitor(X))[0].findings
        alarms += any(isinstance(finding, Swapped) for finding in found)
    assert alarms <= 1
