"""The self-tuning transfer on plain arrays, in the steps of the book's chapter on tuning."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from gct._arrays import Array, Indices
from gct._tuning.design import DEFAULTS, Design
from gct._tuning.differences import Roughness, band_mean, roughness
from gct._tuning.response import fit_response, level_gain, respond, spread_gain
from gct._tuning.ridge import Rows, ridge_grid

# What the standards say about the samples: their spread of differences, only their mean
# difference, or only the kind of difference.
Evidence = Literal["spread", "mean", "kind"]
# Without the spread no held-out error can weigh the roughness. That of the mean difference
# stands in for it, with these weights.
DISTRUST: dict[Evidence, float] = {"mean": 0.003, "kind": 0.2}


class Problem(NamedTuple):
    X: Array
    Y: Array  # shaped (properties, samples)
    standards: Array  # shaped (instruments, standards, channels)
    groups: Indices  # numbers; the scans of one sample share theirs
    evidence: Evidence


class View(NamedTuple):
    """The problem with the instruments made as alike as one hypothesis allows."""

    X: Array
    standards: Array
    gain: float  # by which the secondary's spectra were divided


class Edges(NamedTuple):
    """The differences from the primary, in three parts that sum to them."""

    shift: Array  # m, which the intercept absorbs
    biases: Array  # what that leaves of each instrument's mean difference
    centred: Array  # E_c, one instrument after the other


class Models(NamedTuple):
    """Candidates along the first axis and properties along the second; or one of their averages."""

    coef: Array
    intercept: Array
    residuals: Array  # of each calibration sample, left out
    gaps: Array  # between the instruments' predictions for each standard, left out
    freedom: Array  # the effective number of parameters, without the intercept
    gain: Array


def mean_square(errors: Array) -> Array:
    """The mean square along the last axis, and 0 where that is empty."""
    return np.vecdot(errors, errors) / max(errors.shape[-1], 1)


def tune(
    problem: Problem,
    design: Design = DEFAULTS,
    report: Callable[[float], object] = lambda share: None,
) -> list[Models]:
    """Fit one model for each property. ``report`` is given each share of the work as it ends."""
    # A gain or a response belongs to one secondary, and only varied samples reveal the spread.
    varied = problem.evidence == "spread" and len(problem.standards) == 2
    names, found = design.views if varied else ("level",), []
    for name in names:
        found.append(candidates(problem, view(problem, name, design), design))
        report(1 / len(names))
    fields = [np.concatenate(field) for field in zip(*found, strict=True)]
    return [blend(Models(*(f[:, i] for f in fields)), design) for i in range(len(problem.Y))]


def tune_with_gaps(problem: Problem, report: Callable[[float], object]) -> list[Models]:
    """Tune properties whose values may be NaN. Those with the same gaps share the work."""
    patterns, which = np.unique(~np.isnan(problem.Y), axis=0, return_inverse=True)
    models = {}
    for number, known in enumerate(patterns):
        properties = np.flatnonzero(which.ravel() == number)
        rows = slice(None) if known.all() else known
        if len(np.unique(problem.groups[rows])) < 3:
            raise ValueError("Each property needs values for 3 different samples. Add some.")
        part = problem._replace(
            X=problem.X[rows], Y=problem.Y[properties][:, rows], groups=problem.groups[rows]
        )
        for i, model in zip(
            properties,
            tune(part, DEFAULTS, lambda share: report(share / len(patterns))),
            strict=True,
        ):
            residuals = np.full(len(known), np.nan)
            residuals[rows] = model.residuals
            models[i] = model._replace(residuals=residuals)
    return [models[i] for i in sorted(models)]


def view(problem: Problem, name: str, design: Design) -> View:
    """Step 1: divide the secondary by a gain, and perhaps give the primary its response."""
    X, standards = problem.X, problem.standards
    if len(standards) > 2:  # one set of coefficients has to serve every instrument as it is
        return View(X, standards, 1.0)
    primary, secondary = standards
    gain = level_gain(primary, secondary, X.mean(axis=0))
    if name != "level":
        gain *= spread_gain(primary, secondary / gain)
    secondary = secondary / gain
    if name == "response":
        profiles = fit_response(primary, secondary, design)
        X, primary = respond(X, profiles), respond(primary, profiles)
    return View(X, np.stack([primary, secondary]), gain)


def candidates(problem: Problem, seen: View, design: Design) -> Models:
    """Steps 2 to 5: one model for each pair of weights, with its held-out errors."""
    x_mean, y_mean = seen.X.mean(axis=0), problem.Y.mean(axis=1)
    edges = split_edges(seen.standards)
    noise, alphas = penalty(edges, problem.evidence, design)
    rows, edge_weight = regression(problem, seen.X - x_mean, edges, design)
    rows = rows._replace(A=noise.rotate(rows.A))

    n, n_edges = len(seen.X), len(edges.centred)
    variance = np.linalg.norm(rows.A[:n]) ** 2 or 1.0
    alpha, ridge = (grid.ravel() for grid in np.meshgrid(alphas, design.ridges, indexing="ij"))
    fits = ridge_grid(rows, noise.power, alpha, ridge * variance)

    coef = noise.coefficients(fits.coef)
    biases = np.repeat(coef @ edges.biases.T, n_edges // len(edges.biases), axis=-1)
    each = np.ones(coef.shape[:2])
    return Models(
        coef=coef / seen.gain,
        intercept=y_mean - coef @ (x_mean + edges.shift),
        residuals=fits.held_out[..., :n] * np.sqrt(n),
        gaps=biases - fits.held_out[..., n : n + n_edges] / edge_weight,
        freedom=each * (fits.leverage[:, :n].sum(axis=1, keepdims=True) - 1),
        gain=each * seen.gain,
    )


def split_edges(standards: Array) -> Edges:
    """Step 2: the mean difference, and each standard's departure from it."""
    m, k, d = standards.shape
    differences = standards[1:] - standards[0]
    means = differences.sum(axis=1) / max(k, 1)
    centred = (differences - means[:, None]).reshape(-1, d) if k > 1 else np.empty((0, d))
    centred[np.abs(centred) < 1e-13 * np.abs(standards).max(initial=0)] = 0  # rounding errors
    shift = means[0] if m == 2 else means.sum(axis=0) / m  # a fleet includes the primary
    return Edges(shift, means - shift, centred)


