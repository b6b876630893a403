"""Checks on the standards before they are trusted. ``make alarms`` counts their false alarms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import pdist, squareform

from gct._arrays import Array, Indices
from gct._monitor import Monitor
from gct._tuning.differences import detrend
from gct._tuning.response import level_gain
from gct._tuning.search import Evidence

NOT_COVERED = "The expected RMSEP does not cover the transfer, and may be far too low."


class Screening(NamedTuple):
    usable: Array
    evidence: Evidence
    limits: list[str]  # what the standards cannot show
    faults: list[str]  # pairs that look wrong


def screen(
    standards: Array,
    X: Array,
    monitor: Monitor,
    labels: Sequence[object] | None,
    leave_out: bool = True,
) -> Screening:
    """Decide which standards to use, what they can show, and what to warn of.

    ``monitor`` describes the calibration spectra ``X``. Faulty pairs are dropped if ``leave_out``.
    """

    def name(rows: Indices) -> str:
        names = ", ".join(str(labels[row] if labels else row) for row in rows)
        return names if labels else f"row{'s' * (len(rows) > 1)} {names} (from 0)"

    if not standards.size:
        message = "No standards were given, so nothing is transferred."
        return Screening(standards, "mean", [f"{message} Pass standards=(primary, secondary)."], [])
    variance, typical = float(X.var(axis=0).sum()), X.mean(axis=0)
    alike = _alike(standards[0], monitor, variance)
    if not alike.any():
        message = "The standards are unlike the calibration samples, so the model is cautious."
        advice = "Real samples make better standards."
        return Screening(standards, "kind", [f"{message} {NOT_COVERED} {advice}"], [])

    limits, faults, kept = [], [], np.flatnonzero(alike)
    if not alike.all():
        limits.append(
            "Some standards are unlike the calibration samples, and were left out: "
            f"{name(np.flatnonzero(~alike))}."
        )
    gains = np.array([level_gain(standards[0, kept], each[kept], typical) for each in standards])
    scaled = standards / gains[:, None, None]  # so that the secondary's units play no part
    for number, gain in enumerate(gains[1:], start=1):
        where = f" in standards[{number}]" * (len(standards) > 2)
        if np.array_equal(standards[0], standards[number]):
            limits.append(
                f"The standards do not differ between the instruments{where}. "
                "Check that the same measurements were not passed twice."
            )
        if where and not 1 / 3 < gain < 3:
            limits.append(
                f"The signal{where} is {gain:.2g} times the primary's, and one model cannot serve "
                "both. Bring them to one unit, or fit a model for each instrument."
            )
        primary, secondary = scaled[0, kept], scaled[number, kept]
        varied = _varied(scaled[:, kept], variance)
        if varied and len(odd := swapped(primary, secondary, variance)):
            fault, remedy = "Some standards look swapped", "Check their labels and their order."
        elif len(odd := faulty(primary, secondary, variance)):
            fault = "A standard looks faulty or mislabelled"
            remedy = "It differs between the instruments far more than the rest. Measure it again."
        else:
            continue
        drop = leave_out and len(kept) - len(odd) >= 2
        faults.append(f"{fault}{where}: {name(kept[odd])}. {remedy}")
        faults[-1] += f" {'They were' if len(odd) > 1 else 'That pair was'} left out." * drop
        kept = np.delete(kept, odd) if drop else kept

    varied = _varied(scaled[:, kept], variance)
    if not varied:
        limits.append(
            f"The standards hold only one sample, or near copies of one. {NOT_COVERED} "
            "Measure five or more different samples."
        )
    elif len(kept) == 2:
        limits.append("With two standards the expected RMSEP is a guess. Measure five or more.")
    return Screening(standards[:, kept], "spread" if varied else "mean", limits, faults)


def _alike(primary: Array, monitor: Monitor, variance: float) -> NDArray[np.bool_]:
    """Whether each standard is anywhere near the calibration spectra."""
    t2, q, _ = monitor.statistics(primary)
    off_plane = q > max(10 * monitor.q_limit, 0.01 * variance)
    return ~off_plane & (t2 <= 25 * monitor.t2_limit)


def _varied(standards: Array, variance: float) -> bool:
    """Whether the standards differ among themselves, beside the calibration's total variance."""
    spreads = standards.var(axis=1).sum(axis=1)
    return bool(spreads[0] > 0.01 * variance and spreads.min() > 1e-10 * variance)


def _slopes(spectra: Array) -> Array:
    """Keep the bands: differences between sums over 1% of the channels."""
    starts = np.arange(0, spectra.shape[1], max(spectra.shape[1] // 100, 1))
    return np.diff(np.add.reduceat(spectra, starts, axis=1)[:, :-1])


def swapped(primary: Array, secondary: Array, variance: float) -> Indices:
    """Find the rows that another pairing would match much better, in level and in shape."""
    first, second = primary - primary.mean(axis=0), secondary - secondary.mean(axis=0)
    second *= norm(first) / norm(second)
    order = linear_sum_assignment(first @ second.T, maximize=True)[1]
    now, then = second - first, second[order] - first
    better = 1.5 * norm(then) < norm(now) and 1.25 * norm(_slopes(then)) < norm(_slopes(now))
    # One broken scan also upsets the pairing, but no other pairing mends it.
    better = better and not len(faulty(primary, secondary[order], variance))
    return np.flatnonzero(better & (order != np.arange(len(order))))


def faulty(primary: Array, secondary: Array, variance: float) -> Indices:
    """Find the pairs whose difference is far from the others', in its bands or in its noise.

    A baseline does not count: real scans differ by it, and the model learns to ignore it.
    """
    k, differences = len(primary), detrend(secondary - primary)
    if min(k, primary.shape[1]) < 3:
        return np.empty(0, np.intp)
    far = np.zeros(k, bool)
    for part in (differences, np.diff(differences)):
        # Each region counts by its usual scatter, so that a noisy end hides no fault elsewhere.
        usual = np.median(np.abs(part - np.median(part, axis=0)), axis=0)
        usual = uniform_filter1d(usual, 1 + len(usual) // 10)
        part = part / (usual + usual.mean()) if usual.any() else part
        apart = np.sort(squareform(pdist(part)), axis=1)[:, k // 2]  # from the middle other
        # The fewer the others, the more often they agree by chance.
        far |= apart > (4 + 150 / (k - 1) ** 3) * np.median(apart)
    size = norm(differences - np.median(differences, axis=0), axis=1)
    return np.flatnonzero(far & (size**2 > 1e-5 * variance))
