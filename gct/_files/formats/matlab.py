"""MATLAB files: plain arrays, and the DataSet objects of PLS_Toolbox."""

import pickle
import struct
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import Array
from gct._files.axis import AXIS_NAME, unit_in
from gct._files.cells import Unreadable, shorten, some
from gct._files.layout import rising
from gct._files.spectra import Spectra, Table, split_ids

COMPRESSED = 15  # the type of a zlib-packed variable
DAMAGED = "it does not open as a MATLAB file ({}). Save it again."
LOADER = """
import pickle, sys, warnings, scipy.io
warnings.simplefilter("error", scipy.io.matlab.MatReadWarning)
pickle.dump(scipy.io.loadmat(sys.stdin.buffer), sys.stdout.buffer, protocol=5)
"""


def _check_size(path: Path, limit: int) -> None:
    """Add up the sizes that the variables declare, packed ones included."""
    with path.open("rb") as file:
        header = file.read(128)
        if header.startswith(b"MATLAB 7.3"):
            raise Unreadable("it is in MATLAB's 7.3 format. Save it again with save(..., '-v7').")
        layout, total = "<II" if header[126:] == b"IM" else ">II", 0
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(layout, tag)
            end = file.tell() + size
            if kind == COMPRESSED:
                size = struct.unpack(layout, zlib.decompressobj().decompress(file.read(1024), 8))[1]
            total += size
            file.seek(end)
    if total > limit:
        raise Unreadable(f"it unpacks to more than the limit of {limit / 1e9:g} GB. Split it.")


def variables(path: Path, limit: int) -> dict[str, Any]:
    """Return the file's arrays by name."""
    try:
        _check_size(path, limit)
    except (struct.error, zlib.error) as error:
        raise Unreadable(DAMAGED.format(error)) from None
    # One wrong byte can crash SciPy's reader, and the interpreter with it, so it runs apart.
    with path.open("rb") as file:
        child = subprocess.run(
            [sys.executable, "-P", "-c", LOADER], stdin=file, capture_output=True
        )
    if child.returncode:
        lines = child.stderr.decode(errors="replace").splitlines()
        raise Unreadable(DAMAGED.format(lines[-1] if lines else "it crashed the reader"))
    content = pickle.loads(child.stdout)  # written by LOADER, never taken from the file
    return {k: v for k, v in content.items() if k[0] != "_" and isinstance(v, np.ndarray)}


