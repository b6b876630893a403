"""A folder with one spectrum in each file."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gct._files.assembly import stack
from gct._files.cells import NoTable, Unreadable, some
from gct._files.spectra import Spectra
from gct._files.text import is_binary

NOT_SPECTRA = {".db", ".ini", ".md", ".pdf", ".png", ".jpg", ".json", ".log", ".doc", ".docx"}


def files_of(folder: Path) -> list[Path]:
    visible = (item for item in folder.iterdir() if not item.name.startswith((".", "~$")))
    wanted = (item for item in visible if item.is_file() and item.suffix.lower() not in NOT_SPECTRA)
    return sorted(wanted, key=lambda item: item.name)


def _originals(files: list[Path]) -> set[Path]:
    """The binary files whose export lies beside them, such as s1.sp for s1.csv or s1.sp.txt."""
    if len({file.suffix.lower() for file in files}) == 1:
        return set()
    binary = set(filter(is_binary, files))
    texts = [file.name.casefold() for file in files if file not in binary]
    stems = {name[:i] for name in texts for i, letter in enumerate(name) if letter == "."}
    return {file for file in binary if file.stem.casefold() in stems}


def read_folder(folder: Path, read: Callable[[Path], Spectra]) -> Spectra:
    """Stack the files' spectra, each with its file's name as its id."""
    files = files_of(folder)
    if not files:
        raise Unreadable("the folder holds no spectra. Subfolders are not searched.")
    originals = _originals(files)
    files = [file for file in files if file not in originals]
    usual = Counter(file.suffix.lower() for file in files).most_common(1)[0][0]
    parts, others = {}, []
    for file in files:
        try:
            one = read(file)
        except Unreadable as error:
            if isinstance(error, NoTable) and file.suffix.lower() != usual and not is_binary(file):
                others.append(file.name)
                continue
            raise Unreadable(
                f"in {file.name}, {error} If it is no spectrum, move it out of the folder."
            ) from None
        if len(one.values) > 1:
            raise Unreadable(
                f"{file.name} holds {len(one.values)} spectra, but each file in a folder must "
                "hold one. Move it out of the folder, or read it by itself."
            )
        gaps = tuple((at, f"in {file.name}, {why}") for at, why in one.gaps)
        parts[file.name] = replace(
            one, ids=[file.stem.strip()], metadata={}, id_column="", gaps=gaps
        )
    found = stack(list(parts.values()), list(parts))
    notes = ["its subfolders were not read"] * any(item.is_dir() for item in folder.iterdir())
    if originals:
        names = sorted(file.name for file in originals)
        notes.append(f"left out {some(names, 3)}: binary files beside their exports")
    notes += [f"left out {some(others)}, with no spectrum"] * bool(others)
    return replace(
        found, notes=found.notes + notes, layout=f"a folder of files, the first {found.layout}"
    )
