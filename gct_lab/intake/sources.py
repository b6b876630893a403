"""The files that the user named: the role of each, and the options to read it with."""

import hashlib
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from io import DEFAULT_BUFFER_SIZE
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from gct_lab.files.cells import some
from gct_lab.files.options import NAMES, Options, flag
from gct_lab.files.reading import PathLike, files_in, locate
from gct_lab.records import InputFile, Provenance

T = TypeVar("T")
R = TypeVar("R")
# A reading option: one value for all files, or a mapping by role or file. "" stands for all.
PerFile = str | Mapping[str, str] | list[tuple[str, str]] | None
# Near the start of a report, of predictions, and of a model.
OUR_OUTPUT = re.compile(rb'<!doctype html>|,t2_outlier,|"gct-model"')


class Source(NamedTuple):
    role: str  # such as "calibration" or "secondary 2"
    path: PathLike
    options: Options


def numbered(kind: str, files: Sequence[T]) -> dict[str, T]:
    """Give each file of one kind its role. Only several need numbers."""
    if len(files) == 1:
        return {kind: files[0]}
    return {f"{kind} {number}": file for number, file in enumerate(files, start=1)}


def kind_of(role: str) -> str:
    return role.partition(" ")[0]


def of_kind(kind: str, roles: Iterable[str]) -> list[str]:
    """The roles that ``numbered`` gave, in their order."""
    return sorted((role for role in roles if kind_of(role) == kind), key=lambda r: (len(r), r))


def table_role(update: str, roles: Container[str]) -> str:
    """The role of an update file's table of values: its own, or else the one for all."""
    own = update.replace("update", "update-references")
    return own if own in roles else "update-references"


def table_of(update: str, sources: Mapping[str, Source]) -> Source | None:
    """None if the values are in the update file, which then may be named as its own table."""
    table = sources.get(table_role(update, sources))
    return table if table and locate(table.path) != locate(sources[update].path) else None


def sources_by_role(
    paths: Mapping[str, PathLike], given: Mapping[str, PerFile], targets: Sequence[str]
) -> dict[str, Source]:
    """Hand out the reading options to the files, which ``paths`` has by role."""
    if unknown := set(given) - set(NAMES):
        raise TypeError(f"There is no option {some(sorted(unknown))}, only {some(NAMES)}.")
    aliases = {role: _aliases(role, path) for role, path in paths.items()}
    if "secondary" not in paths:  # any update files are then the secondary's only ones
        for role in of_kind("update", paths):
            aliases[role].insert(1, "secondary")
    for name in NAMES:
        if unknown := set(_by_alias(given.get(name))).difference(*aliases.values()):
            raise ValueError(
                f"{flag(name)} is given for {some(sorted(unknown))}, which is no input. Name one "
                f"of {some(list(paths))}, or its file."
            )
    return {
        role: Source(role, path, _options(aliases[role], given, targets))
        for role, path in paths.items()
    }


def options_for(
    role: str, path: PathLike, given: Mapping[str, PerFile], targets: Sequence[str]
) -> Options:
    """The options that reach one file, whatever other files they name."""
    return _options(_aliases(role, path), given, targets)


def _options(aliases: list[str], given: Mapping[str, PerFile], targets: Sequence[str]) -> Options:
    chosen = {}
    for name in NAMES:
        values = _by_alias(given.get(name))
        for alias in aliases:
            if alias in values:
                chosen[name] = values[alias]
    return Options(**chosen, targets=tuple(targets), known_ids=())


def _aliases(role: str, path: PathLike) -> list[str]:
    """The names under which an option reaches a file. A later, more particular one wins."""
    roles = [name.replace("-", dash) for name in (kind_of(role), role) for dash in "-_"]
    return ["", *roles, Path(path).name, str(path)]


def _by_alias(option: PerFile) -> dict[str, str]:
    if option is None:
        return {}
    if isinstance(option, Mapping | list):
        return {str(alias): value for alias, value in dict(option).items()}
    return {"": option}


def successes(attempt: Callable[[T], R], choices: Iterable[T]) -> list[R]:
    """Try each choice. If none works, raise the first one's error."""
    results, errors = [], []
    for choice in choices:
        try:
            results.append(attempt(choice))
        except ValueError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    return results


def describe_file(path: PathLike) -> InputFile:
    """Name an input, without its folder, and sum its content: for a folder, its files' sums."""
    file, part = locate(path)
    if file.is_dir():
        sums = "".join(map(_sha256, files_in(path)))
        total = hashlib.sha256(sums.encode()).hexdigest()
    else:
        total = _sha256(file)
    return InputFile(name=f"{file.name}:{part}" if part else file.name, sha256=total)


class Found(NamedTuple):
    path: Path  # only the name, if the file is lost
    state: Literal["same", "changed", "lost"]


def find_again(file: InputFile, folders: Sequence[Path]) -> Found:
    """Look for an input of a fit by its name and sum, in some folders and in those within them."""
    found = Found(Path(file["name"]), "lost")
    within = (inner for folder in folders for inner in sorted(folder.glob("*/")))
    for folder in chain(folders, within):
        path = folder / file["name"]
        with suppress(OSError, ValueError):
            if describe_file(path)["sha256"] == file["sha256"]:
                return Found(path, "same")
            if found.state == "lost" and folder in folders:  # further down it may be any namesake
                found = Found(path, "changed")
    return found


def check_not_fitted_from(path: PathLike | None, provenance: Provenance) -> None:
    """Refuse to write over an input of a model's fit, which every later update needs again.

    An input is known by its sum under any name. It may have been edited since, so its name counts
    too, or that of its folder, unless the file is one that gct wrote.
    """
    inputs = provenance.get("inputs")
    if not (path and inputs):
        return
    output = Path(path).expanduser()
    if not output.is_file():
        return
    output = output.resolve()
    checksum = _sha256(output)
    with output.open("rb") as stream:
        is_ours = OUR_OUTPUT.search(stream.read(DEFAULT_BUFFER_SIZE))
    for role, file in inputs.items():
        names = file["name"], file["name"].rpartition(":")[0]  # with a sheet, and without
        is_namesake = output.name in names or output.parent.name == file["name"]
        if checksum == file["sha256"] or (is_namesake and not is_ours):
            raise ValueError(
                f"{path} is an input that the model was fitted from ({role}: {file['name']}), and "
                "is never replaced. Choose another name."
            )


def _sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
