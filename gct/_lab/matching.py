"""Joining files by sample id: the standards with each other, and spectra with reference values."""

from collections.abc import Callable, Sequence

import numpy as np

from gct._arrays import Array
from gct._files.cells import some
from gct._files.spectra import Spectra, Table


def _key(*files: Sequence[str]) -> Callable[[str], str]:
    """Ignore letter case in ids, unless some file tells two samples apart by it."""
    safe = all(len(set(ids)) == len(set(map(str.casefold, ids))) for ids in files)
    return str.casefold if safe else str


def _rows_by_id(ids: Sequence[str]) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(ids):
        rows.setdefault(name, []).append(row)
    return rows


def average_repeats(values: Array, ids: Sequence[str]) -> tuple[Array, list[str], list[str]]:
    """Return one mean per id, the ids in their first order, and those that had repeats."""
    rows = _rows_by_id(ids)
    means = np.array([values[each].mean(axis=0) for each in rows.values()])
    return means, list(rows), [name for name, each in rows.items() if len(each) > 1]


def _by_position(first: Table, second: Table, counts: tuple[int, int]) -> str:
    """Allow pairing by position, and say so, or explain why it cannot be done."""
    if first.ids or second.ids:
        has, lacks = (first, second) if first.ids else (second, first)
        raise ValueError(
            f"{has.source} has sample ids, but {lacks.source} has none, so they cannot be "
            "matched. Add a column 'id' to the second, or take the ids out of the first."
        )
    if counts[0] != counts[1]:
        raise ValueError(
            f"{first.source} has {counts[0]} samples and {second.source} has {counts[1]}, and "
            "neither has ids. Add a column 'id' to both."
        )
    return f"{first.source} and {second.source} have no ids, so they were paired by position."


def pair_standards(
    primary: Spectra, secondary: Spectra, notes: list[str], warnings: list[str]
) -> tuple[Array, Array, list[str]]:
    """Return the standards of both instruments in one order, with their names."""
    if not (primary.ids and secondary.ids):
        count = len(primary.values)
        notes.append(_by_position(primary, secondary, (count, len(secondary.values))))
        return primary.values, secondary.values, [f"number {i + 1}" for i in range(count)]
    key, sides = _key(primary.ids, secondary.ids), []
    for spectra in (primary, secondary):
        means, ids, repeated = average_repeats(spectra.values, spectra.ids or [])
        sides.append({key(name): (name, mean) for name, mean in zip(ids, means, strict=True)})
        if repeated:
            notes.append(f"{spectra.source}: averaged the repeat scans of {some(repeated)}.")
    shared = sorted(sides[0].keys() & sides[1].keys())  # so that the files' order plays no part
    if not shared:
        raise ValueError(
            f"No standard is in both files: {primary.source} has {some(primary.ids, 5)}, and "
            f"{secondary.source} has {some(secondary.ids, 5)}. "
            "Give each standard the same id in both."
        )
    for spectra, side, other in zip((primary, secondary), sides, sides[::-1], strict=True):
        if alone := [name for each, (name, _) in side.items() if each not in other]:
            warnings.append(f"Standards only in {spectra.source} were left out: {some(alone, 30)}.")
    first, second = (np.array([side[each][1] for each in shared]) for side in sides)
    return first, second, [sides[0][each][0] for each in shared]


def reference_values(spectra: Spectra, table: Table | None, name: str, notes: list[str]) -> Array:
    """Return one value per spectrum, from ``table`` or else its own file; NaN where none is."""
    if table is None:
        return spectra.column(name)
    values = table.column(name)
    if not (spectra.ids and table.ids):
        notes.append(_by_position(spectra, table, (len(spectra.values), len(values))))
        return values
    key = _key(spectra.ids, table.ids)
    known = np.flatnonzero(~np.isnan(values))
    means, ids, repeated = average_repeats(values[known], [table.ids[row] for row in known])
    if repeated:
        notes.append(f"{table.source}: averaged the repeated values of {some(repeated)}.")
    wanted = set(map(key, spectra.ids))
    if not wanted & set(map(key, table.ids)):
        raise ValueError(
            f"No sample is in both files: {spectra.source} has {some(spectra.ids, 5)}, and "
            f"{table.source} has {some(table.ids, 5)}. Give each sample the same id in both."
        )
    if unused := [each for each in ids if key(each) not in wanted]:
        notes.append(f"{table.source}: no spectrum for {some(unused)}.")
    by_id = dict(zip(map(key, ids), means, strict=True))
    return np.array([by_id.get(key(each), np.nan) for each in spectra.ids])
