"""JCAMP-DX. The jcamp library decodes the compressed numbers, and the header checks the result.

The library's own ``read`` misreads decimal commas, repeats, and plain values after differences,
so it is handed only one value at a time, with the differences that follow it.
"""

import re
from pathlib import Path

import numpy as np

from gct._arrays import Array
from gct._files.cells import Unreadable, shorten, some, to_float
from gct._files.formats.common import damaged, grouped, guarded, scans
from gct._files.options import Options
from gct._files.spectra import Spectra
from gct._files.words import RAMAN, quantity_in, unit_in

KIND = "a JCAMP-DX file"
MOST_POINTS = 20_000_000  # in one file, since a few letters can stand for any number of them
NOT_OPTICAL = re.compile(r"NMR|MASS|CHROMATOGRA|MOBILITY|INTERFEROGRAM|\bE[MPS]R\b", re.IGNORECASE)
TOKEN = re.compile(r"[-+@%A-Za-s][\d.]*|[\d.]+|[^\s,;]")
DIFFERENCES, REPEATS = "%JKLMNOPQRjklmnopqr", "STUVWXYZs"
Block = dict[str, str]


def is_jcamp(path: Path, start: bytes) -> bool:
    lines = map(bytes.strip, start.removeprefix(b"\xef\xbb\xbf").upper().splitlines())
    first = next((line for line in lines if line and not line.startswith(b"$$")), b"")
    signed = re.search(rb"(?i)##\s*(JCAMP|DATA ?TYPE\s*=|XYDATA|XYPOINTS)", start)
    # Shimadzu borrows the labels for plain pairs, which follow the units without a label.
    borrowed = re.search(rb"(?i)##YUNITS=[^\r\n]*\s+[-\d.,]+\s+[-\d]", start)
    return first.startswith(b"##") and bool(signed) and not borrowed


def _blocks(text: str) -> list[Block]:
    """Each block's records by label. Blocks nest in a LINK file."""
    blocks: list[Block] = []
    unfinished: list[Block] = []
    text = re.sub(r"\$\$.*", "", text.replace("\r", "\n"))
    for record in re.split(r"(?m)^[ \t]*##", text)[1:]:
        label, _, value = record.partition("=")
        label = re.sub(r"[\s/_-]", "", label).upper()
        if label == "END":
            del unfinished[-1:]
            continue
        if not unfinished or (label == "TITLE" and label in unfinished[-1]):
            blocks.append({})
            unfinished.append(blocks[-1])
        if label in ("XYDATA", "XYPOINTS") and label in unfinished[-1]:
            raise damaged(KIND, f"a block has ##{label} twice")
        unfinished[-1][label] = value.strip()
    if any("XYDATA" in block or "XYPOINTS" in block for block in unfinished):
        raise damaged(KIND, "it is cut short before ##END")
    return blocks


def _number(block: Block, label: str, default: float | None = None) -> float:
    if not block.get(label) and default is not None:
        return default
    if not np.isfinite(value := to_float(block.get(label, ""))):
        raise damaged(KIND, f"##{label} is missing or not a number")
    return value


def _plain(line: str) -> list[float]:
    cells = re.sub(r"(?<![eE])(?=[-+])|[,;]", " ", line).split()
    return [np.nan if cell == "?" else float(cell) for cell in cells]


def _compressed(line: str, most: int) -> tuple[list[float], bool]:
    """A line's numbers, and whether the next line repeats the last of them as a check."""
    from jcamp import parse

    runs: list[list[str]] = []
    for token in TOKEN.findall(line):
        tokens = [token]
        if token[0] in REPEATS:
            count = int(f"{REPEATS.index(token[0]) + 1}{token[1:]}") - 1
            if (most := most - count) < 0:
                raise damaged(KIND, "it has more points than ##NPOINTS says")
            tokens = runs[-1][-1:] * count
        for each in tokens:
            if each[0] not in DIFFERENCES:
                runs.append([])
            runs[-1].append(each)
    numbers = [v for run in runs for v in ([np.nan] if run == ["?"] else parse("".join(run)))]
    return numbers, len(runs[-1]) > 1


