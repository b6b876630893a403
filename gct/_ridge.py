"""Ridge regression along a path of strengths, with exact leave-one-group-out residuals."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gct._arrays import Array, Indices

# Takes rows shaped (groups, size); returns each group's square block of the identity minus
# the hat matrix.
Blocks = Callable[[Indices], Array]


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
    solver = _by_rows if A.shape[1] > 1.5 * len(A) else _by_columns
    for coef, residual, blocks in solver(A, target, penalty, ridges, intercepts):
        held_out, leverage = np.empty((2, len(A)))
        for rows in batches:
            block = blocks(rows)
            held_out[rows] = np.linalg.solve(block, residual[rows][..., None])[..., 0]
            leverage[rows] = 1 - np.diagonal(block, axis1=1, axis2=2)
        yield RidgeFit(coef, held_out, leverage)


def _by_rows(
    A: Array, target: Array, penalty: Array, ridges: Array, intercepts: Blocks
) -> Iterator[tuple[Array, Array, Blocks]]:
    """Solve with one equation per row: the cheaper way when the channels outnumber them."""
    means = intercepts(np.arange(len(A)))
    for ridge in ridges:
        root = (penalty + ridge) ** -0.5
        scaled = A * root
        gram = scaled @ scaled.T
        # Centring leaves null directions. Filling them avoids a subtraction that loses digits.
        filling = np.trace(gram) / len(A)
        maker = np.linalg.inv(gram + np.eye(len(A)) + filling * means) - means / (1 + filling)
        residual = maker @ target

        def blocks(rows: Indices, maker: Array = maker) -> Array:
            return maker[rows[:, :, None], rows[:, None, :]]

        yield residual @ scaled * root, residual, blocks


def _by_columns(
    A: Array, target: Array, penalty: Array, ridges: Array, intercepts: Blocks
) -> Iterator[tuple[Array, Array, Blocks]]:
    """Solve with one equation per channel; one eigendecomposition serves every ridge."""
    values, vectors = np.linalg.eigh(A.T @ A + np.diag(penalty))
    scores = A @ vectors
    projected = target @ scores
    for ridge in ridges:
        weights = 1 / (np.maximum(values, 0) + ridge)

        def blocks(rows: Indices, weights: Array = weights) -> Array:
            part = scores[rows]
            return np.eye(rows.shape[1]) - intercepts(rows) - (part * weights) @ part.mT

        yield vectors @ (projected * weights), target - scores @ (projected * weights), blocks
