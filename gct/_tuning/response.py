"""The part of the difference that depends on the sample: gain, wavelength shift and bandwidth."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from scipy.fft import dct
from scipy.ndimage import correlate1d, gaussian_filter1d

from gct._arrays import EPS, Array
from gct._tuning.design import Design
from gct._tuning.differences import band_mean, baselines, detrend, roughness, smooth, without


def level_gain(primary: Array, secondary: Array, typical: Array) -> float:
    """The secondary's signal over the primary's, from the height of each standard's bands.

    They are smoothed first, or a wider bandwidth would pass for a lower gain.
    A standard that is featureless beside a ``typical`` spectrum, such as a white tile, shows no
    gain. The median keeps one broken scan from spoiling the result.
    """
    first, second, typical = (detrend(smooth(s, 0.03)) for s in (primary, secondary, typical))
    heights = norm(first, axis=1)
    shown = heights > np.maximum(0.05 * norm(typical), 100 * EPS * norm(primary, axis=1))
    shown &= norm(second, axis=1) > 100 * EPS * norm(secondary, axis=1)
    if not shown.any():
        return 1.0
    return float(np.median(norm(second[shown], axis=1) / heights[shown]))


def _variation(primary: Array, secondary: Array) -> tuple[Array, Array, Array]:
    """For each cosine: the standards' variance on either instrument, and the covariance."""
    x, z = (dct(detrend(each - each.mean(axis=0)), norm="ortho") for each in (primary, secondary))
    # The floor makes rounding errors count as noise that the instruments do not share.
    floor = 1e-14 * max(np.mean(x**2), np.mean(z**2)) + 1e-200
    return band_mean(x * x) + floor, band_mean(z * z) + floor, band_mean(x * z)


def _coherence(xx: Array, zz: Array, xz: Array) -> Array:
    """For each cosine, the squared correlation of the standards between the instruments."""
    return (xz / xx) * (xz / zz)


def spread_gain(primary: Array, secondary: Array) -> float:
    """The gain from how much the standards differ among themselves, where both instruments agree.

    A regression of one instrument on the other would shrink towards zero with the noise.
    """
    xx, zz, xz = _variation(primary, secondary)
    shared = _coherence(xx, zz, xz)
    weights = shared**2 / (1 + 1e-6 - shared)
    if not weights.any():
        return 1.0
    size = np.exp(np.average(np.log(zz / xx), weights=weights) / 2)
    return float(np.copysign(size, weights @ np.sign(xz)))


def _response_terms(spectra: Array) -> Iterator[Array]:
    """How spectra change with gain, wavelength shift and bandwidth, to first order."""
    yield spectra
    blurred = gaussian_filter1d(spectra, 1, mode="nearest")
    yield correlate1d(blurred, [-0.5, 0, 0.5], mode="nearest")
    yield blurred - spectra
    yield gaussian_filter1d(spectra, 3, mode="nearest") - blurred


def fit_response(primary: Array, secondary: Array, design: Design) -> Array:
    """Explain the centred edges by gain, shift and bandwidth, each linear in wavelength.

    This is weighted least squares. A cosine counts for little where the unexplained edges are
    rough, or where the instruments share no signal. Returns a profile for each response term.
    """
    trends = baselines(primary.shape[1])

    def terms_of(spectra: Array) -> Array:
        centred = spectra - spectra.mean(axis=0)
        return np.array([term * trend for term in _response_terms(centred) for trend in trends])

    edges = secondary - primary - (secondary - primary).mean(axis=0)
    # The primary's noise is in the terms and in the edges, which would bias the fit. Halfway
    # between the instruments it cancels, so those terms serve as instrumental variables.
    terms, halfway = terms_of(primary), terms_of((primary + secondary) / 2)
    shared, amounts = _coherence(*_variation(primary, secondary)), np.zeros(len(terms))
    for _ in range(3):
        noise = roughness(edges - np.tensordot(amounts, terms, 1), design)
        if noise.power.max() <= 1e-24 * np.mean(primary**2):
            break
        weights = shared / np.sqrt(noise.power + 1e-12 * noise.power.max())
        free = noise.rotate(trends) * weights  # each scan has a baseline of its own
        A, H, e = (without(noise.rotate(v) * weights, free) for v in (terms, halfway, edges))
        basis = np.linalg.qr(H.reshape(len(H), -1).T)[0].T
        amounts = np.linalg.lstsq(basis @ A.reshape(len(A), -1).T, basis @ e.ravel(), 1e-8)[0]
    return amounts.reshape(-1, len(trends)) @ trends


def respond(spectra: Array, profiles: Array) -> Array:
    """Return primary spectra as an instrument with the fitted response would see them."""
    seen = spectra.copy()
    for term, profile in zip(_response_terms(spectra), profiles, strict=True):
        seen += term * profile
    return seen
