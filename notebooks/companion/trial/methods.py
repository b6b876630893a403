"""The methods of the trial. Each chooses its settings from the calibration and the standards."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.linalg import pinv

from companion.contest.pds import pds_coefficients
from companion.contest.scores import preprocessed_models
from companion.paper import counts
from companion.paper.methods import GCT, HOME, MEAN, NO_TRANSFER, OFFSET, Errors, coefficients
from companion.paper.scenarios import Scenario, Standards, quietly
from gct import GCTPLS, GCTPLSCV
from gct._arrays import Array

DS, PDS, SHARED, OURS = "DS", "PDS", "shared loadings", "GCTPLSCV"
TRANSFERS = [NO_TRANSFER, OFFSET, DS, PDS, GCT, SHARED, OURS]
MOST_LVS = 15
PDS_HALF_WIDTHS, PDS_MOST_RANK = (0, 2, 10), 2
STANDARD_FOLDS = 10

# From centred standards and a column of coefficients for each count of LVs: for each setting of
# a method, the coefficients that do the same for a centred secondary spectrum.
Correction = Callable[[Array, Array, Array], list[Array]]


class Settings(NamedTuple):
    gamma: float | None  # None is strong in the data's own units
    auto: bool = False  # whether GCTPLSCV may choose a preprocessing

    def gamma_for(self, y: Array, standards: Standards) -> float:
        return counts.strong_gamma(y, standards) if self.gamma is None else self.gamma


def trial_errors(
    case: Scenario,
    settings: Settings,
    methods: Collection[str] = TRANSFERS,
    n_standards: int | None = None,
) -> Errors:
    """Some methods' errors on one split, and those of PLS at home and of the mean."""
    X, y, Z = case.X, case.y, case.X_secondary
    standards = case.sample_standards(n_standards) if n_standards else case.standards
    pls = GCTPLS(MOST_LVS, gamma=0)
    rmsecv = counts.forecast(pls, X, y, standards).rmsecv
    coefs = coefficients(pls).T
    plain = coefs[:, rmsecv.argmin()]

    def gct(shared_loadings: bool) -> Array:
        model = GCTPLS(MOST_LVS, settings.gamma_for(y, standards), False, shared_loadings)
        return counts.tuned(model, X, y, standards).predict(Z)

    def corrected(correction: Correction) -> Array:
        setting, count = _best_setting(correction, coefs, rmsecv, standards)
        on_primary = _through(correction, coefs, standards, Z)[setting, :, count]
        return on_primary - pls.x_mean_ @ coefs[:, count] + y.mean()

    predict: dict[str, Callable[[], Array]] = {
        NO_TRANSFER: lambda: (Z - pls.x_mean_) @ plain + y.mean(),
        OFFSET: partial(corrected, _offset),
        DS: partial(corrected, _ds),
        PDS: partial(corrected, _pds),
        GCT: partial(gct, shared_loadings=False),
        SHARED: partial(gct, shared_loadings=True),
        OURS: partial(_ours, X, y, standards, Z, settings.auto),
    }
    predicted = {name: predict[name]() for name in methods}
    predicted[MEAN] = np.full(len(Z), y.mean())
    predicted[HOME] = (case.X_primary - pls.x_mean_) @ plain + y.mean()
    return {name: values - case.y_test for name, values in predicted.items()}


def _ours(X: Array, y: Array, standards: Standards, Z: Array, auto: bool) -> Array:
    if auto:
        _, steps, model = preprocessed_models(X, y, standards)
        return model.predict(steps.apply(Z, "the spectra"))
    with quietly():
        return GCTPLSCV(progress=False).fit(X, y, standards).predict(Z)


def _offset(coefs: Array, primary: Array, secondary: Array) -> list[Array]:
    return [coefs]


def _ds(coefs: Array, primary: Array, secondary: Array) -> list[Array]:
    return [pinv(secondary, rtol=1e-8) @ (primary @ coefs)]  # centring leaves one rank of noise


def _pds(coefs: Array, primary: Array, secondary: Array) -> list[Array]:
    found = []
    for half_width in PDS_HALF_WIDTHS:
        by_rank = pds_coefficients(coefs, primary, secondary, half_width, False, PDS_MOST_RANK)
        by_rank = by_rank or [coefs]  # a lone standard shows only an offset
        found += [by_rank[0], by_rank[-1]]
    return found


def _through(correction: Correction, coefs: Array, standards: Standards, Z: Array) -> Array:
    """Secondary spectra, corrected and times the coefficients: by setting, spectrum and count."""
    primary_mean, secondary_mean = (spectra.mean(axis=0) for spectra in standards)
    settings = correction(coefs, standards[0] - primary_mean, standards[1] - secondary_mean)
    return (Z - secondary_mean) @ np.array(settings) + primary_mean @ coefs


def _best_setting(
    correction: Correction, coefs: Array, rmsecv: Array, standards: Standards
) -> tuple[int, int]:
    """The setting and count by "RMSECV and gap", with each standard's gap taken out of sample."""
    primary, secondary = standards
    if len(primary) == 1:
        return 0, int(rmsecv.argmin())
    folds, gaps = np.arange(len(primary)) % STANDARD_FOLDS, []
    for out in (folds == fold for fold in np.unique(folds)):
        moved = _through(correction, coefs, (primary[~out], secondary[~out]), secondary[out])
        gaps.append(moved - primary[out] @ coefs)
    squares = np.mean(np.concatenate(gaps, axis=1) ** 2, axis=1) + rmsecv**2
    setting, count = np.unravel_index(squares.argmin(), squares.shape)
    return int(setting), int(count)
