"""Opening a file or folder, whatever its format."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gct._files import formats, text, workbook
from gct._files.assembly import select, stack, tidy
from gct._files.cells import NoTable, Row, Unreadable, shorten, some
from gct._files.folder import files_of, read_folder
from gct._files.formats import MOST_BYTES, matlab
from gct._files.options import Options, flag, spans
from gct._files.spectra import Spectra, Table
from gct._files.table import spectra_from, table_from

PathLike = str | os.PathLike[str]
T = TypeVar("T", bound=Table)

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_spectra(
    path: PathLike,
    *,
    orientation: str | None = None,
    id_column: str | int | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    range: Any = None,
    exclude: Any = None,
) -> Spectra:
    """Read spectra as an instrument or a spreadsheet saved them.

    The manual's page on files lists the formats and the limits. The options settle what a file
    leaves in doubt, and overrule what it says.

    Parameters
    ----------
    path : path
        A file, or a folder with one spectrum in each file. Name a sheet or a variable after a
        colon: ``"corn.mat:m5spec"``.
    orientation : {"rows", "columns"}, optional
        Whether each spectrum is a row or a column of the table.
    id_column : str or int, optional
        The heading of the ids, their place from 1 among the other columns, or "none".
    encoding : str, optional
        That of a text file, such as "cp1250".
    unit : {"nm", "µm", "cm-1", "raman", "channel"}, optional
        What the axis is. Nothing is converted.
    quantity : {"absorbance", "reflectance", "transmittance", "%R", "%T", "intensity"}, optional
        What the values are. Of several results in one file, it also picks that one.
    range, exclude : str, pair of float, or a list of those, optional
        The wavelengths to keep and to leave out, as in ``"1100-2400"``.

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
    options = Options(
        orientation, None if id_column is None else str(id_column), encoding, unit, quantity
    )
    wanted, unwanted = spans("range", range), spans("exclude", exclude)
    return select(read_with_gaps(path, options), wanted, unwanted)


def read_with_gaps(path: PathLike, options: Options) -> Spectra:
    """Read spectra, leaving NaN where a value is missing, in case that channel is not needed."""

    def read(file: Path, part: str | None) -> Spectra:
        if not file.is_dir():
            return _spectra_in(file, part, options)
        _check_size(files_of(file))
        return read_folder(file, lambda member: _spectra_in(member, None, options))

    return _sourced(path, read)


def read_table(path: PathLike, column: str, options: Options) -> Table:
    """Read a table of reference values that has the given column."""

    def read(file: Path, part: str | None) -> Table:
        if file.is_dir():
            raise Unreadable("it is a folder. Reference values must be in one table.")
        if matlab.is_matlab(file, start := _start(file)):
            return matlab.table_in(file, part, column, options)
        return _from_rows(
            file, part, start, options, lambda rows: table_from(rows, column, options)
        )

    return _sourced(path, read)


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
    return files_of(file) if file.is_dir() else [file]


def _sourced(path: PathLike, read: Callable[[Path, str | None], T]) -> T:
    """Put the file's name on what is read, or on the error."""
    file, part = locate(path)
    source = f"{file}:{part}" if part else str(file)
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is refused later
            return replace(read(file, part), source=source)
    except Unreadable as error:
        raise ValueError(f"{source}: {error}") from None


def _check_size(files: list[Path]) -> None:
    if sum(file.stat().st_size for file in files) > MOST_BYTES:
        raise Unreadable(f"it is larger than the limit of {MOST_BYTES / 1e9:g} GB. Split it.")


def _start(file: Path) -> bytes:
    if not file.is_file():
        raise Unreadable("it is not a regular file. Save the spectra to a file first.")
    _check_size([file])
    with file.open("rb") as stream:
        return stream.read(4096)


def _spectra_in(file: Path, part: str | None, options: Options) -> Spectra:
    """A format that signs itself has its own reader. Anything else is a table."""

    def joined(parts: list[Spectra]) -> Spectra:
        names = [
            shorten(each.ids[0]) if each.ids else f"block {i + 1}" for i, each in enumerate(parts)
        ]
        return stack([tidy(each, options) for each in parts], names)

    if reader := formats.recognise(file, start := _start(file)):
        return joined(reader(file, part, options))
    return _from_rows(file, part, start, options, lambda rows: joined(spectra_from(rows, options)))


def _from_rows(
    file: Path,
    part: str | None,
    start: bytes,
    options: Options,
    from_rows: Callable[[Iterable[Row]], T],
) -> T:
    if start.startswith(WORKBOOK_STARTS):
        return _read_sheet(workbook.sheets(file), part, from_rows)
    if part:
        raise Unreadable("it has no sheets or variables. Leave out the colon.")

    def attempt(encoding: str) -> T:
        with closing(text.text_rows(file, encoding)) as rows:
            return from_rows(rows)

    if not (encoding := options.encoding or text.unicode_encoding(start)):
        raise Unreadable(text.BINARY)
    try:
        try:
            return attempt(encoding)
        except UnicodeError:
            if encoding != "utf-8" or options.encoding:
                raise
        encoding = text.code_page(file, options.targets)
        return _noted(attempt(encoding), f"not Unicode, so read as {encoding}")
    except UnicodeError:
        raise Unreadable(
            f"it is not valid {encoding} text. Name its encoding with {flag('encoding')}."
        ) from None


def _noted(table: T, note: str) -> T:
    return replace(table, notes=[*table.notes, note])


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
