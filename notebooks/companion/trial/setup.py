"""From the trial's parameters to its scenario, and back to the commands that repeat it."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from companion.paper.scenarios import Scenario, scenario
from companion.sources import folder_of, load_data
from companion.sources.folder import Folder, open_folder, read_study
from gct._arrays import Array
from gct_lab import door


class Setup(NamedTuple):
    case: Scenario
    steps: door.Preprocessing
    auto: bool  # whether GCTPLSCV may choose its own preprocessing
    folder: Folder | None
    matched: door.MatchedSamples | None


def set_up(
    data: object,
    names: tuple[object, object, object],
    protocol: str,
    n_standards: int,
    options: str | None,
) -> Setup:
    """Read and preprocess the data. ``names`` are the primary, the secondary and the target."""
    options, folder, matched = str(options or ""), None, None
    flags = door.parse_intake(options)
    steps = door.Preprocessing.of(flags.pop("snv"), flags.pop("savgol"))
    auto = bool(flags.pop("preprocess"))
    if auto and any(steps):
        raise ValueError("Give either --preprocess auto, or --snv and --savgol.")
    if path := folder_of(data):
        folder = open_folder(path, *names[:2], options)
        study, matched = read_study(folder, names[2])
        primary, secondary = study.spectra
        names = primary, secondary, next(iter(study.properties))
    elif any(flags.values()):
        raise ValueError(f"{data} is no folder, so its options can only be a preprocessing.")
    else:
        study = load_data(data)
    steps.check(len(study.wavelengths))

    def preprocessed(name: str, spectra: Array) -> Array:
        result, is_measured = spectra.copy(), ~np.isnan(spectra[:, 0])
        result[is_measured] = steps.apply(spectra[is_measured], name)
        return result

    study = replace(
        study,
        spectra={name: preprocessed(name, each) for name, each in study.spectra.items()},
        generic={name: preprocessed(name, each) for name, each in study.generic.items()},
        is_corn=False,  # a trial tests every claim on its own scenario
    )
    if any(steps):
        study = replace(study, words=study.words._replace(signal="Preprocessed", signal_unit=""))
    return Setup(scenario(study, *names, protocol, n_standards), steps, auto, folder, matched)


def _as_typed(data: object, folder: Folder, path: Path) -> str:
    """A file's path, beginning with the folder as the reader wrote it."""
    if path.is_relative_to(folder.path):
        path = Path(str(data), path.relative_to(folder.path))
    return door.quoted_path(path)


def fit_command(data: object, setup: Setup) -> str:
    """The ``gct fit`` that reads a folder as the trial did, and makes a GCTPLSCV."""
    folder, matched = setup.folder, setup.matched
    if not (folder and matched):
        raise ValueError(f"{data} is no folder, so there are no files to fit.")
    samples = list(folder.instruments.values())
    standards = folder.generic or samples
    files = {"primary": standards[0], "secondary": standards[1], "references": folder.references}
    words = [
        "gct fit",
        _as_typed(data, folder, samples[0]),
        door.option("--target", *matched.inputs.targets),
    ]
    words += [f"--{role} {_as_typed(data, folder, path)}" for role, path in files.items() if path]

    flags = {name: list(folder.flags[name] or []) for name in door.READING_OPTIONS}
    if folder.generic:  # these are read as their instrument's samples were
        roles = {samples[0].name: ["calibration", "primary"], samples[1].name: ["secondary"]}
        for name, given in flags.items():
            flags[name] = [(to, value) for file, value in given for to in roles.get(file, [file])]
        if len(set(matched.quantities)) > 1:
            flags["quantity"] = list(zip(["", "secondary"], matched.quantities, strict=True))
    for name, given in flags.items():
        values = (f"{file}={value}" if file else value for file, value in given if value)
        words += [door.option(f"--{name.replace('_', '-')}", value) for value in values]
    for name in ("range", "exclude"):
        words += [door.option(f"--{name}", span) for span in folder.flags[name] or []]
    if setup.steps.snv:
        words.append("--snv")
    if setup.steps.savgol:
        words.append("--savgol {},{},{}".format(*setup.steps.savgol))
    if setup.auto:
        words.append("--preprocess auto")
    return " ".join([*words, "-o model.json"])


def rerun_command(**parameters: object) -> str:
    given = {name: str(value) for name, value in parameters.items() if value not in (None, "")}
    words = [f"-p {name} {door.quoted(value)}" for name, value in given.items()]
    return " ".join(["python -m companion.rerun paper trial", *words])


def checksums(folder: Folder) -> dict[str, str]:
    """The SHA-256 sum of each file that was read."""
    paths = filter(None, [*folder.instruments.values(), folder.references, *folder.generic])
    return {_as_typed(".", folder, path): door.describe_file(path)["sha256"] for path in paths}
