"""Writing files whole or not at all, and tables that spreadsheets take as data."""

import csv
import io
import os
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path

from gct._files.reading import PathLike, files_in


def check_output(path: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    output = Path(path).expanduser()
    if output.is_dir():
        raise ValueError(f"{output} is a folder. Give the name of a file to write.")
    if not output.parent.is_dir():
        raise ValueError(f"The folder {output.parent} does not exist. Create it first.")
    if output.exists() and any(output.samefile(f) for given in inputs for f in files_in(given)):
        raise ValueError(
            f"{output} is one of the inputs, and is never replaced. Choose another name."
        )


def write_whole(path: PathLike, content: bytes) -> None:
    """Write a file so that a failure leaves what was there before."""
    output = Path(path).expanduser()
    if output.exists() and not output.is_file():  # a device or a pipe cannot be replaced
        output.write_bytes(content)
        return
    target = output.resolve()
    partial = target.with_name(f".gct-{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(output)) from None
    finally:
        partial.unlink(missing_ok=True)


def as_text(cell: str) -> str:
    """Mark text that a spreadsheet would run as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table as CSV. The header and the first column are text; the rest are values."""
    output = io.StringIO()
    plain = csv.writer(output, lineterminator="\n")
    # A spreadsheet set to other separators would otherwise begin a new cell inside an id.
    quoted = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    (quoted if {";", "\t"} & set("".join(header)) else plain).writerow(map(as_text, header))
    for first, *rest in rows:
        name = as_text(str(first))
        (quoted if ";" in name or "\t" in name else plain).writerow([name, *rest])
    return output.getvalue()
