"""The paper's residual diagnostic."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gct._arrays import Array, check_non_negative
from gct._gctpls import GCTPLS
from gct._warnings import TransferWarning

TOLERANCE = 0.01


def transferable_components(
    X: ArrayLike,
    y: ArrayLike,
    standards: Sequence[ArrayLike],
    *,
    gamma: float = 1e6,
    deflate_y: bool = False,
    tolerance: float = TOLERANCE,
) -> int:
    """Say how many LVs of :class:`GCTPLS` the standards can carry.

    The paper inspects the standards' residuals by eye; this is that inspection as a rule.
    An LV counts if the residuals that enter it still differ between the instruments by more
    than ``tolerance`` times the original difference. A later LV than the first must also
    leave some residual, so K standards carry K - 1 LVs at most (one standard carries one).

    Read the result as an upper limit. It does not show that the standards differ between the
    instruments in the way that the samples do.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_channels)
        Calibration spectra from the primary instrument.
    y : array-like of shape (n_samples,)
        Their reference values.
    standards : tuple of array-like of shape (n_standards, n_channels)
        The standards on each instrument, as for :meth:`GCTPLS.fit`.
    gamma : float
        The weight of the graph penalty, as for :class:`GCTPLS`.
    deflate_y : bool
        Whether ``gamma`` is weighed against what is left of ``y``, as for :class:`GCTPLS`.
    tolerance : float, default=0.01
        The share of the difference, in Frobenius norm, that counts as nothing.

    Returns
    -------
    int
        0 if the standards do not differ at all.

    Examples
    --------
    >>> from gct import simulate, transferable_components
    >>> data = simulate(n_standards=3, random_state=0)
    >>> transferable_components(data.X, data.y, data.standards)
    2
    """
    check_non_negative("tolerance", tolerance)
    if standards is None:
        raise ValueError("The diagnostic needs standards=(primary, secondary).")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TransferWarning)  # running out of rank is the point here
        model = GCTPLS(1, gamma, deflate_y).fit(X, y, standards)
        n_standards = model.standards_scores_.shape[1]
        left = model.set_params(n_components=n_standards).fit(X, y, standards).standards_difference_
    return carried_count(left, tolerance)


def carried_count(left: Array, tolerance: float = TOLERANCE) -> int:
    """The same count from ``standards_difference_``, of a model with an LV for each standard."""
    carried = left[:-1] > tolerance * left[0]
    carried[1:] &= left[2:] > 0
    return int(np.cumprod(carried).sum())
