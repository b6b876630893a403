"""The command that fits a model again, with the samples of its validation as update samples."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gct_lab.files.cells import some
from gct_lab.files.options import NAMES
from gct_lab.files.reading import PathLike, locate
from gct_lab.files.shell import option, quoted_path
from gct_lab.files.spectra import Spectra
from gct_lab.intake.sources import Found, Source, find_again, kind_of, numbered, of_kind, table_role
from gct_lab.model.transfer_model import TransferModel, is_transfer

KINDS = ("references", "primary", "secondary", "update", "update-references")
ALWAYS = [
    "Spread update samples over several days: those of one day share a bias that passes.",
    "The new model needs fresh samples for its own validation: these cannot judge it.",
]
GAPS = "Give NaN as the values of each property that needs no update."
FOR_ARRAYS = "GCTPLSCV().fit(X, y, standards, X_update=spectra, y_update=values)"


class Advice(NamedTuple):
    opening: str
    commands: list[str]
    closing: list[str]

    def __str__(self) -> str:
        commands = [f"  {command}" for command in self.commands]
        return "\n".join([self.opening, *commands, *self.closing])


class Argument(NamedTuple):
    """A file on the command line."""

    path: Path
    options: Mapping[str, str]


def advise_update(
    model: TransferModel,
    targets: list[str],
    path: PathLike | None,
    files: Mapping[str, Source],
    as_validated: Spectra,
) -> Advice:
    """Update only ``targets``. ``path`` is the model's, if any; ``files`` are the validation's."""
    inputs = model.provenance.get("inputs")
    if not inputs:
        opening = "This model was fitted to arrays. To update it, add these samples to that fit:"
        return Advice(opening, [FOR_ARRAYS], [GAPS] * (targets != model.targets) + ALWAYS)

    # The files of the fit are likely to be here, beside the validation's, or in a folder nearby.
    named = filter(None, [path, *(file.path for file in files.values())])
    beside = [locate(file)[0].parent for file in named]
    folders = list(dict.fromkeys([Path(), *beside, *(folder.parent for folder in beside)]))
    found = {role: find_again(file, folders) for role, file in inputs.items()}
    options = _options_of_the_fit(model)
    earlier = {role: Argument(file.path, options.get(role, {})) for role, file in found.items()}
    new = {
        role: Argument(Path(file.path).expanduser(), file.options.given())
        for role, file in files.items()
    }
    spectra = new["spectra"]._replace(options=_options_now(model, files["spectra"], as_validated))
    arguments = _with_update(earlier, spectra, new.get("references"))

    secondaries = of_kind("secondary", inputs)
    if len(secondaries) <= 1:
        opening = "To update the model with these samples:"
    else:
        opening = (
            "Update samples serve one instrument, not a fleet. To make a model for the one that "
            "scanned these, run the line with its standards:"
        )
    output = _new_name(path)
    commands = [
        _command(model, targets, _with_only(role, arguments), output)
        for role in secondaries or ["secondary"]
    ]
    return Advice(opening, commands, [*_cautions(model, targets, found), *ALWAYS])


def _with_update(
    earlier: Mapping[str, Argument], spectra: Argument, table: Argument | None
) -> dict[str, Argument]:
    """Keep the earlier update files. If any has a table, one without stands as its own."""
    new = spectra.path.resolve()  # an earlier file may have grown into this one
    roles = [role for role in of_kind("update", earlier) if earlier[role].path.resolve() != new]
    updates = [*(earlier[role] for role in roles), spectra]
    tables = [*(earlier.get(table_role(role, earlier)) for role in roles), table]
    arguments = {role: file for role, file in earlier.items() if not role.startswith("update")}
    arguments |= numbered("update", updates)
    if any(tables):
        pairs = zip(tables, updates, strict=True)
        own = [table or Argument(update.path, {}) for table, update in pairs]
        arguments |= numbered("update-references", own)
    return arguments


def _with_only(secondary: str, by_role: Mapping[str, Argument]) -> dict[str, Argument]:
    """Make one secondary of a fleet the only one."""
    kept = {role: value for role, value in by_role.items() if kind_of(role) != "secondary"}
    if secondary in by_role:
        kept["secondary"] = by_role[secondary]
    return kept


def _new_name(model: PathLike | None) -> Path:
    """A name beside the model's that no file has."""
    old = Path(model or "model.json").expanduser()
    stem, _, _number = old.stem.partition("-updated")
    endings = chain([""], (f"-{number}" for number in count(2)))
    names = (old.with_name(f"{stem}-updated{ending}.json") for ending in endings)
    return next(name for name in names if not name.exists())


