"""Spectra from a MATLAB matrix: a plain array, or a DataSet of PLS_Toolbox.

A plain array has its wavelengths and ids in the vectors beside it. A DataSet carries its own: its
fields "label", "axisscale" and "include" are cell arrays, with a row for each mode of the matrix
(its rows, then its columns). Such a row holds the content, and then a title for it.
"""

import re
from dataclasses import replace

import numpy as np

from gct_lab.arrays import Array, Indices
from gct_lab.files.cells import Unreadable, counted, shorten, some
from gct_lab.files.formats.matlab_labels import (
    axis_among_names,
    properties_among,
    text_axis,
    without_properties,
)
from gct_lab.files.formats.matlab_variables import (
    Content,
    field,
    floats,
    is_axis,
    is_cell_array,
    is_dataset,
    is_real,
    short_name,
    siblings,
    texts,
)
from gct_lab.files.ids import id_rank, split_ids
from gct_lab.files.options import Options, flag
from gct_lab.files.spectra import Spectra, Table, with_channels, with_notes
from gct_lab.files.tables.axis import counts, is_grid, is_large, looks
from gct_lab.files.tables.orientation import EITHER_WAY
from gct_lab.files.tables.smoothness import are_smooth, roughness
from gct_lab.files.words import AXIS_NAME, unit_in

# An array's first row or column is taken for wavelengths only if it stands out from the values:
LEAST_WAVELENGTH = 100  # above any percentage,
TIMES_THE_VALUES = 10  # and so many times their median.
CHANNEL_LABELS = re.compile(r"^var|chan|band|freq|feature", re.IGNORECASE)  # such as VarLabels
SAMPLE_LABELS = re.compile(r"obj|samp|row", re.IGNORECASE)
ROWS, COLUMNS = 0, 1  # the modes of a DataSet
CONTENT, TITLE = 0, 1

Found = tuple[str, Array, str]  # a variable's name, its wavelengths, and any unit written with them


def from_array(content: Content, name: str, options: Options) -> tuple[Spectra, list[str]]:
    """The spectra in the variable ``name``, and the names of all variables that went into them."""
    values = floats(content[name])
    if options.orientation == "columns":
        values = values.T
    notes = []
    used = [name]
    beside = siblings(content, name)

    axis: Array | None = None
    label = ""
    in_numbers = _axis_in_numbers(content, name, values, options)
    if found := in_numbers or _axis_in_text(beside, values, options):
        axis_name, axis, unit = found
        label = unit or short_name(axis_name)
        used.append(axis_name)
        beside.pop(axis_name, None)
    elif _begins_with_axis(values, name, options):
        axis, values = values[0], values[1:]
        line = "column" if options.orientation == "columns" else "row"
        notes.append(f"took the first {line} as the wavelengths")

    n_rows, n_columns = values.shape
    if axis is not None and len(axis) != n_columns:
        values = values.T
    elif options.orientation is None and (axis is None or n_rows == n_columns):
        notes.append("took each row as a spectrum")
    table, vectors = sample_table(beside, len(values), options)
    spectra = with_notes(_labelled_spectra(table, values, axis, label), notes)

    for key, value in beside.items():
        labels = [] if is_real(value) else texts(value)
        run = axis_among_names(labels)
        if run and len(labels) == values.shape[1] and key not in vectors:
            return without_properties(spectra, labels, options), [*used, *vectors, key]
        way_is_open = axis is None and options.orientation is None
        if run and way_is_open and is_large(run.values) and is_grid(run.values) and key in vectors:
            raise Unreadable(
                f"{shorten(key)} seems to label the rows with properties and wavelengths. Say "
                f"where each spectrum lies, with {EITHER_WAY}."
            )
    has_wavelengths = axis is not None and (AXIS_NAME.search(label) or all(looks(axis)))
    if options.orientation is None and (n_rows == n_columns or not has_wavelengths):
        _check_rows(values, siblings(content, name), has_axis=spectra.unit != "channel")
    return without_properties(spectra, [], options), used + vectors


