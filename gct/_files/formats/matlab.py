"""MATLAB files: plain arrays, the fields of structs, and the DataSet objects of PLS_Toolbox."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import Array
from gct._files.cells import Unreadable, shorten, some
from gct._files.formats import common
from gct._files.formats.matlab_variables import (
    KIND,
    Content,
    described,
    is_axis,
    is_dataset,
    is_real,
    matrix,
    texts,
    too_large,
    variables,
    version,
)
from gct._files.ids import split_ids
from gct._files.options import Options, flag
from gct._files.spectra import Spectra, Table
from gct._files.words import AXIS_NAME, unit_in


def is_matlab(path: Path, start: bytes) -> bool:
    return bool(version(start))


def _short(name: str) -> str:
    return name.rpartition(".")[2]


def _siblings(content: Content, name: str) -> list[str]:
    """The other variables in the same struct, or in none."""
    scope = name.rpartition(".")[0]
    return [key for key in content if key != name and key.rpartition(".")[0] == scope]


def _objects(content: Content) -> list[str]:
    """A note on the variables that only MATLAB can open."""
    found = [f"{shorten(k)} ({v[:20]})" for k, v in content.items() if isinstance(v, str)]
    note = (
        f"left out {', '.join(found[:12])}{' and more' * (len(found) > 12)}, which only MATLAB "
        "reads: save text and dates with cellstr, and numbers as plain matrices"
    )
    return [note] if found else []


def _candidates(content: Content, part: str | None) -> list[str]:
    """The variables with numbers; only a struct's fields, if ``part`` names a struct."""
    names = [key for key, value in content.items() if matrix(value) is not None]
    return [key for key in names if key.startswith(f"{part}.")] or names


def _pick(content: Content, part: str | None, names: list[str], what: str) -> str:
    if part is not None and matrix(content.get(part)) is not None:
        return part
    if len(names) == 1 and (part is None or names[0].startswith(f"{part}.")):
        return names[0]
    if not names:
        raise Unreadable(
            f"none of its variables holds {what}. It has: {some(list(content)) or 'none'}. "
            "Save numbers as plain matrices, and text with cellstr."
        )
    raise Unreadable(
        f"say which variable holds {what}, by adding a colon and its name to the file's name, "
        f"as in 'file.mat:{names[0]}'. The choices are {some(names)}."
    )


def _outermost(names: list[str]) -> list[str]:
    return [name for name in names if "." not in name] or names


def _samples(vectors: Content, n: int, options: Options) -> tuple[Table, list[str]]:
    """The table of the vectors with one entry for each sample, and those vectors' names."""
    sized = {key: value for key, value in vectors.items() if np.size(value) == n}
    columns = {key: cells for key, value in sized.items() if len(cells := texts(value)) == n}
    if options.id_column in columns:
        options = replace(options, id_column=_short(options.id_column))
    named = [(_short(key), cells) for key, cells in columns.items()]
    return split_ids(named, range(1, n + 1), "row", options), list(columns)


def _floats(value: Any) -> Array:
    if 8 * matrix(value).size > common.MOST_BYTES:
        raise too_large()
    return np.asarray(matrix(value), np.float64)


def _spectra(table: Table, values: Array, axis: Any, label: str, notes: list[str]) -> Spectra:
    numbers = np.arange(1.0, values.shape[1] + 1)
    axis = numbers if axis is None else axis.ravel().astype(np.float64)
    counts = axis.min() in (0, 1) and bool((abs(np.diff(axis)) == 1).all())
    unit = unit_in(label) or "channel" * counts
    return Spectra(
        **vars(replace(table, notes=notes)),
        values=values,
        wavelengths=axis,
        unit=unit,
        raman="raman" in label.lower() and unit in ("", "cm-1"),
    )


def _from_dataset(name: str, dataset: Any, options: Options) -> Spectra:
    turned = options.orientation == "columns"
    values = _floats(dataset).T if turned else _floats(dataset)
    modes = (1, 0) if turned else (0, 1)
    axis, label = (described(dataset, "axisscale", modes[1], part) for part in (0, 1))
    if not is_real(axis) or not axis.size:
        axis = None
    elif not is_axis(axis, values.shape[1]):
        raise Unreadable(f"the axis scale of {shorten(name)} is not in order. Correct it.")
    table, _ = _samples({"id": described(dataset, "label", modes[0])}, len(values), options)
    rows, columns = (
        np.flatnonzero(np.isin(np.arange(n) + 1, kept) if is_real(kept) and kept.size else [1] * n)
        for n, mode in zip(values.shape, modes, strict=True)
        for kept in [described(dataset, "include", mode)]
    )
    notes = []
    if values.shape != (len(rows), len(columns)):
        notes.append(
            f"left out {len(values) - len(rows)} samples and "
            f"{values.shape[1] - len(columns)} channels that the DataSet excludes"
        )
    whole = _spectra(table, values, axis, "".join(texts(label)), notes)
    return replace(
        whole,
        ids=table.ids and [table.ids[row] for row in rows],
        metadata={key: [cells[row] for row in rows] for key, cells in table.metadata.items()},
        values=values[np.ix_(rows, columns)],
        wavelengths=whole.wavelengths[columns],
    )


