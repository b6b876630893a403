"""Changing the unit of the axis, and the quantity that was measured."""

from dataclasses import replace

import numpy as np

from gct._arrays import Array
from gct._files.spectra import Spectra

# What a full signal reads in each quantity other than absorbance.
FULL = {"reflectance": 1.0, "transmittance": 1.0, "%R": 100.0, "%T": 100.0}
CONVERTIBLE = ("absorbance", *FULL)
NANOMETRES = {"nm": 1.0, "µm": 1e3}


def needs_conversion(old: str, new: str) -> bool:
    return {old, new} <= set(CONVERTIBLE) and FULL.get(old) != FULL.get(new)


def convert_values(values: Array, old: str, new: str) -> Array:
    """Convert between absorbance, log10(1/R), and the others. What has no logarithm is NaN."""
    with np.errstate(all="ignore"):
        fraction = 10.0**-values if old == "absorbance" else values / FULL[old]
        return (
            -np.log10(np.where(fraction > 0, fraction, np.nan))
            if new == "absorbance"
            else fraction * FULL[new]
        )


def in_quantity(spectra: Spectra, quantity: str) -> Spectra:
    if spectra.quantity == quantity:
        return spectra
    values = convert_values(spectra.values, spectra.quantity, quantity)
    rows, columns = np.nonzero(np.isnan(values) & ~np.isnan(spectra.values))
    gaps = tuple(
        (
            spectra.wavelengths[column],
            f"spectrum {row + 1} has a {spectra.quantity} of 0 or less, which has no absorbance",
        )
        for row, column in zip(rows[:1000], columns, strict=False)
    )
    return replace(spectra, values=values, quantity=quantity, gaps=spectra.gaps + gaps)


def convert_axis(axis: Array, old: str, new: str) -> Array:
    with np.errstate(divide="ignore"):
        nanometres = 1e7 / axis if old == "cm-1" else axis * NANOMETRES[old]
        return 1e7 / nanometres if new == "cm-1" else nanometres / NANOMETRES[new]


def in_unit(spectra: Spectra, old: str, new: str) -> Spectra:
    axis = convert_axis(spectra.wavelengths, old, new)
    order = slice(None, None, 1 if axis[0] < axis[-1] else -1)
    gaps = tuple((float(convert_axis(np.array(at), old, new)), why) for at, why in spectra.gaps)
    return replace(
        spectra, wavelengths=axis[order], values=spectra.values[:, order], unit=new, gaps=gaps
    )
