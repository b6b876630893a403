"""Thermo OMNIC's spectra (SPA) and groups of spectra (SPG), through spectrochempy-omnic."""

import struct
from pathlib import Path

from gct._files.cells import Unreadable
from gct._files.formats.common import damaged, grouped, guarded, scans
from gct._files.options import Options
from gct._files.spectra import Spectra
from gct._files.words import quantity_in, unit_in

KIND = "an OMNIC file"
HEADER, VALUES, COMMENT, HISTORY, TITLE = 2, 3, 4, 27, 107  # keys in the table of contents
INTERFEROGRAMS = {102, 103}


def is_omnic(path: Path, start: bytes) -> bool:
    return start.startswith((b"Spectral Data File", b"Spectral Exte File")) and b"\0" in start


def _checked(content: bytes) -> tuple[bytes, list[int]]:
    """The file and its keys, made safe for a library that trusts every size and end mark."""
    (count,) = struct.unpack_from("<H", content, 294)
    table = [struct.unpack_from("<BxII", content, 304 + 16 * i) for i in range(count)]
    used = [entry for entry in table if entry[0] in (HEADER, VALUES, COMMENT, HISTORY, TITLE)]
    if max(sum(size for *_, size in used), *(at + size for _, at, size in used)) > len(content):
        raise damaged(KIND, "it is cut short")
    headers = [at for key, at, _ in table if key == HEADER]
    points = [struct.unpack_from("<I", content, at + 4)[0] for at in headers]
    if points != [size // 4 for key, _, size in table if key == VALUES]:
        raise damaged(KIND, "its headers disagree with its data")
    if len({content[at + 4 : at + 9] + content[at + 16 : at + 24] for at in headers}) > 1:
        raise Unreadable("its spectra have different axes. Save each as an SPA file, in a folder.")
    data = bytearray(content + bytes(512))
    if len(headers) == 1 and all(key > 1 for key, *_ in table):
        data[304 + 16 * count] = 0  # the end of the table
    return bytes(data), [key for key, *_ in table]


def read(path: Path, part: str | None, options: Options) -> list[Spectra]:
    from spectrochempy_omnic import OMNICReader

    content = path.read_bytes()
    if content.startswith(b"Spectral Exte"):
        raise Unreadable("it is an OMNIC series (SRS). Split it into SPA files in OMNIC.")
    with guarded(KIND):
        content, keys = _checked(content)
        group = keys.count(HEADER) > 1 or (path.suffix.lower() == ".spg" and TITLE in keys)
        file = OMNICReader(content, suffix="spg" if group else "spa")
        if file.x_title == "data points":
            raise Unreadable("it holds an interferogram. Save the spectrum made from it.")
        unit, raman = unit_in(file.x_units or ""), file.x_title == "raman shift"
        quantity = quantity_in("%" * (file.units == "percent") + file.title.removeprefix("Raman "))
        found = [
            scans(file.x, y, name.split("\n")[0], unit, quantity, raman, "Thermo OMNIC")
            for y, name in zip(file.data, file.y_labels[1], strict=True)
        ]
    notes = ["left out the interferograms"] if INTERFEROGRAMS & set(keys) else []
    return grouped(found, part, notes)
