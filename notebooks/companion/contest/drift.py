"""One milk sensor over seven weeks: ways to keep its calibration alive."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from companion.contest.pls import tuned_pls
from companion.paper.methods import rmsep
from companion.sources.datasets import MILK_PROPERTIES, milk_of_week
from gct import GCTPLSCV
from gct._arrays import Array, Mask

N_CHECKED = 25  # samples that the laboratory analyses each week
NEVER, LATEST, ALL, REFITTED = "never updated", "latest week's", "all so far", "PLS refitted"
ONE_RUN, SPREAD = "one run", "spread"
FORWARDS, BACKWARDS = (1, 3, 5, 7), (7, 5, 3, 1)


def checked(n_samples: int, picking: str) -> Mask:
    """Which of a week's samples are analysed: its first, or some from all of it."""
    last = N_CHECKED - 1 if picking == ONE_RUN else n_samples - 1
    return np.isin(np.arange(n_samples), np.linspace(0, last, N_CHECKED).round())


def follow(weeks: Sequence[int], target: str, picking: str) -> Iterator[dict[str, Any]]:
    """Calibrate on the first week. In each later one, update, and predict what was not analysed."""
    column = MILK_PROPERTIES.index(target)
    X, Y = milk_of_week(weeks[0])
    y = Y[:, column]
    never = _fitted(X, y)
    kept_Z, kept_values = X[:0], y[:0]
    for week in weeks[1:]:
        spectra, references = milk_of_week(week)
        is_checked = checked(len(spectra), picking)
        Z, values = spectra[is_checked], references[is_checked, column]
        X_test, y_test = spectra[~is_checked], references[~is_checked, column]
        kept_Z, kept_values = np.vstack([kept_Z, Z]), np.r_[kept_values, values]
        models: dict[str, Any] = {
            NEVER: never,
            LATEST: _fitted(X, y, X_update=Z, y_update=values),
            ALL: _fitted(X, y, X_update=kept_Z, y_update=kept_values),
            REFITTED: tuned_pls(np.vstack([X, kept_Z]), np.r_[y, kept_values]),
        }
        errors = {name: rmsep(model.predict(X_test), y_test) for name, model in models.items()}
        low, high = models[ALL].predict_interval(X_test).T
        yield {
            "week": week,
            **errors,
            "covered": np.mean((low <= y_test) & (y_test <= high)),
            "bias of the checked": np.mean(values - never.predict(Z)),
            "bias of the rest": np.mean(y_test - never.predict(X_test)),
        }


def _fitted(X: Array, y: Array, **update: Any) -> GCTPLSCV:
    with warnings.catch_warnings(action="ignore"):
        return GCTPLSCV(progress=False).fit(X, y, **update)


def drift_study() -> pd.DataFrame:
    """Each property, in both directions of time and with both ways to pick the samples."""
    rows = [
        {"set": "milk", "first": weeks[0], "picking": picking, "target": target, **row}
        for weeks in (FORWARDS, BACKWARDS)
        for picking in (ONE_RUN, SPREAD)
        for target in MILK_PROPERTIES
        for row in follow(weeks, target, picking)
    ]
    return pd.DataFrame(rows)
