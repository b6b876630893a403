"""Test the paper's claims on each of the contest's sets. ``make contest`` runs this too."""

import pandas as pd

from companion.contest.cases import SETS
from companion.contest.studies import store
from companion.contest.verdicts import COUNTS, verdicts_of
from runner import available

if __name__ == "__main__":
    tables = [verdicts_of(name, count) for name in available(SETS) for count in COUNTS]
    store("verdicts", pd.concat(tables))
