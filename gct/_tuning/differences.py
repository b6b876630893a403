"""What a few difference spectra say about the differences that were not measured.

The channels must be in wavelength order.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import dct, idct

from gct._arrays import Array
from gct._tuning.design import DEFAULTS, FINEST_WIDTH, Design

QUIETEST_SHARE = 1e-3  # of the noisiest region, which bounds the scale when most are silent
ROUNDING = 1e-20  # of the edges' mean square: all the noise that straight lines have


class Roughness(NamedTuple):
    """A covariance of difference spectra: diagonal in the cosine basis, after channel scaling.

    The cosines are the eigenvectors of the Laplacian of the graph that joins each channel to
    its neighbours.
    """

    scale: Array  # h: one value per channel; large where the instruments disagree
    power: Array  # one variance per cosine

    def rotate(self, spectra: Array) -> Array:
        """Express spectra in the basis where the covariance is diagonal."""
        return dct(spectra / self.scale, norm="ortho", overwrite_x=True)

    def coefficients(self, rotated: Array) -> Array:
        """Turn coefficients for rotated spectra into coefficients for the channels."""
        return idct(rotated, norm="ortho") / self.scale


def baselines(n_channels: int) -> Array:
    """An offset and a slope, as rows."""
    return np.stack([np.ones(n_channels), np.linspace(-1, 1, n_channels)])


def without(spectra: Array, directions: Array) -> Array:
    """Project the rows of ``directions`` out of the spectra."""
    basis = np.linalg.qr(directions.T)[0]
    return spectra - spectra @ basis @ basis.T


def detrend(spectra: Array) -> Array:
    """Remove each spectrum's offset and slope, which change from scan to scan."""
    return without(spectra, baselines(spectra.shape[-1]))


def band_mean(products: Array, reach: float = DEFAULTS.reach) -> Array:
    """Average over the rows, and over neighbouring cosines: a share ``reach`` to either side."""
    mean = products.mean(axis=0)
    cosine = np.arange(len(mean))
    width = 1 + (reach * cosine).astype(int)
    low = np.maximum(cosine - width, 0)
    high = np.minimum(cosine + width + 1, len(mean))
    tail = np.append(np.cumsum(mean[::-1])[::-1], 0)  # from the small end, to keep its digits
    return (tail[low] - tail[high]) / (high - low)


def smooth(values: Array, width: float) -> Array:
    """A Gaussian mean whose sigma is a share of the channels. By cosines, any width is as fast."""
    window = np.exp(-0.5 * (width * np.pi * np.arange(values.shape[-1])) ** 2)
    return idct(dct(values) * window)


def channel_scale(edges: Array, design: Design) -> Array:
    """A scale of 1 or more for each channel, which grows with the edges' fine noise near it."""
    n_channels = edges.shape[1]
    if not edges.any():
        return np.ones(n_channels)
    fine = detrend(edges)
    fine -= smooth(fine, max(design.fine_width, FINEST_WIDTH / n_channels))
    # The fewer the edges, the more channels it takes to measure their noise.
    width = design.scale_width / np.sqrt(len(edges))
    local = np.abs(smooth((fine**2).mean(axis=0), width))
    usual = max(np.median(local), QUIETEST_SHARE * local.max(), ROUNDING * np.mean(edges**2))
    return (1 + local / usual) ** design.noise_exponent


def roughness(edges: Array, design: Design = DEFAULTS) -> Roughness:
    """Estimate the covariance of difference spectra (rows) about zero, baselines apart.

    Divided by the scale, a baseline would no longer be smooth, and would swamp every cosine.
    """
    model = Roughness(channel_scale(edges, design), np.zeros(edges.shape[1]))
    if not len(edges):
        return model
    rotated = model.rotate(detrend(edges) if design.detrend else edges)
    return model._replace(power=band_mean(rotated**2, design.reach))
