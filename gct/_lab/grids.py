"""Bringing spectra from different wavelength grids to one, without extrapolating."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from gct._arrays import Array, Indices
from gct._files.conversion import convert_axis, in_unit
from gct._files.options import flag
from gct._files.spectra import Spectra

# An axis that names no unit can only be in one for which its values are usual.
USUAL = {"nm": (150, 30_000), "µm": (0.15, 30), "cm-1": (300, 30_000)}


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
    # A neighbour that has no share is not touched, since it may be missing.
    return values[:, left + (share == 1)] * (1 - share) + values[:, left + (share > 0)] * share


def _overlap(a: Array, b: Array) -> float:
    """The share of two ranges' union that both cover."""
    low, high = sorted([a.min(), b.min()]), sorted([a.max(), b.max()])
    return float(max(high[0] - low[1], 0) / (high[1] - low[0]))


def in_unit_of(spectra: Spectra, axis: Array, unit: str, raman: bool, name: str) -> Spectra:
    """Give spectra an axis of the same kind as ``axis``, which belongs to ``name``."""
    own = spectra.wavelengths
    both = (
        f"{spectra.source} runs from {own[0]:g} to {own[-1]:g} {spectra.unit}".rstrip()
        + f" and {name} from {axis[0]:g} to {axis[-1]:g} {unit}".rstrip()
    )
    remedy = f"Check the files, or give the right unit with {flag('unit')}."
    differ = bool(unit and spectra.unit and unit != spectra.unit)
    if "channel" in (unit, spectra.unit):
        if not np.array_equal(own, axis):
            raise ValueError(
                f"{both}. Channels that are only numbered cannot be matched to others. "
                "Give every file its wavelengths."
            )
    elif raman or spectra.raman:
        if differ or {unit, spectra.unit} & {"nm", "µm"}:
            raise ValueError(f"{both}, and a Raman shift is never converted. {remedy}")
    elif own[0] > 0 and axis[0] > 0:
        ways = {
            (old, new): _overlap(convert_axis(own, old, new), axis)
            for old, new in product(_possible_units(own, spectra.unit), _possible_units(axis, unit))
            if old != new
        }
        old, new = max(ways, key=ways.__getitem__, default=("", ""))
        converted, direct = ways.get((old, new), 0), _overlap(own, axis)
        if differ or (converted > 0.25 and not direct):
            how = (
                f"from {old} to {new}" if differ else "its axis, since only then do the ranges meet"
            )
            notes = [*spectra.notes, f"converted {how}"]
            spectra = replace(in_unit(spectra, old, new), unit=unit, notes=notes)
        elif converted > direct + 0.1:
            raise ValueError(f"{both}: one may be in nm and the other in cm-1. {remedy}")
    if not _overlap(spectra.wavelengths, axis):
        raise ValueError(f"{both}: they do not overlap. {remedy}")
    return spectra


def _possible_units(axis: Array, stated: str) -> list[str]:
    usual = [unit for unit, (low, high) in USUAL.items() if low <= axis[0] and axis[-1] <= high]
    return [stated] if stated else usual


def common_grid(secondary: Spectra, others: Sequence[Spectra]) -> Array:
    """Return the secondary's wavelengths that every file covers."""
    grid = secondary.wavelengths
    for other in others:
        grid = grid[covered(other.wavelengths, grid)]
    if len(grid) < 3:
        raise ValueError(
            f"The files overlap in only {len(grid)} of the channels of {secondary.source}. "
            "Check the files and their units."
        )
    return grid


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
