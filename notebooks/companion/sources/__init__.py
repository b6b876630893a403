"""Where a study comes from: the corn, a made-up stand-in, a contest set or a reader's folder."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from companion import ROOT
from companion.paper.study import Study
from companion.sources.corn import as_study, simulated_corn
from gct import load_corn

EXAMPLE = "notebooks/example"  # a simulated folder, which is found from anywhere


def folder_of(data: object) -> Path | None:
    """The folder that a chapter's parameter ``data`` names, or None if that is one of our sets."""
    if data in ("corn", "simulated"):
        return None
    from companion.sources.sets import LABELS  # only these need the laboratory

    folder = Path(str(data)).expanduser()  # papermill makes a number of a name like 2024
    if data in LABELS and folder.is_dir():
        raise ValueError(
            f"data = {data} names both a contest set and a folder here. Write ./{data} for the "
            "folder, or run from elsewhere for the set."
        )
    if data in LABELS:
        return None
    if data == EXAMPLE and not folder.is_dir():
        return ROOT / EXAMPLE
    if not (data and folder.is_dir()):
        raise ValueError(
            f"data must be one of corn, simulated, {', '.join(map(repr, LABELS))}, or a folder; "
            f"got {data!r}, and there is no folder {folder.absolute()}."
        )
    return folder


def load_data(
    data: object, primary: object = None, secondary: object = None, target: object = None
) -> Study:
    """Load what ``data`` names. Of a folder, take the samples that all its instruments have.

    A further instrument is left out if it cannot be read, or matched with the two that are named.
    """
    if data == "corn":
        return as_study(load_corn())
    if data == "simulated":
        return simulated_corn()
    from companion.sources.folder import open_folder, read_study
    from companion.sources.sets import contest_study

    if not (path := folder_of(data)):
        return contest_study(str(data))
    folder = open_folder(path, primary, secondary)
    study, _ = read_study(folder, target)
    for name in list(folder.others):
        try:
            study, _ = read_study(wider := folder.with_instrument(name), target)
            folder = wider
        except ValueError as error:
            warnings.warn(f"{name} was left out. {error}", stacklevel=2)
    for warning in study.warnings:
        warnings.warn(warning, stacklevel=2)
    rows = ~np.isnan(list(study.spectra.values())).any(axis=(0, 2))
    return replace(
        study,
        spectra={name: spectra[rows] for name, spectra in study.spectra.items()},
        properties={name: values[rows] for name, values in study.properties.items()},
        ids=[],
    )
