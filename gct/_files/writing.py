"""Writing files whole or not at all, and tables that spreadsheets take as data."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import orjson
from numpy.typing import NDArray

from gct._files.reading import PathLike, files_in

NEEDS_QUOTES = re.compile(r'[",;\t\r\n]').search


def check_output(path: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written.

    Optional inputs that were not given may stand in ``inputs`` as None.
    """
    output = Path(path).expanduser()
    if output.is_dir():
        raise ValueError(f"{output} is a folder. Give the name of a file to write.")
    if not output.parent.is_dir():
        raise ValueError(f"The folder {output.parent} does not exist. Create it first.")
    files = (file for given in inputs if given for file in files_in(given))
    if output.exists() and any(map(output.samefile, files)):
        raise ValueError(
            f"{output} is one of the inputs, and is never replaced. Choose another name."
        )


def check_outputs(
    outputs: Mapping[str, PathLike | None], inputs: Collection[PathLike | None]
) -> None:
    """Check each output that is given, by its role, and that no two are one file."""
    roles: dict[Path, str] = {}
    for role, path in outputs.items():
        if path:
            check_output(path, inputs)
            if (other := roles.setdefault(Path(path).expanduser().resolve(), role)) != role:
                raise ValueError(
                    f"The {other} and the {role} cannot both be {path}. Give two names."
                )


def write_whole(path: PathLike, content: bytes) -> None:
    """Write a file so that a failure leaves what was there before."""
    output = Path(path).expanduser()
    if output.exists() and not output.is_file():  # a device or a pipe cannot be replaced
        output.write_bytes(content)
        return
    target = output.resolve()
    partial = target.with_name(f".gct-{os.urandom(6).hex()}.part")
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


def _csv_cell(text: str) -> str:
    # Semicolons and tabs are quoted too: a spreadsheet set to them would begin a new cell there.
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES(text) else text


def csv_text(header: Sequence[str], ids: Sequence[str], columns: Sequence[NDArray[Any]]) -> str:
    """Return a table of ids and columns of finite numbers as CSV, with every digit."""
    lists = (orjson.dumps(column.tolist()).decode()[1:-1].split(",") for column in columns)
    plain = not re.search(r'[",;\t\r\n=+@-]', "".join(ids))  # one look spares a look at each
    rows = zip(ids if plain else map(_csv_cell, ids), *lists, strict=True)
    return "\n".join(map(",".join, chain([map(_csv_cell, header)], rows))) + "\n"
