"""Finding the wavelengths of a table: along a row, or down a column."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gct._arrays import Array
from gct._files.cells import NoTable, Row, Unreadable, to_float
from gct._files.spectra import id_rank

UNITS = {
    "nm": r"nm|nanomet(?:er|re)s?",
    "cm-1": r"cm\^?[-.\u2212]?1|cm⁻¹|1/cm|wavenumbers?",
    "µm": r"[uµμ]m|microns?",
}
UNIT = "|".join(UNITS.values())
CHANNEL = re.compile(
    r"((?:[xvwaλ]|nm|wl|wn|wave(?:length|number)?|lambda|abs(?:orbance)?|ch(?:annel)?|band|px|"
    r"pixel|spc|spec(?:tra)?|nir)[ _.:]?)?"
    rf"([-+]?\d+(?:[.,]\d*|_\d+)?(?:e[-+]?\d+)?)[ _.]*[(\[]?({UNIT})?[)\]]?",
    re.IGNORECASE,
)
AXIS_NAME = re.compile(
    rf"wave|wellen|longueur|lambda|λ|shift|^(wl|wn|wvl?|w|x|axis)$|(?<![a-z])({UNIT})(?![a-z])",
    re.IGNORECASE,
)


class Axis(NamedTuple):
    """A run of cells that could be wavelengths."""

    line: int  # which row, or which column, it lies in
    start: int
    values: Array
    unit: str

    @property
    def stop(self) -> int:
        return self.start + len(self.values)


def unit_in(text: str) -> str:
    """The unit that a label names, if any."""
    found = (u for u, names in UNITS.items() if re.search(f"(?<![a-z])({names})", text, re.I))
    return next(found, "")


def counts(values: Array) -> bool:
    """Whether values just number the channels."""
    return values.min() in (0, 1) and bool((np.abs(np.diff(values)) == 1).all())


def _regular(values: Array) -> bool:
    steps = np.diff(values)
    return bool((np.abs(np.diff(steps)) <= 0.3 * np.abs(steps[1:])).mean() >= 0.9)


def runs(cells: Sequence[str], line: int) -> list[Axis]:
    """Every stretch of cells that hold a number, in one style."""
    matches = [CHANNEL.fullmatch(cell) if len(cell) < 60 else None for cell in cells]
    found, start = [], 0
    for style, group in groupby(matches, lambda match: match and (match[1] or "").lower()):
        members = list(group)
        if style is not None:
            values = np.array([to_float(match[2].replace("_", ".")) for match in members if match])
            found.append(Axis(line, start, values, unit_in(cells[start])))
        start += len(members)
    return found


def _longest(cells: Sequence[str], line: int) -> Axis | None:
    """The longest run, if it rises or falls as wavelengths do and measurements seldom do."""
    axis = max(runs(cells, line), key=lambda run: len(run.values), default=None)
    if axis is None or len(axis.values) < 3 or not (np.abs(axis.values) < 1e9).all():
        return None
    values, steps = axis.values, np.diff(axis.values)
    wrong_way = min((steps <= 0).sum(), (steps >= 0).sum())
    ordered = wrong_way <= (2 if len(steps) > 20 else len(steps) > 3)
    round_or_large = np.median(values) >= 100 or (values % 1 == 0).all()
    microns = values.min() >= 0.2 and _regular(values)
    return axis if ordered and (axis.unit or round_or_large or microns) else None


def _strength(axis: Axis) -> int:
    """How much more a run looks like wavelengths than like sample numbers."""
    values = axis.values
    large = np.median(values) >= 100 and not counts(values)
    spaced = (np.abs(np.diff(values)) != 1).any()
    return (
        6 * bool(axis.unit) + 3 * int(large) + _regular(values) + (len(values) >= 10) + int(spaced)
    )


def _smoother_across(head: list[Row], across: Axis, down: Axis) -> float:
    """How many times rougher the values are down the columns than along the rows."""
    rows = head[max(across.line + 1, down.start) : down.stop][:30]
    columns = range(across.start, across.stop)[:30]
    block = np.clip([[to_float(row.cell(i)) for i in columns] for row in rows], -1e99, 1e99)
    if len(rows) < 3:
        return 1.0
    down, along = (np.nansum(np.abs(np.diff(block, 2, axis))) + 1e-99 for axis in (0, 1))
    return float(down / along)


def _rows_win(head: list[Row], across: Axis, down: Axis, named: bool) -> bool:
    """Decide between wavelengths along a row and down a column, or refuse to."""
    header = head[across.line]
    if across.line >= down.stop:
        return False
    lead = _strength(across) - _strength(down)
    corner = header.cell(down.line) if across.line < down.start else ""
    if named:
        lead -= 2
    elif corner:
        lead += 1 if id_rank(corner) is None else 2
    if across.start > down.line + 1 and across.line < down.start:
        lead += 2  # other columns lie between the two, as a sample's metadata does
    leading = [to_float(row.cell(0)) for row in head[down.start : down.stop]]
    if down.line and np.isnan(leading).any():
        lead += 2  # words stand before the numbers, as ids do
    above = head[: across.line]
    if any(len(row.cells) == len(header.cells) and all(row.cells[1:]) for row in above):
        lead -= 3  # an earlier row names the columns
    if (
        lead == 0
        or (lead == 1 and _strength(across) < _strength(down))
        or (abs(lead) <= 2 and _smoother_across(head, across, down) ** np.sign(lead) < 0.2)
    ):
        raise Unreadable(
            f"both row {header.number} and column {down.line + 1} could be the wavelengths. "
            "Write the unit into the true ones, as in '1100 nm', or begin the sample ids with a "
            "letter."
        )
    return lead > 0


def find_axis(head: list[Row]) -> tuple[Axis, bool]:
    """Return the wavelengths in a table's first rows, and whether they lie along a row."""
    in_rows = [axis for i, row in enumerate(head) if (axis := _longest(row.cells, i))]
    most = max((len(axis.values) for axis in in_rows), default=0)
    across = next((axis for axis in in_rows if 2 * len(axis.values) > most), None)
    searched = range(min(across.start + 1, 4) if across else 4)
    in_columns = [axis for i in searched if (axis := _longest([row.cell(i) for row in head], i))]
    if across and across.line < len(head) - 1:  # numbers down a preamble are no rival
        in_columns = [a for a in in_columns if a.stop > across.line + 1 or _strength(a) > 3]

    if down := max(in_columns, key=_strength, default=None):
        labels = [
            row.cell(down.line) for row in head[: down.start] if len(row.cells) > down.line + 1
        ]
        name = next((label for label in labels[::-1] if AXIS_NAME.search(label)), "")
        if across:
            in_column = not _rows_win(head, across, down, bool(name))
        else:
            in_column = bool(name) or _strength(down) > 3
        if in_column:
            return down._replace(unit=down.unit or unit_in(name)), False
    if not across:
        raise NoTable(
            "no wavelengths were found. Put them, in order, in a header row above the spectra "
            "(as in 'id,1100,1102,1104') or in the first column beside them."
        )
    corner = head[across.line].cell(across.start - 1) if across.start else ""
    return across._replace(unit=across.unit or unit_in(corner) * ("wave" in corner.lower())), True
