"""Whether two instruments give their spectra as different quantities."""

import numpy as np
from numpy.linalg import norm

from gct._arrays import Array
from gct._files.conversion import CONVERTIBLE, FULL, convert_values

# The primary's and the secondary's, the likeliest first. Reflectance stands for transmittance too.
LIKELY = [
    ("absorbance", "reflectance"),
    ("absorbance", "%R"),
    ("reflectance", "absorbance"),
    ("%R", "absorbance"),
    ("reflectance", "%R"),
    ("%R", "reflectance"),
]


def _shapes(spectra: Array) -> Array:
    return spectra - spectra.mean(axis=1, keepdims=True)


def upside_down(primary: Array, secondary: Array) -> bool:
    """Whether the standards' bands point up on one instrument and down on the other."""
    first, second = _shapes(primary), _shapes(secondary)
    return bool(np.vdot(first, second) < -0.5 * norm(first) * norm(second))


def _misfit(primary: Array, secondary: Array) -> float:
    """How far the shapes are apart, in the primary's units: a flat line scores 1."""
    usable = np.isfinite(secondary).all(axis=0) & (abs(secondary) < 1e75).all(axis=0)
    if usable.mean() < 0.5:
        return np.inf
    first, second = _shapes(primary[:, usable]), _shapes(secondary[:, usable])
    return float(norm(first - second) / (norm(first) or 1e-300))


def _admits(quantity: str, stated: str, values: Array) -> bool:
    """Whether a file may hold a quantity, given what it states and how large its values are."""
    if stated:
        return stated in CONVERTIBLE and FULL.get(stated) == FULL.get(quantity)
    return bool(abs(np.median(values)) <= 1.2 * FULL.get(quantity, 5))


def shown_by_standards(
    primary: Array, secondary: Array, stated: tuple[str, str]
) -> tuple[str, str] | None:
    """Return both quantities if the standards match after a conversion, and not at all without."""
    misfits = {
        (first, second): _misfit(primary, convert_values(secondary, second, first))
        * (1 + 0.5 * (first != "absorbance"))
        for first, second in LIKELY
        if _admits(first, stated[0], primary) and _admits(second, stated[1], secondary)
    }
    best = min(misfits, key=misfits.__getitem__, default=None)
    if best is None or misfits[best] > 0.6 or _misfit(primary, secondary) < 0.95:
        return None
    return stated[0] or best[0], stated[1] or best[1]
