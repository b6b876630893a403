"""GCTPLS with the standards deflated as new spectra are. Any warning here would be an error."""

import numpy as np
import pytest

from gct import GCTPLS, TransferWarning, kennard_stone
from oracle import assert_close, dense_gctpls, random_problem, rmse


@pytest.mark.filterwarnings("ignore:.*the transfer has failed")
@pytest.mark.parametrize("deflate_y", [False, True])
@pytest.mark.parametrize("gamma", [0, 1, 1e6])
@pytest.mark.parametrize(
    ("n", "d", "k", "m", "lvs"),
    [(30, 20, 6, 2, 4), (12, 90, 1, 2, 6), (25, 6, 15, 2, 3), (30, 40, 3, 4, 8)],
)
def test_agrees_with_the_literal_algorithm(n, d, k, m, lvs, gamma, deflate_y):
    X, y, standards = random_problem(0, n, d, k, m)
    model = GCTPLS(lvs, gamma, deflate_y, shared_loadings=True).fit(X, y, standards)
    oracle = dense_gctpls(X, y, standards, lvs, gamma, deflate_y, shared_loadings=True)
    assert_close(model.coef_, oracle.coef)
    assert_close(model.x_weights_, oracle.W)
    assert_close(model.standards_scores_, oracle.standard_scores)
    assert_close(model.standards_residuals(), oracle.residuals[-1])


def test_the_standards_are_seen_as_a_prediction_sees_them():
    X, y, standards = random_problem(1, k=2)
    model = GCTPLS(5, 10, shared_loadings=True).fit(X, y, standards)
    predicting = np.subtract(*map(model.transform, standards))
    assert_close(np.subtract(*model.standards_scores_), predicting)
    assert_close(model.standards_loadings_, np.array([model.x_loadings_] * 2))
    left = [np.linalg.norm(np.subtract(*model.standards_residuals(count))) for count in range(6)]
    assert_close(model.standards_difference_, left)


def test_a_huge_penalty_projects_the_edges_out_even_if_they_repeat():
    X, y, (primary, secondary) = random_problem(2, k=3)
    E = primary - secondary
    repeated = np.tile(primary, (2, 1)), np.tile(secondary, (2, 1))
    model = GCTPLS(8, 1e30, shared_loadings=True).fit(X, y, repeated)
    assert_close(model.coef_, GCTPLS(8, 0).fit(X - X @ np.linalg.pinv(E) @ E, y).coef_)


def test_each_warnings_advice_works(corn):
    first, second, y = corn.spectra["m5"], corn.spectra["mp6"], corn.properties["moisture"]
    rows = kennard_stone(first, 10, "centre")
    standards = first[rows], second[rows]
    for count, fault in [(5, "the transfer has failed"), (11, "run out of rank")]:
        with pytest.warns(TransferWarning, match=rf"{fault}.*shared_loadings=True"):
            GCTPLS(count).fit(first, y, standards)
        mended = GCTPLS(count, shared_loadings=True).fit(first, y, standards)
        assert rmse(mended.predict(second), y) < 0.6 * y.std()
    with pytest.warns(TransferWarning, match="has failed. Use a larger gamma, or GCTPLSCV"):
        GCTPLS(5, 1e-3, shared_loadings=True).fit(first, y, standards)


def test_the_option_must_be_a_truth_value():
    with pytest.raises(ValueError, match="shared_loadings must be True or False; got 'yes'"):
        GCTPLS(shared_loadings="yes").fit(*random_problem(0))
