"""The stored contest with update samples, which the book shows without rerunning it."""

import numpy as np
import pandas as pd
import pytest

from companion import ROOT
from companion.contest.cases import tablet_cases
from companion.contest.scores import OURS, TOO_LOW
from companion.contest.studies import stored
from companion.contest.updates import QUICK_PEERS, update_scores
from companion.paper.methods import geometric_mean


def test_one_split_of_the_tablets_is_as_stored():
    compared = [OURS, *QUICK_PEERS, "expected/actual"]
    fresh = pd.DataFrame([update_scores(case, QUICK_PEERS) for case in tablet_cases(5, [0])])
    row = stored("updates").set_index(["set", "samples", "split"]).loc["tablets", 5, 0]
    found = fresh[compared].apply(geometric_mean).to_dict()
    assert found == pytest.approx(row[compared].to_dict(), rel=1e-3), "Run make updates."
    assert row["too low"] == (fresh["expected/actual"] < 1 / TOO_LOW).mean()


def test_the_manual_says_how_often_the_expected_error_is_too_low():
    rows = stored("updates")
    share = np.average(rows["too low"], weights=rows["scenarios"])
    manual = " ".join((ROOT / "book/commands.md").read_text(encoding="utf-8").split())
    assert f"over {TOO_LOW:g} times as large in {share:.0%} of" in manual
