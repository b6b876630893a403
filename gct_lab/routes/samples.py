"""From files to a table of samples, for a program that makes its own fits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.assembly import select
from gct_lab.files.options import NAMES, spans
from gct_lab.files.reading import PathLike, read_table, read_with_gaps
from gct_lab.files.spectra import Table
from gct_lab.intake import grids
from gct_lab.intake.matching import key_for, pair_standards
from gct_lab.intake.quantities import FOR_NEW_SPECTRA
from gct_lab.intake.references import with_references
from gct_lab.intake.repeats import means_by_id
from gct_lab.intake.sources import numbered, of_kind, options_for, sources_by_role
from gct_lab.intake.together import read_and_match
from gct_lab.remarks import Remarks

Flags = Mapping[str, Any]  # the reading options, range and exclude, as the command line parses them


def columns_in(path: PathLike, role: str, flags: Flags, target: str = "") -> Table:
    """What one file holds beside any spectra."""
    options = options_for(role, path, flags, [target])
    return read_table(path, "", options) if role == "references" else read_with_gaps(path, options)


class MatchedSamples:
    """Each sample's mean spectrum on each instrument, as ``gct fit`` would read and pair them.

    Attributes
    ----------
    ids : one for each sample that has a value for the target, or is on every instrument.
    spectra : shaped (instruments, samples, channels), with NaN where a sample was not paired.
    inputs, remarks : all that the intake found.
    """

    def __init__(
        self, files: Sequence[PathLike], references: PathLike | None, target: str, flags: Flags
    ) -> None:
        primary, *secondaries = files
        paths = {"calibration": primary, "primary": primary, **numbered("secondary", secondaries)}
        if references:
            paths["references"] = references
        self._sources = sources_by_role(paths, {name: flags[name] for name in NAMES}, [target])
        self._roles = ["primary", *of_kind("secondary", paths)]
        selection = grids.Selection(*(spans(name, flags[name]) for name in ("range", "exclude")))
        self.remarks = Remarks()
        self.inputs = read_and_match(self._sources, selection, self.remarks)

        calibration, standards = self.inputs.calibration, self.inputs.standards
        self._groups = calibration.groups or calibration.labels
        on_primary = means_by_id(calibration.X, self._groups)
        key = key_for(on_primary, standards.names)
        names = {key(name): name for name in [*standards.names, *on_primary]}
        # Sorted, so that the order within the files plays no part.
        keys = sorted(names) if standards.have_ids else list(names)
        self.ids = [names[each] for each in keys]
        row_of = {each: row for row, each in enumerate(keys)}
        self.spectra = np.full((len(files), len(self.ids), calibration.X.shape[1]), np.nan)
        self.spectra[0, [row_of[key(name)] for name in on_primary]] = list(on_primary.values())
        self.spectra[:, [row_of[key(name)] for name in standards.names]] = standards.values

    def values(self, heading: str) -> Array:
        """A column of the file that has the target's values, for each sample. NaN is a gap."""
        file, table = self.inputs.as_read["calibration"], self._sources.get("references")
        scans = with_references(file, table, [heading], Remarks())
        by_sample = means_by_id(scans.Y[:, 0], scans.labels)  # also those that lack the target
        by_sample |= means_by_id(scans.Y[self.inputs.calibration.rows, 0], self._groups)
        return np.array([by_sample.get(name, np.nan) for name in self.ids])

    def unpaired_examples(self) -> str:
        """An id of each file that found no partner, to show how the spellings differ."""
        files = [self.inputs.as_read[role] for role in self._roles]
        key = key_for(self.inputs.standards.names, *(file.ids or [] for file in files))
        paired = set(map(key, self.inputs.standards.names))
        examples = []
        for file in files:
            if alone := [name for name in file.ids or [] if key(name) not in paired]:
                examples.append(f"{file.source} has {alone[0]!r} without a partner.")
        return " ".join(examples)

    @property
    def quantities(self) -> list[str]:
        """What each instrument's files were taken to hold."""
        return [self.inputs.quantity, *(each["quantity"] for each in self.inputs.secondaries)]

    def other_standards(self, files: Sequence[PathLike]) -> Array:
        """Pair a further file for each instrument, read and converted as its samples were."""
        grid, converted = self.inputs.wavelengths, []
        for path, role, quantity in zip(files, self._roles, self.quantities, strict=True):
            spectra = read_with_gaps(path, self._sources[role].options)
            spectra = grids.in_unit_of(
                spectra, grid, self.inputs.unit, self.inputs.raman, "the samples"
            )
            spectra = select(spectra, *self.inputs.selection)
            self.remarks.note_about(spectra.source, spectra.notes)
            if not grids.covered(spectra.wavelengths, grid).all():
                raise ValueError(
                    f"{spectra.source} does not cover the samples' axis, from {grid[0]:g} to "
                    f"{grid[-1]:g}. Export the standards over the same range."
                )
            if spectra.scale_is_open or not spectra.quantity:
                spectra = replace(spectra, quantity=quantity)
            converted.append(grids.on_grid(spectra, grid, self.inputs.quantity))
        return pair_standards(converted, [], self.remarks).values

    @property
    def notes(self) -> list[str]:
        """What was read, and what was assumed, but for what concerns only a stored model."""
        files = [self.inputs.as_read[role] for role in self._roles]
        notes = [f"{file.source}: {file!r}." for file in files] + self.remarks.distinct_notes()
        return [note.removesuffix(FOR_NEW_SPECTRA).strip() for note in notes]
