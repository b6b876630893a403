"""What the paper's chapters teach in words, held to the numbers."""

from dataclasses import replace

import numpy as np
import pytest

from companion.paper import counts, variants
from companion.paper.methods import coefficients, gap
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


@pytest.mark.parametrize(
    ("kind", "most", "expected"), [("glass", 3, 5), ("glass", 10, 15), ("corn", 10, 18)]
)
def test_the_best_count_is_often_above_two(cases, kind, most, expected):
    errors = counts.error_map(cases, kind, most, gamma=1e6)
    assert (errors.idxmin(axis=1) > 2).sum() == expected


def test_with_glass_the_third_lv_usually_does_harm(cases):
    errors = counts.error_map(cases, "glass", 3, gamma=1e6)
    assert (errors[3] > 1.25 * errors[2]).sum() == 19


def test_no_rule_for_the_count_sees_a_validation_sample():
    case = scenario(simulated_corn())
    chosen = counts.chosen_counts(case, case.standards, 5, 1e6)
    for values in (*case.study.spectra.values(), *case.study.properties.values()):
        values[case.validation] = np.nan
    case = replace(case)  # it forgets the spectra that it has looked up
    assert counts.chosen_counts(case, case.standards, 5, 1e6) == chosen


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
