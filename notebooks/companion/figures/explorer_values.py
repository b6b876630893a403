"""The values behind the site's two explorers."""

import warnings
from itertools import permutations
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from companion.figures.style import COLOURS
from companion.paper.methods import rmsep
from companion.paper.scenarios import Scenario, Standards, scenario
from companion.paper.study import Study
from gct import GCTPLS, GCTPLSCV, TransferWarning
from gct._arrays import Array

DECIMALS = 3
# The notebook stores every position of the controls, so these three decide its size.
GAMMAS = [0, *(10**power for power in range(1, 7))]
MOST_LVS = 5
DRAWN_STANDARDS = 3  # in the plots of scores; as many as there are of glass

Values = dict[str, Any]


class Position(NamedTuple):
    """A setting of the explorer's menus and sliders."""

    instruments: str
    property: str
    standards: str
    gamma: int
    lvs: int


OPENING = Position("m5 → mp6", "moisture", "glass", gamma=10**6, lvs=2)  # the paper's example


def _rounded(values: ArrayLike, decimals: int = DECIMALS) -> Any:
    rounded = np.round(np.asarray(values, float), decimals)
    return (rounded + 0.0).tolist()  # the sum turns -0.0 into 0.0


def transfer(corn: Study, protocol: str, n_standards: int) -> Values:
    """What the explorer of the transfer shows, for every choice in its three menus."""
    cases = []
    for primary, secondary in permutations(corn.spectra, 2):
        scenarios = [
            scenario(corn, primary, secondary, target, protocol, n_standards)
            for target in corn.properties
        ]
        first = scenarios[0]  # the properties have the same spectra and standards
        kinds = {"glass": first.standards, "corn": first.sample_standards()}
        for kind, standards in kinds.items():
            tuned_errors = _tuned_rmseps(scenarios, standards)
            for case, tuned in zip(scenarios, tuned_errors, strict=True):
                cases.append(
                    {
                        "instruments": f"{primary} → {secondary}",
                        "property": case.target,
                        "standards": kind,
                        "primary": primary,
                        "secondary": secondary,
                        "rmsep_of_mean": _rounded(rmsep(case.y.mean(), case.y_test)),
                        "rmsep_of_gctplscv": _rounded(tuned),
                        "own": [_fit(case, gamma, standards, False) for gamma in GAMMAS],
                        "shared": [_fit(case, gamma, standards, True) for gamma in GAMMAS],
                    }
                )
    return {
        "kind": "transfer",
        "gammas": GAMMAS,
        "most_lvs": MOST_LVS,
        "colours": COLOURS,
        "opening": OPENING._asdict(),
        "cases": cases,
    }


def case_at(values: Values, position: Position) -> Values:
    """The case that the menus choose."""
    menus = ("instruments", "property", "standards")
    for case in values["cases"]:
        if all(case[menu] == getattr(position, menu) for menu in menus):
            return case
    raise ValueError(f"{position} is not among the explorer's cases.")


def fit_at(case: Values, gamma: int, loadings: Literal["own", "shared"] = "own") -> Values:
    """A case's results for one of ``GAMMAS``, with the standards' own loadings or shared ones."""
    return case[loadings][GAMMAS.index(gamma)]


def _tuned_rmseps(scenarios: list[Scenario], standards: Standards) -> list[float]:
    """GCTPLSCV's RMSEP for each property of one pair of instruments, from a single fit."""
    first = scenarios[0]
    properties = np.column_stack([case.y for case in scenarios])
    # It warns that glass is unlike corn, as the chapter says in its own words.
    with warnings.catch_warnings(action="ignore", category=TransferWarning):
        model = GCTPLSCV(progress=False).fit(first.X, properties, standards)
    columns = model.predict(first.X_secondary).T
    return [rmsep(column, case.y_test) for column, case in zip(columns, scenarios, strict=True)]


def _fit(case: Scenario, gamma: float, standards: Standards, shared_loadings: bool) -> Values:
    """GCT-PLS's results at one gamma. Each list has an entry for 1, 2, ... LVs."""
    model = case.gct(MOST_LVS, gamma, standards, shared_loadings)
    predictions = model.coef_path_ @ case.X_secondary.T + model.intercept_path_[:, None]
    # Sorted, an error names no sample, and so gives away no sample's reference value.
    errors = np.sort(predictions - case.y_test, axis=1)
    predicting = np.array([model.transform(member) for member in standards])
    return {
        "rmsep": _rounded([rmsep(predicted, case.y_test) for predicted in predictions]),
        "errors": _rounded(errors),
        # By instrument, LV and standard.
        "prediction scores": _rounded(predicting[:, :DRAWN_STANDARDS].mT),
        "fitting scores": _rounded(model.standards_scores_[:, :DRAWN_STANDARDS].mT),
    }


def turning(X: Array, y: Array, standards: Standards) -> Values:
    """The first weight vector of two-channel spectra, as gamma grows."""
    gammas = [0.0, *10 ** np.arange(-1, 3.01, 0.25)]
    with warnings.catch_warnings(action="ignore"):  # a weak penalty is meant to fail here
        weights = [GCTPLS(1, gamma).fit(X, y, standards).x_weights_[:, 0] for gamma in gammas]
    edges = np.subtract(*standards)
    return {
        "kind": "turning",
        "gammas": _rounded(gammas, 2),
        "colours": COLOURS,
        "samples": _rounded(X.T),
        "standards": _rounded([member.T for member in standards]),
        "weights": _rounded(weights),
        "penalty": _rounded([np.sum((edges @ w) ** 2) for w in weights]),
    }
