"""The first steps from files to a model: read them, then match axes, quantities and samples."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import Array, Indices
from gct._files.assembly import select
from gct._files.cells import some
from gct._files.conversion import FULL, in_quantity, needs_conversion
from gct._files.options import NAMES, Options, Spans, flag
from gct._files.reading import PathLike, files_in, locate, read_table, read_with_gaps
from gct._files.spectra import Spectra
from gct._lab import grids
from gct._lab.matching import pair_standards, reference_values, sample_names
from gct._lab.quantities import shown_by_standards, upside_down


@dataclass
class Remarks:
    """What a step assumed or left out, and the reasons that it found for distrust."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        notes = [f"Note: {note}" for note in dict.fromkeys(self.notes)]
        return notes + [f"Warning: {warning}" for warning in self.warnings]


def options_by_role(
    paths: Mapping[str, PathLike], given: Mapping[str, Any], targets: Sequence[str]
) -> dict[str, Options]:
    """Hand out the reading options. Each is one value, or a mapping by role or file."""
    if unknown := set(given) - set(NAMES):
        raise TypeError(f"There is no option {some(sorted(unknown))}, only {some(NAMES)}.")
    aliases = {
        role: ["", role.split()[0], role, Path(path).name, str(path)]
        for role, path in paths.items()
    }
    chosen: dict[str, dict[str, Any]] = {role: {} for role in paths}
    for name in NAMES:
        values = given.get(name) if isinstance(given.get(name), Mapping) else {"": given.get(name)}
        values = {str(key): value for key, value in (values or {}).items()}
        if unknown := set(values).difference(*aliases.values()):
            raise ValueError(
                f"{flag(name)} is given for {some(sorted(unknown))}, which is no input. Name one "
                f"of {some(list(paths))}, or its file."
            )
        for role, keys in aliases.items():  # the most particular wins
            if found := [values[key] for key in keys if key in values]:
                chosen[role][name] = found[-1]
    return {role: Options(**each, targets=tuple(targets)) for role, each in chosen.items()}


def describe_file(path: PathLike) -> dict[str, str]:
    """Name an input, without its folder, and sum its content: for a folder, its files' sums."""
    (file, part), sums = locate(path), []
    for member in files_in(path):
        with member.open("rb") as stream:
            sums.append(hashlib.file_digest(stream, "sha256").hexdigest())
    total = hashlib.sha256("".join(sums).encode()).hexdigest() if file.is_dir() else sums[0]
    return {"name": file.name + (f":{part}" if part else ""), "sha256": total}


def references_for(
    spectra: Spectra,
    path: PathLike | None,
    options: Options | None,
    targets: Sequence[str],
    remarks: Remarks,
) -> tuple[Array, list[str] | None]:
    """Return one column of values for each target, with NaN for a gap, and each scan's sample."""
    columns = []
    for target in targets:
        table = read_table(path, target, options or Options()) if path else None
        if table:
            notes = [*table.notes, *[f"ids from {table.id_column!r}"] * bool(table.id_column)]
            remarks.notes += [f"{table.source}: {note}." for note in notes]
        columns.append(y := reference_values(spectra, table, target, remarks.notes))
        missing = np.flatnonzero(np.isnan(y))
        if len(y) - len(missing) < 3:
            raise ValueError(
                f"Only {len(y) - len(missing)} spectra of {spectra.source} have a value for "
                f"{target}. It takes at least 3, and should be dozens."
            )
        if len(missing):
            names = [spectra.ids[row] if spectra.ids else f"number {row + 1}" for row in missing]
            remarks.notes.append(
                f"Left out {len(missing)} of {len(y)} spectra, with no {target}: {some(names)}."
            )
    Y = np.transpose(columns)
    return Y, spectra.ids and sample_names(spectra.ids, Y)


@dataclass(frozen=True)
class Inputs:
    """Everything on one grid and in one quantity, with the standards paired."""

    files: dict[str, Spectra]  # as they were read, by role
    grid: Array
    unit: str
    quantities: list[str]  # the model's, then that of each secondary's files
    X: Array
    Y: Array  # one column for each target
    samples: list[str] | None  # of each row of X
    standards: Array
    names: list[str]  # of the standards


