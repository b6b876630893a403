"""The stored contest with update samples, which the book shows without rerunning it."""

import pandas as pd
import pytest

from companion.contest.cases import tablet_cases
from companion.contest.scores import OURS
from companion.contest.studies import stored
from companion.contest.updates import QUICK_PEERS, update_scores
from companion.paper.methods import geometric_mean


def test_one_split_of_the_tablets_is_as_stored():
    compared = [OURS, *QUICK_PEERS, "expected/actual"]
    fresh = pd.DataFrame([update_scores(case, QUICK_PEERS) for case in tablet_cases(5, [0])])
    row = stored("updates").set_index(["set", "samples", "split"]).loc["tablets", 5, 0]
    found = fresh[compared].apply(geometric_mean).to_dict()
    assert found == pytest.approx(row[compared].to_dict(), rel=1e-3), "Run make updates."
