"""A matrix without wavelengths, whose channels are only counted.

Reference values often stand at one of its ends. What has a name there is no channel. What has
none stays in the spectra with a note, until the user names it: a detector's edge looks the same,
and leaving that out would shift the channels against those of the other files.
"""

from statistics import median_high

import numpy as np

from gct_lab.arrays import Array
from gct_lab.files.cells import MISSING, Row, Unreadable, column_name, is_number, numbers_in, some
from gct_lab.files.ids import ID, NAME, SAMPLE, id_rank
from gct_lab.files.options import Options, flag
from gct_lab.files.shell import option
from gct_lab.files.spectra import FEWEST_CHANNELS
from gct_lab.files.tables.axis import Axis

SPECTRA_COMPARED = 20  # enough to tell a channel from a property
MOST_PROPERTIES = 20  # at either end, and no more than a third of the numbers
STEPS_COMPARED = 10  # from channel to channel, inwards of a break
BREAK = 5  # times the largest of those steps; not even a sharp band sets in so suddenly

Counted = tuple[list[Row], Axis, list[str]]  # rows with numbered channels, their axis, and notes


def with_channel_numbers(rows: list[Row], options: Options) -> Counted:
    headings = []
    if _has_header(rows):
        headings, rows = rows[0].cells, rows[1:]
    if options.orientation == "columns":
        return _in_columns(headings, rows)
    return _in_rows(headings, rows, options)


def _is_text(cell: str) -> bool:
    return not is_number(cell) and cell.casefold() not in MISSING


def _has_header(rows: list[Row]) -> bool:
    """Whether the first row has a word where the second has a number, or is labelled as ids."""
    if len(rows) < 2:
        return False
    first, second = rows[:2]
    if id_rank(first.cell(0)) in (ID, SAMPLE, NAME):
        return True
    return any(_is_text(cell) and is_number(second.cell(i)) for i, cell in enumerate(first.cells))


def _past_a_break(spectra: Array) -> int:
    """How many of the last channels do not continue the spectra, which lie in rows."""
    steps = np.median(np.nan_to_num(abs(np.diff(spectra))), axis=0)
    channels = spectra.shape[1]
    for count in range(min(MOST_PROPERTIES, channels // 3), 0, -1):
        inwards = steps[:-count][-STEPS_COMPARED:]
        if len(inwards) >= FEWEST_CHANNELS and steps[-count] > BREAK * inwards.max() > 0:
            return count
    return 0


def _odd_ends(spectra: Array, places: range) -> list[range]:
    """The places of the channels at the start, and at the end, that lie past a break."""
    at_start, at_end = _past_a_break(spectra[:, ::-1]), _past_a_break(spectra)
    return [places[:at_start], places[len(places) - at_end :]]


def _in_rows(headings: list[str], rows: list[Row], options: Options) -> Counted:
    sample = rows[:SPECTRA_COMPARED]
    width = median_high(len(row.cells) for row in sample)
    if len(headings) == width - 1 and _is_text(rows[0].cell(0)):
        headings = ["", *headings]  # R leaves out the heading of its row names
    names = [*headings, *[""] * (width - len(headings))]

    places = _channel_columns(names[:width], sample, options)
    labels = [name or column_name(i + 1) for i, name in enumerate(names)]
    named = [i for i in places if names[i] or labels[i] in map(column_name, options.targets)]
    channels, notes = without_named_ends(numbers_in(sample, places), places, labels, named)
    numbers = np.arange(1.0, len(channels) + 1)
    names[channels[0] : channels[-1] + 1] = [f"{number:.0f}" for number in numbers]
    axis = Axis(line=0, start=channels[0], values=numbers, along_a_row=True)
    return [Row(0, names), *rows], axis, notes


def without_target(head: list[Row], axis: Axis, options: Options) -> Counted:
    """Treat a header that only counts the columns as none, since it counts a target too."""
    labels = head[axis.line].cells
    places = range(axis.start, axis.stop)
    named = [i for i in places if options.is_target(labels[i])]
    sample = head[axis.line + 1 :][:SPECTRA_COMPARED]
    if not sample or any(len(row.cells) != len(labels) for row in sample):
        return head, axis, []
    channels, notes = without_named_ends(numbers_in(sample, places), places, labels, named)
    axis = axis._replace(start=channels[0], values=axis.values[: len(channels)])
    return head, axis, notes


def without_named_ends(
    spectra: Array, places: range, labels: list[str], named: list[int]
) -> tuple[list[int], list[str]]:
    """The places of the channels, less an odd end with a named column. Each odd end gets a note."""
    apart: list[int] = []
    notes = []
    for end in filter(None, _odd_ends(spectra[:SPECTRA_COMPARED], places)):
        listed = some([labels[i] for i in end])
        if any(i in named for i in end):
            apart += end
            notes.append(f"took {listed} for no part of the spectra")
        else:
            notes.append(
                f"kept {listed} in the spectra, though the values jump there; if that is no "
                f"channel, delete it, or name it as in {option('--target', labels[end[0]])}"
            )
    return [i for i in places if i not in apart], notes


def _channel_columns(names: list[str], sample: list[Row], options: Options) -> range:
    """The longest stretch of columns that hold numbers, and are not known to be something else."""
    ids = column_name(options.id_column or "")
    few_are_named = names.count("") > len(names) / 2

    def is_something_else(i: int) -> bool:
        heading = names[i].casefold()
        if heading and (few_are_named or options.is_target(heading) or heading == ids):
            return True
        if column_name(i + 1) == ids:
            return True
        return not any(is_number(row.cell(i)) for row in sample)

    others = list(filter(is_something_else, range(len(names))))
    middle = len(names) // 2
    start = max((i + 1 for i in others if i < middle), default=0)
    stop = min((i for i in others if i >= middle), default=len(names))
    if stop - start < FEWEST_CHANNELS:
        raise Unreadable(
            "its rows hold too few numbers on end to be spectra. If each spectrum is a column, "
            f"give {flag('orientation', 'columns')}."
        )
    return range(start, stop)


def _in_columns(headings: list[str], rows: list[Row]) -> Counted:
    """Each row's number takes the place of its label, or stands before a row that has none."""
    labelled = all(_is_text(row.cell(0)) for row in rows)
    first = 1 if labelled else 0
    columns = range(first, len(rows[0].cells))[:SPECTRA_COMPARED] or range(1)
    odd = [i for end in _odd_ends(numbers_in(rows, columns).T, range(len(rows))) for i in end]

    notes = []
    if odd and labelled:
        notes.append(f"took {some([rows[i].cell(0) for i in odd])} for no part of the spectra")
    elif odd:
        notes.append(
            f"kept {some([f'row {rows[i].number}' for i in odd])} in the spectra, though the "
            "values jump there; if that is no channel, delete it"
        )

    if labelled and len(headings) == len(rows[0].cells):
        headings = headings[1:]
    numbered = [Row(1, ["", *headings])] if headings else []
    channel = 0
    for i, row in enumerate(rows):
        if labelled and i in odd:
            numbered.append(row)
        else:
            channel += 1
            numbered.append(Row(row.number, [str(channel), *row.cells[first:]]))
    # The values are left empty, since `in_columns` reads the whole column for itself.
    return numbered, Axis(line=0, start=0, values=np.empty(0), heading="channel"), notes
