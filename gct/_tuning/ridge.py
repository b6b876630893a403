"""Ridge regression along a path of strengths, with exact leave-one-group-out residuals."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gct._arrays import Array, Indices

# A batch holds the rows of all groups of one size, shaped (groups, size). For each ridge a solver
# yields the coefficients, the residuals, and each batch's blocks of I - H, with H the hat matrix.
Solutions = Iterator[tuple[Array, Array, list[Array]]]
Intercepts = Callable[[Indices], Array]  # the intercepts' part of those blocks


class RidgeFit(NamedTuple):
    coef: Array
    held_out: Array  # each row's residual when its group is left out of the fit
    leverage: Array  # each row's diagonal entry of the hat matrix


def ridge_path(
    A: Array, target: Array, penalty: Array, ridges: Array, centred: Indices, groups: Indices
) -> Iterator[RidgeFit]:
    """Minimise |target - Ab|^2 + sum((penalty + ridge) b^2) for each ridge.

    Rows that share a label in ``centred`` have had their mean removed, which counts as an
    intercept of their own; the label -1 means none. Rows are left out by their ``groups``.
    """
    share = np.where(centred < 0, 0, 1 / np.bincount(centred + 1)[centred + 1])

    def intercepts(rows: Indices) -> Array:
        same = centred[rows][..., :, None] == centred[rows][..., None, :]
        return same * share[rows][..., None]

    order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)[groups[order]]
    batches = [order[sizes == size].reshape(-1, size) for size in np.unique(sizes)]
    solver = _by_rows if A.shape[1] > 3 * len(A) else _by_columns
    for coef, residual, blocks in solver(A, target, penalty, ridges, intercepts, batches):
        held_out, leverage = np.empty((2, len(A)))
        for rows, block in zip(batches, blocks, strict=True):
            held_out[rows] = np.linalg.solve(block, residual[rows][..., None])[..., 0]
            leverage[rows] = 1 - np.diagonal(block, axis1=1, axis2=2)
        yield RidgeFit(coef, held_out, leverage)


def _by_rows(
    A: Array,
    target: Array,
    penalty: Array,
    ridges: Array,
    intercepts: Intercepts,
    batches: list[Indices],
) -> Solutions:
    """Solve with one equation per row: the cheaper way when the channels far outnumber them."""
    means, scaled = intercepts(np.arange(len(A))), np.empty_like(A)
    for ridge in ridges:
        root = (penalty + ridge) ** -0.5
        np.multiply(A, root, out=scaled)
        gram = scaled @ scaled.T
        # Centring leaves null directions. Filling them avoids a subtraction that loses digits.
        filling = np.trace(gram) / len(A)
        maker = np.linalg.inv(gram + np.eye(len(A)) + filling * means) - means / (1 + filling)
        residual = maker @ target
        blocks = [maker[rows[:, :, None], rows[:, None, :]] for rows in batches]
        yield residual @ scaled * root, residual, blocks


def _by_columns(
    A: Array,
    target: Array,
    penalty: Array,
    ridges: Array,
    intercepts: Intercepts,
    batches: list[Indices],
) -> Solutions:
    """Solve with one equation per channel; one eigendecomposition serves every ridge."""
    values, vectors = np.linalg.eigh(A.T @ A + np.diag(penalty))
    scores = A @ vectors
    projected = target @ scores
    weights = 1 / (np.maximum(values, 0) + ridges[:, None])
    residuals = target - (projected * weights) @ scores.T
    hats = []  # for each batch, every ridge's blocks of the hat matrix
    for rows in batches:
        part, size = scores[rows], rows.shape[1]
        if size == 1:  # the usual case, in one product for all ridges
            hats.append((weights @ np.square(part[:, 0]).T)[..., None, None])
        else:
            hats.append(np.array([(part * each) @ part.mT for each in weights]))
    bases = [np.eye(rows.shape[1]) - intercepts(rows) for rows in batches]
    for i, residual in enumerate(residuals):
        blocks = [base - hat[i] for base, hat in zip(bases, hats, strict=True)]
        yield vectors @ (projected * weights[i]), residual, blocks
