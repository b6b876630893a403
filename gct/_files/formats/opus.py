"""Bruker OPUS, through brukeropus. Only the blocks that are needed are parsed."""

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gct._files.cells import Unreadable, shorten, some
from gct._files.formats.common import damaged, guarded, scans
from gct._files.options import Options, flag
from gct._files.spectra import Spectra

KIND = "an OPUS file"
MOST_BLOCKS = 500
# The quantity of each type of result block, the preferred first.
RESULTS = {4: "absorbance", 15: "absorbance", 16: "absorbance", 12: "reflectance"}
RESULTS |= {5: "transmittance", 10: "intensity", 6: "intensity", 11: "intensity", 17: "intensity"}
RAMAN, SINGLE_CHANNEL, SAMPLE, REFERENCE = 10, 1, 1, 2
UNITS = {"WN": "cm-1", "MI": "µm", "NM": "nm"}


def is_opus(path: Path, start: bytes) -> bool:
    return start.startswith(b"\n\n\xfe\xfe")


def _finite(block: Any) -> bool:
    """Whether the library will come to the end of a block: it trusts the sizes in it."""
    data, at = block.bytes, 0
    if block.is_data_series():
        _, count, start, size, gap, _ = struct.unpack_from("<6i", data)
        return min(count, start, size) > 0 and gap >= 0 and count * size <= 100 * len(data)
    while block.is_param() and at + 8 <= len(data) and data[at : at + 3] != b"END":
        if (size := struct.unpack_from("<h", data, at + 6)[0]) < 0:
            return False
        at += 8 + 2 * size
    return True


def _blocks(content: bytes) -> list[Any]:
    from brukeropus.file.block import FileBlock
    from brukeropus.file.parse import parse_directory, parse_header

    _, start, most, _ = parse_header(content)
    entries = parse_directory(content[start : start + 12 * min(most, MOST_BLOCKS)])
    if sum(abs(size) for _, size, _ in entries) > 2 * len(content):
        raise damaged(KIND, "it is damaged or cut short")
    blocks = [FileBlock(content, *entry) for entry in entries]
    blocks = [b for b in blocks if b.is_param() or b.is_data() or b.is_data_series()]
    for block in blocks:
        if len(block.bytes) != block.size or not _finite(block):
            raise damaged(KIND, "it is damaged or cut short")
        block.parse()
    return [block for block in blocks if not block.parse_error]


def _quantity(block: Any) -> str:
    _, role, _, kind, derivative, _ = block.type
    if derivative or role == REFERENCE:
        return ""
    return "intensity" if (role, kind) == (SAMPLE, SINGLE_CHANNEL) else RESULTS.get(kind % 32, "")


def _choose(blocks: dict[str, Any], part: str | None, options: Options) -> str:
    if part is None:
        order = [*RESULTS, SINGLE_CHANNEL]
        usable = [name for name, block in blocks.items() if _quantity(block)]
        usable.sort(key=lambda name: order.index(blocks[name].type[3] % 32))
        wanted = {"%R": "reflectance", "%T": "transmittance"}.get(q := options.quantity or "", q)
        names = [name for name in usable if _quantity(blocks[name]) == wanted]
        names += [name for name in usable if blocks[name].type[3] != SINGLE_CHANNEL]
    else:
        names = [name for name in blocks if name == part.strip().lower()]
    if not names:
        raise Unreadable(
            f"it has no {'result block' if part is None else f'block {shorten(part)}'}, only "
            f"{some(list(blocks))}. Add a colon and one of those to the file's name, or choose "
            f"with {flag('quantity')}."
        )
    return names[0]


def read(path: Path, part: str | None, options: Options) -> list[Spectra]:
    from brukeropus.file.block import pair_data_and_status_blocks
    from brukeropus.file.data import Data, DataSeries

    content = path.read_bytes()
    with guarded(KIND):
        blocks = _blocks(content)
        pairs: dict[str, Any] = {}
        for pair in pair_data_and_status_blocks(blocks):  # the newest first
            label = pair[0].get_label().lower()
            pairs[f"{label} {len(pairs) + 1}" if label in pairs else label] = pair
        if not pairs:
            raise damaged(KIND, "it has no spectrum")
        name = _choose({name: pair[0] for name, pair in pairs.items()}, part, options)
        block, status = pairs[name]
        settings = status.data
        if settings.get("dxu") not in UNITS or settings.get("dpf", 1) != 1:
            raise Unreadable(
                f"its block {shorten(name)} is not a spectrum in a known form. Export it as CSV."
            )
        if not 0 < settings["npt"] <= block.size // 4:
            raise damaged(KIND, "its number of points is wrong")
        series = block.is_data_series()
        data = (DataSeries if series else Data)(block, status, name, 0)
        y = np.asarray(data.y, np.float64) * (settings.get("csf", 1) if series else 1)
        sample = next((b.data["snm"] for b in blocks if b.is_sm_param() and "snm" in b.data), "")
        unit, raman = UNITS[settings["dxu"]], block.type[3] % 32 == RAMAN
        found = scans(data.x, y, str(sample), unit, _quantity(block), raman, "Bruker OPUS")
    notes = []
    if others := [other for other in pairs if other != name]:
        notes.append(f"read the block {shorten(name)} and left out {some(others)}")
    if broken := sum(b.is_data() or b.is_data_series() for b in blocks) - len(pairs):
        notes.append(f"left out {broken} blocks that have no axis")
    return [replace(found, notes=found.notes + notes)]