def _is_real(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim == 2


def _matrix(value: Any) -> Array | None:
    """The numbers of an array or of a DataSet."""
    if "data" in (value.dtype.names or ()) and value.size == 1:
        value = value["data"].flat[0]
    return value.astype(np.float64) if _is_real(value) and value.size else None


def _texts(value: Any) -> list[str]:
    """The entries of a vector, a character matrix or a cell array, as text."""
    if not isinstance(value, np.ndarray) or value.size != max(value.shape, default=1):
        return []
    if value.dtype.kind == "O":
        return ["".join(_texts(item)) for item in value.flat]
    if value.dtype.kind not in "Ufiu":
        return []
    entries = [str(item).strip() for item in value.ravel().tolist()]
    return [entry.removesuffix(".0") for entry in entries] if _is_real(value) else entries


def _field(dataset: Any, name: str, mode: int, part: int = 0) -> Any:
    """One of a DataSet's descriptions of its rows (mode 0) or columns (mode 1)."""
    cell = dataset[name].flat[0] if name in (dataset.dtype.names or ()) else None
    if not isinstance(cell, np.ndarray) or cell.dtype.kind != "O" or cell.ndim < 2:
        return None
    return cell[mode, part, ...].flat[0] if mode < len(cell) and part < cell.shape[1] else None


def _is_axis(value: Any, length: int) -> bool:
    if not _is_real(value) or not value.size == max(value.shape) == length:
        return False
    values = value.ravel().astype(np.float64)
    return bool((abs(values) < 1e9).all() and abs(np.sign(np.diff(values)).sum()) == length - 1)


def _pick(content: dict[str, Any], name: str | None, names: list[str], what: str) -> str:
    if name is None and len(names) == 1:
        return names[0]
    if name in content and _matrix(content[name]) is not None:
        return str(name)
    if not names:
        raise Unreadable(
            f"none of its variables holds {what}. It has: {some(list(content))}. "
            "Save plain arrays, not fields of a struct."
        )
    raise Unreadable(
        f"say which variable holds {what}, by adding a colon and its name to the file's name, "
        f"as in 'file.mat:{names[0]}'. The choices are {some(names)}."
    )


def _beside(content: dict[str, Any], used: set[str], n: int) -> Table:
    """The vectors with one entry for each sample."""
    columns = [(key, _texts(value)) for key, value in content.items() if key not in used]
    return split_ids([c for c in columns if len(c[1]) == n], range(1, n + 1), "row")


def spectra_in(content: dict[str, Any], name: str | None) -> Spectra:
    """Return the variable ``name``, or else the only one that can be spectra."""
    shapes = {key: m.shape for key, value in content.items() if (m := _matrix(value)) is not None}
    names = [key for key, shape in shapes.items() if min(shape) > 1]
    wide = [key for key in names if min(shapes[key]) > 10 or shapes[key][1] > 10]
    single = [key for key, shape in shapes.items() if not _is_axis(content[key], max(shape))]
    name = _pick(content, name, wide or names or single, "the spectra")
    variable, values, notes = content[name], _matrix(content[name]), []
    assert values is not None
    rows, columns = np.arange(len(values)), np.arange(values.shape[1])

    if variable.dtype.names:
        axis, label = _field(variable, "axisscale", 1), _field(variable, "axisscale", 1, 1)
        if _is_real(axis) and axis.size and not _is_axis(axis, len(columns)):
            raise Unreadable(f"the axis scale of {shorten(name)} is not in order. Correct it.")
        unit, ids = unit_in("".join(_texts(label))), _texts(_field(variable, "label", 0))
        table = _beside({"id": np.array(ids)}, set(), len(rows))
        kept = [_field(variable, "include", mode) for mode in (0, 1)]
        rows, columns = (
            every[np.isin(every + 1, numbers)] if _is_real(numbers) and numbers.size else every
            for every, numbers in zip((rows, columns), kept, strict=True)
        )
        if values.shape != (len(rows), len(columns)):
            notes.append(
                f"left out {len(values) - len(rows)} samples and "
                f"{values.shape[1] - len(columns)} channels that the DataSet excludes"
            )
    else:
        axes = [
            key
            for key, value in content.items()
            if key != name and any(_is_axis(value, length) for length in values.shape)
        ]
        axes = [key for key in axes if AXIS_NAME.search(key)] or [
            key for key in axes if content[key].size == len(columns) != len(rows)
        ]
        if len(axes) > 1:
            raise Unreadable(f"each of {some(axes)} could be the wavelengths. Keep only one.")
        axis, unit = (content[axes[0]], unit_in(axes[0])) if axes else (None, "")
        for edge in (values[:1], values[:, :1]) if axis is None and min(values.shape) > 1 else ():
            if _is_axis(edge, edge.size) and edge.min() > max(100, 10 * np.median(abs(values))):
                raise Unreadable(
                    f"{shorten(name)} seems to hold its own wavelengths. "
                    "Save them as a separate vector, called wavelengths."
                )
        if axis is not None and axis.size != len(columns):
            values, rows, columns = values.T, columns, rows
        elif axis is None or len(rows) == len(columns):
            notes.append("took each row as a spectrum")
        table = _beside(content, {name, *axes}, len(rows))

    if not len(rows) or len(columns) < 3:
        raise Unreadable(f"{shorten(name)} has no spectra of three channels or more.")
    wavelengths = axis.ravel()[columns] if _is_axis(axis, values.shape[1]) else columns + 1
    values = values[np.ix_(rows, columns)]
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise Unreadable(
            f"spectrum {rows[row] + 1} of {shorten(name)} has NaN or infinity in channel "
            f"{columns[column] + 1}. Delete that spectrum or that channel."
        )
    ids_kept = table.ids and [table.ids[row] for row in rows]
    axis = wavelengths.astype(np.float64)
    return rising(
        Spectra(ids_kept, table.metadata, notes=notes, values=values, wavelengths=axis, unit=unit)
    )


def table_in(content: dict[str, Any], name: str | None, column: str) -> Table:
    """Return the vector called ``column``, or the DataSet that has a column so labelled."""
    wanted = column.strip().casefold()
    labels = {key: _texts(_field(value, "label", 1)) or [key] for key, value in content.items()}
    names = [key for key in content if wanted in map(str.casefold, labels[key])]
    name = _pick(
        content, name, [k for k in names if _matrix(content[k]) is not None], shorten(column)
    )
    values = _matrix(content[name])
    assert values is not None
    if not content[name].dtype.names and 1 in values.shape:
        ids = _beside(content, {name}, values.size).ids
        return Table(ids, {column: _texts(values)})
    if len(labels[name]) != values.shape[1]:
        raise Unreadable(f"the columns of {shorten(name)} have no labels. Save one as a vector.")
    ids = _beside(
        {"id": np.array(_texts(_field(content[name], "label", 0)))}, set(), len(values)
    ).ids
    return Table(ids, {label: _texts(values[:, [i]]) for i, label in enumerate(labels[name])})
