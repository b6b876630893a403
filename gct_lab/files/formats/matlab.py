"""MATLAB files: which variable holds the spectra, or the reference values.

``matlab_variables`` opens the file, ``matlab_arrays`` makes spectra of a matrix, and
``matlab_labels`` reads the texts that label one.
"""

from dataclasses import replace
from math import prod
from pathlib import Path

from gct_lab.files.cells import Unreadable, shorten, some
from gct_lab.files.formats.common import guarded
from gct_lab.files.formats.matlab_arrays import (
    COLUMNS,
    ROWS,
    described,
    from_array,
    from_dataset,
    sample_table,
)
from gct_lab.files.formats.matlab_labels import names_in, properties_among, text_axis
from gct_lab.files.formats.matlab_variables import (
    KIND,
    Content,
    floats,
    is_axis,
    is_dataset,
    matrix,
    short_name,
    siblings,
    texts,
    variables,
    version,
)
from gct_lab.files.ids import id_rank
from gct_lab.files.options import Options, flag
from gct_lab.files.shell import quoted
from gct_lab.files.spectra import FEWEST_CHANNELS, Spectra, Table, with_notes

MOST_PROPERTIES = 10  # a matrix with no more columns than this is likelier to hold reference values
MOST_NAMED = 12  # variables in one note
LONGEST_CLASS = 20  # characters of a class's name in that note
Shapes = dict[str, tuple[int, ...]]


def is_matlab(path: Path, start: bytes) -> bool:
    return bool(version(start))


def read(path: Path, part: str | None, options: Options) -> list[Spectra]:
    """Return the variable ``part``, or else the only one that can be spectra."""
    content = variables(path)
    with guarded(KIND):
        candidates = _likeliest_spectra(content, _shapes(content, part))
        name = _pick(content, part, candidates, "the spectra")
        if is_dataset(content[name]):
            spectra = from_dataset(name, content[name], options)
            used = [name]
        else:
            spectra, used = from_array(content, name, options)
    n_spectra, n_channels = spectra.values.shape
    if not n_spectra or n_channels < FEWEST_CHANNELS:
        raise Unreadable(
            f"{shorten(name)} has no spectra of three channels or more. "
            f"If they are its columns, say so with {flag('orientation', 'columns')}."
        )
    spectra = with_notes(spectra, _left_out(content, used))
    return [replace(spectra, layout=f"MATLAB variable {shorten(name)}")]


def table_in(path: Path, part: str | None, column: str, options: Options) -> Table:
    """Return the table of the vector called ``column``, or of the matrix with such a column.

    "" stands for any.
    """
    content = variables(path)
    with guarded(KIND):
        column = column or _some_column(content, part)
        candidates = [key for key in _shapes(content, part) if _has_column(content, key, column)]
        name = _pick(content, part, candidates, shorten(column))
        columns, beside = _columns(content, name, column)
        n_samples = len(next(iter(columns.values())))
        table, used = sample_table(beside, n_samples, options)
        labels = _labels_of(content, name, column)
    notes = _left_out(content, [name, *labels, *used])
    return replace(table, metadata=table.metadata | columns, notes=notes)


def _some_column(content: Content, part: str | None) -> str:
    """The first name of a column of numbers that is no word for ids."""
    names = []
    for name, shape in _shapes(content, part).items():
        if part in (None, name) or name.startswith(f"{part}."):
            names += _column_labels(content[name]) or ([short_name(name)] if 1 in shape else [])
            beside = map(names_in, siblings(content, name).values())
            names += [labels[0] for labels in beside if len(labels) == min(shape) > 1]
    return next((name for name in names if id_rank(name) is None), "reference values")


def _columns(content: Content, name: str, column: str) -> tuple[dict[str, list[str]], Content]:
    """The columns of the variable ``name`` by heading, and the variables that may hold the ids."""
    variable = content[name]
    values = floats(variable)
    beside = siblings(content, name)
    headings = _column_labels(variable) or [name]
    if is_dataset(variable):
        beside = {"id": described(variable, "label", ROWS)}
    elif 1 in values.shape:
        values = values.reshape(-1, 1)
        headings = [column]
    elif labels := _labels_of(content, name, column):
        headings = names_in(beside.pop(labels[0]))
        if len(headings) != values.shape[COLUMNS]:
            values = values.T
    if len(headings) != values.shape[COLUMNS]:
        raise Unreadable(
            f"no column of {shorten(name)} is labelled {shorten(column)}. Save the columns' names "
            "in a cell array beside it, or save that column as a vector."
        )
    return {heading: texts(values[:, [i]]) for i, heading in enumerate(headings)}, beside