def read_and_match(
    paths: Mapping[str, PathLike],
    options: Mapping[str, Options],
    spans: tuple[Spans, Spans],
    remarks: Remarks,
) -> Inputs:
    """The roles in ``paths`` are calibration, primary, each secondary, and perhaps references."""
    files = {
        role: read_with_gaps(path, options[role])
        for role, path in paths.items()
        if role != "references"
    }
    first = list(files.values())[2]
    matched = [
        select(
            grids.in_unit_of(each, first.wavelengths, first.unit, first.raman, first.source), *spans
        )
        for each in files.values()
    ]
    calibration, primary, *secondaries = matched
    remarks.notes += [f"{each.source}: {note}." for each in matched for note in each.notes]
    coarsest = max(secondaries, key=lambda each: np.median(np.diff(each.wavelengths)))
    grid = grids.common_grid(coarsest, matched)
    remarks.notes += filter(None, (grids.describe(each, grid) for each in matched))
    known, Y, samples = _calibrated(calibration, paths.get("references"), options, remarks)

    # The standards are paired once to see their quantities, and again once those agree.
    own = calibration.quantity or primary.quantity
    seen = [_on_grid(primary, grid, own), *(_on_grid(each, grid, "") for each in secondaries)]
    raw = pair_standards(seen, samples or [], [], [])[0]
    for i, role in enumerate(list(files)[2:]):
        given = bool(options[role].quantity)
        own, theirs = _quantities(raw[0], raw[i + 1], own, secondaries[i], given, remarks)
        secondaries[i] = replace(secondaries[i], quantity=theirs)
    measured = [_on_grid(each, grid, own) for each in (primary, *secondaries)]
    standards, names = pair_standards(measured, samples or [], remarks.notes, remarks.warnings)

    unit = next(filter(None, (each.unit for each in (first, *matched))), "")
    quantities = [own or secondaries[0].quantity, *(each.quantity for each in secondaries)]
    X = _on_grid(calibration, grid, own).values[known]
    return Inputs(files, grid, unit, quantities, X, Y, samples, standards, names)


def _calibrated(
    spectra: Spectra, references: PathLike | None, options: Mapping[str, Options], remarks: Remarks
) -> tuple[Indices, Array, list[str] | None]:
    """The rows that have any reference value, those values, and the rows' samples."""
    targets = options["calibration"].targets
    Y, samples = references_for(spectra, references, options.get("references"), targets, remarks)
    rows = np.flatnonzero(~np.isnan(Y).all(axis=1))
    samples = samples and [samples[row] for row in rows]
    if samples and (repeats := len(samples) - len(set(samples))):
        note = f"{repeats} calibration spectra are repeats, and are validated with their sample."
        remarks.notes.append(note)
    return rows, Y[rows], samples


def _on_grid(spectra: Spectra, grid: Array, quantity: str) -> Spectra:
    if needs_conversion(spectra.quantity, quantity):
        spectra = select(in_quantity(spectra, quantity), [], [])
    return replace(spectra, values=grids.resample(spectra.values, spectra.wavelengths, grid))


def _quantities(
    primary: Array, secondary: Array, own: str, file: Spectra, given: bool, remarks: Remarks
) -> tuple[str, str]:
    """Settle the primary's quantity and a secondary's, and say if that means a conversion."""
    theirs, evidence = file.quantity, "as given" if given else "as its headings say"
    flipped = upside_down(primary, secondary)
    if needs_conversion(theirs, own) and not given and flipped != ("absorbance" in (own, theirs)):
        remarks.warnings.append(
            f"{file.source} is headed {theirs} and the primary {own}, but the standards do not "
            f"bear that out, so nothing was converted. Settle it with {flag('quantity')}."
        )
        return own, own
    if not (own and theirs) and (shown := shown_by_standards(primary, secondary, (own, theirs))):
        own, theirs, evidence = *shown, evidence if theirs else "as the standards show"
    elif not own and theirs in FULL and flipped:
        own = "absorbance"
    if needs_conversion(theirs, own):
        words = {
            "reflectance": "reflectance or transmittance",
            "%R": "reflectance or transmittance in %",
            "%T": "transmittance in %",
            "absorbance": "absorbance, log10(1/R)",
        }
        remarks.notes.append(
            f"{file.source}: converted from {words.get(theirs, theirs)} ({evidence}) to "
            f"{words.get(own, own)}. The model converts new spectra likewise."
        )
    elif flipped:
        remarks.warnings.append(
            f"The standards in {file.source} look upside down beside the primary's. If one is "
            f"absorbance and the other is not, say so with {flag('quantity')}."
        )
    return own, theirs
