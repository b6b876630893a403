"""Scoring GCTPLSCV and its peers on the same cases."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from companion.contest.cases import Case, sharing_a_fit
from companion.contest.peers import Peer, open_ends
from companion.paper.counts import strong_gamma, tuned
from companion.paper.methods import geometric_mean, rmsep
from companion.paper.scenarios import Standards, quietly
from gct import GCTPLS, GCTPLSCV
from gct._arrays import Array
from gct._tuning.design import DEFAULTS, Design
from gct._tuning.problem import Problem
from gct._tuning.search import Models, blend_views, candidates
from gct._tuning.uncertainty import Uncertainty
from gct._tuning.views import view
from gct_lab.door import Preprocessing, choose, usual_choices

TOO_LOW = 1.5  # the expected error misleads if the actual one is this many times as large
# Errors over that of the mean of y.
USEFUL = 0.75  # below it, a warning about the model is false
HARMFUL = 1.5  # above it, a model needs a warning
OURS, OURS_AUTO = "GCTPLSCV", "GCTPLSCV, auto"
AFTER_SNV = " after SNV"  # ends the name of such a setting
SHARED, OWN = "shared loadings, tuned", "the paper's loadings, tuned"
RULE_LVS = 15  # the most that the rule "RMSECV and gap" may choose for those two
BASELINES = [SHARED, OWN, "the paper's GCT-PLS", "no transfer", "mean of y"]
WHOLE_METHOD = "the whole method"
TIE = 1e-4  # scores that differ by less, relatively, are the same

PeerScores = dict[tuple[str, str], float]  # by peer and setting


def tuned_gctpls(case: Case, shared_loadings: bool) -> GCTPLS:
    """GCT-PLS with a strong gamma and the rule's count of LVs. Neither sees a test sample."""
    gamma = strong_gamma(case.y, case.standards)
    model = GCTPLS(RULE_LVS, gamma, shared_loadings=shared_loadings)
    return tuned(model, case.X, case.y, case.standards)


def preprocessed_models(
    X: Array, y: Array, standards: Standards
) -> tuple[GCTPLSCV, Preprocessing, GCTPLSCV]:
    """GCTPLSCV with no preprocessing; then the one that ``gct fit`` would choose, and its model."""
    choices, models = usual_choices(X.shape[1]), []  # the first is no preprocessing
    for steps in choices:
        members = [steps.apply(member, "standards") for member in standards]
        with quietly():
            models.append(GCTPLSCV(progress=False).fit(steps.apply(X, "X"), y, members))
    best = 0
    if models[0].covers_transfer_:  # or else its held-out error cannot judge a preprocessing
        best = choose([_held_out_errors(fitted) for fitted in models]).winner
    return models[0], choices[best], models[best]


def ours(case: Case) -> dict[str, Any]:
    """Score GCTPLSCV and the baselines, and note how its estimates of the error fared."""
    model, steps, auto = preprocessed_models(case.X, case.y, case.standards)
    with quietly():
        paper = GCTPLS().fit(case.X, case.y, case.standards)
    predicted = model.predict(case.X_test)
    return {
        OURS: case.score(predicted),
        OURS_AUTO: case.score(auto.predict(steps.apply(case.X_test, "X"))),
        SHARED: case.score(tuned_gctpls(case, shared_loadings=True).predict(case.X_test)),
        OWN: case.score(tuned_gctpls(case, shared_loadings=False).predict(case.X_test)),
        "the paper's GCT-PLS": case.score(paper.predict(case.X_test)),
        "no transfer": case.score(case.pls.predict(case.X_test)),
        "mean of y": case.score(case.y.mean()),
        "split": case.split,
        "pair": case.pair,
        **estimates_checked(model, case, predicted),
        "flagged": model.outliers(case.X_test).flagged.mean(),
    }


def estimates_checked(model: GCTPLSCV, case: Case, predicted: Array) -> dict[str, Any]:
    """How a model's expected error and its intervals fared on the test samples."""
    low, high = model.predict_interval(case.X_test).T
    return {
        "expected/actual": model.expected_rmsep_ / rmsep(predicted, case.y_test),
        "covered": np.mean((low <= case.y_test) & (case.y_test <= high)),
    }


def _held_out_errors(model: GCTPLSCV) -> list[Uncertainty]:
    """What ``gct fit`` chooses a preprocessing by: the errors without the intervals' margins."""
    return [errors._replace(disagreement=model.disagreement_) for errors in model._uncertainty]


def theirs(case: Case, peers: Mapping[str, Peer]) -> PeerScores:
    """Score each setting of each peer, without and with SNV."""
    scores = {}
    with warnings.catch_warnings(action="ignore"):
        for suffix, seen in (("", case), (AFTER_SNV, case.with_snv())):
            for name, peer in peers.items():
                for setting, predict in peer(seen).items():
                    scores[name, setting + suffix] = case.score(predict())
    return scores


def by_setting(rows: list[PeerScores]) -> pd.DataFrame:
    """One row for each case, and one column for each peer and setting."""
    return pd.DataFrame(rows, columns=pd.MultiIndex.from_tuples(rows[0]))


def best_settings(scores: pd.DataFrame) -> list[tuple[str, str]]:
    """The setting of each peer that is best over these very cases. An open end loses a tie."""
    means = np.log(scores).mean(skipna=False)
    means += [TIE if open_ends(setting) else 0 for _, setting in means.index]
    return list(means.groupby(level=0, sort=False).idxmin())


