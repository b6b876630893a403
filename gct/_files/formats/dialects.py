"""Text exports that sign themselves. Each is rewritten as a plain table, and read as one."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from gct._files.cells import NUMBER, Row
from gct._files.words import quantity_in

Rows = list[Row]
JAZ = {"W": "Wavelength (nm)", "D": "Dark", "R": "Reference", "S": "Sample", "P": "Processed"}


def _place(rows: Rows, first_cell: str) -> int:
    return next(i for i, row in enumerate(rows) if row.cell(0) == first_cell)


def _headed(rows: Rows, i: int, headings: list[str]) -> Rows:
    """Replace the line above the numbers."""
    return [*rows[:i], Row(rows[i].number, headings), *rows[i + 1 :]]


def _jaz(rows: Rows) -> Rows:
    i = _place(rows, "W")
    return _headed(rows, i, [JAZ[letter] for letter in rows[i].cells])


def _spectra_vista(rows: Rows) -> Rows:
    headings = ["Wavelength (nm)", "Reference", "Target", "Reflectance (%)"]
    return _headed(rows, _place(rows, "data="), headings)


def _perkin_elmer(rows: Rows) -> Rows:
    units = _place(rows, "#GR")
    return _headed(rows, _place(rows, "#DATA"), [row.text() for row in rows[units + 1 : units + 3]])


def _jasco(rows: Rows) -> Rows:
    """Further channels, such as the detector's voltage, are named only in the preamble."""
    keys = ("XUNITS", "YUNITS", "Y2UNITS", "Y3UNITS")
    x, y, *others = (row.cell(1) for key in keys for row in rows[:40] if row.cell(0) == key)
    y = y if quantity_in(y) else f"Signal ({y})"
    return _headed(rows, _place(rows, "XYDATA"), [x, y, *(f"Channel ({each})" for each in others)])


def _enlighten(rows: Rows) -> Rows:
    """Its wavenumber is the Raman shift. Names and signals stand in two rows, in either order."""
    i = next(
        i for i, row in enumerate(rows) if row.cell(0) in ("Pixel", "Wavelength", "Wavenumber")
    )
    header = ["Raman shift (cm-1)" if cell == "Wavenumber" else cell for cell in rows[i].cells]
    upper = [rows[i - 1].cell(k) * bool(k) for k in range(len(header))]
    if "Processed" in upper:
        for k in range(upper.index("Processed") + 1, len(upper)):
            upper[k] = upper[k] or upper[k - 1]
    elif header.count("Processed") < 2:
        upper = []
    return [Row(rows[i].number, upper)] * bool(upper) + [
        Row(rows[i].number, header),
        *rows[i + 1 :],
    ]


def _true_match(rows: Rows) -> Rows:
    """Version 2 gives the axis once, and then only values."""
    starts = [i for i, row in enumerate(rows) if row.cell(0).startswith("[")]
    sections = [(rows[i].cell(0), rows[i + 1 : j]) for i, j in pairwise([*starts, len(rows)])]
    axis, table = dict(sections)["[XData]"], []
    for name, lines in sections:
        if name == "[SpectrumData]":
            table += [Row(y.number, [x.text(), y.text()]) for x, y in zip(axis, lines, strict=True)]
        elif name == "[SpectrumHeader]":
            table += [Row(line.number, [line.text()]) for line in lines]
    return table


# What one of the first lines begins with, and how to rewrite the file.
DIALECTS: dict[str, Callable[[Rows], Rows]] = {
    "W\tD\t": _jaz,
    "/*** Spectra Vista": _spectra_vista,
    "#GR": _perkin_elmer,
    "Y2UNITS": _jasco,
    "ENLIGHTEN Version": _enlighten,
    "[XData]": _true_match,
}


def spelt_out(head: Rows, rest: Iterator[Row]) -> Rows:
    """Return a file's first rows as they are, or all of its rows in plain form if it is signed."""
    lines = [
        row.text() for row in head if len(row.cells) < 12 and not NUMBER.fullmatch(row.cell(0))
    ]
    for sign, rewrite in DIALECTS.items():
        if any(line.startswith(sign) for line in lines):
            head = [*head, *rest]
            try:
                return rewrite(head)
            except (StopIteration, LookupError, ValueError):  # not as that maker writes it
                continue
    return head
