"""A reader's own exports as a study. The package reads and matches them, as for ``gct fit``."""

import os
import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from companion.paper.study import FEWEST_SAMPLES, Study, Words, axis_label
from companion.wording import listed
from gct._arrays import Array
from gct_lab.files.assembly import select
from gct_lab.files.folder import HIDDEN, NOT_SPECTRA
from gct_lab.files.options import Options
from gct_lab.files.reading import read_table, read_with_gaps
from gct_lab.files.spectra import Spectra, Table
from gct_lab.intake import grids
from gct_lab.intake.code_pages import read_together
from gct_lab.intake.matching import key_for, pair_standards
from gct_lab.intake.quantities import FOR_NEW_SPECTRA, by_standards, settle_scales
from gct_lab.intake.references import Samples, with_references
from gct_lab.intake.sources import Source
from gct_lab.remarks import Remarks

REFERENCES, STANDARDS = "references", "standards"
RESULTS = {".html", ".ipynb"}  # a rerun may have been written into the folder
WITH_UNIT = re.compile(r"(?P<name>.+?)\s*[(\[](?P<unit>[^()\[\]]+)[)\]]")
SIGNALS = {
    "absorbance": ("Absorbance", "AU"),
    "reflectance": ("Reflectance", ""),
    "transmittance": ("Transmittance", ""),
    "%R": ("Reflectance", "%"),
    "%T": ("Transmittance", "%"),
    "intensity": ("Intensity", ""),
}


def read_study(folder: Path) -> Study:
    """Read a folder that is laid out as the manual's page on rerunning describes."""
    paths = _entries(folder)
    references, standards = _take(paths, REFERENCES), _take(paths, STANDARDS)
    if len(paths) < 2:
        raise ValueError(
            f"A transfer needs two instruments, but {folder} has "
            f"{'only ' + listed(paths) if paths else 'none'}. Give it one file, or one folder of "
            "scans, for each instrument."
        )
    remarks = Remarks()
    sources = [Source(name, path, Options()) for name, path in paths.items()]
    table = Source(REFERENCES, references, Options(targets=("",))) if references else None
    files = read_together(sources, [table])
    holder, headings, left_out = _find_values(files, references)
    if table:
        table = table._replace(options=Options(targets=tuple(headings)))
    values = with_references(files[holder], table, headings, remarks)

    # The others are converted to the first one's quantity, and PLS suits absorbance best.
    sources.sort(key=lambda source: files[source.role].quantity != "absorbance")
    names = [source.role for source in sources]
    in_order = {name: files[name] for name in names}
    matched, grid = grids.match(in_order, names[0], names, grids.Selection([], []), remarks)
    scaled = settle_scales(matched, names[0], grid, remarks)
    quantity, settled, paired = by_standards(
        scaled[names[0]].quantity, scaled, sources, grid, values.names or [], remarks, "sample"
    )
    quantity = quantity or settled[names[1]].quantity
    spectra = dict(zip(settled, paired.values, strict=True))
    for first, second in combinations(spectra, 2):
        if np.array_equal(spectra[first], spectra[second]):
            raise ValueError(f"{first} and {second} hold the same spectra. Remove the copy.")
    generic = _generic_standards(standards, settled, grid, quantity, remarks) if standards else {}

    properties, units = {}, {}
    for heading, y in zip(headings, _by_sample(values, paired.names).T, strict=True):
        name, unit = _name_and_unit(heading, headings)
        n_known = np.count_nonzero(~np.isnan(y))
        if n_known < FEWEST_SAMPLES:
            left_out[name] = (
                f"Only {n_known} samples have a value for {name} and a spectrum on every "
                f"instrument, and the experiments need {FEWEST_SAMPLES}. Add samples, or check "
                "that the files use the same ids."
            )
        else:
            properties[name], units[name] = y, unit
    if not properties:
        raise ValueError(left_out[name])

    signal, signal_unit = SIGNALS.get(quantity, ("Signal", ""))
    units_of_axes = ["raman" if file.raman else file.unit for file in settled.values()]
    axis = axis_label(next(filter(None, units_of_axes), ""))
    return Study(
        grid,
        {name: spectra[name] for name in paths},
        generic,
        properties,
        units,
        Words("sample", "generic" if generic else "sample", axis, signal, signal_unit),
        left_out,
        notes=_for_the_page(remarks.distinct_notes(), folder),
        warnings=_for_the_page(remarks.warnings, folder),
    )


def _entries(folder: Path) -> dict[str, Path]:
    """The files and folders that may hold data, by their names without a suffix."""
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        is_document = path.is_file() and path.suffix.lower() in NOT_SPECTRA | RESULTS
        if is_document or path.name.startswith((*HIDDEN, "__MACOSX")):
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


def _find_values(
    files: dict[str, Spectra], references: Path | None
) -> tuple[str, list[str], dict[str, str]]:
    """The instrument that the values go with, their headings, and why others are left out."""
    tables: dict[str, Table] = dict(files)
    if references:
        tables = {next(iter(files)): read_table(references, "", Options())}
    found = {name: _properties(table) for name, table in tables.items()}
    holder = max(found, key=lambda name: len(found[name][0]))
    headings, left_out = found[holder]
    if not headings:
        reasons = [reason for _, refused in found.values() for reason in refused.values()]
        advice = (
            "Add a column of them to one instrument's file, or put them by id into a table "
            f"called {REFERENCES}."
        )
        raise ValueError(" ".join(["Found no reference values.", *reasons, advice]))
    return holder, headings, left_out


def _properties(table: Table) -> tuple[list[str], dict[str, str]]:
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


def _by_sample(values: Samples, paired: list[str]) -> Array:
    """The scans' reference values in the rows of the paired samples, with NaN for a gap."""
    if not values.names:  # the files have no ids, and were paired by position
        return values.Y
    key = key_for(values.names, paired)
    means = pd.DataFrame(values.Y).groupby(np.array(list(map(key, values.names)))).mean()
    return means.reindex(list(map(key, paired))).to_numpy()


def _generic_standards(
    folder: Path, samples: dict[str, Spectra], grid: Array, quantity: str, remarks: Remarks
) -> dict[str, Array]:
    """Each instrument's generic standards, read as its samples were."""
    paths = _entries(folder) if folder.is_dir() else {}
    if missing := [name for name in samples if name not in paths]:
        raise ValueError(
            f"{folder} has no standards for {listed(missing)}. It must be a folder with a file or "
            "a folder of scans for each instrument, named as that of its samples."
        )
    files = []
    for name, like in samples.items():
        spectra = read_with_gaps(paths[name], Options())
        spectra = select(grids.in_unit_of_file(spectra, like), [], [])
        remarks.note_about(spectra.source, spectra.notes)
        if not grids.covered(spectra.wavelengths, grid).all():
            raise ValueError(
                f"{spectra.source} does not cover the samples' axis, from {grid[0]:g} to "
                f"{grid[-1]:g}. Export the standards over the same range."
            )
        if spectra.scale_is_open or not spectra.quantity:
            spectra = replace(spectra, quantity=like.quantity)
        files.append(grids.on_grid(spectra, grid, quantity))
    return dict(zip(samples, pair_standards(files, [], remarks).values, strict=True))


def _for_the_page(remarks: list[str], folder: Path) -> list[str]:
    """Leave out the folder's path, and what concerns only a stored model."""
    prefix = f"{folder}{os.sep}"
    return [text.replace(prefix, "").removesuffix(FOR_NEW_SPECTRA).strip() for text in remarks]
