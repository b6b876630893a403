"""What a few difference spectra say about the differences that were not measured.

Both models take the channels to be in wavelength order, and both scale with the spectra.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import correlate1d, gaussian_filter1d

from gct._arrays import Array


class Roughness(NamedTuple):
    """A covariance of difference spectra: diagonal in the cosine basis, after channel scaling.

    The cosines are the eigenvectors of the Laplacian of the graph that joins each channel to
    its neighbours.
    """

    scale: Array  # one value per channel; large where the instruments disagree
    power: Array  # one variance per cosine

    def rotate(self, spectra: Array) -> Array:
        """Express spectra in the basis where the covariance is diagonal."""
        return dct(spectra / self.scale, norm="ortho", overwrite_x=True)

    def coefficients(self, rotated: Array) -> Array:
        """Turn coefficients for rotated spectra into coefficients for the channels."""
        return idct(rotated, norm="ortho") / self.scale

    def power_of(self, spectra: Array) -> Array:
        """The mean power of spectra, averaged over neighbouring cosines (15% to either side)."""
        power = (self.rotate(spectra) ** 2).mean(axis=0)
        k = np.arange(len(power))
        reach = 1 + 15 * k // 100
        low, high = np.maximum(k - reach, 0), np.minimum(k + reach + 1, len(k))
        tail = np.append(np.cumsum(power[::-1])[::-1], 0)  # from the small end, to keep its digits
        return np.maximum(tail[low] - tail[high], 0) / (high - low)


def local_mean(values: Array, width: float) -> Array:
    """Smooth positive values by a Gaussian whose sigma is a share of the channels."""
    window = np.exp(-0.5 * (width * np.pi * np.arange(len(values))) ** 2)
    return np.abs(idct(dct(values) * window))  # by cosines, the time does not grow with the width


def roughness(
    differences: Array, weigh_channels: bool = True, focus: Array | float = 1.0
) -> Roughness:
    """Estimate the covariance of difference spectra (rows) about zero.

    ``focus`` divides the channels' scale, which favours the channels where it is large.
    """
    d = differences.shape[1]
    scale = np.ones(d) / focus
    if not len(differences):
        return Roughness(scale, np.zeros(d))
    if weigh_channels:
        fine = differences - gaussian_filter1d(differences, 3, mode="nearest")
        local = local_mean((fine**2).mean(axis=0), 0.03)
        if local.any():
            scale *= (1 + local / max(np.median(local), 1e-3 * local.max())) ** 0.75
    model = Roughness(scale, np.zeros(d))
    return model._replace(power=model.power_of(differences))


def _response_terms(spectra: Array) -> Iterator[Array]:
    """How spectra change with gain, wavelength shift and bandwidth, to first order."""
    yield spectra
    smooth = gaussian_filter1d(spectra, 1, mode="nearest")
    yield correlate1d(smooth, [-0.5, 0, 0.5], mode="nearest")
    yield smooth - spectra
    yield gaussian_filter1d(spectra, 3, mode="nearest") - smooth


def _trends(n_channels: int) -> Array:
    return np.stack([np.ones(n_channels), np.linspace(-1, 1, n_channels)])


def fit_response(primary: Array, edges: Array) -> Array:
    """Explain centred differences by gain, shift and bandwidth, each linear in wavelength.

    This is generalised least squares, with the roughness of what it leaves as the weights.
    Returns one profile over the channels for each response term.
    """
    trends = _trends(primary.shape[1])
    centred = primary - primary.mean(axis=0)
    terms = np.array([term * trend for term in _response_terms(centred) for trend in trends])
    amounts = np.zeros(len(terms))
    for _ in range(3):
        noise = roughness(edges - np.tensordot(amounts, terms, 1))
        if not noise.power.any():
            break
        weights = (noise.power + 1e-12 * noise.power.max()) ** -0.5
        design = (noise.rotate(terms) * weights).reshape(len(terms), -1)
        amounts = np.linalg.lstsq(design.T, (noise.rotate(edges) * weights).ravel(), 1e-8)[0]
    return amounts.reshape(-1, len(trends)) @ trends


def response_change(spectra: Array, profiles: Array) -> Array:
    """Return what the fitted response adds to primary spectra."""
    change = np.zeros_like(spectra)
    for term, profile in zip(_response_terms(spectra), profiles, strict=True):
        change += term * profile
    return change
