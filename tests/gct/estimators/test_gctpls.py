import numpy as np
import pytest
from sklearn import config_context
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from gct import GCTPLS, TransferWarning, kennard_stone, simulate, transferable_components
from gct._paper import centred as _centred
from oracle import assert_close, dense_gctpls, random_problem, rmse

SHAPES = [
    (30, 20, 6, 4),
    (12, 90, 3, 3),
    (200, 8, 5, 4),
    (25, 6, 15, 3),
    (5, 40, 1, 1),
    (60, 60, 12, 9),
]


@pytest.mark.filterwarnings("ignore::gct.TransferWarning")
@parametrize_with_checks([GCTPLS(), GCTPLS(shared_loadings=True)])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("deflate_y", [False, True])
@pytest.mark.parametrize("gamma", [0, 1e-2, 1, 1e3, 1e6])
@pytest.mark.parametrize(("n", "d", "k", "lvs"), SHAPES)
def test_agrees_with_the_literal_algorithm(n, d, k, lvs, gamma, deflate_y):
    for seed in range(3):
        X, y, standards = random_problem(seed, n, d, k)
        model = GCTPLS(lvs, gamma, deflate_y).fit(X, y, standards)
        oracle = dense_gctpls(X, y, standards, lvs, gamma, deflate_y)
        assert_close(model.coef_, oracle.coef)
        assert_close(model.x_weights_, oracle.W)
        assert_close(model.x_loadings_, oracle.P)
        assert_close(model.x_scores_, oracle.T)
        assert_close(model.standards_scores_, oracle.standard_scores)
        for count in range(1, min(lvs + 1, k)):
            assert_close(model.standards_residuals(count), oracle.residuals[count - 1])


@pytest.mark.parametrize("m", [3, 4])
@pytest.mark.parametrize("gamma", [1, 1e6])
def test_a_fleet_agrees_with_the_literal_algorithm(m, gamma):
    X, y, standards = random_problem(m, d=40, m=m)
    model, oracle = GCTPLS(4, gamma).fit(X, y, standards), dense_gctpls(X, y, standards, 4, gamma)
    assert_close(model.coef_, oracle.coef)
    assert_close(model.standards_residuals(), oracle.residuals[-1])
    assert_close(GCTPLS(4, gamma).fit(X, y, standards[::-1]).coef_, model.coef_)


@pytest.mark.parametrize("offset", [0, 1e4])
def test_reading_in_blocks_changes_nothing(monkeypatch, offset):
    X, y, standards = random_problem(0, n=101)
    monkeypatch.setattr(_centred, "BLOCK_BYTES", 2000)
    model = GCTPLS(4).fit(X + offset, y, standards)
    assert_close(model.coef_, dense_gctpls(X, y, standards, 4, 1e6).coef)
    assert_close(model.x_mean_, X.mean(axis=0) + offset)


def test_gamma_zero_is_scikit_learns_pls():
    X, y, standards = random_problem(1)
    peer = PLSRegression(5, scale=False).fit(X, y)
    for given in (standards, None):
        model = GCTPLS(5, gamma=0).fit(X, y, given)
        assert_close(model.predict(X + 1), peer.predict(X + 1))
        assert_close(np.abs(model.transform(X)), np.abs(peer.transform(X)))


def test_without_standards_it_warns_and_is_plain_pls():
    X, y, _ = random_problem(1)
    with pytest.warns(TransferWarning, match="No standards"):
        model = GCTPLS().fit(X, y)
    assert_close(model.coef_, GCTPLS(gamma=0).fit(X, y).coef_)


def test_one_fit_gives_the_model_of_every_lv_count():
    X, y, standards = random_problem(2)
    model = GCTPLS(5).fit(X, y, standards)
    for count in range(1, 6):
        smaller = GCTPLS(count).fit(X, y, standards)
        path = X @ model.coef_path_[count - 1] + model.intercept_path_[count - 1]
        assert_close(path, smaller.predict(X))


def test_scores_and_reconstructions_are_consistent():
    X, y, standards = random_problem(3, d=5, k=8)
    model = GCTPLS(5, gamma=10).fit(X, y, standards)
    assert_close(model.transform(X), model.x_scores_)
    assert_close(model.inverse_transform(model.x_scores_), X)
    assert_close(model.predict(X), model.x_scores_ @ model.y_loadings_ + y.mean())
    assert_close(model.standards_reconstruction(), standards)
    assert_close(model.standards_residuals(0), standards)
    with pytest.raises(ValueError, match="from 0 to 5"):
        model.standards_residuals(6)
    with pytest.raises(ValueError, match="5 LVs"):
        model.inverse_transform(X[:, :2])


@pytest.mark.parametrize("gamma", [1e6, 1e30])
def test_standards_out_of_rank(gamma):
    X, y, standards = random_problem(4, k=3)
    with pytest.warns(TransferWarning, match="run out of rank after LV 3"):
        model = GCTPLS(6, gamma).fit(X, y, standards)
    assert not model.standards_loadings_[..., 3:].any()
    assert not model.standards_difference_[3:].any()
    left = X - X.mean(axis=0) - model.x_scores_[:, :3] @ model.x_loadings_[:, :3].T
    assert_close(model.x_weights_[:, 3:], GCTPLS(3, gamma=0).fit(left, y).x_weights_)


