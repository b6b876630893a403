"""Test the paper's claims on each of the contest's sets. ``make contest`` runs this too."""

import pandas as pd

from companion.contest.cases import SETS
from companion.contest.studies import store
from companion.paper.scenarios import all_scenarios
from companion.paper.verdicts import Settings, outcomes
from companion.sources import load_data
from runner import available

COUNTS = (2, 5)  # of LVs: the paper's, and a model with more to lose


def main() -> None:
    tables = []
    for name in available(SETS):
        cases = list(all_scenarios(load_data(name)))
        for count in COUNTS:
            table = outcomes(cases, Settings(n_components=count)).astype(int)
            table.insert(0, "LVs", count)
            table.insert(0, "set", name)
            tables.append(table)
    store("verdicts", pd.concat(tables))


if __name__ == "__main__":
    main()
