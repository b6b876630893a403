"""Joining files by sample id: the standards with each other, and spectra with reference values."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.cells import counted, some
from gct_lab.files.options import flag
from gct_lab.files.spectra import Spectra, Table
from gct_lab.intake.agreement import ambiguous, check_pairs, own_values
from gct_lab.intake.repeats import differing_ids, means_by_id, repeated, rows_by_id
from gct_lab.remarks import Remarks

FILE_SUFFIX = re.compile(r"(?i)(\.(spa|spc|spg|sp|j?dx|csv|tsv|txt|asc|asd|dpt|prn|dat|sig|sed))+$")
REPEAT = re.compile(
    r"""
    (?P<sample>.+?)
    (?: [ _.\#-]+ (?:(?:rep|r|scan)[ _]?)? (?:\d{1,5}|[a-f])  # S1_2, S1-rep2, S1 b
      | [ ]? \(\d+\)                                          # S1 (2)
    )
    """,
    re.IGNORECASE | re.VERBOSE,
)
# S1a may well be another sample than S1, so this marks a repeat only where the values agree.
LETTER_AFTER_NUMBER = re.compile(r"(?i)(?<=\d)([a-f])$")
EXAMPLE_IDS = 5  # enough for a message to show what a file's ids look like
LISTED_IDS = 30  # where the user needs all of them, within reason


def _plain_spaces(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())


def _without_file_suffix(name: str) -> str:
    return FILE_SUFFIX.sub("", name)


def _without_zero_decimals(name: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name)


# Each undoes one way in which an id gets spelt differently.
SPELLINGS = [_plain_spaces, _without_file_suffix, _without_zero_decimals, str.casefold]


def key_for(*files: Collection[str]) -> Callable[[str], str]:
    """Return a function that gives the files' ids in one spelling, to match them by.

    Each difference of spelling is ignored, unless some file tells two samples apart by it.
    """
    keys = {name: name for ids in files for name in ids}
    for spelling in SPELLINGS:
        trial = {name: spelling(key) for name, key in keys.items()}
        stay_distinct = all(len({trial[name] for name in ids}) == len(set(ids)) for ids in files)
        # 12.0 may be the first of 12.0, 12.1 and so on, so it is 12 only where that joins two ids.
        joins_ids = len(set(trial.values())) < len(set(keys.values()))
        if stay_distinct and (joins_ids or spelling is not _without_zero_decimals):
            keys = trial
    return lambda name: keys[name]


def stem(name: str) -> str:
    """An id without what could be the number of a repeat."""
    repeat = REPEAT.fullmatch(name)
    return repeat["sample"] if repeat else name


def samples_of(keys: Sequence[str], known: Collection[str]) -> list[str]:
    """Name each scan's sample. S1_2 is a repeat of S1 if that is ``known``, and no S1_n is."""
    families = {stem(key) for key in keys if key in known and stem(key) != key}
    samples = set(known) - families
    return [stem(key) if stem(key) in samples else key for key in keys]


def sample_names(ids: Sequence[str], Y: Array) -> list[str]:
    """Name each scan's sample, taking S1_1 and S1_2 as repeats if such ids share their values."""
    stems = [stem(LETTER_AFTER_NUMBER.sub(r" \1", _without_file_suffix(name))) for name in ids]
    alike, unlike = set(), set()
    for name, rows in rows_by_id(stems).items():
        has_several_ids = len({ids[row] for row in rows}) > 1
        if not has_several_ids or np.isnan(Y[rows]).all():
            continue
        if len({Y[row].tobytes() for row in rows}) == 1:
            alike.add(name)
        else:
            unlike.add(name)
    if len(alike) <= len(unlike):  # then those few are equal by chance
        return list(ids)
    return [short if short in alike else name for name, short in zip(ids, stems, strict=True)]


def _pair_by_position(first: Spectra, second: Table, n_second: int, remarks: Remarks) -> None:
    """Allow pairing by position, and say so, or explain why it cannot be done."""
    if first.ids or second.ids:
        has, lacks = (first, second) if first.ids else (second, first)
        raise ValueError(
            f"{has.source} has sample ids, but {lacks.source} has none, so they cannot be matched. "
            f"Name the ids of the second with {flag('id_column', 'NAME')}, or pair by position "
            f"with {flag('id_column', 'none')}."
        )
    if len(first.values) != n_second:
        raise ValueError(
            f"{first.source} has {counted(len(first.values), 'sample')} and {second.source} has "
            f"{n_second}, and neither has ids. Add a column 'id' to both, or name one with "
            f"{flag('id_column', 'NAME')}."
        )
    remarks.notes.append(
        f"{first.source} and {second.source} have no ids, so they were paired by position."
    )


class Standards(NamedTuple):
    """The same samples, measured on each instrument. With update samples there may be none."""

    sources: list[str]  # one for each instrument, the primary first
    values: Array  # shaped (instruments, standards, channels)
    names: list[str]
    have_ids: bool  # if not, the names only count them


class _Scans(NamedTuple):
    """One file's standards, under keys that all files share."""

    spectra: dict[str, Array]  # the mean of each one's scans
    values: dict[str, Array]  # its reference values
    spelt: dict[str, str]  # its name in this file
    ambiguous: set[str]  # keys that are several samples', and so no standard's
    repeated: list[str]  # keys with several scans


def pair_standards(
    files: Sequence[Spectra],
    calibrated: Sequence[str],
    remarks: Remarks,
    targets: Sequence[str] = (),
) -> Standards:
    """Return the standards that every instrument has, in one order, named as in the first file.

    ``calibrated`` names the calibration's samples, which may show that ids are those of repeats.
    Any values of the ``targets`` in the files must bear the pairing out.
    """
    sources = [file.source for file in files]
    if not all(file.ids for file in files):
        for secondary in files[1:]:
            _pair_by_position(files[0], secondary, len(secondary.values), remarks)
        values = np.array([own_values(file, targets) for file in files])
        check_pairs(sources, values, None, targets, remarks)
        names = [f"number {row + 1}" for row in range(len(files[0].values))]
        return Standards(sources, np.array([file.values for file in files]), names, have_ids=False)

    by_file = [_by_sample(file, files, calibrated, targets, remarks) for file in files]
    in_doubt = set().union(*(scans.ambiguous for scans in by_file))
    # Sorted, so that the order within the files plays no part.
    shared = sorted(set.intersection(*(set(scans.spectra) for scans in by_file)) - in_doubt)
    is_fleet = len(files) > 2
    if not shared:
        found = "; ".join(
            f"{file.source} has {some(file.ids or [], EXAMPLE_IDS)}" for file in files
        )
        raise ValueError(
            f"No standard is in {'all' if is_fleet else 'both'} files: {found}. A transfer needs "
            "the same physical samples, measured on each instrument. If these are, spell their ids "
            f"alike, or pick the column that names them with {flag('id_column', 'NAME')}."
        )
    where = "that another file lacks, in" if is_fleet else "only in"
    explained = {*shared, *in_doubt}
    for source, scans in zip(sources, by_file, strict=True):
        if repeats := [scans.spelt[sample] for sample in scans.repeated if sample not in in_doubt]:
            remarks.notes.append(f"{source}: averaged the repeat scans of {some(repeats)}.")
        alone = [name for sample, name in scans.spelt.items() if sample not in explained]
        if alone and not (scans is by_file[0] and _holds_all(scans, calibrated)):
            remarks.warnings.append(
                f"Standards {where} {source} were left out: {some(alone, LISTED_IDS)}."
            )
    names = [by_file[0].spelt[sample] for sample in shared]
    values = np.array([[scans.values[sample] for sample in shared] for scans in by_file])
    check_pairs(sources, values, names, targets, remarks)
    spectra = np.array([[scans.spectra[sample] for sample in shared] for scans in by_file])
    return Standards(sources, spectra, names, have_ids=True)


def _holds_all(scans: _Scans, calibrated: Sequence[str]) -> bool:
    """A whole calibration may stand as the primary's standards. Its other samples calibrate."""
    return bool(calibrated) and set(calibrated) <= set(scans.spelt.values())


def _by_sample(
    file: Spectra,
    files: Sequence[Spectra],
    calibrated: Sequence[str],
    targets: Sequence[str],
    remarks: Remarks,
) -> _Scans:
    key, ids = key_for(*(each.ids or [] for each in files), calibrated), file.ids or []
    elsewhere = {key(name) for other in files if other is not file for name in other.ids or []}
    samples = samples_of(list(map(key, ids)), known=elsewhere)
    samples = samples_of(samples, known=set(map(key, calibrated)))
    spelt = {
        sample: name if sample == key(name) else stem(_without_file_suffix(name))
        for sample, name in zip(samples, ids, strict=True)
    }
    Y = own_values(file, targets)
    shared_ids = ambiguous(file.source, [spelt[sample] for sample in samples], Y, remarks)
    in_doubt = {sample for sample, name in spelt.items() if name in shared_ids}
    spectra, values = means_by_id(file.values, samples), means_by_id(Y, samples)
    return _Scans(spectra, values, spelt, in_doubt, repeated(samples))


def join_references(spectra: Spectra, table: Table, target: str, remarks: Remarks) -> Array:
    """Return the table's value for each spectrum; NaN where it has none."""
    remarks.note_about(table.source, table.notes)
    if table.id_column:
        remarks.note_about(table.source, [f"ids from {table.id_column!r}"])
    values = table.column(target)
    if not (spectra.ids and table.ids):
        _pair_by_position(spectra, table, len(values), remarks)
        return values
    key = key_for(spectra.ids, table.ids)
    listed = set(map(key, table.ids))
    samples = samples_of(list(map(key, spectra.ids)), known=listed)
    measured = set(samples)
    if not listed & measured:
        raise ValueError(
            f"No sample is in both files: {spectra.source} has {some(spectra.ids, EXAMPLE_IDS)}, "
            f"and {table.source} has {some(table.ids, EXAMPLE_IDS)}. Pick the columns that name "
            f"them with {flag('id_column', 'NAME')}."
        )
    filled = np.flatnonzero(~np.isnan(values))
    ids = [table.ids[row] for row in filled]
    if unused := [name for name in dict.fromkeys(ids) if key(name) not in measured]:
        remarks.notes.append(f"{table.source}: no spectrum in {spectra.source} for {some(unused)}.")
    by_id = _one_value_each(ids, values[filled], set(unused), table.source, target, remarks)
    by_sample = {key(name): value for name, value in by_id.items()}
    return np.array([by_sample.get(sample, np.nan) for sample in samples])


def _one_value_each(
    ids: list[str], values: Array, unused: set[str], source: str, target: str, remarks: Remarks
) -> dict[str, Array]:
    """Average a table's duplicate analyses. An id whose values clearly differ gets none."""
    if not ids:
        return {}
    clearly, _ = differing_ids(ids, values[:, None])
    if disputed := [name for name in clearly if name not in unused]:
        fault = (
            f"{source}: the values of {target} under one id differ too much to be averaged, for "
            f"{some(disputed)}."
        )
        remedy = "Give each sample its own id, in both files, or keep one value for each id."
        n_others = len(set(ids)) - len(unused) - len(disputed)
        if len(disputed) >= n_others:  # only a minority may be left out
            raise ValueError(f"{fault} {remedy}")
        remarks.warnings.append(f"{fault} Those values were left out. {remedy}")
    skipped = unused.union(disputed)
    if averaged := [name for name in repeated(ids) if name not in skipped]:
        rows = rows_by_id(ids)
        widest = max(np.ptp(values[rows[name]]) for name in averaged)
        remarks.notes.append(
            f"{source}: averaged the repeated values of {some(averaged)}, "
            f"which differ by at most {widest:.3g} in {target}."
        )
    return {name: mean for name, mean in means_by_id(values, ids).items() if name not in skipped}
