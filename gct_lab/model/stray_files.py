"""Finding an update file whose values do not belong to its spectra.

The fit leaves out only a minority of the update samples, so it cannot see a whole file go wrong.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gct_lab.arrays import Array
from gct_lab.model.fitting import Fitted, UpdateScans, tuned
from gct_lab.model.preprocessing import Preprocessing

FEWEST_SAMPLES = 5  # the scatter of fewer is mostly chance
UNEXPLAINED = 0.6  # of the values' own spread; a scatter above it says little for the spectra
OVER_EXPECTED = 2  # times the error without the file; under 1% of sound files pass both limits


class StrayFile(NamedTuple):
    target: int
    source: str
    scatter: float  # of the file's values about their predictions
    expected: float  # the RMSEP of a model without that file


def stray_files(fitted: Fitted) -> Iterator[StrayFile]:
    """The suspects that a fit without them misses too, by far more than it expects."""
    files = fitted.inputs.updates
    for target, scans in enumerate(fitted.updates):
        suspects = dict(_suspects(scans))
        has_a_judge = fitted.inputs.standards.names or set(scans.files) - set(suspects)
        if suspects and not has_a_judge:
            closest = min(suspects, key=suspects.__getitem__)
            del suspects[closest]  # it has to judge the rest
        if not suspects:
            continue
        trusted = [file for file in files if file.source not in suspects]
        # The inputs are preprocessed already.
        without = tuned(replace(fitted.inputs, updates=trusted), Preprocessing())
        expected = without.models.uncertainty[target].expected_rmsep
        for file in files:
            if file.source not in suspects:
                continue
            values = file.Y[:, target]
            misses = values - file.X @ without.models.coef[target]
            least = min(suspects[file.source], _scatter(misses))
            limit = max(OVER_EXPECTED * expected, UNEXPLAINED * _scatter(values))
            if without.covers(target) and least > limit:
                yield StrayFile(target, file.source, least, expected)


def _suspects(scans: UpdateScans) -> Iterator[tuple[str, float]]:
    """The files whose values their held-out predictions hardly follow, each with its scatter."""
    for source in dict.fromkeys(scans.files.tolist()):
        rows = scans.files == source
        left_out_are_few = scans.left_out[rows].sum() < rows.sum() / 2
        if left_out_are_few:  # then they are single wrong values, and are named already
            rows &= ~scans.left_out
        if len(set(scans.samples[rows])) >= FEWEST_SAMPLES:
            scatter = _scatter((scans.reference - scans.predicted)[rows])
            if scatter > UNEXPLAINED * _scatter(scans.reference[rows]):
                yield source, scatter


def _scatter(values: Array) -> float:
    return float(np.nanstd(values, ddof=1))