def test_x_out_of_rank():
    rng = np.random.default_rng(5)
    X, y = rng.normal(size=(40, 3)) @ rng.normal(size=(3, 25)), rng.normal(size=40)
    with pytest.warns(TransferWarning, match="Only 3 of the 10 LVs"):
        model = GCTPLS(10, gamma=0).fit(X, y)
    assert_close(model.coef_, np.linalg.lstsq(X - X.mean(axis=0), y - y.mean(), rcond=1e-10)[0])


def test_single_precision_keeps_real_lvs_and_no_others():
    data = simulate(400, random_state=0)
    assert GCTPLS(12, gamma=0).fit(data.X.astype(np.float32), data.y).n_components_ == 12
    rng = np.random.default_rng(5)
    X = (rng.normal(size=(40, 3)) @ rng.normal(size=(3, 25))).astype(np.float32)
    with pytest.warns(TransferWarning, match="Only 3 of the 10 LVs"):
        GCTPLS(10, gamma=0).fit(X, rng.normal(size=40))


def test_it_transfers():
    data = simulate(random_state=1)
    errors = [
        rmse(
            GCTPLS(4, gamma).fit(data.X, data.y, data.standards).predict(data.X_secondary),
            data.y_test,
        )
        for gamma in (0, 1e6)
    ]
    assert errors[1] < errors[0] / 2


def test_grid_search_leaves_the_standards_whole():
    X, y, standards = random_problem(6, n=20, k=20)  # as many standards as samples
    search = GridSearchCV(GCTPLS(), {"gamma": [1e3]}, cv=2).fit(X, y, standards=standards)
    train, test = next(KFold(2).split(X))
    expected = GCTPLS(gamma=1e3).fit(X[train], y[train], standards).score(X[test], y[test])
    assert search.cv_results_["split0_test_score"][0] == pytest.approx(expected)


def test_a_pipeline_preprocesses_the_standards():
    X, y, standards = random_problem(7)
    steps = [("scale", StandardScaler()), ("gct", GCTPLS())]
    with config_context(enable_metadata_routing=True):
        search = GridSearchCV(Pipeline(steps, transform_input=["standards"]), {"gct__gamma": [1e4]})
        predicted = search.fit(X, y, standards=standards).predict(X)
    scale = StandardScaler().fit(X).transform
    by_hand = GCTPLS(gamma=1e4).fit(scale(X), y, tuple(map(scale, standards)))
    assert_close(predicted, by_hand.predict(scale(X)))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_components": 0}, "n_components must be a whole number"),
        ({"n_components": 2.5}, "n_components must be a whole number"),
        ({"gamma": -1}, "gamma must be a finite number"),
        ({"gamma": np.nan}, "gamma must be a finite number"),
        ({"gamma": "1e6"}, "gamma must be a finite number"),
        ({"deflate_y": "no"}, "True or False"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(ValueError, match=message):
        GCTPLS(**settings).fit(*random_problem(0))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p, s: p, "must be a tuple"),
        (lambda p, s: (p,), "must be a tuple"),
        (lambda p, s: (p, s[:-1]), "6 rows, but standards.1. has 5"),
        (lambda p, s: (p, s[:, 1:]), "19 channels, but X has 20"),
        (lambda p, s: (p[0], s[0]), "reshape"),
        (lambda p, s: (p[:0], s[:0]), "at least one"),
        (lambda p, s: (p, s * np.nan), "NaN"),
        (lambda p, s: (p, [["a"]]), "real numbers"),
    ],
)
def test_bad_standards(spoil, message):
    X, y, standards = random_problem(0)
    with pytest.raises(ValueError, match=message):
        GCTPLS().fit(X, y, spoil(*standards))


@pytest.mark.parametrize(("k", "expected"), [(1, 1), (2, 1), (3, 2), (6, 5)])
def test_the_diagnostic_is_bounded_by_the_count_of_standards(k, expected):
    assert transferable_components(*random_problem(8, k=k)) == expected


def test_the_diagnostic_sees_the_difference_vanish():
    X, y, (primary, _) = random_problem(9)
    assert transferable_components(X, y, (primary, primary)) == 0
    repeats = primary[0] + 1e-4 * primary  # one material: the first LV takes the whole offset
    assert transferable_components(X, y, (repeats, repeats + 1)) == 1


@pytest.mark.parametrize("n_components", [5, 8])
def test_a_failed_transfer_is_announced(corn, n_components):
    first, second, y = corn.spectra["m5"], corn.spectra["mp6"], corn.properties["moisture"]
    rows = kennard_stone(first, 10, "centre")
    standards = first[rows], second[rows]
    GCTPLS(2).fit(first, y, standards)  # a warning would be an error
    with pytest.warns(TransferWarning, match="the transfer has failed"):
        model = GCTPLS(n_components).fit(first, y, standards)
    assert np.linalg.norm(model.predict(second) - y) > np.linalg.norm(y - y.mean())
