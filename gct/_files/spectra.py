"""What a file holds once it is read: spectra, or a plain table of reference values."""

from dataclasses import dataclass, field

import numpy as np

from gct._arrays import Array
from gct._files.cells import MISSING, Numbers, Unreadable, shorten, some


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The ids and the other columns of a file."""

    ids: list[str] | None
    metadata: dict[str, list[str]]
    source: str = ""
    notes: list[str] = field(default_factory=list)
    id_column: str = ""  # the heading that the ids stood under
    decimal_comma: bool = False

    def row(self, i: int) -> "Table":
        """What the table says of one sample."""
        metadata = {name: cells[i : i + 1] for name, cells in self.metadata.items()}
        return Table(self.ids and self.ids[i : i + 1], metadata, id_column=self.id_column)

    def column(self, name: str) -> Array:
        """Return a column of ``metadata`` as numbers, with NaN where a value is missing.

        Letter case in ``name`` does not matter.
        """
        keys = [key for key in self.metadata if key.casefold() == name.strip().casefold()]
        keys = [name] if name in keys else keys
        if not keys:
            raise ValueError(
                f"{self.source} has no column {shorten(name)}. "
                f"Its columns are: {some(list(self.metadata)) or 'none but the spectra'}."
            )
        if len(keys) > 1 or f"{keys[0]} (2)" in self.metadata:
            raise ValueError(f"{self.source} has two columns {shorten(name)}. Rename one.")

        def place(row: int) -> str:
            return f"sample {shorten(self.ids[row])}" if self.ids else f"sample {row + 1}"

        cells, numbers = self.metadata[keys[0]], Numbers(self.decimal_comma)
        values = numbers.convert(cells, place)
        try:
            numbers.finish()
            for row in np.flatnonzero(np.isnan(values)):
                if cells[row].casefold() not in MISSING:
                    raise Unreadable(
                        f"{place(int(row))} has {shorten(cells[row])}, which is not a number. "
                        "Correct it, or leave the cell empty."
                    )
        except Unreadable as error:
            raise ValueError(f"{self.source}, column {shorten(keys[0])}: {error}") from None
        return values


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
    raman: bool = False
    layout: str = ""  # how the file was read, in a few words
    gaps: tuple[tuple[float, str], ...] = ()  # wavelengths without a number, each with its place

    def __repr__(self) -> str:
        span = f"{self.wavelengths[0]:g} to {self.wavelengths[-1]:g}"
        if self.unit == "channel":
            span = "numbered only"
        elif self.unit:
            span += f" {self.unit}"
        ids = (
            f", ids from {shorten(self.id_column)}"
            if self.id_column
            else ", no ids" * (not self.ids)
        )
        span += f", {self.quantity}" * bool(self.quantity)
        return f"{len(self.values)} spectra of {len(self.wavelengths)} channels ({span}){ids}"