def _check_rows(values: Array, beside: Content, has_axis: bool) -> None:
    """Refuse a matrix with an entry beside it for each column, unless its rows are like spectra."""
    n_rows, n_columns = values.shape
    shapes = {value.shape for value in beside.values() if isinstance(value, np.ndarray)}
    sides = {side for shape in shapes - {values.shape} for side in shape}
    if n_columns not in sides or 1 in values.shape:
        return
    smoother_down = are_smooth(values.T) and roughness(values.T, 1) < roughness(values, 1)
    if smoother_down or not (has_axis or n_rows in sides - {n_columns} or are_smooth(values)):
        raise Unreadable(f"its spectra may be the columns. Say where each lies, with {EITHER_WAY}.")


def sample_table(vectors: Content, n_samples: int, options: Options) -> tuple[Table, list[str]]:
    """The table of all that has one entry for each sample, and the names of those variables."""
    arrays = {name: value for name, value in vectors.items() if isinstance(value, np.ndarray)}
    fitting = {name: texts(value) for name, value in arrays.items() if value.size == n_samples}
    columns = {name: cells for name, cells in fitting.items() if cells}
    if options.id_column in columns:
        options = replace(options, id_column=short_name(options.id_column))
    headed = [(short_name(name), cells) for name, cells in columns.items()]
    used = list(columns)
    for properties in properties_among(vectors, n_samples):
        headed += properties.columns.items()
        used += [properties.matrix, properties.labels]
    numbered = dict(enumerate(headed, start=1))
    return split_ids(numbered, range(1, n_samples + 1), "row", options), used


def _labelled_spectra(table: Table, values: Array, axis: Array | None, label: str) -> Spectra:
    """Join the parts. ``label`` is that of the axis; without an axis, channels are numbered."""
    if axis is None:
        axis = np.arange(1.0, values.shape[1] + 1)
    unit = unit_in(label)
    if not unit and counts(axis):
        unit = "channel"
    raman = "raman" in label.lower() and unit in ("", "cm-1")
    return Spectra(**vars(table), values=values, wavelengths=axis, unit=unit, raman=raman)


def _axis_in_numbers(content: Content, name: str, values: Array, options: Options) -> Found | None:
    """The one vector that holds the wavelengths, if any does."""
    lengths = _possible_axes(content, name, values)
    axes = list(lengths)
    if axes and options.orientation is not None:
        along_rows = [key for key in axes if lengths[key] == values.shape[1]]
        if not along_rows:
            other_way = "columns" if options.orientation == "rows" else "rows"
            raise Unreadable(
                f"{shorten(axes[0])} fits {shorten(name)} only the other way round. "
                f"Give {flag('orientation', other_way)}, or leave the option out."
            )
        axes = along_rows
    if len(axes) > 1:
        differ = len({lengths[key] for key in axes}) > 1
        remedy = f"Say how the spectra lie, with {EITHER_WAY}" if differ else "Keep only one"
        raise Unreadable(f"each of {some(axes)} could be the wavelengths. {remedy}.")
    return (axes[0], floats(content[axes[0]]).ravel(), "") if axes else None


def _possible_axes(content: Content, name: str, values: Array) -> dict[str, int]:
    """The likeliest of the ordered vectors that fit a side of the array, with their lengths.

    Best is one beside the array that is named like an axis. Next is one beside it that fits only
    its rows, and last is one that is named like an axis but lies elsewhere in the file.
    """
    others = {key: value for key, value in content.items() if key != name}
    lengths = {key: n for key, value in others.items() for n in values.shape if is_axis(value, n)}
    beside = [key for key in siblings(content, name) if key in lengths]
    named = [key for key in lengths if AXIS_NAME.search(short_name(key))]
    beside_and_named = [key for key in beside if key in named]
    beside_and_fitting = [key for key in beside if lengths[key] != len(values)]
    return {key: lengths[key] for key in beside_and_named or beside_and_fitting or named}


