"""Bringing spectra from different wavelength grids to one, without extrapolating."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gct._arrays import Array, Indices
from gct._files.spectra import Spectra


def _neighbours(axis: Array, grid: Array) -> tuple[Indices, Array]:
    """Return the channel of ``axis`` left of each grid point, and how far on the point lies."""
    left = np.clip(np.searchsorted(axis, grid) - 1, 0, len(axis) - 2)
    share = (grid - axis[left]) / (axis[left + 1] - axis[left])
    # A heading that was rounded in one file still names the same channel.
    rounding = np.minimum(0.02, 2e-4 * np.abs(grid) / (axis[left + 1] - axis[left]))
    return left, np.where(np.abs(share - share.round()) <= rounding, share.round(), share)


def covered(axis: Array, grid: Array) -> NDArray[np.bool_]:
    """Which grid points lie within the axis, and not in a region that was cut out of it."""
    left, share = _neighbours(axis, grid)
    steps = np.diff(axis)
    beside = np.pad(steps, 1, mode="reflect")
    cut = steps > 5 * np.maximum(beside[:-2], beside[2:])
    return (share == 0) | (share == 1) | ((share > 0) & (share < 1) & ~cut[left])


def interpolates(axis: Array, grid: Array) -> bool:
    """Whether any grid point falls between two channels."""
    return bool((_neighbours(axis, grid)[1] % 1).any())


def resample(values: Array, axis: Array, grid: Array) -> Array:
    """Interpolate spectra linearly to grid points that the axis covers."""
    if np.array_equal(axis, grid):
        return values
    left, share = _neighbours(axis, grid)
    return values[:, left] * (1 - share) + values[:, left + 1] * share


def _overlap(a: Array, b: Array) -> float:
    """The share of two ranges' union that both cover."""
    low, high = sorted([a.min(), b.min()]), sorted([a.max(), b.max()])
    return float(max(high[0] - low[1], 0) / (high[1] - low[0]))


def check_comparable(spectra: Spectra, axis: Array, unit: str, name: str) -> None:
    """Refuse spectra whose axis is of another kind than ``axis``, which belongs to ``name``."""
    own = spectra.wavelengths
    both = (
        f"{spectra.source} runs from {own[0]:g} to {own[-1]:g} {spectra.unit}".rstrip()
        + f" and {name} from {axis[0]:g} to {axis[-1]:g} {unit}".rstrip()
    )
    if "channel" in (unit, spectra.unit):
        if not np.array_equal(own, axis):
            raise ValueError(
                f"{both}. Channels that are only numbered cannot be matched to others. "
                "Give every file its wavelengths."
            )
        return
    converted = _overlap(1e7 / own, axis) if own[0] > 0 else 0
    if {unit, spectra.unit} == {"nm", "cm-1"} or converted > _overlap(own, axis) + 0.1:
        raise ValueError(
            f"{both}: one seems to be in nm and the other in cm-1. "
            "Export both in one unit (nm = 10,000,000 / cm-1)."
        )
    if unit and spectra.unit and unit != spectra.unit:
        raise ValueError(f"{both}. Export both in one unit.")
    if not _overlap(own, axis):
        raise ValueError(f"{both}: they do not overlap. Check the files and their units.")


def common_grid(secondary: Spectra, others: Sequence[Spectra]) -> tuple[Array, list[str]]:
    """Return the secondary's wavelengths that every file covers, and what that costs each."""
    keep = np.ones(len(secondary.wavelengths), dtype=bool)
    for other in others:
        check_comparable(other, secondary.wavelengths, secondary.unit, secondary.source)
        keep &= covered(other.wavelengths, secondary.wavelengths)
    grid = secondary.wavelengths[keep]
    if len(grid) < 3:
        raise ValueError(
            f"The files overlap in only {len(grid)} of the channels of {secondary.source}. "
            "Check the files and their units."
        )
    notes = [note for spectra in (*others, secondary) if (note := describe(spectra, grid))]
    return grid, notes


def describe(spectra: Spectra, grid: Array) -> str:
    """Say what bringing spectra to the grid drops and interpolates, if anything."""
    axis, changes = spectra.wavelengths, []
    dropped = np.flatnonzero(~covered(grid, axis))
    if len(dropped):
        stretches = np.split(axis[dropped], np.flatnonzero(np.diff(dropped) > 1) + 1)
        spans = [f"{s[0]:g} to {s[-1]:g}" if len(s) > 1 else f"{s[0]:g}" for s in stretches]
        changes.append(f"dropped {len(dropped)} of {len(axis)} channels ({', '.join(spans[:5])})")
    if interpolates(axis, grid):
        changes.append("interpolated to the secondary instrument's wavelengths")
    return f"{spectra.source}: {' and '.join(changes)}." if changes else ""