def _even(block: Block, lines: list[str], n: int) -> tuple[Array, Array]:
    """The form (X++(Y..Y)): on each line, an x and then the values from there on."""
    try:
        plain = [_plain(line) for line in lines]
    except ValueError:
        plain = []
    squeezed = all(len(row) < 2 for row in plain)  # E is a digit there, not an exponent
    y: list[float] = []
    marks, repeats = [], False
    for i, line in enumerate(lines):
        row, checked = _compressed(line, n + 1 - len(y)) if squeezed else (plain[i], False)
        if len(row) < 2:
            continue
        # Some programs end with a check value of zero.
        closing = i == len(lines) - 1 and row[1:] == [0]
        if repeats and abs(row[1] - y[-1]) > 1e-6 and not closing:
            raise damaged(KIND, f"the check value in {shorten(line)} is wrong")
        marks.append((len(y) - repeats, row[0]))
        y += row[1 + repeats :]
        repeats = checked
    if len(y) != n:
        raise damaged(KIND, f"it has {len(y)} points, but ##NPOINTS says {n}")
    x, step = np.linspace(_number(block, "FIRSTX"), _number(block, "LASTX"), n, retstep=True)
    factor = _number(block, "XFACTOR", 1)
    if any(abs(x[i] - mark * factor) > 2 * abs(step) + abs(factor) for i, mark in marks):
        raise damaged(KIND, "its lines do not run evenly from ##FIRSTX to ##LASTX")
    return x, np.array(y)


def _pairs(block: Block, lines: list[str], n: int) -> tuple[Array, Array]:
    """The form (XY..XY)."""
    numbers = np.array(_plain(" ".join(lines)))
    if len(numbers) != 2 * n:
        raise damaged(KIND, f"it has {len(numbers) / 2:g} points, but ##NPOINTS says {n}")
    x = numbers[::2] * _number(block, "XFACTOR", 1)
    for label, end in (("FIRSTX", x[0]), ("LASTX", x[-1])):
        if abs(_number(block, label, end) - end) > max(abs(np.diff(x)), default=0):
            raise damaged(KIND, f"its wavelengths disagree with ##{label}")
    return x, numbers[1::2]


def _spectrum(block: Block) -> Spectra:
    form, _, body = (block.get("XYDATA") or block.get("XYPOINTS", "")).partition("\n")
    decode = {"(X++(Y..Y))": _even, "(XY..XY)": _pairs, "(XY)": _pairs}.get("".join(form.split()))
    if decode is None:
        raise Unreadable(f"its data have the form {shorten(form)}. Export them as (X++(Y..Y)).")
    n = int(_number(block, "NPOINTS"))
    lines = [line for line in map(str.strip, body.splitlines()) if line]
    try:
        x, y = decode(block, lines, n)
    except ValueError:  # decimal commas, taken as separators, give too many points
        if "." in body or "," not in body:
            raise
        x, y = decode(block, [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines], n)

    factor = _number(block, "YFACTOR", 1)
    values, first = y * factor, to_float(block.get("FIRSTY", ""))
    slack = 0.02 * np.nanmax(abs(values)) + abs(factor) * (factor != 1)
    if first and abs(first - values[0]) > slack and not np.isclose(first, y[0], rtol=1e-3):
        raise damaged(KIND, f"its first value is {values[0]:g}, but ##FIRSTY says {first:g}")
    x_units, y_units = block.get("XUNITS", ""), block.get("YUNITS", "")
    unit = unit_in(x_units)
    raman = unit in ("cm-1", "") and bool(RAMAN.search(block.get("DATATYPE", "") + x_units))
    quantity = quantity_in(y_units) or "intensity" * raman
    return scans(x, values, block.get("TITLE", ""), unit, quantity, raman, "JCAMP-DX")


def _obstacle(block: Block) -> str:
    """What a block holds, if that is not an optical spectrum."""
    if NOT_OPTICAL.search(kind := block.get("DATATYPE", "")):
        return f"data of the type {shorten(kind)}"
    if "XYDATA" in block or "XYPOINTS" in block:
        return ""
    if "PEAKTABLE" in block or "PEAKASSIGNMENTS" in block:
        return "a peak table"
    return "an NTUPLES table" if "NTUPLES" in block else "a block without data"


def read(path: Path, part: str | None, options: Options) -> list[Spectra]:
    content = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    try:
        text = content.decode(options.encoding or "utf-8")
    except UnicodeError:
        text = content.decode("latin-1")
    blocks = [block for block in _blocks(text) if block.get("DATATYPE", "").upper() != "LINK"]
    others = " and ".join(sorted({_obstacle(block) for block in blocks} - {""})[:5])
    if not (blocks := [block for block in blocks if not _obstacle(block)]):
        raise Unreadable(
            f"it holds {others or 'no data'}, but no optical spectrum as XYDATA or XYPOINTS. "
            "Export the whole spectrum in one of those forms, or as CSV."
        )
    if sum(abs(_number(block, "NPOINTS")) for block in blocks) > MOST_POINTS:
        raise Unreadable(f"it has more than the limit of {MOST_POINTS:,} points. Split it.")
    notes = [f"left out {others}"] if others else []
    tables = ["PEAKTABLE", "PEAKASSIGNMENTS"]
    if extra := [label for label in tables if any(label in block for block in blocks)]:
        notes.append(f"left out the records {some(extra)}")
    with guarded(KIND):
        return grouped([_spectrum(block) for block in blocks], part, notes)
