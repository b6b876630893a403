"""The paper's claims on the contest's sets."""

import pandas as pd

from companion.paper import claims
from companion.paper.methods import GCT, HOME, MEAN, NO_TRANSFER
from companion.paper.resampling import compare
from companion.paper.scenarios import all_scenarios
from companion.sources import load_data

COUNTS = (2, 5)  # of LVs: the paper's, and a model with more to lose
RIVALS = [NO_TRANSFER, MEAN, HOME]


def verdicts_of(name: str, n_components: int) -> pd.DataFrame:
    """One row: the verdict on each claim for any data, and GCT-PLS's ratio to each rival."""
    results = claims.evidence(all_scenarios(load_data(name)), n_components)
    row = {"set": name, "LVs": n_components}
    for key, judged in claims.judge_all(results).items():
        if claims.CLAIMS[key].scope == claims.ANY:
            row[key] = judged.overall.verdict
    return pd.DataFrame([row | {rival: str(compare(results, GCT, rival)) for rival in RIVALS}])
