"""The variables of a MATLAB file, and the numbers and texts in them."""

import os
import pickle
import re
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gct._files.cells import Unreadable
from gct._files.formats import common, matlab_child

KIND = "a MATLAB file"
MOST_SECONDS = 300
Content = dict[str, Any]  # arrays by name; a text in an array's place is the class of an object


def version(start: bytes) -> str:
    """The version of the format, or "" for another kind of file."""
    if start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI"):
        return "7.3" if start[124:128] in (b"\0\2IM", b"\2\0MI") else "5"
    # Version 4 has no signature, only the type, shape and name of its first variable.
    name = re.match(rb"[A-Za-z]\w{0,63}\0", start[20:])
    for order, machine in (("<", 0), (">", 1000)) if name else ():
        kind, _, _, imaginary, length = struct.unpack_from(f"{order}5I", start)
        if name and 0 <= kind - machine <= 52 and imaginary <= 1 and length == name.end():
            return "4"
    return ""


def is_real(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim == 2


def is_dataset(value: Any) -> bool:
    """Whether a value has the fields of PLS_Toolbox's DataSet."""
    names = value.dtype.names if isinstance(value, np.ndarray) and value.size == 1 else None
    if not names or "data" not in names:
        return False
    cells = [value[name].flat[0] for name in ("label", "axisscale", "include") if name in names]
    return any(isinstance(c, np.ndarray) and c.dtype.kind == "O" and len(c) == 2 for c in cells)


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    fields = value.dtype.names if isinstance(value, np.ndarray) else None
    if not fields or is_dataset(value):
        yield name, value
    elif value.size != 1:
        yield name, "struct array"
    else:
        for each in fields:
            yield from _flat(f"{name}.{each}", value[each].flat[0])


def variables(path: Path) -> Content:
    """Return the file's variables, and its structs' fields under names such as "s.field"."""
    with path.open("rb") as file:
        arguments = [os.fspath(path), version(file.read(128)), str(common.MOST_BYTES)]
    try:
        child = subprocess.run(
            [sys.executable, "-P", matlab_child.__file__, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=min(30 + path.stat().st_size / 10**5, MOST_SECONDS),
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # threads count against its memory
        )
    except subprocess.TimeoutExpired:
        raise common.damaged(KIND, "the reader did not finish") from None
    if child.returncode == matlab_child.TOO_LARGE:
        raise too_large()
    if child.returncode == matlab_child.NO_LIBRARY:
        raise common.needs_extra("MATLAB's 7.3 format")
    if child.returncode:
        cause = "it is damaged or cut short" if child.returncode == 1 else "it crashed the reader"
        raise common.damaged(KIND, cause)
    content = pickle.loads(child.stdout)  # written by the child, never taken from the file
    return dict(pair for name, value in content.items() for pair in _flat(name, value))


def too_large() -> Unreadable:
    return Unreadable(
        f"it unpacks to more than the limit of {common.MOST_BYTES / 1e9:g} GB. Split it."
    )


def matrix(value: Any) -> Any:
    """The numbers of an array or of a DataSet, or None."""
    value = value["data"].flat[0] if is_dataset(value) else value
    return value if is_real(value) and value.size else None


def texts(value: Any) -> list[str]:
    """The entries of a vector, a character matrix or a cell array, as text."""
    if not isinstance(value, np.ndarray) or value.size != max(value.shape, default=1):
        return []
    if value.dtype.kind == "O":
        return ["".join(texts(item)) for item in value.flat]
    if value.dtype.kind not in "Ufiu":
        return []
    entries = [str(item).strip() for item in value.ravel().tolist()]
    return [entry.removesuffix(".0") for entry in entries] if is_real(value) else entries


def described(dataset: Any, name: str, mode: int, part: int = 0) -> Any:
    """One of a DataSet's descriptions of its rows (mode 0) or columns (mode 1)."""
    cell = dataset[name].flat[0] if is_dataset(dataset) and name in dataset.dtype.names else None
    if not isinstance(cell, np.ndarray) or cell.dtype.kind != "O" or cell.ndim < 2 or not cell.size:
        return None
    return cell[mode, part, ...].flat[0] if mode < len(cell) and part < cell.shape[1] else None


def is_axis(value: Any, length: int) -> bool:
    if not is_real(value) or not value.size == max(value.shape) == length:
        return False
    values = value.ravel().astype(np.float64)
    return bool((abs(values) < 1e9).all() and abs(np.sign(np.diff(values)).sum()) == length - 1)
