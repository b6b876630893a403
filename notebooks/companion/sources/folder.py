"""A reader's own exports as a study. The laboratory reads and matches them, as for ``gct fit``."""

import os
import re
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from companion.paper.scenarios import chosen
from companion.paper.study import FEWEST_SAMPLES, Study, Words, axis_label
from companion.wording import listed
from gct._arrays import Array
from gct_lab import door

REFERENCES, STANDARDS = "references", "standards"
RESULTS = {".html", ".ipynb"}  # a rerun may have been written into the folder
WITH_UNIT = re.compile(r"(?P<name>.+?)\s*[(\[](?P<unit>[^()\[\]]+)[)\]]")
FEWEST_DEPARTURES = 4  # from a column's usual value; fewer can all be missing from a calibration
SIGNALS = {
    "absorbance": ("Absorbance", "AU"),
    "reflectance": ("Reflectance", ""),
    "transmittance": ("Transmittance", ""),
    "%R": ("Reflectance", "%"),
    "%T": ("Transmittance", "%"),
    "intensity": ("Intensity", ""),
}


@dataclass
class Folder:
    """A folder that is laid out as the manual's page on rerunning describes, and what it gave."""

    path: Path
    flags: dict[str, Any]  # of gct fit, with each instrument called by its file's name
    instruments: dict[str, Path]  # the primary first
    others: dict[str, Path]  # further entries, which may be instruments
    references: Path | None
    standards: Path | None

    @property
    def generic(self) -> list[Path]:
        """Each instrument's file of generic standards, if there are any."""
        if not self.standards:
            return []
        entries = _entries(self.standards) if self.standards.is_dir() else {}
        stems = [name if name in entries else name.partition(":")[0] for name in self.instruments]
        if missing := [stem for stem in stems if stem not in entries]:
            raise ValueError(
                f"{self.standards} has no standards for {listed(missing)}. It must be a folder "
                "with a file or a folder of scans for each instrument, named as its samples are."
            )
        return [entries[stem] for stem in stems]

    def with_instrument(self, name: str) -> "Folder":
        others = dict(self.others)
        return replace(self, instruments=self.instruments | {name: others.pop(name)}, others=others)


def open_folder(path: Path, primary: object, secondary: object, options: str = "") -> Folder:
    """Settle which files are the two instruments. One that is not named is the first readable."""
    entries = _entries(path)
    references, standards = _take(entries, REFERENCES), _take(entries, STANDARDS)
    flags = door.parse_intake(options)
    given = {"primary": primary, "secondary": secondary}
    named = {role: _find(role, name, entries) for role, name in given.items() if name is not None}
    rest = {name: file for name, file in entries.items() if name not in _stems(named)}
    refusals = []
    for role in (role for role in given if role not in named):
        for name in list(rest):
            file = rest.pop(name)
            try:
                door.columns_in(file, role, _by_file(flags, entries, {role: (name, file)}))
            except ValueError as error:
                refusals.append(str(error))
            else:
                named[role] = name, file
                break
    if len({name for name, _ in named.values()}) < 2:
        found = f"only {named.popitem()[1][0]}" if named else "none"
        advice = "Give it one file, or one folder of scans, for each instrument."
        fault = f"A transfer needs two instruments, but {path} has {found}."
        raise ValueError(" ".join([fault, advice, *refusals]))
    instruments = dict(named[role] for role in given)
    others = {name: file for name, file in entries.items() if name not in _stems(named)}
    flags = _by_file(flags, entries, named)
    if table := flags.pop("references"):
        references = path / table if (path / table.partition(":")[0]).exists() else Path(table)
    return Folder(path, flags, instruments, others, references, standards)


def _entries(folder: Path) -> dict[str, Path]:
    """The files and folders that may hold data, by their names without a suffix."""
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        is_document = path.is_file() and path.suffix.lower() in door.NOT_SPECTRA | RESULTS
        is_result = path.name.endswith("_files") and (path / "methods.csv").exists()
        if is_document or is_result or path.name.startswith((*door.HIDDEN, "__MACOSX")):
            continue
        name = path.name if path.is_dir() else path.stem
        if name in found:
            raise ValueError(
                f"{found[name]} and {path} would both be called {name}. Move or rename one."
            )
        found[name] = path
    return found


def _take(paths: dict[str, Path], special: str) -> Path | None:
    name = next((name for name in paths if name.casefold() == special), None)
    return paths.pop(name) if name else None


def _find(role: str, given: object, entries: dict[str, Path]) -> tuple[str, Path]:
    """An instrument's name and path. A colon adds a sheet, block or variable to both."""
    stem, colon, part = str(given).rpartition(":")
    if colon and given not in entries:
        return str(given), Path(f"{entries[chosen(role, stem, entries)]}:{part}")
    name = chosen(role, given, entries)
    return name, entries[name]


def _stems(named: dict[str, tuple[str, Path]]) -> set[str]:
    return {stem for name, _ in named.values() for stem in (name, name.rpartition(":")[0])}


def _by_file(
    flags: dict[str, Any], entries: dict[str, Path], named: dict[str, tuple[str, Path]]
) -> dict[str, Any]:
    """Address each reading option to a file, and drop those for instruments that are not read."""
    files: dict[str, list[str]] = {}
    for name, path in entries.items():
        files[name], files[path.name] = [], []
    for role, (name, path) in named.items():
        stem = name.rpartition(":")[0] or name
        for alias in {name, stem, entries[stem].name}:
            files.setdefault(alias, []).append(path.name)
        files.setdefault(role, [path.name])
    files.setdefault("calibration", files.get("primary", []))
    addressed = {
        option: [(file, value) for alias, value in given for file in files.get(alias, [alias])]
        for option in door.READING_OPTIONS
        if (given := flags[option])
    }
    return flags | addressed


