"""The rows of a text file, whatever its encoding and its separator."""

import codecs
import csv
import re
from collections.abc import Generator, Sequence
from itertools import chain, islice, product
from pathlib import Path

from gct._files.cells import NUMBER, Row, Unreadable

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
SEPARATORS = ["\t", ";", "|", ",", None]  # None is any run of white space
BINARY = (
    "it is none of the formats that gct reads, and may be another vendor's binary format. "
    "Export the spectra as CSV or JCAMP-DX from the instrument's software."
)


def unicode_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, or else UTF-8; None if it is not text."""
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) > 0.8 * len(high) and start.count(0) < 0.55 * len(start):
            return encoding
    return None if re.search(rb"[\x01-\x08\x0e-\x19]", start) else "utf-8"  # NULs may be padding


def is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        return unicode_encoding(file.read(4096)) is None


def code_page(path: Path, words: Sequence[str]) -> str:
    """The likeliest Windows code page: one in which the file holds one of the words, if any is."""
    from charset_normalizer import from_bytes

    with path.open("rb") as file:
        lines = islice((line for line in file if not line.isascii()), 500)
        cells = [cell for line in lines for cell in re.split(rb"[\t,;\r\n]", line)]
    sample = b" ".join(cell for cell in cells if not cell.isascii())[:100_000]
    for page, word in product(CODE_PAGES, words):
        if not word.isascii() and word.casefold() in sample.decode(page, "ignore").casefold():
            return page
    # Western text has accents among plain letters. A few words cannot be told apart further.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        line = line.replace("\t", " ").strip()
    return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True), [])


def _separator(lines: list[str]) -> str | None:
    """Pick the separator that leaves the most text in cells that are numbers."""

    def score(separator: str | None) -> int:
        rows = (_split(line[:2000].rstrip("\n"), separator) for line in lines)
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        return sum(len(cell) for cell in cells if NUMBER.fullmatch(cell))

    scores = {separator: score(separator) for separator in SEPARATORS}
    if not any(scores.values()):
        return max(SEPARATORS[:-1], key=lambda separator: "".join(lines).count(separator or ""))
    return next(key for key, value in scores.items() if value >= 0.7 * max(scores.values()))


def text_rows(path: Path, encoding: str) -> Generator[Row, None, None]:
    """Yield the rows that hold anything, numbered by their line."""
    with path.open(encoding=encoding, buffering=2**18) as file:
        start = list(islice(file, 400))
        filled = [line for line in start if line.strip(" \t\n;,|\0")]
        numeric = [
            line
            for line in filled
            if re.search(r"\d\D{1,3}\d[\s\"',;|\d.eE+-]*$", line[-60:])
            and not re.search("[a-df-z]{3}", line[-30:])
        ]
        separator = _separator((numeric or filled)[-12:])
        blank = ' \t\n\xa0\x1a\ufeff"' + (separator or "")
        lines = enumerate(chain(start, file), start=1)
        for number, line in lines:
            if "\0" in line:
                line = line.replace("\0", "") or "\n"
            if line[0] in blank and not line.strip(blank):
                continue
            if '"' not in line:
                yield Row(number, [], line.rstrip("\n\x1a"), separator)
                continue
            # A quote that opens a cell runs on over line ends. Any other is just a character.
            gap = re.escape(separator) if separator else r"\s"
            unclosed = re.compile(rf'(?:^|{gap}) *"(?:[^"]|"")*+\Z')
            while line.count('"') % 2 and unclosed.search(line):
                more = next(lines, None)
                if more is None or more[0] > number + 50:
                    raise Unreadable(f"a quote on line {number} is never closed. Remove it.")
                line += more[1]
            line = line.rstrip("\n")
            cut = line.find(separator or " ", line.rfind('"'))
            try:
                head = _split(line if cut < 0 else line[:cut], separator)
            except csv.Error as error:
                raise Unreadable(f"line {number} is broken ({error}). Check its quotes.") from None
            yield Row(number, head, None if cut < 0 else line[cut + 1 :], separator)
