"""Score GCTPLSCV without each ingredient, and with other constants: make constants."""

from collections.abc import Callable

import pandas as pd

from companion.contest.cases import DEVELOPMENT, SETS, Case, cases_of
from companion.contest.scores import ABLATIONS, RIVALS, design_scores, rival_designs
from companion.contest.studies import store
from companion.contest.update_designs import update_ratios
from companion.contest.updates import UPDATE_SETS
from companion.paper.methods import geometric_mean
from runner import STANDARD_COUNTS, available, in_parallel

SPLITS = range(DEVELOPMENT, DEVELOPMENT + 3)


def variants(cases: list[Case]) -> list[dict[str, float]]:
    """For each case, the score of each ablation, and of each rival to a constant."""
    return design_scores(cases, ABLATIONS | rival_designs(RIVALS)).to_dict("records")


def update_variants(cases: list[Case]) -> list[dict[str, float]]:
    """Properties share no work here, so each split takes one of them, in turn."""
    return [update_ratios(cases[cases[0].split % len(cases)])]


def study(
    name: str, work: Callable[[list[Case]], list[dict[str, float]]], counted: str
) -> pd.DataFrame:
    """One set's mean scores, with a row for each number of standards or update samples."""
    rows = []
    for count in STANDARD_COUNTS:
        scores = pd.DataFrame(in_parallel(work, cases_of(name, count, SPLITS), f"{name}, {count}"))
        rows.append({"set": name, counted: count} | scores.apply(geometric_mean).to_dict())
    return pd.DataFrame(rows)


def main() -> None:
    for name in available(UPDATE_SETS):
        store("update_constants", study(name, update_variants, "samples"))
    for name in [*available(SETS), "simulated"]:
        store("constants", study(name, variants, "standards"))


if __name__ == "__main__":
    main()
