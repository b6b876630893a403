"""Which standards look wrong, and what the standards can show."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gct._arrays import Array, Indices
from gct._monitor import Monitor
from gct._tuning import findings
from gct._tuning.centring import are_centred, spread_ratio
from gct._tuning.checks.against_calibration import foreignness
from gct._tuning.checks.mismatched_pairs import faulty, swapped
from gct._tuning.design import FLEET_GAIN, NOTABLE
from gct._tuning.findings import Finding
from gct._tuning.problem import Evidence
from gct._tuning.response import level_gain

ROUNDING = 1e-10  # of the calibration's total variance


class Screening(NamedTuple):
    """One way to use the standards."""

    rows: Indices  # of those that are used
    evidence: Evidence
    findings: list[Finding]


def screen(standards: Array, X: Array, monitor: Monitor) -> list[Screening]:
    """List the ways to use the standards: all of them, and perhaps without some suspects.

    ``monitor`` describes the calibration spectra ``X``. Only a minority is ever set aside, since
    the standards are judged by each other.
    """
    everyone = np.arange(standards.shape[1])
    if not len(everyone):
        return [Screening(everyone, "mean", [findings.NoStandards()])]
    variance = float(X.var(axis=0).sum())
    is_alike = foreignness(standards[0], monitor, variance) <= 1
    if not is_alike.any():
        return [Screening(everyone, "kind", [findings.AllUnlike()])]

    alike = everyone[is_alike]
    gains = _gains(standards[:, alike], X)
    scaled = standards / gains[:, None, None]  # so that the secondary's units play no part
    suspects = _bad_pairs(scaled, alike, variance)
    if not is_alike.all():
        suspects.append(findings.SomeUnlike(tuple(everyone[~is_alike].tolist())))

    def using(rows: Indices) -> Screening:
        found = [*_odd_instruments(standards, gains)]
        # A foreign standard differs from the others, but shows nothing of how samples vary.
        telling = rows[is_alike[rows]]
        is_varied = _is_varied(scaled[:, telling], variance)
        if not is_varied:
            found.append(findings.OneSample())
        elif len(telling) == 2:
            found.append(findings.TwoStandards())
        for finding in suspects:
            is_used = np.isin(finding.standards, rows).any()
            found.append(replace(finding, left_out=not is_used))
        return Screening(rows, "spread" if is_varied else "mean", found)

    sound = _sound_majority(everyone, suspects)
    if len(sound) == len(everyone):
        return [using(everyone)]
    return [using(everyone), using(sound)]


def _sound_majority(everyone: Indices, suspects: list[findings.Suspects]) -> Indices:
    """Set aside one group of suspects after the other, unless that would leave no majority."""
    rows = everyone
    for finding in suspects:
        rest = np.setdiff1d(rows, finding.standards)
        if len(rest) > len(everyone) / 2:
            rows = rest
    return rows


def _gains(standards: Array, X: Array) -> Array:
    """Each instrument's signal over the primary's."""
    if are_centred(X):
        return np.array([spread_ratio(standards[0], seen) for seen in standards])
    return np.array([level_gain(standards[0], seen, X.mean(axis=0)) for seen in standards])


def _is_varied(standards: Array, variance: float) -> bool:
    """Whether the standards differ among themselves, beside the calibration's total variance."""
    by_instrument = standards.var(axis=1).sum(axis=1)
    on_the_primary = by_instrument[0] > NOTABLE * variance
    on_every_instrument = by_instrument.min() > ROUNDING * variance
    return bool(on_the_primary and on_every_instrument)


def _odd_instruments(standards: Array, gains: Array) -> Iterator[Finding]:
    is_fleet = len(standards) > 2
    for instrument in range(1, len(standards)):
        if np.array_equal(standards[0], standards[instrument]):
            yield findings.SameAsPrimary(instrument)
        if is_fleet and not 1 / FLEET_GAIN < gains[instrument] < FLEET_GAIN:
            yield findings.OtherScale(instrument, float(gains[instrument]))


def _bad_pairs(standards: Array, rows: Indices, variance: float) -> list[findings.Suspects]:
    """Test the given rows on each secondary. One that fails on one is not tested on the next."""
    found: list[findings.Suspects] = []
    for instrument in range(1, len(standards)):
        primary, secondary = standards[0, rows], standards[instrument, rows]
        can_be_swapped = _is_varied(standards[:, rows], variance)
        if can_be_swapped and len(bad := rows[swapped(primary, secondary, variance)]):
            found.append(findings.Swapped(tuple(bad.tolist()), instrument))
        elif len(bad := rows[faulty(primary, secondary, variance)]):
            found.append(findings.Faulty(tuple(bad.tolist()), instrument))
        if len(bad) < len(rows) / 2:
            rows = np.setdiff1d(rows, bad)
    return found
