"""Spectra from which a spectrum was subtracted. Their heights no longer show a gain."""

import numpy as np

from gct._arrays import Array
from gct._tuning.design import AROUND_ZERO, BAND_HEIGHT_WIDTH, CLEAR_LEVEL, PAST_ZERO
from gct._tuning.differences import smooth
from gct._tuning.response import band_heights


def band_spread(spectra: Array) -> float:
    """The usual band height of the spectra's departures from their mean, which centring keeps."""
    heights = band_heights(spectra - spectra.mean(axis=0))
    return float(np.sqrt(np.sum(heights**2) / max(len(spectra) - 1, 1)))


def spread_ratio(primary: Array, secondary: Array) -> float:
    """The gain from how much each instrument's spectra vary; 1 if either's do not."""
    on_primary, on_secondary = band_spread(primary), band_spread(secondary)
    return on_secondary / on_primary if on_primary and on_secondary else 1.0


def has_clear_level(spectra: Array) -> bool:
    """Whether the mean spectrum stands far above the differences between the spectra."""
    return bool(band_heights(spectra.mean(axis=0)) >= CLEAR_LEVEL * band_spread(spectra))


def are_centred(spectra: Array) -> bool:
    """Whether the spectra lie on both sides of zero nearly wherever they vary."""
    if len(spectra) < 2 or spectra.min() >= 0 or has_clear_level(spectra):
        return False
    bands = smooth(spectra, BAND_HEIGHT_WIDTH)
    low, high = bands.min(axis=0), bands.max(axis=0)
    on_both_sides = np.minimum(high, -low) > PAST_ZERO * (high - low)
    variances = bands.var(axis=0)
    return bool(variances[on_both_sides].sum() > AROUND_ZERO * variances.sum())
