"""Checks on the standards before they are trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from gct._arrays import Array, Indices
from gct._monitor import Monitor
from gct._tuning.search import Evidence

NOT_COVERED = "The expected RMSEP does not cover the transfer, and may be far too low."


class Screening(NamedTuple):
    usable: Array
    evidence: Evidence
    limits: list[str]  # what the standards cannot show
    faults: list[str]  # pairs that look wrong


def screen(
    standards: Array, monitor: Monitor, variance: float, labels: Sequence[object] | None
) -> Screening:
    """Decide which standards to use, what they can show, and what to warn of.

    ``monitor`` and the total ``variance`` describe the calibration spectra.
    """

    def name(rows: Indices) -> str:
        names = ", ".join(str(labels[row] if labels else row) for row in rows)
        return names if labels else f"row{'s' * (len(rows) > 1)} {names} (from 0)"

    if not standards.size:
        message = "No standards were given, so nothing is transferred."
        return Screening(standards, "mean", [f"{message} Pass standards=(primary, secondary)."], [])
    alike = _alike(standards[0], monitor, variance)
    if not alike.any():
        message = "The standards are unlike the calibration samples, so the model is cautious."
        advice = "Real samples make better standards."
        return Screening(standards, "kind", [f"{message} {NOT_COVERED} {advice}"], [])

    doubts, faults, kept, standards = [], [], np.flatnonzero(alike), standards[:, alike]
    if not alike.all():
        doubts.append(
            "Some standards are unlike the calibration samples, and were left out: "
            f"{name(np.flatnonzero(~alike))}."
        )
    spreads = standards.var(axis=1).sum(axis=1)  # the secondary's may be in other units
    varied = spreads[0] > 0.01 * variance and spreads.min() > 1e-10 * variance
    if not varied:
        doubts.append(
            f"The standards hold only one sample, or near copies of one. {NOT_COVERED} "
            "Measure five or more different samples."
        )
    elif len(kept) == 2:
        doubts.append("With two standards the expected RMSEP is a guess. Measure five or more.")
    for number, secondary in enumerate(standards[1:], start=1):
        where = f" in standards[{number}]" * (len(standards) > 2)
        if np.array_equal(standards[0], secondary):
            doubts.append(
                f"The standards do not differ between the instruments{where}. "
                "Check that the same measurements were not passed twice."
            )
        elif varied and len(odd := swapped(standards[0], secondary)):
            faults.append(
                f"Some standards look swapped{where}: {name(kept[odd])}. "
                "Check their labels and their order on both instruments."
            )
        elif len(odd := faulty(standards[0], secondary, variance)):
            faults.append(
                f"A standard looks faulty or mislabelled{where}: {name(kept[odd])}. It differs "
                "between the instruments far more than the rest. Measure it again, or leave it out."
            )
    return Screening(standards, "spread" if varied else "mean", doubts, faults)


def _alike(primary: Array, monitor: Monitor, variance: float) -> NDArray[np.bool_]:
    """Whether each standard is anywhere near the calibration spectra."""
    t2, q, _ = monitor.statistics(primary)
    off_plane = q > max(10 * monitor.q_limit, 0.01 * variance)
    return ~off_plane & (t2 <= 25 * monitor.t2_limit)


def _slopes(spectra: Array) -> Array:
    """Keep the bands: differences between sums over 1% of the channels."""
    starts = np.arange(0, spectra.shape[1], max(spectra.shape[1] // 100, 1))
    return np.diff(np.add.reduceat(spectra, starts, axis=1)[:, :-1])


def swapped(primary: Array, secondary: Array) -> Indices:
    """Find the rows that another pairing would match much better, in level and in shape."""
    first, second = primary - primary.mean(axis=0), secondary - secondary.mean(axis=0)
    order = linear_sum_assignment(first @ second.T, maximize=True)[1]
    now, then = second - first, second[order] - first
    better = 1.5 * norm(then) < norm(now) and norm(_slopes(then)) < norm(_slopes(now))
    return np.flatnonzero(better & (order != np.arange(len(order))))


def faulty(primary: Array, secondary: Array, variance: float) -> Indices:
    """Find the pairs whose difference lies far from the others'. That takes four pairs."""
    differences = secondary - primary
    deviations = differences - np.median(differences, axis=0)
    level, shape, noise = (
        norm(part, axis=1) for part in (deviations, _slopes(deviations), np.diff(deviations))
    )
    far = level > 15 * np.median(level)
    far |= (shape > 5 * np.median(shape)) | (noise > 6 * np.median(noise))
    return np.flatnonzero(far & (level**2 > 1e-5 * variance) & (len(primary) >= 4))
