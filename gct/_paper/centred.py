"""Products with a mean-centred matrix that is never copied whole."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gct._arrays import EPS, LARGEST, Array, check_finite

BLOCK_BYTES = 4 * 2**20  # stays in the processor's cache between two products


class CentredMatrix:
    """X minus its column means, read in blocks of rows.

    Attributes
    ----------
    mean : the column means.
    cross : the centred X'y.
    stored_noise : the most that the rounding of X to its own number type adds to a unit product.
    arithmetic_noise : the norm of the errors that a product with a unit vector adds.
    """

    def __init__(self, X: NDArray[Any], y: Array) -> None:
        n, d = self.shape = X.shape
        self._X = X
        self._step = max(8, BLOCK_BYTES // (8 * d))
        # Subtracting the means after a product saves a pass over each block, but loses as many
        # digits as the offset exceeds the spread. Then, or when a block needs converting
        # anyway, a first guess of the means is subtracted before the product.
        head = np.asarray(X[: self._step], dtype=np.float64)
        with np.errstate(over="ignore", invalid="ignore"):
            guess = head.mean(axis=0)
            self._origin: Array | None = guess
            if n <= self._step:
                self._X, self._origin = head - guess, None
            elif X.dtype == np.float64 and guess @ guess < 1e4 * head.var(axis=0).sum():
                guess, self._origin = np.zeros(d), None

            sums, squares = np.zeros((2, d)), 0.0
            ones_and_y = np.stack([np.ones(n), y])
            for rows, block in self._blocks():
                sums += ones_and_y[:, rows] @ block
                squares += np.linalg.norm(block) ** 2
            self._rest = sums[0] / n  # the means of the blocks as they are read
            self.mean = guess + self._rest
            size = np.sqrt(squares + n * (guess @ guess))
        if not size < LARGEST:
            check_finite("X", X)
            raise ValueError("X has values too large to compute with. Rescale the spectra.")
        self.cross = sums[1] - self._rest * y.sum()
        precision = float(np.finfo(X.dtype).eps) if X.dtype.kind == "f" else EPS
        # Rounding errors spread over all directions, so any one direction gets only a share.
        self.stored_noise = size * precision * (n**-0.5 + d**-0.5)
        self.arithmetic_noise = 8 * EPS * np.sqrt(squares)

    def _blocks(self) -> Iterator[tuple[slice, Array]]:
        for start in range(0, self.shape[0], self._step):
            rows = slice(start, start + self._step)
            yield rows, self._X[rows] if self._origin is None else self._X[rows] - self._origin

    def products(self, r: Array) -> tuple[Array, Array]:
        """Return t = Xr and X't, reading X once for both."""
        t, back = np.empty(self.shape[0]), np.zeros(self.shape[1])
        offset = self._rest @ r
        for rows, block in self._blocks():
            t[rows] = block @ r - offset
            back += t[rows] @ block
        return t, back - self._rest * t.sum()