def _axis_name(content: Content, name: str, shape: tuple[int, ...], settled: bool) -> str | None:
    """The vector of wavelengths: one beside the spectra, or else one so named elsewhere."""
    fits = [k for k, v in content.items() if k != name and any(is_axis(v, n) for n in shape)]
    near = [key for key in _siblings(content, name) if key in fits]
    named = [key for key in fits if AXIS_NAME.search(_short(key))]
    axes = (
        [key for key in near if key in named]
        or [key for key in near if content[key].size == shape[1] != shape[0]]
        or named
    )
    if settled and axes:
        if not (along := [key for key in axes if content[key].size == shape[1]]):
            raise Unreadable(
                f"{shorten(axes[0])} fits {shorten(name)} only the other way round. "
                f"Change {flag('orientation')}, or leave it out."
            )
        axes = along
    if len(axes) > 1:
        differ = len({content[key].size for key in axes}) > 1
        remedy = f"Settle it with {flag('orientation')}" if differ else "Keep only one"
        raise Unreadable(f"each of {some(axes)} could be the wavelengths. {remedy}.")
    return axes[0] if axes else None


def _from_array(content: Content, name: str, options: Options) -> tuple[Spectra, list[str]]:
    """The spectra, and the other variables that went into them."""
    values, settled, notes = _floats(content[name]), options.orientation is not None, []
    values = values.T if options.orientation == "columns" else values
    key = _axis_name(content, name, values.shape, settled)
    axis = content[key] if key else None
    if axis is None and min(values.shape) > 1:
        least = max(100, 10 * np.median(abs(values)))
        top, left = (is_axis(e, e.size) and e.min() > least for e in (values[:1], values[:, :1]))
        if settled and (top or left):
            if top and not left:
                axis, values = values[0], values[1:]
                notes.append(f"took the first {str(options.orientation)[:-1]} as the wavelengths")
        elif top or left:
            raise Unreadable(
                f"{shorten(name)} seems to hold its own wavelengths. Say whether its spectra are "
                f"rows or columns with {flag('orientation')}."
            )
    if axis is not None and axis.size != values.shape[1]:
        values = values.T
    elif not settled and (axis is None or len(values) == values.shape[1]):
        notes.append("took each row as a spectrum")
    beside = {other: content[other] for other in _siblings(content, name) if other != key}
    table, used = _samples(beside, len(values), options)
    return _spectra(table, values, axis, _short(key or ""), notes), [*used, key or name]


def read(path: Path, part: str | None, options: Options) -> list[Spectra]:
    """Return the variable ``part``, or else the only one that can be spectra."""
    content = variables(path)
    with common.guarded(KIND):
        shapes = {key: matrix(content[key]).shape for key in _candidates(content, part)}
        names = [key for key, shape in shapes.items() if min(shape) > 1]
        wide = [key for key in names if min(shapes[key]) > 10 or shapes[key][1] > 10]
        single = [key for key, shape in shapes.items() if not is_axis(content[key], max(shape))]
        name = _pick(content, part, _outermost(wide or names or single), "the spectra")
        if is_dataset(content[name]):
            found, used = _from_dataset(name, content[name], options), list[str]()
        else:
            found, used = _from_array(content, name, options)
    if not len(found.values) or found.values.shape[1] < 3:
        raise Unreadable(
            f"{shorten(name)} has no spectra of three channels or more. "
            f"If they are its columns, say so with {flag('orientation')}."
        )
    others = [k for k, v in content.items() if k not in (name, *used) and not isinstance(v, str)]
    notes = [f"left out {some(others)}"] if others and part is None else []
    notes = found.notes + notes + _objects(content)
    return [replace(found, notes=notes, layout=f"MATLAB variable {shorten(name)}")]


def table_in(path: Path, part: str | None, column: str, options: Options) -> Table:
    """Return the vector called ``column``, or the DataSet that has a column so labelled."""
    content, wanted = variables(path), column.strip().casefold()
    with common.guarded(KIND):
        labels = {key: texts(described(value, "label", 1)) for key, value in content.items()}
        names = [
            key
            for key in _candidates(content, part)
            if wanted in map(str.casefold, labels[key] or [key, _short(key)])
        ]
        name = _pick(content, part, _outermost(names), shorten(column))
        values, headings = _floats(content[name]), labels[name] or [name]
        if not is_dataset(content[name]) and 1 in values.shape:
            beside = {key: content[key] for key in _siblings(content, name)}
            values, headings = values.reshape(-1, 1), [column]
        elif len(headings) == values.shape[1]:
            beside = {"id": described(content[name], "label", 0)}
        else:
            raise Unreadable(
                f"the columns of {shorten(name)} have no labels. Save one as a vector."
            )
        table, _ = _samples(beside, len(values), options)
    metadata = {heading: texts(values[:, [i]]) for i, heading in enumerate(headings)}
    return replace(table, metadata=metadata, notes=_objects(content))
