"""The glass experiment on thousands of random splits at once.

``GCTPLS`` takes a millisecond for each, which adds up. Here the paper's steps run on stacks of
matrices, with one split after the other along the first axis. The chapter checks that both agree.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.linalg import orth

from companion.paper.scenarios import N_CALIBRATION, PROTOCOLS
from companion.paper.study import Study
from gct._arrays import Array, Indices

N_COMPONENTS, GAMMA = 2, 1e6  # the paper's settings


def random_calibrations(corn: Study, n_splits: int, seed: int = 0) -> Indices:
    """Draw as many calibration rows as the paper uses, with one split in each row."""
    rng = np.random.default_rng(seed)
    n_samples = len(corn.spectra["m5"])
    return np.array([rng.permutation(n_samples)[:N_CALIBRATION] for _ in range(n_splits)])


def errors_by_split(
    corn: Study, calibrations: Indices, primary: str, secondary: str, targets: Iterable[str]
) -> dict[str, pd.DataFrame]:
    """For each target, ``Scenario.glass_errors`` of every split, under the recovered protocol."""
    glass = np.array(PROTOCOLS["recovered"].glass(corn, primary, secondary))
    # Coefficients are mixtures of these spectra, so a basis of them can stand in for the channels.
    basis = orth(np.vstack([corn.spectra[primary], *glass]).T)
    home, away = corn.spectra[primary] @ basis, corn.spectra[secondary] @ basis
    glass = glass @ basis
    return {
        target: _errors(home, away, glass, corn.properties[target], calibrations)
        for target in targets
    }


def _errors(
    home: Array, away: Array, glass: Array, y: Array, calibrations: Indices
) -> pd.DataFrame:
    is_test = np.ones((len(calibrations), len(y)), bool)
    np.put_along_axis(is_test, calibrations, False, axis=1)
    X, values = home[calibrations], y[calibrations]
    x_mean, y_mean = X.mean(axis=1), values.mean(axis=1, keepdims=True)
    X -= x_mean[:, None]

    def rmsep(spectra: Array, coef: Array) -> Array:
        intercept = y_mean - np.vecdot(coef, x_mean)[:, None]
        squares = (coef @ spectra.T + intercept - y) ** 2
        return np.sqrt(squares.mean(axis=1, where=is_test))

    gct = _coefficients(X, values - y_mean, glass, GAMMA)
    pls = _coefficients(X, values - y_mean, glass, gamma=0)
    glass_home, glass_away = glass
    offset = (glass_home - glass_away).mean(axis=0)
    errors = {
        "GCT-PLS": rmsep(away, gct),
        "PLS, secondary": rmsep(away, pls),
        "PLS, primary": rmsep(home, pls),
        "mean of y": rmsep(away, np.zeros_like(pls)),
        "glass offset": rmsep(away + offset, pls),
    }
    return pd.DataFrame(errors)


def _coefficients(X: Array, y: Array, glass: Array, gamma: float) -> Array:
    """GCT-PLS with y deflated, for each centred X and y of a stack. Vectors are columns."""
    y = y[..., None]
    Xp, Xs = glass
    coef = np.zeros((len(X), X.shape[-1], 1))
    earlier: list[tuple[Array, Array]] = []  # the rotation and the loading of each LV
    for _ in range(N_COMPONENTS):
        # Steps 2 to 5, solved in the space of the edges. The scale of w plays no part.
        E = Xp - Xs
        s = X.mT @ y
        strength = gamma / (y.mT @ y)
        damping = np.eye(E.shape[-2]) + strength * (E @ E.mT)
        w = s - strength * (E.mT @ np.linalg.solve(damping, E @ s))
        r = w - sum(rotation * (loading.mT @ w) for rotation, loading in earlier)
        t = X @ r  # step 6
        c = t.mT @ y / (t.mT @ t)  # step 7
        earlier.append((r, X.mT @ t / (t.mT @ t)))  # step 8
        y = y - c * t
        Xp, Xs = _deflated(Xp, w), _deflated(Xs, w)  # step 9
        coef += c * r  # step 12
    return coef[..., 0]


def _deflated(standards: Array, w: Array) -> Array:
    t = standards @ w
    return standards - t @ (t.mT @ standards) / (t.mT @ t)
