"""The stored weeks of milk, and the advice that the updating chapter draws from them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from companion.contest import drift
from companion.contest.drift import ALL, CORRECTED, LATEST, MEAN, NEVER, ONE_RUN, OWN, SPREAD
from companion.contest.studies import stored
from companion.paper.resampling import HOLDS, UNDECIDED
from companion.sources.datasets import milk_of_week


def weeks(referencing=OWN, picking=ONE_RUN, direction="forwards"):
    levels = ["direction", "referencing", "picking", "target", "week"]
    return stored("drift").set_index(levels).sort_index().loc[direction, referencing, picking]


def worst_harm(rows):
    return (rows[[LATEST, ALL]].max(axis=1) / rows[NEVER]).max()


def passing_bias(rows):
    return np.sqrt(np.mean(rows["passing bias"] ** 2))


@pytest.fixture
def milk():
    try:
        return {week: milk_of_week(week) for week in drift.WEEKS["forwards"]}
    except FileNotFoundError:
        pytest.skip("The milk by week is not on this machine.")


@pytest.mark.parametrize("direction", drift.WEEKS)
def test_an_update_does_harm_only_with_a_stale_white_and_dark(direction):
    fresh, stale = (weeks(referencing, direction=direction) for referencing in (OWN, MEAN))
    assert worst_harm(fresh) < 1.2
    assert worst_harm(stale) > 1.5
    assert fresh["covered"].min() > 0.8


def test_fresh_scans_and_spread_samples_each_shrink_the_passing_bias():
    assert passing_bias(weeks(OWN)) < 0.6 * passing_bias(weeks(MEAN))
    for referencing in (OWN, MEAN):
        assert passing_bias(weeks(referencing, SPREAD)) < 0.6 * passing_bias(weeks(OWN))


def test_fresh_scans_do_not_lower_the_average_error():
    assert drift.mean_ratio(weeks(OWN)[ALL] / weeks(MEAN)[ALL]).value > 1


@pytest.mark.parametrize(
    ("direction", "other", "verdict"),
    [
        ("forwards", LATEST, UNDECIDED),
        ("backwards", LATEST, UNDECIDED),
        ("forwards", CORRECTED, UNDECIDED),
        ("backwards", CORRECTED, HOLDS),
    ],
)
def test_what_the_update_with_all_samples_beats(direction, other, verdict):
    rows = weeks(direction=direction)
    assert drift.mean_ratio(rows[ALL] / rows[other]).below() == verdict


def test_the_properties_of_one_week_are_one_observation():
    by_week = pd.Series([0.5, 0.9, 1.1, 0.7]).rename_axis("week")
    found = drift.mean_ratio(pd.concat({"fat": by_week, "protein": by_week}))
    expected = stats.ttest_1samp(np.log(by_week), 0).confidence_interval()
    assert (found.low, found.high) == pytest.approx(np.exp(expected))


def test_the_control_is_the_sources_own_referencing(milk):
    spectra, _ = drift.samples(2, "fat", MEAN)  # a week whose samples were all analysed
    assert spectra == pytest.approx(milk[2]["Trans"])


def test_the_first_samples_of_a_week_span_only_hours(milk):
    for data in milk.values():
        days = data["Time_Sample"].ravel()
        assert (np.diff(days) > 0).all()
        assert days[drift.N_CHECKED - 1] - days[0] < 0.5


@pytest.mark.usefixtures("milk")
@pytest.mark.filterwarnings("ignore::gct.TransferWarning")
@pytest.mark.parametrize("referencing", [OWN, MEAN])
def test_the_first_weeks_of_protein_are_as_stored(referencing):
    fresh = pd.DataFrame(drift.follow([1, 2, 3], "protein", referencing, ONE_RUN)).set_index("week")
    expected = weeks(referencing).loc["protein"].loc[fresh.index, fresh.columns]
    assert fresh.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-3), "Run make updates."
