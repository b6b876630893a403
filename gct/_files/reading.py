"""Opening a file or folder, whatever its format."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gct._files import matlab, text, workbook
from gct._files.cells import NoTable, Row, Unreadable, shorten, some
from gct._files.layout import spectra_from, table_from
from gct._files.spectra import Spectra, Table

PathLike = str | os.PathLike[str]
T = TypeVar("T", bound=Table)

MOST_BYTES = 2 * 10**9
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
NOT_SPECTRA = {".db", ".ini", ".md", ".pdf", ".png", ".jpg", ".json", ".log", ".doc", ".docx"}


def read_spectra(path: PathLike) -> Spectra:
    """Read spectra as an instrument or a spreadsheet saved them.

    The manual's page on files lists the layouts and the limits.

    Parameters
    ----------
    path : path
        A CSV, TSV or text file, an Excel workbook, a MATLAB file, or a folder with one
        spectrum in each file. Name a sheet or a variable after a colon: ``"corn.mat:m5spec"``.

    Returns
    -------
    Spectra

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    ValueError
        If the content is broken or ambiguous. The message gives the place and the remedy.
    """
    file, part = locate(path)
    if file.is_dir():
        return _read_folder(file)
    return _read(file, part, spectra_from, matlab.spectra_in)


def read_table(path: PathLike, column: str) -> Table:
    """Read a table of reference values that has the given column."""
    file, part = locate(path)
    if file.is_dir():
        raise ValueError(f"{file} is a folder. Reference values must be in one table.")
    return _read(
        file,
        part,
        lambda rows: table_from(rows, column),
        lambda content, name: matlab.table_in(content, name, column),
    )


def locate(path: PathLike) -> tuple[Path, str | None]:
    """Split a path into the file and the sheet or variable that it names, if any."""
    given = os.path.expanduser(path)
    if os.path.exists(given):
        return Path(given), None
    file, _, part = given.rpartition(":")
    if part and os.path.isfile(file):
        return Path(file), part
    raise FileNotFoundError(f"There is no file or folder {given!r}. Check the name.")


def files_in(path: PathLike) -> list[Path]:
    """The files that reading ``path`` opens."""
    file = locate(path)[0]
    if not file.is_dir():
        return [file]
    visible = (item for item in file.iterdir() if not item.name.startswith((".", "~$")))
    wanted = (item for item in visible if item.is_file() and item.suffix.lower() not in NOT_SPECTRA)
    return sorted(wanted, key=lambda item: item.name)


def _read(
    file: Path,
    part: str | None,
    from_rows: Callable[[Iterable[Row]], T],
    from_matlab: Callable[[dict[str, Any], str | None], T],
) -> T:
    source = f"{file}:{part}" if part else str(file)
    try:
        if not file.is_file():
            raise Unreadable("it is not a regular file. Save the spectra to a file first.")
        if file.stat().st_size > MOST_BYTES:
            raise Unreadable(f"it is larger than the limit of {MOST_BYTES / 1e9:g} GB. Split it.")
        with file.open("rb") as stream:
            start = stream.read(128)
        if start.startswith(b"MATLAB") and start[126:] in (b"IM", b"MI"):
            found = from_matlab(matlab.variables(file, MOST_BYTES), part)
        elif start.startswith(WORKBOOK_STARTS):
            found = _read_sheet(workbook.sheets(file), part, from_rows)
        elif part:
            raise Unreadable("only workbooks and MATLAB files have parts. Leave out the colon.")
        else:
            found = _read_text(file, from_rows)
    except Unreadable as error:
        raise ValueError(f"{source}: {error}") from None
    return replace(found, source=source)


def _noted(table: T, note: str) -> T:
    return replace(table, notes=[*table.notes, note])


def _read_text(file: Path, from_rows: Callable[[Iterable[Row]], T]) -> T:
    def attempt(encoding: str) -> T:
        with closing(text.text_rows(file, encoding)) as rows:
            return from_rows(rows)

    encoding = text.unicode_encoding(file)
    try:
        try:
            return attempt(encoding)
        except UnicodeError:
            if encoding != "utf-8":
                raise
        encoding = text.code_page(file)
        return _noted(attempt(encoding), f"not Unicode, so read as {encoding}")
    except UnicodeError:
        raise Unreadable(f"it is not valid {encoding} text. Save it again as UTF-8.") from None


def _read_sheet(
    sheets: dict[str, list[Row]], name: str | None, from_rows: Callable[[Iterable[Row]], T]
) -> T:
    if name is not None:
        chosen = {key: rows for key, rows in sheets.items() if key.casefold() == name.casefold()}
        if not chosen:
            raise Unreadable(f"it has no such sheet. Those with content are {some(list(sheets))}.")
        sheets = chosen
    found, errors = {}, {}
    for key, rows in sheets.items():
        try:
            found[key] = from_rows(rows)
        except NoTable as error:
            errors[key] = error
        except Unreadable as error:
            raise Unreadable(f"in sheet {shorten(key)}, {error}") from None
    if len(found) > 1:
        raise Unreadable(
            "say which sheet to read, by adding a colon and its name to the file's name. "
            f"The choices are {some(list(found))}."
        )
    if not found:
        raise next(iter(errors.values()), Unreadable("it is empty. Export it again."))
    ((key, table),) = found.items()
    return _noted(table, f"read sheet {shorten(key)}") if errors else table


def _read_folder(folder: Path) -> Spectra:
    """Stack one spectrum from each file, with the file's name as its id."""
    files = files_in(folder)
    if not files:
        raise ValueError(f"{folder}: the folder holds no spectra. Subfolders are not searched.")
    if sum(file.stat().st_size for file in files) > MOST_BYTES:
        raise ValueError(
            f"{folder}: it is larger than the limit of {MOST_BYTES / 1e9:g} GB. Split it."
        )
    first, values = None, []
    for file in files:
        try:
            one = read_spectra(file)
        except ValueError as error:
            raise ValueError(f"{error} If it is no spectrum, move it out of the folder.") from None
        first = first or one
        rows = [i for i, name in enumerate(one.ids or []) if name.lower().startswith("absorbance")]
        if len(one.values) > 1 and len(rows) != 1:
            raise ValueError(
                f"{file}: it holds {len(one.values)} spectra, but each file in a folder must "
                "hold one. Move it out of the folder, or read it by itself."
            )
        if not np.array_equal(one.wavelengths, first.wavelengths):
            raise ValueError(
                f"{file}: its wavelengths differ from those of {files[0].name}. "
                "Keep one instrument and one setting in a folder."
            )
        values.append(one.values[rows[0] if rows else 0])
    assert first is not None
    ids = [file.stem.strip() for file in files]
    notes = ["its subfolders were not read"] * any(item.is_dir() for item in folder.iterdir())
    table = Table(ids, {}, source=str(folder), notes=notes)
    return replace(first, **vars(table), values=np.array(values))
