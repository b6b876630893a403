"""The paper's claims, each with its own words and its test. Every verdict comes from this table."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.linalg import norm

from companion.paper import methods
from companion.paper.methods import DS_SAMPLES, GCT, GCT_SAMPLES, HOME, MEAN, NO_TRANSFER, Errors
from companion.paper.resampling import (
    FAILS,
    HOLDS,
    MARGIN,
    UNDECIDED,
    HeldOut,
    compare,
    held_out,
)
from companion.paper.scenarios import PAPERS_CHOICE, Scenario
from gct import GCTPLS
from gct._diagnostics import carried_count

ANY, GENERIC, CORN = "any data", "generic standards", "the corn"
CLOSER = 10  # times, for the standards' scores to be "nearly invariant"
STRONGER = 1000  # times gamma; the paper does not give its "stronger regularization"
SAME_FEATURES = 0.7  # two coefficient vectors share their features above this correlation


class Condition(NamedTuple):
    """One RMSEP over another lies below a limit, or above it."""

    first: str
    second: str
    side: Literal["below", "above"] = "below"
    limit: float = 1


class Outcome(NamedTuple):
    verdict: str
    evidence: str


class Claim(NamedTuple):
    wording: str
    papers_words: str
    # It holds if all conditions do, and fails if one does. A fact is read off the paper's split.
    test: list[Condition] | Callable[[Scenario], Outcome]
    scope: str = ANY
    on_corn: Callable[[Scenario], bool] = lambda case: True  # the scenarios that the paper means

    def is_about(self, case: Scenario) -> bool:
        if case.study.is_corn:
            return self.on_corn(case)
        return self.scope == ANY or (self.scope == GENERIC and bool(case.study.generic))


def _is_headline(case: Scenario) -> bool:
    return case.key == tuple(PAPERS_CHOICE.values())


def _has_m5(case: Scenario) -> bool:
    return "m5" in (case.primary, case.secondary)


def _is_protein_or_starch(case: Scenario) -> bool:
    return case.target in ("protein", "starch")


def _is_mp5_to_mp6(case: Scenario) -> bool:
    return (case.primary, case.secondary) == ("mp5", "mp6")


def _printed_numbers(case: Scenario) -> Outcome:
    found = methods.rmseps(methods.transfer_errors(case))
    ours = [round(found[name], 2) for name in methods.PRINTED]
    verdict = HOLDS if ours == list(methods.PRINTED.values()) else FAILS
    return Outcome(verdict, ", ".join(f"{value:.2f}" for value in ours))


def _coefficients(case: Scenario) -> Outcome:
    gct, pls = case.gct().coef_, case.pls().coef_
    alike, spread = np.corrcoef(gct, pls)[0, 1], gct.std() / pls.std()
    verdict = HOLDS if alike > SAME_FEATURES and spread > 1 else FAILS
    return Outcome(verdict, f"correlation {alike:.2f}, and {spread:.1f} times the spread")


# The mean of y would pass most tests of merit on the corn, so each also asks for more than that.
BEATS_MEAN, SAMPLES_BEAT_MEAN = Condition(GCT, MEAN), Condition(GCT_SAMPLES, MEAN)
CLAIMS = {
    "numbers": Claim(
        "The RMSEPs are 0.21, 0.61 and 0.20",
        "we have RMSEPs of 0.21, 0.61 and 0.20",
        _printed_numbers,
        CORN,
        _is_headline,
    ),
    "coefficients": Claim(
        "GCT-PLS's coefficients have the features of PLS's, but vary more",
        "displays mostly the same features when compared to the unregularized model but has "
        "overall higher variance",
        _coefficients,
        CORN,
        _is_headline,
    ),
    "DS fails": Claim(
        "With generic standards, direct standardization is worse than no transfer",
        "a calibration based on the standardized m5 spectra (i.e. m5F) will not generalize well",
        [Condition("DS", NO_TRANSFER, "above")],
        GENERIC,
        _is_headline,
    ),
    "aligns": Claim(
        f"The penalty brings the standards' scores {CLOSER} times closer together",
        "have (nearly) invariant projections in the latent variable space",
        [
            Condition(
                "scores' gap with the penalty", "scores' gap without the penalty", limit=1 / CLOSER
            )
        ],
        on_corn=_is_headline,
    ),
    "follow": Claim(
        "The samples' rebuilt spectra come closer together too",
        "become increasingly similar with increasing regularization",
        [
            Condition("spectra's gap with the penalty", "spectra's gap without the penalty"),
            BEATS_MEAN,
        ],
        on_corn=_is_headline,
    ),
    "helps": Claim(
        "GCT-PLS beats PLS without a transfer",
        "Except for CT between instruments mp5 and mp6 […], the accuracy of GCT-PLS models is "
        "significantly higher compared to the baseline PLS models",
        [Condition(GCT, NO_TRANSFER), BEATS_MEAN],
        on_corn=_has_m5,
    ),
    "as at home": Claim(
        "GCT-PLS is about as good as PLS at home, or better",
        "comparable to the accuracy when the primary PLS model is applied to primary validation "
        "samples",
        [Condition(GCT, HOME, limit=MARGIN), BEATS_MEAN],
        on_corn=_has_m5,
    ),
    "placebo": Claim(
        "The standards beat a placebo that holds no measurement from the secondary",
        "demonstrating successful standardization of the corn spectra using the NBS glass "
        "standards",
        [Condition(GCT, "placebo"), BEATS_MEAN],
        on_corn=_is_headline,
    ),
    "third LV": Claim(
        "Two LVs transfer, and a third does not, even with a stronger penalty",
        "alignment of the standards does not translate into proper standardization of the corn "
        "spectra for a 3 LV model - even at stronger regularization",
        [
            Condition("3 LVs", "3 LVs at home", "above", MARGIN),
            Condition("3 LVs, stronger", "3 LVs at home", "above", MARGIN),
            Condition("2 LVs", "2 LVs at home", limit=MARGIN),
            Condition("2 LVs", MEAN),
        ],
        on_corn=_is_headline,
    ),
    "residuals": Claim(
        "The standards' residuals tell the last LV that transfers",
        "the residuals of the calibration standard spectra in the GCT model indicate how many LVs "
        "the chosen calibration standards permit to transfer",
        [
            Condition("the allowed LVs", "the allowed LVs at home", limit=MARGIN),
            Condition("one more LV", "one more LV at home", "above", MARGIN),
            Condition("the allowed LVs", MEAN),
        ],
    ),
    "like DS": Claim(
        "With samples as standards, GCT-PLS is about as good as direct standardization, or better",
        "we found similar accuracy of GCT-PLS and direct standardization (DS) in most CT scenarios",
        [Condition(GCT_SAMPLES, DS_SAMPLES, limit=MARGIN), SAMPLES_BEAT_MEAN],
    ),
    "beats DS": Claim(
        "With corn standards, GCT-PLS beats direct standardization on protein and starch",
        "with GCT-PLS outperforming DS when modelling protein and starch contents (except for CT "
        "from mp5 to mp6)",
        [Condition(GCT_SAMPLES, DS_SAMPLES), SAMPLES_BEAT_MEAN],
        CORN,
        lambda case: _is_protein_or_starch(case) and not _is_mp5_to_mp6(case),
    ),
    "exception": Claim(
        "From mp5 to mp6, GCT-PLS does not beat direct standardization on protein and starch",
        "(except for CT from mp5 to mp6)",
        [Condition(GCT_SAMPLES, DS_SAMPLES, "above")],
        CORN,
        lambda case: _is_protein_or_starch(case) and _is_mp5_to_mp6(case),
    ),
}


def measurements(
    case: Scenario, n_components: int = 2, gamma: float = 1e6, shared_loadings: bool = False
) -> Errors:
    """On one split, everything that the conditions of the claims about a scenario compare."""
    most = max(n_components, 3, len(case.standards[0]) + 1)
    fit = partial(case.gct, shared_loadings=shared_loadings)
    gct, pls = fit(most, gamma), case.pls(most)
    abroad = methods.errors_by_count(case, gct)
    at_home = methods.errors_by_count(case, pls, at_home=True)
    allowed = int(np.clip(carried_count(gct.standards_difference_), 1, most - 1))

    found = {GCT: abroad[n_components - 1]} | methods.baselines(case, pls, n_components)
    found |= methods.sample_standards_errors(case, n_components, gamma, shared_loadings)
    counts = {"2 LVs": 2, "3 LVs": 3, "the allowed LVs": allowed, "one more LV": allowed + 1}
    for name, count in counts.items():
        found |= {name: abroad[count - 1], f"{name} at home": at_home[count - 1]}
    if CLAIMS["third LV"].is_about(case):
        found["3 LVs, stronger"] = case.errors(fit(3, STRONGER * gamma))
    if CLAIMS["placebo"].is_about(case):
        found["placebo"] = case.errors(fit(n_components, gamma, methods.placebo(case)))
    if CLAIMS["DS fails"].is_about(case):
        found["DS"] = case.errors(case.ds(case.standards, n_components))
    if CLAIMS["aligns"].is_about(case):
        found |= _gaps(case, fit(n_components, gamma), "with")
        found |= _gaps(case, case.pls(n_components), "without")
    return found


def _gaps(case: Scenario, model: GCTPLS, penalty: str) -> Errors:
    """How the instruments differ in the standards' scores, and in each sample's rebuilt spectra."""
    in_scores = methods.gap(*map(model.transform, case.standards))
    rebuilt = [methods.rebuilt(model, each) for each in (case.X_primary, case.X_secondary)]
    return {
        f"scores' gap {penalty} the penalty": np.full(len(case.y_test), in_scores),
        f"spectra's gap {penalty} the penalty": norm(np.subtract(*rebuilt), axis=1),
    }


def evidence(cases: Iterable[Scenario], seed: int = 0, **settings: Any) -> list[HeldOut]:
    """Predict every sample of each scenario. The settings are those of ``measurements``."""
    return [held_out(case, partial(measurements, **settings), seed) for case in cases]


def judge(claim: Claim, results: Sequence[HeldOut]) -> Outcome:
    """The verdict on one scenario, or on the average of several.

    The evidence is the ratio of the first condition, and of each other one that does not hold.
    """
    if callable(claim.test):
        return claim.test(results[0].case)
    verdicts: list[str] = []
    ratios: list[str] = []
    for first, second, side, limit in claim.test:
        ratio = compare(results, first, second)
        verdicts.append(ratio.below(limit) if side == "below" else ratio.above(limit))
        if not ratios or verdicts[-1] != HOLDS:
            ratios.append(f"{first} / {second}: {ratio}, to be {side} {limit:g}")
    return Outcome(max(verdicts, key=[HOLDS, UNDECIDED, FAILS].index), "; ".join(ratios))


class Judged(NamedTuple):
    overall: Outcome
    by_scenario: list[str]  # the verdicts


def judge_all(results: Sequence[HeldOut]) -> dict[str, Judged]:
    """Each claim that is about any of the scenarios, by its key in ``CLAIMS``."""
    found = {}
    for key, claim in CLAIMS.items():
        if meant := [result for result in results if claim.is_about(result.case)]:
            by_scenario = [judge(claim, [result]).verdict for result in meant]
            found[key] = Judged(judge(claim, meant), by_scenario)
    return found
