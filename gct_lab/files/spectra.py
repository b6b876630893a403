"""What a file holds once it is read: spectra, or a plain table of reference values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.cells import MISSING, Numbers, Unreadable, column_name, counted, shorten, some
from gct_lab.files.encoding import CodePage

FEWEST_CHANNELS = 3  # two numbers always rise or fall, so they show no axis


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The ids and the other columns of a file."""

    ids: list[str] | None
    metadata: dict[str, list[str]]
    source: str = ""
    notes: list[str] = field(default_factory=list)
    id_column: str = ""  # the heading that the ids stood under
    decimal_comma: bool = False
    code_page: CodePage | None = None  # if the file is not Unicode, and no option named one
    side_table: str = ""  # if one stands beside the spectra: why its columns cannot be trusted

    def row(self, i: int) -> "Table":
        """What the table says of one sample."""
        return self.take([i])

    def take(self, rows: Sequence[int]) -> "Table":
        """What the table says of some of its samples."""
        metadata = {name: [cells[i] for i in rows] for name, cells in self.metadata.items()}
        ids = [self.ids[i] for i in rows] if self.ids else None
        return Table(ids, metadata, id_column=self.id_column)

    def column(self, name: str) -> Array:
        """Return a column of ``metadata`` as numbers, with NaN where a value is missing.

        Letter case in ``name`` does not matter.
        """
        heading = self._heading(name)
        if self.side_table:
            raise ValueError(f"{self.source}: {self.side_table}")
        try:
            return self._numbers(self.metadata[heading])
        except Unreadable as error:
            raise ValueError(f"{self.source}, column {shorten(heading)}: {error}") from None

    def _heading(self, name: str) -> str:
        """The one heading that ``name`` means. An exact match beats one in another letter case."""
        matches = [key for key in self.metadata if key.casefold() == name.strip().casefold()]
        if name in matches:
            matches = [name]
        if not matches and column_name(name) in self.metadata:  # it has no heading, only a number
            return column_name(name)
        if not matches:
            raise ValueError(
                f"{self.source} has no column {shorten(name)}. "
                f"Its columns are: {some(list(self.metadata)) or 'none but the spectra'}."
            )
        heading = matches[0]
        has_copy = f"{heading} (2)" in self.metadata  # as the reader renames a repeated heading
        if len(matches) > 1 or has_copy:
            raise ValueError(f"{self.source} has two columns {shorten(name)}. Rename one.")
        return heading

    def _numbers(self, cells: list[str]) -> Array:
        numbers = Numbers(self.decimal_comma)
        values = numbers.convert(cells, self._sample)
        numbers.finish()
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if cells[row].casefold() not in MISSING:
                raise Unreadable(
                    f"{self._sample(row)} has {shorten(cells[row])}, which is not a number. "
                    "Correct it, or leave the cell empty."
                )
        return values

    def _sample(self, row: int) -> str:
        """Name a sample in a message."""
        return f"sample {shorten(self.ids[row])}" if self.ids else f"sample {row + 1}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spectra(Table):
    """The content of a file of spectra; see :func:`read_spectra`.

    Attributes
    ----------
    values : ndarray of shape (n_spectra, n_channels)
        One spectrum per row.
    wavelengths : ndarray of shape (n_channels,)
        In rising order, in the file's own unit.
    unit : str
        "nm", "cm-1" or "µm" where the file says so, "channel" where it only numbers the
        channels, and otherwise "".
    quantity : str
        "absorbance", "reflectance", "transmittance", "%R", "%T" or "intensity" where the file
        says so, and otherwise "".
    raman : bool
        Whether the axis is known to be a Raman shift, which is never converted.
    ids : list of str, or None
        The sample ids as text; None if the file has none.
    metadata : dict of list of str
        The other columns as text, by name.
    notes : list of str
        What the reader assumed or left out.
    """

    values: Array
    wavelengths: Array
    unit: str = ""
    quantity: str = ""
    scale_is_open: bool = False  # whether nothing but the values tells percent from fraction
    raman: bool = False
    layout: str = ""  # how the file was read, in a few words
    gaps: tuple[tuple[float, str], ...] = ()  # wavelengths without a number, each with its place

    def __repr__(self) -> str:
        content = f"{self.wavelengths[0]:g} to {self.wavelengths[-1]:g}"
        if self.unit == "channel":
            content = "numbered only"
        elif self.unit:
            content += f" {self.unit}"
        if self.quantity:
            content += f", {self.quantity}"
        spectra = counted(len(self.values), "spectrum", "spectra")
        text = f"{spectra} of {len(self.wavelengths)} channels ({content})"
        if self.id_column:
            text += f", ids from {shorten(self.id_column)}"
        elif not self.ids:
            text += ", no ids"
        return text


AnyTable = TypeVar("AnyTable", bound=Table)  # a plain table, or spectra


def with_notes(table: AnyTable, notes: Iterable[str]) -> AnyTable:
    """A copy with these notes after its own."""
    return replace(table, notes=[*table.notes, *notes])


def with_channels(spectra: Spectra, keep: np.ndarray | slice) -> Spectra:
    """A copy with only these channels, in this order."""
    return replace(spectra, wavelengths=spectra.wavelengths[keep], values=spectra.values[:, keep])
