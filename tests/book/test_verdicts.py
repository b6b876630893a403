"""The one way to compare two methods, and the one table of claims."""

import re
import subprocess
import sys
from dataclasses import replace

import nbformat
import numpy as np
import pandas as pd
import pytest

import honesty
from companion import ROOT
from companion.contest.studies import stored
from companion.paper import claims
from companion.paper.methods import GCT, MEAN, rms
from companion.paper.resampling import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Interval,
    compare,
    dealt,
    held_out,
    rmsep_interval,
    sign_flip_p,
)
from companion.paper.scenarios import scenario
from companion.paper.study import Study
from companion.site.prose import outputs
from gct import simulate

DATA = simulate(40, n_channels=30, random_state=0)


def case_of(secondary, y=DATA.y):
    study = Study(DATA.wavelengths, {"a": DATA.X, "b": secondary}, {}, {"fat": y})
    return scenario(study, "a", "b", "fat", n_standards=5)


def fixed(case, n_deals=3, **errors):
    """A result for methods whose errors do not depend on the calibration."""

    def errors_of(split):
        return {name: values[split.validation] for name, values in errors.items()}

    return held_out(case, errors_of, n_deals=n_deals)


def test_each_sample_is_predicted_once_a_deal_and_is_then_no_standard():
    y = np.where(np.arange(40) % 10 == 0, np.nan, DATA.y)
    splits = list(dealt(case_of(DATA.X + 0.1, y), n_deals=2))
    assert np.bincount(np.concatenate([s.validation for s in splits])).tolist() == [
        0 if np.isnan(value) else 2 for value in y
    ]
    for split in splits:
        seen = np.vstack([split.X, *split.standards])
        unseen = np.vstack([split.X_primary, split.X_secondary])
        assert not (seen[:, None] == unseen).all(axis=2).any()


def test_with_fixed_errors_the_interval_is_the_jackknifes():
    a, b = np.random.default_rng(0).normal(size=(2, 40))
    result = fixed(case_of(DATA.X), a=a, b=b)
    left_out = [np.log(rms(np.delete(a, i)) / rms(np.delete(b, i))) for i in range(40)]
    reach = 2.0227 * np.sqrt(39 * np.var(left_out))  # Student's t for 39 degrees of freedom
    expected = rms(a) / rms(b) * np.exp([0, -reach, reach])
    assert compare([result], "a", "b") == pytest.approx(expected, rel=1e-4)
    assert rmsep_interval(result, "a").value == pytest.approx(rms(a))


def test_scenarios_that_share_their_luck_are_no_more_evidence():
    a, b = np.random.default_rng(0).normal(size=(2, 40))
    result = fixed(case_of(DATA.X), a=a, b=b)
    assert compare([result] * 24, "a", "b") == pytest.approx(compare([result], "a", "b"))


@pytest.mark.parametrize("size", [0, 1e-9, 1e9])
def test_a_method_does_not_beat_itself_in_any_unit(size):
    a = size * np.random.default_rng(0).normal(size=40)
    ratio = compare([fixed(case_of(DATA.X), a=a, b=a * (1 + 1e-12))], "a", "b")
    assert (ratio.below(), ratio.above(), ratio.below(1.25)) == (FAILS, FAILS, HOLDS)


@pytest.mark.parametrize(
    ("interval", "better", "about_as_good"),
    [
        (Interval(0.5, 0.4, 0.7), HOLDS, HOLDS),
        (Interval(1.0, 0.9, 1.1), UNDECIDED, HOLDS),
        (Interval(1.0, 0.5, 2.0), UNDECIDED, UNDECIDED),
        (Interval(1.5, 1.3, 1.8), FAILS, FAILS),
    ],
)
def test_a_verdict_needs_the_whole_interval(interval, better, about_as_good):
    assert (interval.below(), interval.below(1.25)) == (better, about_as_good)


def test_equals_seldom_get_a_winner_and_a_factor_of_two_is_found():
    table = stored("honesty")
    assert set(table["samples"]) == {20, 80}
    assert table["false winner"].max() <= 0.1
    assert table["factor of two found"].min() >= 0.9
    # The hardest contest afresh, in small. The samples' luck alone names a winner in half of it.
    runs = pd.DataFrame(honesty.run(honesty.CONTESTS[-1], 80, seed) for seed in range(12))
    assert runs["false winner"].sum() <= 2
    assert runs["factor of two found"].sum() >= 11


def test_another_seed_changes_at_most_one_verdict_in_twenty():
    assert stored("seeds")[["overall", "by scenario"]].mean().max() <= 1 / 20


def test_the_sign_flip_test_on_five_samples():
    assert sign_flip_p(np.ones(5), np.arange(2.0, 7)) == pytest.approx(2 / 2**5)


def verdicts(case, n_components=6):
    judged = claims.judge_all(
        [held_out(case, lambda s: claims.measurements(s, n_components), 0, 5)]
    )
    return {key: each.overall.verdict for key, each in judged.items()}


def test_verdicts_follow_the_data():
    offset = verdicts(case_of(DATA.X + 0.3), n_components=3)
    assert (offset["helps"], offset["aligns"]) == (HOLDS, HOLDS)
    assert {claims.CLAIMS[key].scope for key in offset} == {claims.ANY}
    twins = verdicts(case_of(DATA.X + np.random.default_rng(0).normal(0, 1e-6, DATA.X.shape)))
    assert twins["third LV"] == FAILS
    assert twins["helps"] != HOLDS


def test_the_mean_of_y_earns_no_mark_for_merit():
    def with_the_mean_as_the_method(split):
        found = claims.measurements(split)
        ours = [GCT, "GCT-PLS, samples", "2 LVs", "the allowed LVs"]
        return found | dict.fromkeys(ours, found[MEAN])

    result = held_out(case_of(DATA.X + 5), with_the_mean_as_the_method, n_deals=3)
    assert compare([result], GCT, "no transfer").below() == HOLDS
    judged = claims.judge_all([result])
    assert {key for key, each in judged.items() if each.overall.verdict == HOLDS} <= {"aligns"}


def test_a_claims_scope_decides_what_it_is_about(corn):
    def about(case):
        return {claim.scope for claim in claims.CLAIMS.values() if claim.is_about(case)}

    case = scenario(corn)
    assert about(case) == {claims.ANY, claims.GENERIC, claims.CORN}
    other = replace(case, study=replace(corn, is_corn=False))
    assert about(other) == {claims.ANY, claims.GENERIC}


def test_the_stored_verdicts_on_the_corn_are_the_replication_reports():
    report = nbformat.read(ROOT / "notebooks/replication.ipynb", as_version=4)
    shown = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs(report))
    corn = stored("verdicts").set_index(["set", "LVs", "loadings"]).loc["corn", 2, "own"]
    for key, claim in claims.CLAIMS.items():
        if claim.scope == claims.ANY:
            assert re.search(f"{re.escape(claim.wording)}.* [✔?✘] {corn[key]} ", shown)


def test_importing_the_helpers_changes_nothing_and_needs_no_build():
    code = """import sys, warnings
before = warnings.formatwarning
import companion.paper.claims
assert not {"IPython", "matplotlib", "gct_lab"} & set(sys.modules)
import companion.page.verdicts
assert warnings.formatwarning is before and "companion.site" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_no_chapter_imports_the_build():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        assert "companion.site" not in path.read_text(encoding="utf-8")