def _options_of_the_fit(model: TransferModel) -> dict[str, dict[str, str]]:
    """The reading options by role. An older model knows only those of its secondaries."""
    if "reading" not in model.provenance:
        roles = of_kind("secondary", model.provenance["inputs"])
        return {role: way["options"] for role, way in zip(roles, model.secondaries, strict=False)}
    return model.provenance["reading"]


def _options_now(model: TransferModel, file: Source, as_validated: Spectra) -> dict[str, str]:
    """Those of the validation, and those of a calibration alone that hold for this file too.

    What standards or an update file settled needs no option, since they will settle it again.
    """
    given = file.options.given()
    if is_transfer(model) or not model.secondaries:
        return given
    inherited = {}
    for name, value in model.secondaries[0]["options"].items():
        with suppress(ValueError):
            trial = model.read(file.path, **{name: value} | given)
            if _are_same(trial, as_validated):
                inherited[name] = value
    return inherited | given


def _are_same(first: Spectra, second: Spectra) -> bool:
    same_axis = np.array_equal(first.wavelengths, second.wavelengths)
    same_values = np.array_equal(first.values, second.values, equal_nan=True)
    return first.ids == second.ids and same_axis and same_values


def _command(
    model: TransferModel, targets: list[str], files: Mapping[str, Argument], output: Path
) -> str:
    words = ["gct fit", quoted_path(files["calibration"].path)]
    words += [option("--target", target) for target in targets]
    for kind in KINDS:
        words += [f"--{kind} {quoted_path(files[role].path)}" for role in of_kind(kind, files)]
    words += _settings(model)
    for name in NAMES:
        flag = f"--{name.replace('_', '-')}"
        for role, file in files.items():
            if name in file.options:
                words.append(option(flag, f"{role}={file.options[name]}"))
    return " ".join([*words, "-o", quoted_path(output)])


def _settings(model: TransferModel) -> Iterator[str]:
    settings = model.provenance.get("settings", {})
    snv, savgol = model.preprocessing
    if settings.get("preprocess"):
        yield "--preprocess auto"
    else:
        if snv:
            yield "--snv"
        if savgol:
            yield option("--savgol", ",".join(map(str, savgol)))
    for flag, spans in ("--range", settings.get("range")), ("--exclude", settings.get("exclude")):
        for ends in spans or []:
            yield option(flag, "-".join(np.format_float_positional(end, trim="-") for end in ends))


def _cautions(
    model: TransferModel, targets: list[str], found: Mapping[str, Found]
) -> Iterator[str]:
    """What the command cannot know, or does otherwise than the fit did."""
    provenance = model.provenance
    if others := [target for target in model.targets if target not in targets]:
        yield (
            f"The new model predicts only {', '.join(targets)}. Go on using the present one for "
            f"{', '.join(others)}, whose predictions then stay exactly as they are. Validate both "
            "from now on, and heed the present one's verdicts only for what you use it for."
        )
    if lost := [str(file.path) for file in found.values() if file.state == "lost"]:
        yield f"The model keeps no folders, and {some(lost)} could not be found. Fill in where."
    if changed := [str(file.path) for file in found.values() if file.state == "changed"]:
        yield f"Not the same as at the fit: {some(changed)}. Check that before you run it."
    if "reading" not in provenance:
        yield "This model is from an older gct. Add any reading option of its fit that is missing."
    if provenance.get("method") == "GCTPLS":
        yield "The paper's method takes no update samples, so the new model tunes itself."
    has_spans = {"range", "exclude"} & set(provenance["settings"])
    if has_spans and ("secondary 2" in found or not is_transfer(model)):  # another sets the unit
        unit = model.unit or "the unit of the fit"
        yield f"The wavelengths are in {unit}. Convert them if the secondary's files have another."