def contest(
    cases: Iterable[Case], peers: Mapping[str, Peer], settings: Mapping[str, str]
) -> pd.DataFrame:
    """One row of scores for each case: GCTPLSCV's, and each peer's at its given setting."""
    rows = []
    for together in sharing_a_fit(cases):
        model = fit_together(together)
        predictions = np.atleast_2d(model.predict(together[0].X_test).T)
        expected = np.atleast_1d(model.expected_rmsep_)
        for number, case in enumerate(together):
            row = {"split": case.split, "pair": case.pair, OURS: case.score(predictions[number])}
            row["expected/actual"] = expected[number] / rmsep(predictions[number], case.y_test)
            row["recalibrated"] = case.recalibrated
            for name, peer in peers.items():
                row[name] = _peer_score(case, peer, settings[name])
            rows.append(row)
    return pd.DataFrame(rows)


def fit_together(cases: list[Case]) -> GCTPLSCV:
    """Fit one model to the properties of cases that share all else."""
    shared = cases[0]
    Y = np.transpose([case.y for case in cases])
    with warnings.catch_warnings(action="ignore"):
        return GCTPLSCV(progress=False).fit(shared.X, Y, shared.standards)


def _peer_score(case: Case, peer: Peer, setting: str) -> float:
    seen = case.with_snv() if setting.endswith(AFTER_SNV) else case
    predict = peer(seen)[setting.removesuffix(AFTER_SNV)]
    with warnings.catch_warnings(action="ignore"):
        return case.score(predict())


def design_scores(cases: list[Case], designs: Mapping[str, Design]) -> pd.DataFrame:
    """Score variants of GCTPLSCV (columns) on cases that share a fit (rows).

    The standards must resemble the samples.
    """
    shared = cases[0]
    Y = np.array([case.y for case in cases])
    problem = Problem(shared.X, Y, np.array(shared.standards), np.arange(len(shared.y)), "spread")

    @cache
    def candidates_in(name: str, design: Design) -> Models:
        return candidates(problem, view(problem, name, design), design)

    scores = {}
    for label, design in designs.items():
        by_view = [candidates_in(name, _as_seen_by(name, design)) for name in design.views]
        models = blend_views(by_view, design)
        scores[label] = [
            case.score(case.X_test @ model.coef + model.intercept)
            for case, model in zip(cases, models, strict=True)
        ]
    return pd.DataFrame(scores)


def _as_seen_by(view_name: str, design: Design) -> Design:
    """Reset the constants that play no part in a view's candidates, so that variants share them."""
    unused = ["views", "gap_weight", "sharpness"]
    if view_name != "channels":
        unused += ["gain_width", "gain_doubt"]
    return replace(design, **{name: getattr(DEFAULTS, name) for name in unused})


def _without(unwanted: str) -> Design:
    return Design(views=tuple(name for name in DEFAULTS.views if name != unwanted))


# Each ingredient switched off, and each constant that the held-out error cannot choose moved.
ABLATIONS = {
    WHOLE_METHOD: Design(),
    "no penalty on the edges": Design(edges=1e-6),
    "no wavelength graph": Design(roughness=(1e-12,)),
    "one weight for it": Design(roughness=(0.01,)),
    "baselines left in it": Design(detrend=False),
    "no channel scale": Design(noise_exponent=0),
    "no gain from the level": _without("level"),
    "no gain from the spread": Design(views=("level",)),
    "no response": _without("response"),
    "no gain by channel": _without("channels"),
    "best candidate, no average": Design(sharpness=1e6),
}
# Some columns of the stored study of ingredients, as the chapters name them.
INGREDIENTS = {
    "one weight for it": "only one \N{GREEK SMALL LETTER ALPHA}",
    "baselines left in it": "baselines left in the powers",
    "no gain from the level": "no level view",
    "no gain from the spread": "only the level view",
}
RIVALS: dict[str, tuple[float, ...]] = {
    "edges": (0.3, 3),
    "fine_width": (0.002, 0.012),
    "scale_width": (0.015, 0.06),
    "noise_exponent": (0.5, 1),
    "reach": (0.05, 0.4),
    "gain_width": (0.005, 0.02),
    "gain_doubt": (1, 1.6),
    "gap_weight": (0.125, 0.5),
    "sharpness": (3, 12),
}


def rival_designs(constants: Mapping[str, tuple[float, ...]]) -> dict[str, Design]:
    """A design for each rival value of each constant."""
    designs = {}
    for name, values in constants.items():
        for value in values:
            change: dict[str, Any] = {name: value}
            designs[f"{name}={value}"] = replace(DEFAULTS, **change)
    return designs


def left_out_in_turn(
    scores: pd.DataFrame, constants: Mapping[str, tuple[float, ...]]
) -> pd.DataFrame:
    """For each constant, choose its value on all sets but one, and score that on the last.

    ``scores`` has one row for each set. The result is in units of the default's score.
    """
    found = {}
    for name, values in constants.items():
        rivals = scores[[WHOLE_METHOD, *(f"{name}={value}" for value in values)]]
        rivals = rivals.div(rivals[WHOLE_METHOD], axis=0)
        picks, ratios = [], []
        for left_out in rivals.index:
            pick = rivals.drop(left_out).apply(geometric_mean).idxmin()
            picks.append(pick)
            ratios.append(rivals.loc[left_out, pick])
        found[name] = {
            "default": f"{getattr(Design(), name):g}",
            "rivals": ", ".join(map(str, values)),
            "default chosen": f"{picks.count(WHOLE_METHOD)} of {len(picks)}",
            "choice / default": geometric_mean(ratios),
            "at best": min(ratios),
        }
    return pd.DataFrame(found).T
