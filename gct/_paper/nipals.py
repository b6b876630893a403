"""The paper's algorithm on plain arrays. Step numbers and symbols are the paper's.

X is never deflated. Deflating X'y instead, and keeping the rotation r that gives each score
from the original X, yields the same model (improved kernel PLS).
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray

from gct._arrays import EPS, Array
from gct._paper.centred import CentredMatrix
from gct._paper.graph import edge_differences, penalised_direction


class LatentVariables(NamedTuple):
    """A fitted model. Each array after the means has one entry per LV along its first axis."""

    x_mean: Array
    y_mean: float
    weights: Array
    rotations: Array
    loadings: Array
    scores: Array
    y_loadings: Array


class Standards:
    """The standards, shaped (instruments, K, d), as the LVs deflate them one by one."""

    def __init__(self, spectra: Array) -> None:
        self.residuals = spectra.copy()
        self.noise = 1e-13 * float(norm(spectra))  # a few hundred roundings of each value
        self.scores: list[Array] = []
        self.loadings: list[Array] = []
        self.differences: list[float] = []  # the norm of the edges before each LV, and at the end
        self._set_edges(edge_differences(self.residuals))

    def _set_edges(self, edges: Array) -> None:
        self.edges = edges
        size = float(norm(edges))
        self.differences.append(size if size > self.noise else 0.0)

    def weight(self, covariance: Array, strength: float, noise: float) -> Array:
        """Steps 2 to 5: the unit weight vector under the penalty of the deflated standards."""
        if strength and self.differences[-1]:
            return penalised_direction(covariance, noise, self.edges, self.noise, strength)
        return covariance / norm(covariance)

    def deflate(self, w: Array, calibrations_loading: Array) -> None:
        """Steps 6, 8 and 9 for the standards: each instrument has its own scores and loadings."""
        scores, loadings = self.residuals @ w, np.zeros((len(self.residuals), len(w)))
        for residual, t, p in zip(self.residuals, scores, loadings, strict=True):
            tt = t @ t
            if sqrt(tt) <= self.noise:  # the loading would be 0/0
                t[:] = 0
                continue
            p[:] = t @ residual / tt
            residual -= np.outer(t, p)
            if norm(residual) <= self.noise:
                residual[:] = 0
        self.scores.append(scores)
        self.loadings.append(loadings)
        self._set_edges(edge_differences(self.residuals))


class SharedStandards(Standards):
    """Our one change to the algorithm: the standards are deflated as any new spectrum is."""

    def deflate(self, w: Array, calibrations_loading: Array) -> None:
        """Steps 6 and 9, with the calibration's loading in place of those of step 8."""
        scores = self.residuals @ w
        self.residuals -= scores[..., None] * calibrations_loading
        self.scores.append(scores)
        self.loadings.append(np.tile(calibrations_loading, (len(scores), 1)))
        # The residuals can grow, and their difference would then hold more than self.noise allows.
        self._set_edges(self.edges - np.outer(self.edges @ w, calibrations_loading))


def nipals(
    X0: NDArray[Any],
    y0: Array,
    standards: Standards,
    n_components: int,
    gamma: float,
    deflate_y: bool,
) -> LatentVariables:
    """Extract up to ``n_components`` LVs: fewer if only rounding noise is left to fit."""
    y_mean = float(y0.mean())  # step 1
    y = y0 - y_mean
    X = CentredMatrix(X0, y)
    (n, d), covariance = X.shape, X.cross
    most = min(n_components, n - 1, d)
    W, R, P = np.empty((3, most, d))
    T, c = np.empty((most, n)), np.empty(most)
    y_size, y_noise = norm(y), 8 * EPS * norm(y0)

    a = 0
    while a < most:
        y_left = norm(y)
        noise = X.stored_noise * y_left + X.arithmetic_noise * y_size
        if y_left <= y_noise or norm(covariance) <= noise:
            break
        yy = float(y_left if deflate_y else y_size) ** 2
        w = standards.weight(covariance, gamma / yy, noise)  # steps 2 to 5
        r = w - (P[:a] @ w) @ R[:a]
        t, Xt = X.products(r)  # step 6
        tt = t @ t
        # A large gamma can leave only directions in which X hardly varies. Ask for six good digits.
        if sqrt(tt) <= (X.stored_noise + 1e6 * X.arithmetic_noise) * max(norm(r), 1):
            break
        c[a] = t @ y / tt  # step 7
        p = Xt / tt  # step 8
        covariance = covariance - c[a] * Xt  # step 9
        y = y - c[a] * t
        standards.deflate(w, p)
        W[a], R[a], P[a], T[a] = w, r, p, t  # step 10
        a += 1
    return LatentVariables(X.mean, y_mean, W[:a], R[:a], P[:a], T[:a], c[:a])
