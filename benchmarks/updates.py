"""Score the ways to use update samples on every data set, into results/: make updates."""

import sys
from typing import Any

import pandas as pd

from companion.contest.cases import Case, cases_of
from companion.contest.scores import TOO_LOW
from companion.contest.studies import store
from companion.contest.updates import (
    UPDATE_PEERS,
    UPDATE_SETS,
    scores_with_standards,
    update_scores,
)
from companion.paper.methods import geometric_mean
from runner import STANDARD_COUNTS, available, in_parallel

SPLITS = range(10)  # the draw of the samples matters much, and many sets have two cases a split


def everything(cases: list[Case]) -> list[dict[str, Any]]:
    peers = list(UPDATE_PEERS)
    return [update_scores(case, peers) | scores_with_standards(case) for case in cases]


def score_set(name: str, count: int) -> pd.DataFrame:
    """A row of scores for each split."""
    rows = in_parallel(everything, cases_of(name, count, SPLITS), f"{name}, {count}")
    by_split = pd.DataFrame(rows).groupby("split")
    scores = by_split.agg(geometric_mean).assign(covered=by_split["covered"].mean())
    scores["scenarios"] = by_split.size()
    scores["too low"] = by_split["expected/actual"].agg(lambda ratio: (ratio < 1 / TOO_LOW).mean())
    return pd.concat({(name, count): scores}, names=["set", "samples"]).reset_index()


def main() -> None:
    names = available(UPDATE_SETS)
    for name in names:
        store("updates", pd.concat([score_set(name, count) for count in STANDARD_COUNTS]))
    print(f"Scored {len(names)} of {len(UPDATE_SETS)} sets. To show the results: make notebooks")
    if missing := [name for name in UPDATE_SETS if name not in names]:
        sys.exit(f"These keep their stored scores, for want of data: {'; '.join(missing)}.")


if __name__ == "__main__":
    main()
