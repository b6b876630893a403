"""Opening a file or folder, whatever its format."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from gct_lab.files import formats
from gct_lab.files.assembly import select, stack, tidy
from gct_lab.files.cells import NoTable, Row, Unreadable, shorten
from gct_lab.files.encoding import START_SIZE, code_page, unicode_encoding
from gct_lab.files.folder import files_of, read_folder
from gct_lab.files.formats import matlab
from gct_lab.files.formats.common import MOST_BYTES
from gct_lab.files.options import Options, SpansLike, flag, spans
from gct_lab.files.percent import on_one_scale, scale_notes
from gct_lab.files.spectra import AnyTable, Spectra, Table, with_notes
from gct_lab.files.tables import text, workbook
from gct_lab.files.tables.deviations import without_deviations
from gct_lab.files.tables.table import spectra_from, table_from

PathLike = str | os.PathLike[str]
Interpreter = Callable[[Iterable[Row]], AnyTable]  # makes spectra, or a plain table, of rows


def read_spectra(
    path: PathLike,
    *,
    orientation: str | None = None,
    id_column: str | int | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    range: SpansLike | None = None,
    exclude: SpansLike | None = None,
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
    range : str, pair of float, or a list of those, optional
        The wavelengths to keep, as in ``"1100-2400"``.
    exclude : str, pair of float, or a list of those, optional
        The wavelengths to leave out, as in ``"1880-1980"``.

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
        orientation=orientation,
        id_column=None if id_column is None else str(id_column),
        encoding=encoding,
        unit=unit,
        quantity=quantity,
    )
    wanted = spans("range", range)
    unwanted = spans("exclude", exclude)
    return select(read_with_gaps(path, options), wanted, unwanted)


def read_with_gaps(path: PathLike, options: Options) -> Spectra:
    """Read spectra, leaving NaN where a value is missing, in case that channel is not needed."""

    def read(file: Path, part: str | None) -> Spectra:
        if not file.is_dir():
            return _spectra_in(file, part, options)
        _check_size(files_of(file))
        return read_folder(file, lambda member: _spectra_in(member, None, options))

    (spectra,) = on_one_scale([_sourced(path, read)])
    return with_notes(spectra, scale_notes(spectra))


def read_table(path: PathLike, column: str, options: Options) -> Table:
    """Read a table of reference values that has the given column; "" stands for any."""

    def read(file: Path, part: str | None) -> Table:
        if file.is_dir():
            raise Unreadable("it is a folder. Reference values must be in one table.")
        if matlab.is_matlab(file, _start(file)):
            return matlab.table_in(file, part, column, options)
        return _from_rows(file, part, options, lambda rows: table_from(rows, column, options))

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
    file, _ = locate(path)
    return files_of(file) if file.is_dir() else [file]


def _sourced(path: PathLike, read: Callable[[Path, str | None], AnyTable]) -> AnyTable:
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
    """The first bytes of a file that is fit to be read."""
    if not file.is_file():
        raise Unreadable("it is not a regular file. Save the spectra to a file first.")
    _check_size([file])
    with file.open("rb") as stream:
        return stream.read(START_SIZE)


def _spectra_in(file: Path, part: str | None, options: Options) -> Spectra:
    """A format that signs itself has its own reader. Anything else is a table."""
    if reader := formats.recognise(file, _start(file)):
        return _assembled(reader(file, part, options), options)

    def interpret(rows: Iterable[Row]) -> Spectra:
        return without_deviations(_assembled(spectra_from(rows, options), options))

    return _from_rows(file, part, options, interpret)


def _assembled(blocks: list[Spectra], options: Options) -> Spectra:
    """Join the blocks of one file, each of which came with its own axis."""
    names = [
        shorten(block.ids[0]) if block.ids else f"block {number}"
        for number, block in enumerate(blocks, start=1)
    ]
    return stack([tidy(block, options) for block in blocks], names)


def _from_rows(
    file: Path, part: str | None, options: Options, interpret: Interpreter[AnyTable]
) -> AnyTable:
    """Interpret the rows of a workbook or of a text file."""
    start = _start(file)
    if start.startswith(workbook.SIGNATURES):
        return workbook.from_sheets(workbook.sheets(file), part, interpret)
    if part:
        raise Unreadable("it has no sheets or variables. Leave out the colon.")
    return _from_text(file, start, options, interpret)


def _from_text(
    file: Path, start: bytes, options: Options, interpret: Interpreter[AnyTable]
) -> AnyTable:
    """Read in the encoding that is given or shown. If UTF-8 was only assumed, guess once more."""

    def read_as(encoding: str) -> AnyTable:
        with closing(text.text_rows(file, encoding)) as rows:
            return interpret(rows)

    encoding = options.encoding or unicode_encoding(start)
    if not encoding:
        raise NoTable(
            "it is none of the formats that gct reads, and may be another vendor's binary format. "
            "Export the spectra as CSV or JCAMP-DX from the instrument's software."
        )
    text.check_line_lengths(file)
    with suppress(UnicodeError):
        return read_as(encoding)
    if encoding == "utf-8" and not options.encoding:
        page = code_page(file, options)
        encoding = page.name
        with suppress(UnicodeError):
            return with_notes(replace(read_as(encoding), code_page=page), [page.note()])
    example = "cp1250" if encoding == "utf-8" else "utf-8"
    raise Unreadable(
        f"it is not valid {encoding} text. Name its encoding, as in {flag('encoding', example)}."
    )
