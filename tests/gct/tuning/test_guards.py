"""No guard may do more harm than the fault, and the views must earn their place."""

import warnings

import numpy as np
import pytest

from gct import GCTPLSCV, Instrument, TransferWarning, kennard_stone, simulate
from gct._tuning.checks import suspect_standards
from gct._tuning.checks.mismatched_pairs import swapped
from gct._tuning.design import Design
from gct._tuning.findings import Faulty, Swapped
from gct._tuning.problem import Problem
from gct._tuning.response import level_gain
from gct._tuning.search import candidates, tune
from gct._tuning.transfer import fit_transfer
from gct._tuning.views import view
from oracle import assert_close, rmse

DATA = simulate(n_standards=10, n_test=200, random_state=7)
PRIMARY, SECONDARY = DATA.standards


def fit(primary, secondary):
    return fit_transfer(DATA.X, DATA.y[:, None], np.array([primary, secondary]))


def test_instruments_that_hardly_agree_do_not_look_swapped():
    """As for kernels and powder: what varies most is not shared, so chance pairings fit better."""
    rng = np.random.default_rng(0)
    for _ in range(50):
        primary = PRIMARY + rng.normal(0, 0.5, (10, 2)) @ DATA.X[:2]
        secondary = SECONDARY + rng.normal(0, 0.5, (10, 2)) @ DATA.X[:2, ::-1]
        assert not len(swapped(primary, secondary, variance=1.0))


def test_a_majority_is_named_but_never_left_out():
    transfer = fit(PRIMARY, SECONDARY[[1, 2, 3, 4, 5, 0, 6, 7, 8, 9]])
    assert Swapped((0, 1, 2, 3, 4, 5), instrument=1, left_out=False) in transfer.findings
    assert transfer.uncertainty[0].n_standards == 10


def test_suspects_stay_if_the_held_out_error_is_worse_without_them(monkeypatch):
    """Of five noisy standards, a check that has gone wrong accuses two sound ones."""
    data = simulate(n_standards=5, secondary=Instrument(noise=2e-3), random_state=0)
    arguments = data.X, data.y[:, None], np.array(data.standards)
    unguarded = fit_transfer(*arguments)
    kept = 0
    for accused in ([0, 1], [1, 2], [2, 3], [3, 4], [0, 4]):
        monkeypatch.setattr(suspect_standards, "faulty", lambda *_, rows=accused: np.array(rows))
        guarded = fit_transfer(*arguments)
        if Faulty(tuple(accused), instrument=1, left_out=False) in guarded.findings:
            kept += 1
            assert_close(guarded.coef, unguarded.coef)
        else:
            assert guarded.uncertainty[0].disagreement < unguarded.uncertainty[0].disagreement
    assert kept


def test_a_broken_pair_is_left_out_even_beside_much_glass():
    glass = simulate(n_standards=4, n_test=200, standards="unlike", random_state=7).standards
    secondary = np.vstack([SECONDARY[0, ::-1], SECONDARY[1:5], glass[1]])
    broken, unlike = fit(np.vstack([PRIMARY[:5], glass[0]]), secondary).findings
    assert (broken.standards, broken.left_out) == ((0,), True)
    assert (unlike.standards, unlike.left_out) == ((5, 6, 7, 8), False)


def test_a_small_calibration_gets_a_warning():
    with pytest.warns(TransferWarning, match="only 8 samples with y, too few"):
        GCTPLSCV().fit(DATA.X[:8], DATA.y[:8], (PRIMARY, SECONDARY))


def problem_of(data):
    return Problem(data.X, data.y[None], np.array(data.standards), np.arange(80), "spread")


def test_a_gain_by_channel_mends_a_gain_that_varies():
    gain = 1.2 + np.sin(np.linspace(0, 9, 200))
    errors = []
    for seed in range(4):
        data = simulate(n_standards=5, secondary=Instrument(gain=gain), random_state=seed)
        designs = Design(), Design(views=("level", "spread", "response"))
        models = [tune(problem_of(data), design)[0] for design in designs]
        errors.append([rmse(data.X_secondary @ m.coef + m.intercept, data.y_test) for m in models])
    with_it, without = np.mean(errors, axis=0)
    assert with_it < 0.7 * without


def test_the_gains_by_channel_do_not_flatter_their_own_held_out_error():
    data = simulate(n_standards=4, secondary=Instrument(offset_sd=0.02), random_state=0)
    problem = problem_of(data)
    seen = view(problem, "channels", Design())
    honest, flattering = (
        candidates(problem, version, Design()).squared_gaps.mean()
        for version in (seen, seen._replace(changes=None))
    )
    assert honest > 2 * flattering


def test_the_intervals_hold_on_the_papers_pair(corn):
    first, second = corn.spectra["m5"], corn.spectra["mp6"]
    Y = np.transpose(list(corn.properties.values()))
    inside = []
    for split in range(10):
        rows, test = np.split(np.random.default_rng(split).permutation(80), [60])
        picked = rows[kennard_stone(first[rows], 5, "centre")]
        with warnings.catch_warnings(action="ignore"):
            model = GCTPLSCV().fit(first[rows], Y[rows], (first[picked], second[picked]))
        low, high = np.moveaxis(model.predict_interval(second[test]), -1, 0)
        inside.append((low <= Y[test]) & (Y[test] <= high))
    assert 0.85 <= np.mean(inside) <= 0.96


def test_a_white_tile_shows_no_gain():
    typical = simulate(random_state=0).X.mean(axis=0)
    noise = np.random.default_rng(0).normal(scale=1e-4, size=(2, 1, len(typical)))
    assert level_gain(0.01 + noise[0], 0.01 + 10 * noise[1], typical) == 1
