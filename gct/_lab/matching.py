"""Joining files by sample id: the standards with each other, and spectra with reference values."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from gct._arrays import Array
from gct._files.cells import some
from gct._files.options import flag
from gct._files.spectra import Spectra, Table

Key = Callable[[str], str]
SUFFIX = r"(?i)(\.(spa|spc|spg|sp|j?dx|csv|tsv|txt|asc|asd|dpt|prn|dat|sig|sed))+$"
# Ways in which one id gets spelt differently.
SPELLINGS: list[Key] = [
    lambda name: " ".join(unicodedata.normalize("NFKC", name).split()),
    lambda name: re.sub(SUFFIX, "", name),
    lambda name: re.sub(r"^(\d+)[.,]0+$", r"\1", name),
    str.casefold,
]
REPEAT = re.compile(r"(?i)(.+?)(?:[ _.#-]+(?:(?:rep|r|scan)[ _]?)?(?:\d{1,5}|[a-f])| ?\(\d+\))")


def key_for(*files: Collection[str]) -> Key:
    """Ignore each difference of spelling, unless some file tells two samples apart by it."""
    keys = {name: name for ids in files for name in ids}
    for spelling in SPELLINGS:
        trial = {name: spelling(key) for name, key in keys.items()}
        if all(len({trial[name] for name in ids}) == len(set(ids)) for ids in files):
            keys = trial
    return keys.__getitem__


def stem(name: str) -> str:
    """An id without what could be the number of a repeat."""
    return found[1] if (found := REPEAT.fullmatch(name)) else name


def samples_of(keys: Sequence[str], known: Collection[str]) -> list[str]:
    """Name each scan's sample. S1_2 is a repeat of S1 if that is ``known``, and no S1_n is."""
    distinct = {stem(key) for key in keys if key in known and stem(key) != key}
    return [stem(key) if stem(key) in known and stem(key) not in distinct else key for key in keys]


def _rows_by_id(ids: Sequence[Any]) -> dict[Any, list[int]]:
    rows: dict[Any, list[int]] = {}
    for row, name in enumerate(ids):
        rows.setdefault(name, []).append(row)
    return rows


def average_repeats(values: Array, ids: Sequence[str]) -> tuple[Array, list[str], list[str]]:
    """Return one mean per id, the ids in their first order, and those that had repeats."""
    rows = _rows_by_id(ids)
    means = np.array([values[each].mean(axis=0) for each in rows.values()])
    return means, list(rows), [name for name, each in rows.items() if len(each) > 1]


def sample_names(ids: Sequence[str], Y: Array) -> list[str]:
    """Name each scan's sample, taking S1_1 and S1_2 as repeats if such ids share their values."""
    stems = [stem(re.sub(SUFFIX, "", name)) for name in ids]
    alike = {
        name: len({Y[row].tobytes() for row in rows}) == 1
        for name, rows in _rows_by_id(stems).items()
        if len({ids[row] for row in rows}) > 1 and not np.isnan(Y[rows]).all()
    }
    usual = 2 * sum(alike.values()) > len(alike)  # else a few are equal by chance
    return [
        short if usual and alike.get(short) else name
        for name, short in zip(ids, stems, strict=True)
    ]


def _by_position(first: Table, second: Table, counts: tuple[int, int]) -> str:
    """Allow pairing by position, and say so, or explain why it cannot be done."""
    if first.ids or second.ids:
        has, lacks = (first, second) if first.ids else (second, first)
        raise ValueError(
            f"{has.source} has sample ids, but {lacks.source} has none, so they cannot be matched. "
            f"With {flag('id_column')}, name the ids of the second, or give none to pair by "
            "position."
        )
    if counts[0] != counts[1]:
        raise ValueError(
            f"{first.source} has {counts[0]} samples and {second.source} has {counts[1]}, and "
            f"neither has ids. Add a column 'id' to both, or name one with {flag('id_column')}."
        )
    return f"{first.source} and {second.source} have no ids, so they were paired by position."


