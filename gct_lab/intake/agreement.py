"""Whether the reference values in the standards' own files bear out their pairing."""

from collections.abc import Sequence

import numpy as np

from gct_lab.arrays import Array, Mask
from gct_lab.files.cells import counted, some
from gct_lab.files.spectra import Spectra
from gct_lab.intake.repeats import DUPLICATE_RANGE, differing_ids
from gct_lab.remarks import Remarks


def own_values(file: Spectra, targets: Sequence[str]) -> Array:
    """A column for each target. Standards need no values, so one that cannot serve is NaN."""
    Y = np.full((len(file.values), len(targets)), np.nan)
    for column, target in zip(Y.T, targets, strict=True):
        try:
            values = file.column(target)
        except ValueError:
            continue
        if len(np.unique(values[~np.isnan(values)])) > 1:  # a constant only holds the place
            column[:] = values
    return Y


def ambiguous(source: str, names: Sequence[str], Y: Array, remarks: Remarks) -> list[str]:
    """The ids that different samples share. No scan of theirs can be paired."""
    shared, _ = differing_ids(names, Y[:, ~np.isnan(Y).all(axis=0)])
    if shared:
        fault = f"{source}: scans with one id have different reference values, for {some(shared)}."
        remedy = "Give each sample its own id, in every file."
        if 2 * len(shared) >= len(set(names)):  # only a minority may be left out
            raise ValueError(f"{fault} {remedy}")
        remarks.warnings.append(f"{fault} They are no repeats, and were not paired. {remedy}")
    return shared


def _disagree(first: Array, second: Array) -> Mask:
    """Which values differ by more than duplicate analyses do, in the same or in any other unit."""
    known = ~np.isnan(first + second)
    if not known.any():
        return known
    tolerance = DUPLICATE_RANGE * first[known].std()
    factors = [1.0]
    if known.sum() > 2 and second[known].any():  # any two values are nearly in proportion
        factors.append(np.abs(first[known]).sum() / np.abs(second[known]).sum())
    return min((np.abs(first - factor * second) > tolerance for factor in factors), key=np.sum)


def check_pairs(
    sources: Sequence[str],
    values: Array,
    names: Sequence[str] | None,
    targets: Sequence[str],
    remarks: Remarks,
) -> None:
    """``values`` is shaped (instruments, standards, targets). No ``names`` means no ids."""
    labels = names or [f"row {row + 1}" for row in range(values.shape[1])]
    for source, on_secondary in zip(sources[1:], values[1:], strict=True):
        for target, first, second in zip(targets, values[0].T, on_secondary.T, strict=True):
            rows = np.flatnonzero(_disagree(first, second)).tolist()
            if not rows:
                continue
            examples = [f"{labels[row]}: {first[row]:g} and {second[row]:g}" for row in rows]
            fault = (
                f"The values of {target} in {sources[0]} and {source} disagree for {len(rows)} of "
                f"{counted(len(labels), 'pair')}: {some(examples)}."
            )
            if not names and len(rows) > 1:  # one alone is a slip in typing, and no other order
                raise ValueError(
                    f"{fault} The files have no ids, and cannot be paired by position. Put their "
                    "samples in the same order, or add a column 'id' to both."
                )
            remarks.warnings.append(f"{fault} Check that each pair is one sample.")
