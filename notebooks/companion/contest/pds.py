"""Piecewise direct standardization, for all channels and all ranks at once.

chemotools gives the same, but fits each channel by itself: too slow for a wide grid.
"""

from math import inf

import numpy as np

from gct._arrays import Array


def _window_sums(values: Array, half_width: int) -> Array:
    """Sum over each channel's window. The channels are the first axis."""
    running = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])
    channels = np.arange(len(values))
    ends = np.minimum(channels + half_width + 1, len(values))
    return running[ends] - running[np.maximum(channels - half_width, 0)]


def _pls_weights(grams: Array, targets: Array, most_rank: int) -> list[Array]:
    """Each window's PLS coefficients, as weights of the standards, for each rank from 1."""
    residuals, weights = targets, np.zeros_like(targets)
    earlier: list[tuple[Array, Array]] = []
    path = []
    for _ in range(most_rank):
        direction = residuals
        scores = np.einsum("cij,cj->ci", grams, direction)
        for old_direction, old_scores in earlier:
            overlap = (scores * old_scores).sum(axis=1, keepdims=True)
            direction = direction - overlap * old_direction
            scores = scores - overlap * old_scores
        length = np.linalg.norm(scores, axis=1, keepdims=True)
        length[length == 0] = np.inf  # this window has nothing left to fit
        direction, scores = direction / length, scores / length
        earlier.append((direction, scores))
        slope = (scores * residuals).sum(axis=1, keepdims=True)
        residuals, weights = residuals - slope * scores, weights + slope * direction
        path.append(weights)
    return path


def pds_coefficients(
    coef: Array, primary: Array, secondary: Array, half_width: int, scale: bool, most: float = inf
) -> list[Array]:
    """What PDS and then ``coef`` do to a centred secondary spectrum, by rank up to ``most``.

    ``coef`` has a column for each model. The ranks end where the standards or the window of the
    first channel hold no more.
    """
    spread = secondary.std(axis=0) if scale else np.ones(len(coef))
    spread[spread == 0] = 1
    inputs = ((secondary - secondary.mean(axis=0)) / spread).T
    targets = (primary - primary.mean(axis=0)).T
    grams = _window_sums(inputs[:, :, None] * inputs[:, None, :], half_width)
    path = _pls_weights(grams, targets, int(min(len(primary) - 1, half_width + 1, most)))
    by_standard = (_window_sums(w[:, :, None] * coef[:, None], half_width) for w in path)
    return [np.einsum("cs,csm->cm", inputs, sums) / spread[:, None] for sums in by_standard]
