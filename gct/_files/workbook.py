"""The rows of each sheet of an Excel workbook."""

import re
import zipfile
from pathlib import Path

from gct._files.cells import Row, Unreadable

MOST_UNPACKED = 500 * 10**6  # bytes
MOST_CELLS = 50 * 10**6  # in the rectangle that a sheet spans
REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")


def _check_size(path: Path) -> None:
    """Refuse a small file that would fill the memory, before the parser meets it."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MOST_UNPACKED:
            raise Unreadable(
                f"it unpacks to more than {MOST_UNPACKED // 10**6} MB, the limit for a workbook. "
                "Save the spectra as CSV."
            )
        if not any(member.filename.lower().endswith("workbook.xml") for member in members):
            raise Unreadable(
                "it is an archive, but not an .xlsx workbook. Unzip it, or save it as .xlsx or CSV."
            )
        for member in members:
            with archive.open(member) as part:  # stops at the declared size, and checks the sum
                content = part.read(member.file_size + 1)
            height, letters = 0, b""
            for match in REFERENCE.finditer(content):
                height = max(height, int(match[2]))
                if (len(match[1]), match[1]) > (len(letters), letters):
                    letters = match[1]
            width = sum((letter - 64) * 26**i for i, letter in enumerate(letters.upper()[::-1]))
            if height * max(width, 1) > MOST_CELLS:
                raise Unreadable(
                    f"a sheet reaches to cell {letters.decode()}{height}, past the limit of "
                    f"{MOST_CELLS // 10**6} million cells. Delete stray cells, or save it as CSV."
                )


def _text(cell: object) -> str:
    whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16
    return str(cell).removesuffix(".0") if whole else str(cell)


def sheets(path: Path) -> dict[str, list[Row]]:
    """Return the rows that hold anything, for each sheet that has some."""
    from python_calamine import CalamineWorkbook

    try:
        with path.open("rb") as file:
            if file.read(2) == b"PK":
                _check_size(path)
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the parser is no Exception
        raise Unreadable(
            f"it does not open as a workbook ({error}). It may be damaged, locked by a password "
            "or a vendor's format. Save it again as .xlsx or CSV."
        ) from None
    found = {}
    for name, grid in grids.items():
        rows = (Row(number, list(map(_text, cells))) for number, cells in enumerate(grid, start=1))
        if filled := [row for row in rows if row.cells]:
            found[name] = filled
    return found