def pair_standards(
    files: Sequence[Spectra], calibrated: Sequence[str], notes: list[str], warnings: list[str]
) -> tuple[Array, list[str]]:
    """Return the standards that every instrument has, in one order, with their names.

    ``calibrated`` names the calibration's samples, which may show that ids are those of repeats.
    """
    primary = files[0]
    if not all(each.ids for each in files):
        for other in files[1:]:
            notes.append(_by_position(primary, other, (len(primary.values), len(other.values))))
        names = [f"number {i + 1}" for i in range(len(primary.values))]
        return np.array([each.values for each in files]), names
    key = key_for(*(each.ids or [] for each in files), calibrated)
    keys = [list(map(key, each.ids or [])) for each in files]
    sides = []
    for i, spectra in enumerate(files):
        samples = samples_of(
            keys[i], {name for j, ids in enumerate(keys) if j != i for name in ids}
        )
        samples = samples_of(samples, set(map(key, calibrated)))
        spelt = {
            sample: name if sample == own else stem(re.sub(SUFFIX, "", name))
            for sample, own, name in zip(samples, keys[i], spectra.ids or [], strict=True)
        }
        means, order, repeated = average_repeats(spectra.values, samples)
        sides.append(
            {sample: (spelt[sample], mean) for sample, mean in zip(order, means, strict=True)}
        )
        if repeated:
            which = some([spelt[each] for each in repeated])
            notes.append(f"{spectra.source}: averaged the repeat scans of {which}.")
    shared = sorted(
        set(sides[0]).intersection(*sides[1:])
    )  # so that the files' order plays no part
    if not shared:
        found = "; ".join(f"{each.source} has {some(each.ids or [], 5)}" for each in files)
        raise ValueError(
            f"No standard is in {'both files' if len(files) == 2 else 'all files'}: {found}. A "
            "transfer needs the same "
            "physical samples, measured on each instrument. If these are, pick the column that "
            f"names them with {flag('id_column')}."
        )
    for spectra, side in zip(files, sides, strict=True):
        if alone := [name for each, (name, _) in side.items() if each not in shared]:
            where = "only in" if len(files) == 2 else "that another file lacks, in"
            warnings.append(f"Standards {where} {spectra.source} were left out: {some(alone, 30)}.")
    standards = np.array([[side[each][1] for each in shared] for side in sides])
    return standards, [sides[0][each][0] for each in shared]


def reference_values(spectra: Spectra, table: Table | None, name: str, notes: list[str]) -> Array:
    """Return one value per spectrum, from ``table`` or else its own file; NaN where none is."""
    if table is None:
        return spectra.column(name)
    values = table.column(name)
    if not (spectra.ids and table.ids):
        notes.append(_by_position(spectra, table, (len(spectra.values), len(values))))
        return values
    key = key_for(spectra.ids, table.ids)
    listed = set(map(key, table.ids))
    wanted = samples_of(list(map(key, spectra.ids)), listed)
    if not listed.intersection(wanted):
        raise ValueError(
            f"No sample is in both files: {spectra.source} has {some(spectra.ids, 5)}, and "
            f"{table.source} has {some(table.ids, 5)}. Pick the columns that name them with "
            f"{flag('id_column')}."
        )
    known = np.flatnonzero(~np.isnan(values))
    means, ids, repeated = average_repeats(values[known], [table.ids[row] for row in known])
    if repeated:
        notes.append(f"{table.source}: averaged the repeated values of {some(repeated)}.")
    measured = set(wanted)
    if unused := [each for each in ids if key(each) not in measured]:
        notes.append(f"{table.source}: no spectrum for {some(unused)}.")
    by_id = dict(zip(map(key, ids), means, strict=True))
    return np.array([by_id.get(each, np.nan) for each in wanted])
