"""Which of a table's columns holds the samples' names. No id is better than a wrong one."""

import re
from collections import Counter
from collections.abc import Sequence

from gct._files.cells import MISSING, NUMBER, Unreadable, shorten, some
from gct._files.options import Options, flag
from gct._files.spectra import Table

Column = tuple[str, list[str]]
# Names of an id column without their spaces and punctuation, the likelier first.
ID_NAMES = [
    re.compile(r"(sample|spectrum|specimen|standard|lab)?(ids?|identifier)"),
    re.compile(r"(sample|spectrum|specimen|standard|lab)s?(name|no|nr|num|number|code|label)?"),
    re.compile(r"names?|probe|probenname|[ée]chantillon|muestra|campione"),
    re.compile(r"labels?|code|lot|batch|file(name)?|no|nr|number"),
    re.compile(r"|unnamed0|index"),
]
UNNAMED = len(ID_NAMES) - 1
NOT_IDS = re.compile("year|season|date|time|temp|class", re.IGNORECASE)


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


def _rank(name: str, cells: list[str]) -> int | None:
    """A label that many share is a class, and unnamed fractions are times or positions."""
    rank = id_rank(name) if any(cells) else None
    if name.casefold().startswith("label") and not _words(cells, 0.3):
        return rank if len(set(cells)) == len(cells) else None
    if rank == UNNAMED and all(map(NUMBER.fullmatch, cells)):
        return rank if all(cell.removesuffix(".0").isdigit() for cell in cells) else None
    return rank


def _id_column(columns: Sequence[Column], targets: Sequence[str]) -> int | None:
    targets = [target.strip().casefold() for target in targets]
    free = [(i, *column) for i, column in enumerate(columns) if column[0].casefold() not in targets]
    ranked = sorted(
        (rank, i) for i, name, cells in free if (rank := _rank(name, cells)) is not None
    )
    if sum(not name and not _words(cells, 0) for _, name, cells in free) > 1:  # a map's x and y
        ranked = [(rank, i) for rank, i in ranked if rank < UNNAMED or _words(columns[i][1], 0)]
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
    for i, name, cells in free:
        if i != chosen and not NOT_IDS.search(name):
            whole = i == 0 and all(map(str.isdigit, cells)) and len(set(cells)) == len(cells) > 1
            return i if whole or _words(cells) else chosen
    return chosen


def _named(columns: Sequence[Column], wanted: str) -> int | None:
    names = [name.casefold() for name, _ in columns]
    if wanted.strip().casefold() in names:
        return names.index(wanted.strip().casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(columns):
        return int(wanted) - 1
    if wanted.casefold() == "none":
        return None
    raise Unreadable(
        f"it has no id column {shorten(wanted)}, only "
        f"{some([name for name, _ in columns]) or 'spectra'}. "
        f"Give one of those, or none, with {flag('id_column')}."
    )


def split_ids(
    columns: Sequence[Column], places: Sequence[int], word: str, options: Options
) -> Table:
    """Tell the ids from the other columns. Sample i is on the ``word`` numbered ``places[i]``."""
    columns = [(name, cells) for name, cells in columns if name or any(cells)]
    if options.id_column is None:
        chosen = _id_column(columns, options.targets)
    else:
        chosen = _named(columns, options.id_column)
    ids = None if chosen is None else columns[chosen][1]
    if ids and "" in ids:
        raise Unreadable(
            f"the sample in {word} {places[ids.index('')]} has no id, but others do. "
            f"Give it one, or name another column, or none, with {flag('id_column')}."
        )
    metadata: dict[str, list[str]] = {}
    copies: Counter[str] = Counter()
    for i, (name, cells) in enumerate(columns):
        key = name
        while key in metadata:
            copies[name] += 1
            key = f"{name} ({copies[name] + 1})"
        if i != chosen or (id_rank(name) is None and cells[0].isdigit()):  # it may be a property
            metadata[key] = cells
    return Table(ids, metadata, id_column="" if chosen is None else columns[chosen][0])
