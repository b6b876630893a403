"""The stored weeks of milk, and the advice that the updating chapter draws from them."""

import pandas as pd
import pytest

from companion.contest import drift
from companion.contest.drift import ALL, LATEST, NEVER, ONE_RUN, REFITTED, SPREAD
from companion.contest.studies import stored
from companion.paper.methods import geometric_mean


def weeks(picking):
    return stored("drift").query("first == 1 and picking == @picking")


def test_keeping_all_samples_beats_a_refit_and_does_little_harm():
    rows = weeks(ONE_RUN)
    assert (rows[ALL] / rows[REFITTED]).groupby(rows["target"]).agg(geometric_mean).max() <= 1
    assert (rows[ALL] / rows[NEVER]).max() <= 1.2


def test_spreading_the_samples_takes_most_of_the_harm_away():
    harm = {name: (weeks(name)[LATEST] / weeks(name)[NEVER]).max() for name in (ONE_RUN, SPREAD)}
    assert harm[SPREAD] < 1.1 < 1.5 < harm[ONE_RUN]


def test_the_protein_is_as_stored():
    try:
        fresh = pd.DataFrame(drift.follow(drift.FORWARDS, "protein", ONE_RUN))
    except FileNotFoundError:
        pytest.skip("The milk by week is not on this machine.")
    methods = [NEVER, LATEST, ALL, REFITTED]
    expected = weeks(ONE_RUN).query("target == 'protein'")[methods].to_numpy()
    assert fresh[methods].to_numpy() == pytest.approx(expected, rel=1e-3), "Run make updates."
