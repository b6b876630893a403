"""The part of the difference that depends on the sample: gain, wavelength shift and bandwidth."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.fft import dct
from scipy.ndimage import correlate1d, gaussian_filter1d

from gct._arrays import EPS, Array
from gct._tuning.design import (
    BAND_HEIGHT_WIDTH,
    FEATURELESS,
    NARROW_BLUR,
    REWEIGHTINGS,
    WIDE_BLUR,
    Design,
)
from gct._tuning.differences import (
    Roughness,
    band_mean,
    baselines,
    detrend,
    roughness,
    smooth,
    without,
)

BEST_COHERENCE = 1 + 1e-6  # just out of reach, so that perfect agreement has a finite weight
LEAST_SPREAD = 1e-3  # of the mean spread; keeps the gain finite where the standards are alike
# Shares of the largest value of their kind, below which there are only rounding errors.
ROUNDING_OF_VARIANCE = 1e-14
ROUNDING_OF_POWER = 1e-24
LEAST_POWER = 1e-12
LEAST_SINGULAR_VALUE = 1e-8
TINY = 1e-200  # keeps standards that are all alike from dividing by zero


def level_gain(primary: Array, secondary: Array, typical: Array) -> float:
    """The secondary's signal over the primary's, from the height of each standard's bands.

    They are smoothed first, or a wider bandwidth would pass for a lower gain.
    A standard that is featureless beside a ``typical`` spectrum, such as a white tile, shows no
    gain. The median keeps one broken scan from spoiling the result.
    """
    primary_heights, secondary_heights = band_heights(primary), band_heights(secondary)
    shows_gain = primary_heights > FEATURELESS * band_heights(typical)
    shows_gain &= secondary_heights > 0
    if not shows_gain.any():
        return 1.0
    return float(np.median(secondary_heights[shows_gain] / primary_heights[shows_gain]))


def band_heights(spectra: Array) -> Array:
    """The size of each spectrum's broad bands; 0 if that is only rounding error."""
    heights = norm(detrend(smooth(spectra, BAND_HEIGHT_WIDTH)), axis=-1)
    return np.where(heights > 100 * EPS * norm(spectra, axis=-1), heights, 0)


class Variation(NamedTuple):
    """For each cosine: the standards' variance on either instrument, and the covariance."""

    primary: Array
    secondary: Array
    shared: Array

    @property
    def coherence(self) -> Array:
        """The squared correlation of the standards between the instruments."""
        return (self.shared / self.primary) * (self.shared / self.secondary)


def _variation(primary: Array, secondary: Array) -> Variation:
    x = dct(detrend(primary - primary.mean(axis=0)), norm="ortho")
    z = dct(detrend(secondary - secondary.mean(axis=0)), norm="ortho")
    # The floor makes rounding errors count as noise that the instruments do not share.
    floor = ROUNDING_OF_VARIANCE * max(np.mean(x**2), np.mean(z**2)) + TINY
    return Variation(band_mean(x * x) + floor, band_mean(z * z) + floor, band_mean(x * z))


def spread_gain(primary: Array, secondary: Array) -> float:
    """The gain from how much the standards differ among themselves, where both instruments agree.

    A regression of one instrument on the other would shrink towards zero with the noise.
    """
    variation = _variation(primary, secondary)
    weights = variation.coherence**2 / (BEST_COHERENCE - variation.coherence)
    if not weights.any():
        return 1.0
    log_gains = np.log(variation.secondary / variation.primary) / 2
    size = np.exp(np.average(log_gains, weights=weights))
    sign = weights @ np.sign(variation.shared)
    return float(np.copysign(size, sign))


def channel_gains(primary: Array, secondary: Array, width: float) -> Array:
    """A gain for each channel: how much more the secondary's spectra vary there."""
    on_primary, on_secondary = _local_spread(primary, width), _local_spread(secondary, width)
    if not (on_primary.any() and on_secondary.any()):
        return np.ones(primary.shape[1])
    return on_secondary / on_primary


def _local_spread(standards: Array, width: float) -> Array:
    """The standard deviation near each channel. Smoothing first keeps most noise out of it."""
    centred = standards - standards.mean(axis=0)
    spread = np.maximum(smooth(smooth(centred, width).std(axis=0, ddof=1), width), 0)
    return spread + LEAST_SPREAD * spread.mean()


def response_terms(spectra: Array) -> Iterator[Array]:
    """How spectra change with gain, wavelength shift and bandwidth, to first order."""
    yield spectra
    blurred = gaussian_filter1d(spectra, NARROW_BLUR, mode="nearest")
    yield correlate1d(blurred, [-0.5, 0, 0.5], mode="nearest")
    yield blurred - spectra
    yield gaussian_filter1d(spectra, WIDE_BLUR, mode="nearest") - blurred


def fit_response(primary: Array, secondary: Array, design: Design) -> Array:
    """Explain the centred edges by gain, shift and bandwidth, each linear in wavelength.

    This is weighted least squares. A cosine counts for little where the unexplained edges are
    rough, or where the instruments share no signal. Returns a profile for each response term.
    """
    trends = baselines(primary.shape[1])

    def terms_of(spectra: Array) -> Array:
        centred = spectra - spectra.mean(axis=0)
        return np.array([term * trend for term in response_terms(centred) for trend in trends])

    edges = secondary - primary
    edges -= edges.mean(axis=0)
    # The primary's noise is in the terms and in the edges, which would bias the fit. Halfway
    # between the instruments it cancels, so those terms serve as instrumental variables.
    terms, halfway = terms_of(primary), terms_of((primary + secondary) / 2)
    coherence = _variation(primary, secondary).coherence
    amounts = np.zeros(len(terms))
    for _ in range(REWEIGHTINGS):
        noise = roughness(edges - np.tensordot(amounts, terms, 1), design)
        if noise.power.max() <= ROUNDING_OF_POWER * np.mean(primary**2):
            break
        weights = coherence / np.sqrt(noise.power + LEAST_POWER * noise.power.max())
        weigh = partial(_weighed, noise=noise, weights=weights)
        basis = np.linalg.qr(weigh(halfway).T).Q
        amounts, *_ = np.linalg.lstsq(
            (weigh(terms) @ basis).T, weigh(edges) @ basis, LEAST_SINGULAR_VALUE
        )
    return amounts.reshape(-1, len(trends)) @ trends


def _weighed(spectra: Array, noise: Roughness, weights: Array) -> Array:
    """Weight the cosines of the standards, and join them all into one long row."""
    free = noise.rotate(baselines(len(weights))) * weights  # each scan has a baseline of its own
    weighted = without(noise.rotate(spectra) * weights, free)
    return weighted.reshape(*spectra.shape[:-2], -1)


def respond(spectra: Array, profiles: Array) -> Array:
    """Return primary spectra as an instrument with the fitted response would see them."""
    seen = spectra.copy()
    for term, profile in zip(response_terms(spectra), profiles, strict=True):
        seen += term * profile
    return seen
