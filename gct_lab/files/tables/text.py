"""The rows of a text file, whatever its separator."""

import csv
import mmap
import re
from collections.abc import Generator, Iterator
from itertools import chain, islice
from pathlib import Path

from gct_lab.files.cells import NUMBER, Row, Unreadable, is_number
from gct_lab.files.words import UNIT

MARKS = ["\t", ";", "|", ","]  # that may separate cells, the least ambiguous first
WHITE_SPACE = None  # as a separator, any run of it

# The separator is judged on the last few lines of numbers near the top, which lie past a preamble.
LINES_SEARCHED, LINES_JUDGED = 400, 12
CHARACTERS_JUDGED = 2000  # of each line, to save time on long ones
NEARLY_AS_GOOD = 0.7  # of the best score; a comma also scores by cutting decimal numbers in two
# A line of numbers ends in two numbers at least, and has no word near its end.
TWO_NUMBERS, TWO_NUMBERS_WITHIN = re.compile(r"\d\D{1,3}\d[\s\"',;|\d.eE+-]*$"), 60
WORD, NO_WORD_WITHIN = re.compile("[a-df-z]{3}"), 30  # e may be an exponent

LONGEST_LINE = 10**7  # bytes; room for about a million channels
LONGEST_CELL = 50  # further lines; a quote that stays open for longer is a mistake
BUFFER_SIZE = 2**18  # bytes; a spectrum is a long line
END_OF_FILE = "\x1a"  # as DOS programs mark it
PADDING = f' \t\n\xa0\ufeff"{END_OF_FILE}'  # a line of just these holds nothing


def check_line_lengths(path: Path) -> None:
    """Refuse a file with a line that is too long, before any of it is split into cells.

    This leaps from line end to line end, as far as the limit allows, and so reads little.
    """
    size = path.stat().st_size
    if size <= LONGEST_LINE:
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = 0
        while size - start > LONGEST_LINE:
            reach = start + LONGEST_LINE + 1
            end = content.rfind(b"\n", start, reach)
            if end < 0:
                end = content.rfind(b"\r", start, reach)
            if end < 0:
                raise Unreadable(
                    f"it has a line longer than the limit of {LONGEST_LINE // 10**6} MB for a row. "
                    "Export it with each spectrum on a line of its own."
                )
            start = end + 1


def text_rows(path: Path, encoding: str) -> Generator[Row, None, None]:
    """Yield the rows that hold anything, numbered by their line."""
    with path.open(encoding=encoding, buffering=BUFFER_SIZE) as file:
        top = list(islice(file, LINES_SEARCHED))
        separator = _separator(_lines_to_judge(top))
        blank = PADDING + (separator or "")
        line_end = "\n" + END_OF_FILE
        lines = enumerate(chain(top, file), start=1)
        for number, line in lines:
            if "\0" in line:
                line = line.replace("\0", "") or "\n"
            if line[0] in blank and not line.strip(blank):  # the first test only saves time
                continue
            if '"' in line:
                line = _until_quotes_close(line, number, lines, separator)
                yield _quoted_row(line, number, separator)
            else:
                yield Row(number, [], line.rstrip(line_end), separator)


def _lines_to_judge(lines: list[str]) -> list[str]:
    filled = [line for line in lines if line.strip(" \t\n;,|\0")]
    numeric = [line for line in filled if _ends_in_numbers(line)]
    return (numeric or filled)[-LINES_JUDGED:]


def _ends_in_numbers(line: str) -> bool:
    if not TWO_NUMBERS.search(line[-TWO_NUMBERS_WITHIN:]):
        return False
    return not WORD.search(line[-NO_WORD_WITHIN:])


def _separator(lines: list[str]) -> str | None:
    """Pick the separator that leaves the most text in cells that are numbers.

    Of those that do nearly as well, the least ambiguous wins. Without numbers, the commonest does.
    """
    scores = {mark: _text_in_numbers(lines, mark) for mark in [*MARKS, WHITE_SPACE]}
    best = max(scores.values())
    if not best:
        return max(MARKS, key="".join(lines).count)
    return next(mark for mark, score in scores.items() if score >= NEARLY_AS_GOOD * best)


def _text_in_numbers(lines: list[str], separator: str | None) -> int:
    """How many characters end up in cells that are numbers, if the lines are split so."""
    is_one = NUMBER.fullmatch if separator == "," else is_number  # "400 523,5" is two numbers
    total = 0
    for line in lines:
        without_units = re.sub(rf"(?<=\d) (?:{UNIT})\b", "", line[:CHARACTERS_JUDGED])
        cells = _split(without_units.rstrip("\n"), separator)
        if len(cells) > 1:
            total += sum(len(cell) for cell in map(str.strip, cells) if is_one(cell))
    return total


def _split(line: str, separator: str | None) -> list[str]:
    """A line's cells, with regard to quotes."""
    if separator is WHITE_SPACE:
        line = line.replace("\t", " ").strip()
    return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True), [])


def _until_quotes_close(
    line: str, number: int, further_lines: Iterator[tuple[int, str]], separator: str | None
) -> str:
    """A quote that opens a cell runs on over line ends. Any other is just a character."""
    allowed = islice(further_lines, LONGEST_CELL)
    while line.count('"') % 2 and _ends_inside_quotes(line, separator):
        _, further = next(allowed, (None, None))
        if further is None:
            raise Unreadable(f"a quote on line {number} is never closed. Remove it.")
        line += further
    return line.rstrip("\n")


def _ends_inside_quotes(line: str, separator: str | None) -> bool:
    border = re.escape(separator) if separator else r"\s"
    return bool(re.search(rf'(?:^|{border}) *"(?:[^"]|"")*+\Z', line))


def _quoted_row(line: str, number: int, separator: str | None) -> Row:
    """Split a line as far as it has quotes. The rest stays whole, which is quicker to read."""
    last_quote = line.rfind('"')
    cut = line.find(separator or " ", last_quote)
    head, tail = (line, None) if cut < 0 else (line[:cut], line[cut + 1 :])
    try:
        return Row(number, _split(head, separator), tail, separator)
    except csv.Error as error:
        raise Unreadable(f"line {number} is broken ({error}). Check its quotes.") from None
