"""Where a study comes from: the corn, a made-up stand-in, a contest set or a reader's folder."""

import warnings
from pathlib import Path

from companion.paper.study import Study
from companion.sources.corn import as_study, simulated_corn
from gct import load_corn


def load_data(data: str | Path, warn: bool = True) -> Study:
    """Load what a chapter's parameter ``data`` names: corn, simulated, a set or a folder."""
    if data == "corn":
        return as_study(load_corn())
    if data == "simulated":
        return simulated_corn()
    # Only these need the package's readers.
    from companion.sources.folder import read_study
    from companion.sources.sets import LABELS, contest_study

    folder = Path(str(data)).expanduser()  # papermill makes a number of a name like 2024
    if data in LABELS and folder.is_dir():
        raise ValueError(
            f"data = {data} names both a contest set and a folder here. Write ./{data} for the "
            "folder, or run from elsewhere for the set."
        )
    if data in LABELS:
        return contest_study(str(data))
    if not (data and folder.is_dir()):
        raise ValueError(
            f"data must be one of corn, simulated, {', '.join(map(repr, LABELS))}, or a folder; "
            f"got {data!r}, and there is no folder {folder.absolute()}."
        )
    study = read_study(folder)
    for warning in study.warnings if warn else ():
        warnings.warn(warning, stacklevel=2)
    return study