def _axis_in_text(beside: Content, values: Array, options: Options) -> Found | None:
    """The one text variable that holds the wavelengths.

    Samples may be numbered in order too. So unless its name or its unit speaks of channels, it must
    hold bare numbers, and fit only the columns.
    """
    n_rows, n_columns = values.shape
    sides = [n_columns] if options.orientation else [n_rows, n_columns]
    named, fitting = [], []
    for key, value in beside.items():
        axis = text_axis(value)
        if axis is None or len(axis.wavelengths) not in sides:
            continue
        name = short_name(key)
        like_ids = axis.stem or id_rank(name) is not None or SAMPLE_LABELS.search(name)
        if axis.unit or AXIS_NAME.search(name) or CHANNEL_LABELS.search(name):
            named.append((key, axis.wavelengths, axis.unit))
        elif len(axis.wavelengths) != n_rows and not like_ids:
            fitting.append((key, axis.wavelengths, axis.unit))
    candidates = named or fitting
    return candidates[0] if len(candidates) == 1 else None


def _begins_with_axis(values: Array, name: str, options: Options) -> bool:
    """Whether the first row holds the wavelengths. That is never assumed without an orientation."""
    if min(values.shape) == 1:
        return False
    least = max(LEAST_WAVELENGTH, TIMES_THE_VALUES * np.median(abs(values)))

    def stands_out(edge: Array) -> bool:
        return is_axis(edge, edge.size) and bool(edge.min() > least)

    in_first_row = stands_out(values[:1])
    in_first_column = stands_out(values[:, :1])
    if options.orientation is None and (in_first_row or in_first_column):
        raise Unreadable(
            f"{shorten(name)} seems to hold its own wavelengths. Say whether its spectra are "
            f"rows or columns with {EITHER_WAY}."
        )
    return in_first_row and not in_first_column


def described(dataset: object, name: str, mode: int, entry: int = CONTENT) -> object:
    """What the field ``name`` of a DataSet says of its rows or columns, or None."""
    cells = field(dataset, name) if is_dataset(dataset) else None
    if not is_cell_array(cells) or cells.ndim < 2 or not cells.size:
        return None
    n_modes, n_entries, *_ = cells.shape
    if mode >= n_modes or entry >= n_entries:
        return None
    return cells[mode, entry, ...].flat[0]  # of several sets of labels, the first


def from_dataset(name: str, dataset: object, options: Options) -> Spectra:
    values = floats(dataset)
    sample_mode, channel_mode = ROWS, COLUMNS
    if options.orientation == "columns":
        values = values.T
        sample_mode, channel_mode = COLUMNS, ROWS
    n_samples, n_channels = values.shape

    axis = _axis(name, described(dataset, "axisscale", channel_mode), n_channels)
    axis_title = "".join(texts(described(dataset, "axisscale", channel_mode, TITLE)))
    channel_labels = described(dataset, "label", channel_mode)
    written = text_axis(channel_labels)
    if axis is None and written and len(written.wavelengths) == n_channels:
        axis = written.wavelengths
        axis_title = written.unit or axis_title
    labels = described(dataset, "label", sample_mode)
    table, _ = sample_table({"id": labels}, n_samples, options)

    samples = _included(described(dataset, "include", sample_mode), n_samples)
    channels = _included(described(dataset, "include", channel_mode), n_channels)
    excluded = {"sample": n_samples - len(samples), "channel": n_channels - len(channels)}
    amounts = [counted(count, noun) for noun, count in excluded.items() if count]
    notes = [f"left out {' and '.join(amounts)} that the DataSet excludes"] if amounts else []
    spectra = _labelled_spectra(table.take(samples.tolist()), values[samples], axis, axis_title)
    names = [name for i, name in enumerate(texts(channel_labels)) if i in channels]
    return without_properties(with_notes(with_channels(spectra, channels), notes), names, options)


def _axis(name: str, scale: object, n_channels: int) -> Array | None:
    if not is_real(scale) or not scale.size:
        return None
    if not is_axis(scale, n_channels):
        raise Unreadable(f"the axis scale of {shorten(name)} is not in order. Correct it.")
    return scale.ravel().astype(np.float64)


def _included(numbers: object, count: int) -> Indices:
    """The indices for the ``numbers``, which MATLAB counts from 1. Without any, all indices."""
    indices = np.arange(count)
    if not is_real(numbers) or not numbers.size:
        return indices
    return indices[np.isin(indices + 1, numbers)]
