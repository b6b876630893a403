"""One milk sensor over eight weeks: ways to keep its calibration alive."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from companion.contest.pls import tuned_pls
from companion.paper.methods import rmsep
from companion.paper.resampling import CONFIDENCE, Interval
from companion.sources.datasets import MILK_PROPERTIES, milk_of_week
from gct import GCTPLSCV
from gct._arrays import Array

N_CHECKED = 25  # samples that the laboratory analyses each week
NEVER, LATEST, ALL = "never updated", "latest samples", "all samples so far"
CORRECTED, REFITTED = "bias corrected", "PLS refitted"
OWN, MEAN = "own white and dark", "week's mean"
ONE_RUN, SPREAD = "one run", "spread"  # the week's first samples, or some from all of it
WEEKS = {"forwards": range(1, 9), "backwards": range(8, 0, -1)}


def samples(week: int, target: str, referencing: str) -> tuple[Array, Array]:
    """A week's transmittance spectra, and their values."""
    data = milk_of_week(week)
    white, dark = data["Trans_White"], data["Trans_Dark"]
    if referencing == MEAN:
        white, dark = white.mean(axis=0), dark.mean(axis=0)
    return (data["Trans_Sample"] - dark) / (white - dark), data[MILK_PROPERTIES[target]].ravel()


def follow(
    weeks: Sequence[int], target: str, referencing: str, picking: str
) -> Iterator[dict[str, Any]]:
    """Calibrate on the first week. In each later one, update, and predict what was not analysed."""
    X, y = samples(weeks[0], target, referencing)
    never = GCTPLSCV(progress=False).fit(X, y)
    kept_Z, kept_values = X[:0], y[:0]
    for week in weeks[1:]:
        spectra, analysed = samples(week, target, referencing)
        last = N_CHECKED - 1 if picking == ONE_RUN else len(spectra) - 1
        checked = np.linspace(0, last, N_CHECKED).round().astype(int)
        Z, values = spectra[checked], analysed[checked]
        X_test, y_test = np.delete(spectra, checked, axis=0), np.delete(analysed, checked)
        kept_Z, kept_values = np.vstack([kept_Z, Z]), np.r_[kept_values, values]
        models: dict[str, Any] = {
            NEVER: never,
            LATEST: GCTPLSCV(progress=False).fit(X, y, X_update=Z, y_update=values),
            ALL: GCTPLSCV(progress=False).fit(X, y, X_update=kept_Z, y_update=kept_values),
            REFITTED: tuned_pls(np.vstack([X, kept_Z]), np.r_[y, kept_values]),
        }
        predicted = {name: model.predict(X_test) for name, model in models.items()}
        predicted[CORRECTED] = predicted[NEVER] + np.mean(values - never.predict(Z))
        low, high = models[ALL].predict_interval(X_test).T
        yield {
            "week": week,
            **{name: rmsep(found, y_test) for name, found in predicted.items()},
            "covered": np.mean((low <= y_test) & (y_test <= high)),
            "passing bias": np.mean(predicted[CORRECTED] - y_test),
        }


def mean_ratio(ratios: "pd.Series[float]") -> Interval:
    """The geometric mean, with Student's interval. A week's properties count as one observation."""
    logs = ratios.apply(np.log).groupby("week").mean()
    ends = stats.t.interval(CONFIDENCE, len(logs) - 1, logs.mean(), logs.sem())
    return Interval(*np.exp([logs.mean(), *ends]))
