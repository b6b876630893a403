"""Follow the milk sensor through its weeks, into results/: make updates."""

import sys
import warnings
from itertools import product

import pandas as pd

from companion.contest.drift import MEAN, ONE_RUN, OWN, SPREAD, WEEKS, follow
from companion.contest.studies import store
from companion.sources.datasets import MILK_PROPERTIES


def drift_study() -> pd.DataFrame:
    """Each property in both directions of time, with each way to reference and to pick samples."""
    rows = []
    for direction, referencing, picking in product(WEEKS, (OWN, MEAN), (ONE_RUN, SPREAD)):
        setting = {"direction": direction, "referencing": referencing, "picking": picking}
        for target in MILK_PROPERTIES:
            for row in follow(WEEKS[direction], target, referencing, picking):
                rows.append({"set": "milk", **setting, "target": target, **row})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    try:
        store("drift", drift_study())
    except (FileNotFoundError, ValueError) as error:
        sys.exit(f"The milk by week keeps its stored scores. {error}")
