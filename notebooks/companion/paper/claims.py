"""The paper's claims as tests, and the rule that turns their outcomes into a verdict."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from companion.paper.scenarios import PRINTED, Scenario, all_scenarios, error_table, rmsep, scenario
from companion.paper.study import Study
from gct import transferable_components

SIMILAR = 1.25  # two RMSEPs are "similar" or "comparable" within this factor
SAME_FEATURES = 0.7  # two coefficient vectors share their features above this correlation


class Outcome(NamedTuple):
    claim: str
    value: str
    passed: ArrayLike


def verdict(passed: ArrayLike) -> str:
    """Reproduced if every test of a claim passes, partly if at least half do."""
    share = np.mean(np.asarray(passed, dtype=bool))
    if share == 1:
        return "reproduced"
    return "partly" if share >= 1 / 2 else "not reproduced"


def _counted(claim: str, passed: ArrayLike) -> Outcome:
    return Outcome(claim, f"{np.count_nonzero(passed)} of {np.size(passed)} scenarios", passed)


def _moisture(corn: Study, protocol: str) -> Iterator[Outcome]:
    """The claims about moisture from m5 to mp6."""
    case = scenario(corn, protocol=protocol)
    errors = case.glass_errors()
    ds = case.error(case.ds(case.standards))
    yield Outcome(
        "DS with glass is no better than no transfer",
        f"RMSEP {ds:.2f} against {errors['PLS, secondary']:.2f}",
        ds >= errors["PLS, secondary"],
    )
    plain, gct = case.gct(gamma=0), case.gct()
    before, after = [rmsep(*map(model.transform, case.standards)) for model in (plain, gct)]
    yield Outcome(
        "The penalty brings the glass's prediction scores ten times closer",
        f"gap {before:.2f} falls to {after:.3f}",
        after < before / 10,
    )
    before, after = [rmsep(*case.mean_reconstructions(model)) for model in (plain, gct)]
    yield Outcome(
        "The rebuilt corn spectra come closer too",
        f"gap {before:.3f} falls to {after:.3f}",
        after < before,
    )
    yield Outcome(
        "The RMSEPs are 0.21, 0.61 and 0.20",
        ", ".join(f"{errors[name]:.2f}" for name in PRINTED),
        [round(errors[name], 2) == printed for name, printed in PRINTED.items()],
    )
    alike = np.corrcoef(plain.coef_, gct.coef_)[0, 1]
    spread = gct.coef_.std() / plain.coef_.std()
    yield Outcome(
        f"The coefficients keep their features (r > {SAME_FEATURES}) but vary more",
        f"r = {alike:.2f}, spread {spread:.1f} times that of PLS",
        [alike > SAME_FEATURES, spread > 1],
    )
    usual, stronger = [case.error(case.gct(3, gamma)) for gamma in (1e6, 1e9)]
    at_home = rmsep(case.pls(3).predict(case.X_primary), case.y_test)
    yield Outcome(
        "A third LV does not transfer, even at a larger gamma",
        f"RMSEP {usual:.2f} and {stronger:.2f}",
        np.array([usual, stronger]) > SIMILAR * at_home,
    )


def _transfers(case: Scenario, n_components: int) -> bool:
    errors = case.glass_errors(n_components)
    return errors["GCT-PLS"] <= SIMILAR * errors["PLS, primary"]


def _all_pairs(corn: Study, protocol: str) -> Iterator[Outcome]:
    """The claims about every pair of instruments and every property."""
    safe = []
    for case in all_scenarios(corn, protocol):
        count = transferable_components(
            case.X, case.y, case.standards, deflate_y=case.protocol.deflate_y
        )
        safe.append(_transfers(case, count) and not _transfers(case, count + 1))
    yield _counted("The residuals tell the last LV that transfers", safe)

    errors = error_table(corn, protocol)
    first, second, target = map(errors.index.get_level_values, ["from", "to", "property"])
    with_m5 = errors[(first == "m5") | (second == "m5")]
    yield _counted(
        "With glass, GCT-PLS beats PLS on every pair with m5",
        with_m5["GCT-PLS"] < with_m5["PLS, secondary"],
    )
    yield _counted(
        "With glass, it is comparable to PLS on the primary",
        errors["GCT-PLS"] <= SIMILAR * errors["PLS, primary"],
    )
    ratio = errors["GCT-PLS, corn"] / errors["DS, corn"]
    is_claimed_better = target.isin(["protein", "starch"])
    others = ratio[~is_claimed_better]
    similar = others.between(1 / SIMILAR, SIMILAR)
    yield Outcome(
        "With corn, it is mostly similar to DS on moisture and oil",
        f"{similar.sum()} similar, {(others < 1 / SIMILAR).sum()} better, "
        f"{(others > SIMILAR).sum()} worse",
        similar.mean() > 0.5,
    )
    is_exception = (first == "mp5") & (second == "mp6")
    yield _counted(
        "With corn, it beats DS on protein and starch (mp5 to mp6 aside)",
        ratio[is_claimed_better & ~is_exception] < 1,
    )
    yield _counted(
        "From mp5 to mp6 it does not beat DS on those", ratio[is_claimed_better & is_exception] >= 1
    )


def report(corn: Study, protocol: str) -> pd.DataFrame:
    """Each claim with our value and the verdict."""
    outcomes = [*_moisture(corn, protocol), *_all_pairs(corn, protocol)]
    rows = {claim: (value, verdict(passed)) for claim, value, passed in outcomes}
    return pd.DataFrame(rows, index=["our value", "verdict"]).T
