"""The self-tuning transfer on plain arrays. The book's chapter on tuning derives it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from gct._arrays import Array, Indices
from gct._tuning.difference import fit_response, local_mean, response_change, roughness
from gct._tuning.ridge import ridge_path

RIDGES = 10.0 ** np.arange(-9, 1.1, 0.5)  # as shares of the spectra's total variance
RESPONSE_HANDICAP = 1.3  # the response is fitted to all standards, which flatters its error

# What the standards say about the samples: their spread of differences, only their mean
# difference, or only the kind of difference.
Evidence = Literal["spread", "mean", "kind"]
DISTRUST: dict[Evidence, float] = {"spread": 0.0, "mean": 0.003, "kind": 1.0}


@dataclass(frozen=True)
class Design:
    """The ingredients. GCTPLSCV uses the defaults; the book switches them off one by one."""

    edges: float = 1.0  # the weight of the standards' own differences
    roughness: float = 0.03  # the weight of differences that merely resemble them
    weigh_channels: bool = True
    offset: bool = True
    response: bool = True
    refocus: bool = True
    sharpness: float = 5.0  # candidates are averaged with weights error^(-2 sharpness)


class Candidate(NamedTuple):
    """One model, or an average of several: every field can be averaged."""

    coef: Array
    intercept: float
    residuals: Array  # of each calibration sample, left out
    mean_square_gap: float  # between the instruments' predictions for a standard left out
    freedom: float  # the effective number of parameters, without the intercept
    response: float  # 1 if the response correction was applied

    @property
    def rmsecv(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def disagreement(self) -> float:
        return float(np.sqrt(self.mean_square_gap))

    @property
    def expected_rmsep(self) -> float:
        # A rule of thumb: both terms hold the primary's noise, so their plain sum is too high.
        home, away = self.rmsecv**2, self.disagreement**2
        return float(np.sqrt(home + away - (away and home * (away / (home + away)))))


class Problem(NamedTuple):
    X: Array
    y: Array
    standards: Array  # shaped (instruments, standards, channels)
    groups: Indices  # numbers from 0; the scans of one sample share theirs
    evidence: Evidence


def tune(
    problem: Problem, design: Design, report: Callable[[float], object] = lambda share: None
) -> Candidate:
    """Fit the final model. ``report`` is given each further share of the work as it is done."""
    # A response belongs to one secondary instrument, and only varied samples can reveal it.
    correctable = design.response and problem.evidence == "spread" and len(problem.standards) == 2
    responses = [False, True] if correctable else [False]
    refocus = design.refocus and problem.evidence != "kind"  # it would undo the caution

    def search(focus: Array | float) -> Candidate:
        models = []
        for model in candidates(problem, design, responses, focus):
            models.append(model)
            report(1 / (len(RIDGES) * len(responses) * (1 + refocus)))
        return blend(models, design)

    first = search(1.0)
    if not (refocus and first.coef.any()):
        return first
    use = local_mean((first.coef / np.abs(first.coef).max()) ** 2, 0.01)
    second = search(np.sqrt(1 + use / use.mean()))
    # The focus has seen every reference value, so only the first search's errors are honest.
    return first._replace(
        coef=(first.coef + second.coef) / 2, intercept=(first.intercept + second.intercept) / 2
    )


def candidates(
    problem: Problem, design: Design, responses: list[bool], focus: Array | float
) -> Iterator[Candidate]:
    """Fit one model for each ridge, without and then with the response correction."""
    X, y, standards, groups, evidence = problem
    (n, d), (m, k, _) = X.shape, standards.shape
    x_mean, y_mean = X.mean(axis=0), y.mean()
    unit = float(np.abs(X - x_mean).max()) or 1.0
    X, standards = (X - x_mean) / unit, (standards - x_mean) / unit
    differences = standards[1:] - standards[0]
    means = differences.sum(axis=1) / max(k, 1)
    edges = (differences - means[:, None]).reshape(-1, d) if k > 1 else X[:0].copy()
    edges[np.abs(edges) < 1e-13 * (1 + np.abs(x_mean).max() / unit)] = 0  # rounding errors

    # One intercept cannot absorb the mean differences of several instruments, and should not
    # absorb one that the samples may not share. They then become edges too.
    doubted = means if m > 2 or evidence == "kind" or not design.offset else means[:0]
    shift = (means[0] if m == 2 else means.sum(axis=0) / m) * design.offset
    biases = means - shift  # what the intercept leaves of each mean difference

    # The regression has three kinds of rows: samples, edges and doubted means. The samples, and
    # each instrument's edges, were centred. All edges of one standard are left out together.
    edge_weight = np.sqrt(design.edges / max((m - 1) * (k - 1), 1))
    standard = np.arange(len(edges)) % max(k, 1)
    centred = np.r_[np.zeros(n, int), 1 + np.arange(len(edges)) // max(k, 1), [-1] * len(doubted)]
    folds = np.r_[groups, n + standard, n + k + np.arange(len(doubted))]
    target = np.r_[(y - y_mean) / np.sqrt(n), np.zeros(len(edges) + len(doubted))]

    for response in responses:
        if response:
            profiles = fit_response(standards[0], edges)
            centre = standards[0].mean(axis=0, keepdims=True)
            X = X + response_change(X, profiles)
            edges = edges - response_change(standards[0] - centre, profiles)
            shift = shift - response_change(centre, profiles)[0]
        noise = roughness(edges, design.weigh_channels, focus)
        penalty = design.roughness * noise.power * k / max(k - 1, 1)
        penalty += DISTRUST[evidence] * noise.power_of(means)
        A = noise.rotate(np.vstack([X / np.sqrt(n), edges * edge_weight, doubted]))
        ridges = RIDGES * (np.linalg.norm(A[:n]) ** 2 or 1.0)
        for fit in ridge_path(A, target, penalty, ridges, centred.astype(np.intp), folds):
            coef = noise.coefficients(fit.coef) / unit
            gaps = -fit.held_out[n : n + len(edges)] / edge_weight
            gaps += np.repeat(unit * biases @ coef, len(edges) // (m - 1))
            yield Candidate(
                coef,
                intercept=y_mean - (x_mean + unit * shift) @ coef,
                residuals=fit.held_out[:n] * np.sqrt(n),
                mean_square_gap=gaps @ gaps / max(len(gaps), 1),
                freedom=fit.leverage[:n].sum() - 1,
                response=float(response),
            )


def blend(models: list[Candidate], design: Design) -> Candidate:
    """Average the candidates, by how near each one's held-out error is to the least."""
    # The half allows for the primary's noise, which is in both terms and not on the secondary.
    errors = np.array([model.rmsecv**2 + model.disagreement**2 / 2 for model in models])
    errors *= [RESPONSE_HANDICAP**model.response for model in models]
    weights = (errors.min() / errors) ** design.sharpness if errors.min() else 1.0 * (errors == 0)
    weights /= weights.sum()
    return Candidate(*(weights @ np.array(field) for field in zip(*models, strict=True)))