def penalty(edges: Edges, evidence: Evidence, design: Design) -> tuple[Roughness, Array]:
    """Step 3: the scale H and the power Pi, and the weights alpha to try."""
    noise = roughness(edges.centred, design)
    if evidence == "spread":
        return noise, np.array(design.roughness)
    of_means = band_mean(noise.rotate(edges.shift + edges.biases) ** 2, design.reach)
    return noise._replace(power=of_means), np.array([DISTRUST[evidence]])


def regression(problem: Problem, X: Array, edges: Edges, design: Design) -> tuple[Rows, float]:
    """Step 4: the centred samples, then the edges as samples whose property is zero.

    One intercept cannot absorb the mean differences of several instruments, and should not be
    trusted with one that the samples may not share. Those become rows too.
    """
    (m, k, _), n = problem.standards.shape, len(X)
    means = edges.shift + edges.biases
    doubted = means if m > 2 or problem.evidence == "kind" else means[:0]
    edge_weight = float(np.sqrt(design.edges / max((m - 1) * (k - 1), 1)))
    instrument, standard = np.divmod(np.arange(len(edges.centred)), max(k, 1))
    A = np.vstack([X / np.sqrt(n), edges.centred * edge_weight, doubted])
    targets = np.zeros((len(problem.Y), len(A)))
    targets[:, :n] = (problem.Y - problem.Y.mean(axis=1, keepdims=True)) / np.sqrt(n)
    centred = np.concatenate([np.full(n, 0), 1 + instrument, np.full(len(doubted), -1)])
    first = problem.groups.max() + 1
    groups = np.concatenate([problem.groups, first + standard, first + k + np.arange(len(doubted))])
    return Rows(A, targets, centred, groups), edge_weight


def blend(models: Models, design: Design) -> Models:
    """Step 6: average one property's candidates, by how near each one's error is to the least.

    Residuals and gaps are linear in the model, so their averages belong to the average model.
    """
    errors = mean_square(models.residuals) + design.gap_weight * mean_square(models.gaps)
    weights = (errors.min() / errors) ** design.sharpness if errors.min() else 1.0 * (errors == 0)
    return Models(*(weights @ field / weights.sum() for field in models))
