"""The paper's main claims, put so that any paired data can test them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.paper import counts
from companion.paper.claims import SIMILAR, verdict
from companion.paper.scenarios import Scenario, gap, limits_expected, rmsep
from companion.wording import lvs, number

CLOSER = 10  # times, for the penalty to have aligned the standards
FULL_EFFECT = 0.99  # the share of the edges' main direction that a strong penalty removes
MARKS = {"reproduced": "✔", "partly": "◐", "not reproduced": "✘"}
CLAIMS = {
    "needed": "Without a transfer, PLS is clearly worse on the secondary",
    "DS fails": "Direct standardization with generic standards is no better than no transfer",
    "aligns": "The penalty brings the standards' prediction scores together",
    "follow": "The samples' predictions come closer too",
    "helps": "GCT-PLS beats PLS without a transfer",
    "as at home": "GCT-PLS is about as good as PLS on the primary",
    "third LV": "A third LV does not transfer",
    "residuals": "The residuals tell the last LV that transfers",
    "like DS": "With samples as standards, GCT-PLS is about as good as direct standardization",
}
RULES = (
    f"“About as good” and “transfers” mean at most {SIMILAR} times the other RMSEP, “clearly "
    f"worse” means more, and “together” means {CLOSER} times closer. Over several scenarios a "
    "claim holds (✔) if it does in all, partly (◐) if in at least half, and otherwise not (✘)."
)


class Settings(NamedTuple):
    n_components: int = 2
    gamma: float = 1e6
    n_standards: int = 10


class Test(NamedTuple):
    passed: bool
    evidence: str


def _transfers(case: Scenario, count: int, gamma: float) -> Test:
    errors = case.glass_errors(count, gamma)
    abroad, at_home = errors["GCT-PLS"], errors["PLS, primary"]
    return Test(abroad <= SIMILAR * at_home, f"RMSEP {_against(abroad, at_home)} at home")


def _against(first: float, second: float) -> str:
    return f"{number(first, digits=3)} against {number(second, digits=3)}"


@limits_expected()
def tests(case: Scenario, settings: Settings) -> dict[str, Test]:
    """Each claim that the data can test, by its key in ``CLAIMS``."""
    count, gamma, _ = settings
    errors = case.glass_errors(count, gamma) | case.corn_errors(*settings)
    abroad, at_home = errors["PLS, secondary"], errors["PLS, primary"]
    found = {"needed": Test(abroad > SIMILAR * at_home, f"RMSEP {_against(abroad, at_home)}")}
    if case.study.glass:
        ds = case.error(case.ds(case.standards, count))
        found["DS fails"] = Test(ds >= abroad, f"RMSEP {_against(ds, abroad)}")

    models = case.gct(count, gamma), case.pls(count)
    after, before = (gap(*map(model.transform, case.standards)) for model in models)
    found["aligns"] = Test(after < before / CLOSER, f"gap {_against(after, before)}")
    samples = case.X_primary, case.X_secondary
    after, before = (gap(*map(model.predict, samples)) for model in models)
    found["follow"] = Test(after < before, f"gap {_against(after, before)}")
    ours = errors["GCT-PLS"]
    found["helps"] = Test(ours < abroad, f"RMSEP {_against(ours, abroad)}")
    found["as at home"] = _transfers(case, count, gamma)

    third = _transfers(case, 3, gamma)
    found["third LV"] = third._replace(passed=not third.passed)
    allowed = counts.diagnosed(case, case.standards, len(case.standards[0]), gamma)
    last, following = (_transfers(case, each, gamma).passed for each in (allowed, allowed + 1))
    story = "which do not transfer" if allowed > 1 else "which does not transfer"
    if last:
        story = "and one more transfers too" if following else "and one more does not transfer"
    found["residuals"] = Test(last and not following, f"they allow {lvs(allowed)}, {story}")
    ours, ds = errors["GCT-PLS, corn"], errors["DS, corn"]
    return found | {"like DS": Test(ours <= SIMILAR * ds, f"RMSEP {_against(ours, ds)}")}


def outcomes(cases: Sequence[Scenario], settings: Settings) -> pd.DataFrame:
    """Whether each claim (columns) holds in each scenario (rows)."""
    found = (tests(case, settings).items() for case in cases)
    return pd.DataFrame({key: test.passed for key, test in each} for each in found)


def tally(passed: pd.Series, separator: str = " of ") -> str:
    """The verdict on one claim, with the count of scenarios behind it."""
    return f"{MARKS[verdict(passed)]} {passed.sum()}{separator}{len(passed)}"


def penalty_effect(case: Scenario, gamma: float) -> float:
    """The share of the edges' main direction that the first LV gives up."""
    pull = gamma * np.linalg.norm(np.subtract(*case.standards), ord=2) ** 2
    return float(pull / (pull + np.sum((case.y - case.y.mean()) ** 2)))


def cautions(case: Scenario, settings: Settings) -> list[str]:
    """What a reader should know before trusting the verdicts on one scenario."""
    with limits_expected():
        at_home = rmsep(case.pls(settings.n_components).predict(case.X_primary), case.y_test)
    guessing = rmsep(case.y.mean(), case.y_test)
    found = []
    if guessing <= SIMILAR * at_home:
        found.append(
            f"With {lvs(settings.n_components)} there is little to transfer: on the primary, PLS "
            f"has an RMSEP of {number(at_home, case.unit)}, and always predicting the mean has "
            f"{number(guessing, case.unit)}. Try a larger n_components."
        )
    effect = penalty_effect(case, settings.gamma)
    if effect < FULL_EFFECT:
        found.append(
            f"In this data's units γ = {settings.gamma:g} is a weak penalty: it removes "
            f"{effect:.1%} of the main difference between the instruments. Try a larger gamma."
        )
    return found
