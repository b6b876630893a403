"""The methods that the paper compares, and two that it leaves out, as errors on one split."""

from collections.abc import Mapping
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from companion.paper.scenarios import Scenario, Standards
from gct import GCTPLS
from gct._arrays import Array

HOME, NO_TRANSFER, MEAN, OFFSET = "PLS at home", "no transfer", "mean of y", "offset"
GCT, GCT_SAMPLES, DS_SAMPLES = "GCT-PLS", "GCT-PLS, samples", "DS, samples"
PRINTED = {GCT: 0.21, NO_TRANSFER: 0.61, HOME: 0.20}  # the paper's RMSEPs

Errors = dict[str, Array]  # by method: predicted minus measured, for each validation sample


def rms(values: ArrayLike) -> float:
    """The root mean square. That of a method's errors is its RMSEP."""
    return float(np.sqrt(np.mean(np.square(values))))


def rmsep(predicted: ArrayLike, measured: ArrayLike) -> float:
    """The root mean squared error of prediction."""
    return rms(np.subtract(predicted, measured))


def rmseps(errors: Mapping[str, Array]) -> dict[str, float]:
    return {name: rms(values) for name, values in errors.items()}


def gap(on_primary: ArrayLike, on_secondary: ArrayLike) -> float:
    """The root mean square difference between what two instruments give."""
    return rmsep(on_primary, on_secondary)


def geometric_mean(values: ArrayLike) -> float:
    """The average that suits ratios: twice as good and twice as bad cancel."""
    return float(np.exp(np.mean(np.log(values))))


def coefficients(model: GCTPLS) -> Array:
    """A row for each count that was asked for. Past the last LV found, the model stays the same."""
    from_zero = np.vstack([np.zeros_like(model.coef_), model.coef_path_])
    counts = np.arange(1, model.n_components + 1)
    return from_zero[np.minimum(counts, model.n_components_)]


def errors_by_count(case: Scenario, model: GCTPLS, at_home: bool = False) -> Array:
    """A row of errors for the model's first LV, one for its first two, and so on."""
    spectra = case.X_primary if at_home else case.X_secondary
    return coefficients(model) @ (spectra - model.x_mean_).T + case.y.mean() - case.y_test


def rebuilt(model: GCTPLS, spectra: ArrayLike) -> Array:
    """Spectra as a model sees them: with nothing but what their scores hold."""
    return model.transform(spectra) @ model.x_loadings_.T + model.x_mean_


def placebo(case: Scenario) -> Standards:
    """Standards that hold no measurement from the secondary.

    Generic standards are repeats of one material, so the primary's own scans can stand in, each
    for its neighbour. Samples differ in what we want to predict, so they swap only their levels.
    """
    on_primary, _ = case.standards
    neighbours = np.roll(on_primary, 1, axis=0)
    if case.study.generic:
        return on_primary, neighbours
    return on_primary, on_primary + (neighbours - on_primary).mean(axis=1, keepdims=True)


def baselines(case: Scenario, pls: GCTPLS, n_components: int) -> Errors:
    """PLS's first LVs on either instrument and after the standards' offset, and the mean of y."""
    coef, of_mean = coefficients(pls)[n_components - 1], case.y.mean() - case.y_test
    abroad = (case.X_secondary - pls.x_mean_) @ coef + of_mean
    offset = np.subtract(*case.standards).mean(axis=0)
    return {
        NO_TRANSFER: abroad,
        HOME: (case.X_primary - pls.x_mean_) @ coef + of_mean,
        MEAN: of_mean,
        OFFSET: abroad + offset @ coef,
    }


def transfer_errors(case: Scenario, n_components: int = 2, gamma: float = 1e6) -> Errors:
    """GCT-PLS with the scenario's own standards, and the baselines."""
    transferred = case.errors(case.gct(n_components, gamma))
    return {GCT: transferred} | baselines(case, case.pls(n_components), n_components)


def sample_standards_errors(
    case: Scenario, n_components: int = 2, gamma: float = 1e6, shared_loadings: bool = False
) -> Errors:
    """GCT-PLS and direct standardization, with samples as the standards."""
    standards = case.sample_standards()
    return {
        GCT_SAMPLES: case.errors(case.gct(n_components, gamma, standards, shared_loadings)),
        DS_SAMPLES: case.errors(case.ds(standards, n_components)),
    }


def rmseps_of_pairings(case: Scenario) -> list[float]:
    """GCT-PLS's RMSEP for each way to pair the primary's generic scans with the secondary's."""
    scans, _ = case.standards
    partners = permutations(case.study.generic[case.secondary], len(scans))
    return [rms(case.errors(case.gct(standards=(scans, np.array(each))))) for each in partners]
