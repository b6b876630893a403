"""What a file holds once it is read: spectra, or a plain table of reference values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gct._arrays import Array
from gct._files.cells import MISSING, NUMBER, Numbers, Unreadable, shorten, some

# Names of an id column without their spaces and punctuation, the likelier first.
ID_NAMES = [
    re.compile(r"(sample|spectrum|specimen|standard|lab)?(ids?|identifier)"),
    re.compile(r"(sample|spectrum|specimen|standard|lab)s?(name|no|nr|num|number|code|label)?"),
    re.compile(r"names?|probe|probenname|[ée]chantillon|muestra|campione"),
    re.compile(r"labels?|code|lot|batch|file(name)?|no|nr|number"),
    re.compile(r"|unnamed0|index"),
]
UNNAMED = len(ID_NAMES) - 1
NOT_IDS = re.compile("year|season|date|time|temp", re.IGNORECASE)


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The ids and the other columns of a file."""

    ids: list[str] | None
    metadata: dict[str, list[str]]
    source: str = ""
    notes: list[str] = field(default_factory=list)
    id_column: str = ""  # the heading that the ids stood under
    decimal_comma: bool = False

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
        return f"{len(self.values)} spectra of {len(self.wavelengths)} channels ({span}){ids}"


def id_rank(name: str) -> int | None:
    """How much a column's name sounds like an id: 0 is most, None not at all."""
    plain = re.sub(r"[\W_]", "", name.casefold())
    return next((rank for rank, names in enumerate(ID_NAMES) if names.fullmatch(plain)), None)


def _counts(cells: list[str], start: int) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def _words(cells: list[str], share: float = 1.0) -> bool:
    """Whether cells are words, with at least this share of them distinct, as samples' names are."""
    distinct = len(set(cells)) >= max(share * len(cells), min(len(cells), 2))
    values = all(NUMBER.fullmatch(cell) or cell.casefold() in MISSING for cell in cells)
    return distinct and not values and "" not in cells


def _id_column(columns: Sequence[tuple[str, list[str]]]) -> int | None:
    ranks = [id_rank(name) if any(cells) else None for name, cells in columns]
    ranked = sorted((rank, i) for i, rank in enumerate(ranks) if rank is not None)
    rank, chosen = ranked[0] if ranked else (UNNAMED, None)
    if chosen is not None:
        cells = columns[chosen][1]
        if _counts(cells, 0) or _counts(cells, 1):  # beside names, that is the order of the scans
            for other, i in ranked:
                if other < UNNAMED and _words(columns[i][1], 0.2 if other <= 1 else 1):
                    return i
        if rank < UNNAMED or not _counts(cells, 0):
            return chosen
    # There is at most a data frame's row count. A leading column of distinct entries needs no name.
    for i, (name, cells) in enumerate(columns):
        if i != chosen and not NOT_IDS.search(name):
            whole = i == 0 and all(map(str.isdigit, cells)) and len(set(cells)) == len(cells) > 1
            return i if whole or _words(cells) else chosen
    return chosen


def split_ids(columns: Sequence[tuple[str, list[str]]], places: Sequence[int], word: str) -> Table:
    """Tell the ids from the other columns. Sample i is on the ``word`` numbered ``places[i]``."""
    columns = [(name, cells) for name, cells in columns if name or any(cells)]
    chosen = _id_column(columns)
    ids = None if chosen is None else columns[chosen][1]
    if ids and "" in ids:
        raise Unreadable(
            f"the sample in {word} {places[ids.index('')]} has no id, but others do. "
            f"Give it one, or delete the {word}."
        )
    metadata: dict[str, list[str]] = {}
    for i, (name, cells) in enumerate(columns):
        key, copy = name, 1
        while key in metadata:
            copy += 1
            key = f"{name} ({copy})"
        if i != chosen or (
            id_rank(name) is None and cells[0].isdigit()
        ):  # it may be a property too
            metadata[key] = cells
    return Table(ids, metadata, id_column="" if chosen is None else columns[chosen][0])
