"""How far the book's verdicts can be trusted, into results/: make contest runs this too."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from companion.contest.studies import store
from companion.paper import claims
from companion.paper.methods import Errors
from companion.paper.resampling import HOLDS, UNDECIDED, compare, held_out
from companion.paper.scenarios import Scenario, all_scenarios, scenario
from companion.paper.study import Study
from companion.sources import load_data
from gct import Instrument, simulate

N_CHANNELS, N_LVS, N_STANDARDS = 40, 4, 10
SECONDARY = Instrument(offset=0.05, shift=3, offset_sd=0.01, noise=0.002)
# Each contest has one method twice, on two secondaries that are built alike but have their own
# noise. The contests differ in what the fits can be lucky with.
CONTESTS = ["one PLS model", "PLS fitted on each", "GCT-PLS, own standards"]
RUNS = range(1000, 1200)  # seeds; the interval was designed on lower ones
SEEDS = range(8)


def twins(n_samples: int, seed: int) -> Scenario:
    """Mixtures on a primary, and on the two secondaries "first" and "second"."""
    data = simulate(n_samples, n_channels=N_CHANNELS, random_state=seed)
    rng = np.random.default_rng(seed)
    spectra = {"primary": data.X}
    for name in ("first", "second"):
        spectra[name] = SECONDARY.measure(data.X, data.wavelengths, rng)
    study = Study(data.wavelengths, spectra, {}, {"analyte": data.y})
    return scenario(study, "primary", "first", "analyte", n_standards=N_STANDARDS)


def _errors(case: Scenario, contest: str) -> Errors:
    found = {}
    for name in ("first", "second"):
        primary = name if contest == "PLS fitted on each" else "primary"
        own = replace(case, primary=primary, secondary=name)
        found[name] = own.errors(own.gct(N_LVS) if contest.startswith("GCT") else own.pls(N_LVS))
    return found


def run(contest: str, n_samples: int, seed: int) -> dict[str, bool]:
    """Whether equals get a winner, and whether doubling one's errors is noticed."""
    equals = held_out(twins(n_samples, seed), partial(_errors, contest=contest), seed)
    doubled = equals._replace(errors=equals.errors | {"second": 2 * equals.errors["second"]})
    return {
        "false winner": compare([equals], "first", "second").below() != UNDECIDED,
        "factor of two found": compare([doubled], "first", "second").below() == HOLDS,
    }


def contests() -> pd.DataFrame:
    rows = []
    for contest in CONTESTS:
        for n_samples in (20, 80):
            shares = pd.DataFrame(run(contest, n_samples, seed) for seed in RUNS).mean()
            label = {"set": "simulated", "contest": contest, "samples": n_samples}
            rows.append(label | {"runs": len(RUNS)} | shares.to_dict())
    return pd.DataFrame(rows)


def changed_by_seed() -> pd.DataFrame:
    """For each pair of seeds, the share of the corn's verdicts that differ."""
    cases = all_scenarios(load_data("corn"))
    overall, by_scenario = {}, {}
    for seed in SEEDS:
        judged = claims.judge_all(claims.evidence(cases, seed=seed)).values()
        overall[seed] = np.array([each.overall.verdict for each in judged])
        by_scenario[seed] = np.concatenate([each.by_scenario for each in judged])
    return pd.DataFrame(
        {
            "set": "corn",
            "seeds": f"{first} and {second}",
            "overall": np.mean(overall[first] != overall[second]),
            "by scenario": np.mean(by_scenario[first] != by_scenario[second]),
        }
        for first, second in combinations(SEEDS, 2)
    )


if __name__ == "__main__":
    store("honesty", contests())
    store("seeds", changed_by_seed())
