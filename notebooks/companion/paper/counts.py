"""Choosing the settings of GCT-PLS without validation samples: gamma, and the count of LVs."""

from typing import NamedTuple

import numpy as np
from sklearn.base import clone

from companion.paper.methods import coefficients
from companion.paper.scenarios import Standards, quietly
from gct import GCTPLS
from gct._arrays import Array

N_FOLDS = 5
STRENGTH = 1e6  # of the penalty on the edges' main direction, over y'y; about the paper's for glass


def strong_gamma(y: Array, standards: Standards) -> float:
    """The gamma that is as strong in this data's units as the paper's is in the corn's."""
    main_edge = np.linalg.norm(np.subtract(*standards), ord=2)
    return float(STRENGTH * len(y) * y.var() / main_edge**2) if main_edge else 0.0


class Forecast(NamedTuple):
    """Two sources of error on the secondary, for each count of LVs from 1."""

    rmsecv: Array  # the model's own, on the primary
    gap: Array  # between the instruments' predictions for the standards

    def best_count(self) -> int:
        """The rule "RMSECV and gap": independent errors add as squares."""
        return int(np.hypot(self.rmsecv, self.gap).argmin()) + 1


def prediction_gaps(model: GCTPLS, standards: Standards) -> Array:
    """For each count, the root mean square difference between the instruments' predictions."""
    return np.sqrt(np.mean((coefficients(model) @ np.subtract(*standards).T) ** 2, axis=1))


def forecast(model: GCTPLS, X: Array, y: Array, standards: Standards) -> Forecast:
    """Cross-validate a model on the primary, and then fit it to all of X."""
    folds = np.arange(len(y)) % N_FOLDS
    errors = np.empty((model.n_components, len(y)))
    with quietly():
        for fold in np.unique(folds):
            out = folds == fold
            model.fit(X[~out], y[~out], standards)
            predicted = coefficients(model) @ (X[out] - model.x_mean_).T + y[~out].mean()
            errors[:, out] = predicted - y[out]
        model.fit(X, y, standards)
    return Forecast(np.sqrt(np.mean(errors**2, axis=1)), prediction_gaps(model, standards))


def tuned(model: GCTPLS, X: Array, y: Array, standards: Standards) -> GCTPLS:
    """The model with the count, up to its own, that the rule "RMSECV and gap" chooses."""
    count = forecast(model, X, y, standards).best_count()
    with quietly():
        return clone(model).set_params(n_components=count).fit(X, y, standards)
