"""The paper's claims on the contest's sets."""

import pandas as pd

from companion.paper import claims
from companion.paper.methods import GCT, HOME, MEAN, NO_TRANSFER
from companion.paper.resampling import compare
from companion.paper.scenarios import all_scenarios
from companion.sources import load_data

COUNTS = (2, 5)  # of LVs: the paper's, and a model with more to lose
RIVALS = [NO_TRANSFER, MEAN, HOME]
OWN = "own loadings"
NEED = f"{NO_TRANSFER} / {HOME}"  # whether there is anything to transfer


def verdicts_of(name: str, n_components: int) -> pd.DataFrame:
    """The verdict on each claim for any data, and GCT-PLS's ratio to each rival.

    The first row is for the paper's algorithm, and the second for shared loadings.
    """
    cases = all_scenarios(load_data(name))
    own = claims.evidence(cases, n_components=n_components)
    shared = claims.evidence(cases, n_components=n_components, shared_loadings=True)
    rows = []
    for loadings, results in {"own": own, "shared": shared}.items():
        row = {"set": name, "LVs": n_components, "loadings": loadings}
        for key, judged in claims.judge_all(results).items():
            if claims.CLAIMS[key].scope == claims.ANY:
                row[key] = judged.overall.verdict
        for result, of_paper in zip(results, own, strict=True):  # both have the same folds
            result.errors[OWN] = of_paper.errors[GCT]
        row[NEED] = str(compare(results, NO_TRANSFER, HOME))
        rows.append(row | {rival: str(compare(results, GCT, rival)) for rival in [*RIVALS, OWN]})
    return pd.DataFrame(rows)