def _labels_of(content: Content, name: str, column: str) -> list[str]:
    """The variables beside a matrix that name its columns, one of them as ``column``."""
    shape = floats(content[name]).shape
    if 1 in shape or is_dataset(content[name]):
        return []
    beside = {key: names_in(value) for key, value in siblings(content, name).items()}
    return [key for key, names in beside.items() if len(names) in shape and _is_in(column, names)]


def _is_in(column: str, headings: list[str]) -> bool:
    return column.strip().casefold() in map(str.casefold, headings)


def _left_out(content: Content, used: list[str]) -> list[str]:
    """Notes that name every variable that was not used. A text stands for an object's class."""
    objects = {name: kind for name, kind in content.items() if isinstance(kind, str)}
    unused = [key for key in content if key not in used and key not in objects]
    notes = [f"left out {some(unused, most=len(unused))}"] if unused else []
    if objects:
        entries = [f"{shorten(name)} ({kind[:LONGEST_CLASS]})" for name, kind in objects.items()]
        more = " and more" if len(entries) > MOST_NAMED else ""
        notes.append(
            f"left out {', '.join(entries[:MOST_NAMED])}{more}, which only MATLAB reads: "
            "save text and dates with cellstr, and numbers as plain matrices"
        )
    return notes


def _shapes(content: Content, part: str | None) -> Shapes:
    """Those of the variables with numbers; only of a struct's fields, if ``part`` names one."""
    matrices = {name: matrix(value) for name, value in content.items()}
    shapes = {name: numbers.shape for name, numbers in matrices.items() if numbers is not None}
    fields = {name: shape for name, shape in shapes.items() if name.startswith(f"{part}.")}
    return fields or shapes


def _likeliest_spectra(content: Content, shapes: Shapes) -> list[str]:
    """The wide matrices, or else any matrices, or else the vectors that are no axis."""
    matrices = [name for name, shape in shapes.items() if min(shape) > 1]
    matrices = [name for name in matrices if not _are_properties(content, name, matrices, shapes)]
    wide = [name for name in matrices if shapes[name][COLUMNS] > MOST_PROPERTIES]
    not_axes = [name for name, shape in shapes.items() if not is_axis(content[name], max(shape))]
    return wide or matrices or not_axes


def _are_properties(content: Content, name: str, matrices: list[str], shapes: Shapes) -> bool:
    """Whether a matrix holds named values for the samples of a larger one."""
    beside = siblings(content, name)
    larger = [key for key in matrices if key in beside and prod(shapes[key]) > prod(shapes[name])]
    shared_sides = {side for key in larger for side in shapes[key] if side in shapes[name]}
    for side in shared_sides:
        # Two sets of spectra share their channels, and the ids of one would pass for names.
        other_sides = {length for key in larger for length in shapes[key]} - {side}
        if not any(_has_axis(beside, length) for length in other_sides):
            continue
        named = properties_among(beside | {name: content[name]}, n_samples=side)
        if any(found.matrix == name for found in named) and not _has_axis(beside, side):
            return True
    return False


def _has_axis(variables: Content, length: int) -> bool:
    """Whether a vector of numbers, or of bare numbers as text, can be wavelengths."""
    written = filter(None, map(text_axis, variables.values()))
    in_text = any(len(axis.wavelengths) == length and not axis.stem for axis in written)
    return in_text or any(is_axis(value, length) for value in variables.values())


def _column_labels(variable: object) -> list[str]:
    return texts(described(variable, "label", COLUMNS))


def _has_column(content: Content, name: str, column: str) -> bool:
    """A matrix's columns go by their labels, and a vector by its own name."""
    headings = _column_labels(content[name]) or [name, short_name(name)]
    return _is_in(column, headings) or bool(_labels_of(content, name, column))


def _pick(content: Content, part: str | None, candidates: list[str], what: str) -> str:
    """The variable that was named, or else the only candidate. Structs' fields come second."""
    if part is not None and matrix(content.get(part)) is not None:
        return part
    outside_structs = [name for name in candidates if "." not in name]
    candidates = outside_structs or candidates
    if not candidates:
        raise Unreadable(
            f"none of its variables holds {what}. It has: {some(list(content)) or 'none'}. "
            "Save numbers as plain matrices, and text with cellstr."
        )
    first = candidates[0]
    if len(candidates) == 1 and (part is None or first.startswith(f"{part}.")):
        return first
    raise Unreadable(
        f"say which variable holds {what}, by adding a colon and its name to the file's name, "
        f"as in {quoted('file.mat:' + first)}. The choices are {some(candidates)}."
    )
