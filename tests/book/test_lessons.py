"""What the paper's chapters teach in words, held to the numbers."""

from dataclasses import replace

import numpy as np
import pytest

from companion.paper import counts, variants
from companion.paper.methods import coefficients, gap, placebo, rms
from companion.paper.scenarios import all_scenarios, scenario
from companion.sources.corn import simulated_corn
from companion.wording import number
from gct import GCTPLS, kennard_stone


@pytest.fixture(scope="module")
def cases(corn):
    return list(all_scenarios(corn))


@pytest.mark.parametrize(
    ("gamma", "fitting", "predicting"),
    [(0, 1.29, 1.335), (1e2, 0.066, 1.17), (1e4, 0.0044, 0.071), (1e6, 0.00017, 0.038)],
)
def test_the_two_kinds_of_score(corn, gamma, fitting, predicting):
    case = scenario(corn)
    model = case.gct(gamma=gamma)
    assert gap(*model.standards_scores_) == pytest.approx(fitting, rel=0.02)
    assert gap(*map(model.transform, case.standards)) == pytest.approx(predicting, rel=0.02)


def test_with_glass_the_third_lv_usually_does_harm(cases):
    harmed = [
        rms(case.errors(case.gct(3))) > 1.25 * rms(case.errors(case.gct(2))) for case in cases
    ]
    assert sum(harmed) == 19


def test_the_controls_on_the_papers_split(corn):
    """The expected values are those of two separate implementations."""
    case = scenario(corn)
    levelled = [
        scans - scans.mean(axis=1, keepdims=True) + scans.mean() for scans in case.standards
    ]
    assert rms(case.errors(case.gct(standards=placebo(case)))) == pytest.approx(0.209, abs=1e-3)
    assert rms(case.errors(case.gct(standards=levelled))) == pytest.approx(0.96, abs=5e-3)


@pytest.mark.parametrize("has_generic", [True, False])
def test_a_placebo_knows_nothing_of_the_secondary(has_generic):
    study = simulated_corn()
    study = study if has_generic else replace(study, generic={})
    case = scenario(study)
    edges = np.subtract(*placebo(case))
    for spectra in filter(None, [study.spectra, study.generic]):
        spectra["mp6"] **= 2
    np.testing.assert_array_equal(np.subtract(*placebo(case)), edges)
    assert np.abs(edges).mean() > 0
    assert has_generic or np.ptp(edges, axis=1).max() < 1e-12  # they hide no chemistry


def test_a_strong_gamma_gives_the_same_model_in_any_unit():
    case = scenario(simulated_corn())

    def predictions(of_x, of_y):
        X, y, standards = of_x * case.X, of_y * case.y, tuple(of_x * np.array(case.standards))
        model = GCTPLS(6, counts.strong_gamma(y, standards), shared_loadings=True)
        return counts.tuned(model, X, y, standards).predict(of_x * case.X_secondary) / of_y

    np.testing.assert_allclose(predictions(1e6, 1e-4), predictions(1, 1))


@pytest.mark.filterwarnings("ignore:Only 1 of the 3 LVs")
def test_counts_past_the_rank_repeat_the_last_model():
    x = np.arange(6.0)
    model = GCTPLS(3, gamma=0).fit(np.outer(x, [1, 2, 2]), x)
    np.testing.assert_allclose(coefficients(model), [[1 / 9, 2 / 9, 2 / 9]] * 3)


@pytest.mark.parametrize(
    ("start", "ours"), [("farthest pair", "pair"), ("nearest the mean", "centre")]
)
def test_the_search_holds_the_packages_kennard_stone(start, ours):
    X = np.random.default_rng(0).normal(size=(30, 12))
    found = dict(variants.calibrations(X, X[:, 0], 20))
    assert set(found["Euclidean", start, "calibration"]) == set(kennard_stone(X, 20, ours))
    every = variants.from_every_start(X, X[:, 0], 20).tolist()
    assert found["Euclidean", start, "calibration"].tolist() in every
    assert {len(set(rows)) for rows in found.values()} == {20}


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.2, "0.20"),
        (0.0996, "0.10"),
        (-16.4, "-16"),
        (1234.0, "1234"),
        (0, "0"),
        (3e-7, "3.0e-07"),
    ],
)
def test_numbers_keep_two_digits_in_any_unit(value, text):
    assert number(value) == text
