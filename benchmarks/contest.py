"""Score every transfer method on every data set, into results/: make contest."""

import argparse
import sys
from typing import Any

import pandas as pd

from companion.contest.cases import GLASS, SETS, Case, cases_of
from companion.contest.peers import METHODS, PEERS
from companion.contest.scores import (
    BASELINES,
    OURS,
    OURS_AUTO,
    TOO_LOW,
    PeerScores,
    best_settings,
    by_setting,
    ours,
    theirs,
)
from companion.contest.studies import store
from companion.paper.methods import geometric_mean
from runner import STANDARD_COUNTS, available, in_parallel

SPLITS = range(3)

Row = dict[str, Any]


def everything(cases: list[Case]) -> list[tuple[Row, PeerScores]]:
    return [(ours(case), theirs(case, METHODS)) for case in cases]


def summary(rows: pd.DataFrame, best_peer: str) -> pd.Series:
    """The scores of one split, and how far GCTPLSCV could be trusted."""
    scores = rows[[OURS, OURS_AUTO, *PEERS, *BASELINES, "expected/actual"]].apply(geometric_mean)
    shares = {
        "scenarios": len(rows),
        "too low": (rows["expected/actual"] < 1 / TOO_LOW).mean(),
        "covered": rows["covered"].mean(),
        "flagged": rows["flagged"].mean(),
        "beaten": (rows[best_peer] < rows[OURS]).mean(),
    }
    return pd.concat([scores, pd.Series(shares)])


def score_set(name: str, n_standards: int) -> tuple[list[Row], Row]:
    """A row of scores for each split, and a row with the best setting of each peer."""
    standards = "glass" if n_standards == GLASS else str(n_standards)
    cases = list(cases_of(name, n_standards, SPLITS))
    found = in_parallel(everything, cases, f"{name}, {standards}")
    our_scores = pd.DataFrame([own for own, _ in found])
    peer_scores = by_setting([peers for _, peers in found])

    chosen = best_settings(peer_scores)
    scores = our_scores.join(peer_scores[chosen].droplevel(1, axis=1))
    best_peer = scores[PEERS].apply(geometric_mean).idxmin()

    label: Row = {"set": name, "standards": standards}
    by_split = [
        label | {"split": split} | summary(part, best_peer).to_dict()
        for split, part in scores.groupby("split")
    ]
    return by_split, label | dict(chosen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SETS, default=SETS, metavar="SET")
    wanted = parser.parse_args().only
    names = available(wanted)
    for name in names:
        counts = [*STANDARD_COUNTS, GLASS] if name == "corn" else STANDARD_COUNTS
        scores, settings = [], []
        for n_standards in counts:
            by_split, chosen = score_set(name, n_standards)
            scores += by_split
            settings.append(chosen)
        store("contest", pd.DataFrame(scores))
        store("settings", pd.DataFrame(settings))
    print(f"Scored {len(names)} of {len(wanted)} sets. To show the results: make notebooks")
    if missing := [name for name in wanted if name not in names]:
        sys.exit(f"These keep their stored scores, for want of data: {'; '.join(missing)}.")


if __name__ == "__main__":
    main()