def read_study(folder: Folder, target: object) -> tuple[Study, door.MatchedSamples]:
    """Read and match the folder's instruments. The target is the study's first property."""
    headings, left_out = _find_values(folder, target)
    names = {heading: _name_and_unit(heading, headings) for heading in headings}
    heading = _target(target, names, left_out)
    files = list(folder.instruments.values())
    matched = door.MatchedSamples(files, folder.references, heading, folder.flags)
    spectra = dict(zip(folder.instruments, matched.spectra, strict=True))
    is_paired = ~np.isnan(matched.spectra).any(axis=(0, 2))
    for first, second in combinations(spectra, 2):
        if np.array_equal(spectra[first][is_paired], spectra[second][is_paired]):
            raise ValueError(f"{first} and {second} hold the same spectra. Remove the copy.")
    generic = list(matched.other_standards(folder.generic)) if folder.generic else []

    properties, units = {}, {}
    for each in dict.fromkeys([heading, *headings]):
        name, unit = names[each]
        try:
            properties[name], units[name] = _values(matched, each, is_paired), unit
        except ValueError as error:
            if each == heading:
                raise
            left_out[name] = str(error)

    inputs, prefix = matched.inputs, f"{folder.path}{os.sep}"
    notes = matched.notes
    if folder.others:
        notes.append(f"Not used: {listed(path.name for path in folder.others.values())}.")
    axis = axis_label("raman" if inputs.raman else inputs.unit)
    signal = SIGNALS.get(inputs.quantity, ("Signal", ""))
    study = Study(
        inputs.wavelengths,
        spectra,
        dict(zip(spectra, generic, strict=False)),
        properties,
        units,
        Words("sample", "generic" if folder.generic else "sample", axis, *signal),
        left_out={name: reason.replace(prefix, "") for name, reason in left_out.items()},
        notes=[note.replace(prefix, "") for note in notes],
        warnings=[text.replace(prefix, "") for text in matched.remarks.distinct_warnings()],
        ids=matched.ids,
    )
    return study, matched


def _find_values(folder: Folder, target: object) -> tuple[list[str], dict[str, str]]:
    """The headings of the reference values, and why other columns are left out.

    They are in the table of references, or else in the first instrument's file that has the target.
    """
    hint = "" if target is None else str(target)
    files = list(folder.instruments.values())
    holders = [folder.references] if folder.references else files
    headings: list[str] = []
    left_out: dict[str, str] = {}
    for holder in holders:
        role = "references" if folder.references else "secondary"
        own, refused = _properties(door.columns_in(holder, role, folder.flags, hint))
        names = {name.casefold() for each in own for name in (each, _name_and_unit(each, own)[0])}
        if own and (target is None or hint.casefold() in names):
            folder.references = None if holder == files[0] else holder
            return own, refused
        headings, left_out = headings or own, refused | left_out
    if not headings and hint not in left_out:
        advice = (
            "Add a column of them to one instrument's file, or put them by id into a table "
            f"called {REFERENCES}."
        )
        raise ValueError(" ".join(["Found no reference values.", *left_out.values(), advice]))
    return headings, left_out


def _properties(table: door.Table) -> tuple[list[str], dict[str, str]]:
    """The headings of the columns that hold measured numbers, and why other numbers do not."""
    headings, left_out = [], {}
    for heading, cells in table.metadata.items():
        if not any(cell[:1].isdigit() or cell[:1] == "-" for cell in cells):
            continue
        try:
            values = table.column(heading)
        except ValueError as error:
            left_out[heading] = str(error)
            continue
        if _only_counts(values[~np.isnan(values)]):
            left_out[heading] = f"The column {heading} is no property: it is constant, or counts."
        else:
            headings.append(heading)
    return headings, left_out


def _only_counts(values: Array) -> bool:
    """Whether values are all the same, or number the rows, the repeats or some classes."""
    distinct = np.unique(values)
    if len(distinct) < 2:
        return True
    is_a_run = bool((np.diff(distinct) == 1).all())
    return is_a_run and (distinct[0] in (0, 1) or len(distinct) == len(values))


def _name_and_unit(heading: str, headings: list[str]) -> tuple[str, str]:
    """Split "fat (%)", unless another heading begins with the same name."""
    parts = WITH_UNIT.fullmatch(heading)
    if not parts or sum(other.startswith(parts["name"]) for other in headings) > 1:
        return heading, ""
    return parts["name"], parts["unit"]


def _target(given: object, names: dict[str, tuple[str, str]], left_out: dict[str, str]) -> str:
    """The heading that the parameter names, with its unit or without."""
    if str(given) in left_out:
        raise ValueError(left_out[str(given)])
    headings = {name: heading for heading, (name, _) in names.items()}
    if str(given).casefold() in map(str.casefold, names):
        return chosen("target", given, names)
    return headings[chosen("target", given, headings)]


def _values(matched: door.MatchedSamples, heading: str, is_paired: Array) -> Array:
    """A column's value for each sample, if enough paired samples have one, and they vary."""
    values = matched.values(heading)
    known = values[is_paired & ~np.isnan(values)]
    if len(known) < FEWEST_SAMPLES:
        raise ValueError(
            f"Only {len(known)} samples have a value for {heading} and a spectrum on every "
            f"instrument, and the experiments need {FEWEST_SAMPLES}. Add samples, or check that "
            f"the files spell their ids alike. {matched.unpaired_examples()}"
        )
    _, counts = np.unique(known, return_counts=True)
    if len(known) - counts.max() < FEWEST_DEPARTURES:
        raise ValueError(f"The column {heading} is no property: it is nearly constant.")
    return values
