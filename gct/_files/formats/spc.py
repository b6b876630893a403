"""Galactic (Thermo GRAMS) SPC, through spc-io."""

import io
import struct
from pathlib import Path

import numpy as np

from gct._files.cells import Unreadable
from gct._files.formats.common import grouped, guarded, needs_extra, scans
from gct._files.options import Options
from gct._files.spectra import Spectra
from gct._files.words import RAMAN, quantity_in, unit_in

MULTIPLE, RANDOM_Z, LABELLED, OWN_AXES, LISTED_AXIS = 4, 8, 32, 64, 128  # bits of the first byte
RAMAN_SHIFT = 13
UNITS = {0: "", 1: "cm-1", 2: "µm", 3: "nm", RAMAN_SHIFT: "cm-1"}
UNITS |= dict.fromkeys([16, 17, 22], "channel")
QUANTITIES = {2: "absorbance", 10: "absorbance", 128: "transmittance", 129: "reflectance"}
QUANTITIES |= dict.fromkeys([3, 4, 12, 13, 14, 131], "intensity")
INTERFEROGRAM = 1


def is_spc(path: Path, start: bytes) -> bool:
    """The signature is a single letter, so the file's name or its reserved bytes must agree."""
    if start[1:2] not in (b"K", b"L", b"M") or b"\0" not in start[:32] or start.startswith(b"PK"):
        return False
    return path.suffix.lower() == ".spc" or (start[1:2] == b"K" and start[400:512] == bytes(112))


def _simplified(content: bytes) -> io.BytesIO:
    """The file without the features that the library trips over, and that spectra do not need."""
    data = bytearray(content)
    flags, (points,) = data[0], struct.unpack_from("<I", data, 4)
    data[0] &= ~RANDOM_Z
    data[248:252] = data[316:320] = bytes(4)  # the log, and the planes of a fourth dimension
    if flags & OWN_AXES:
        data[4:8] = bytes(4)  # the directory
    if not flags & MULTIPLE and struct.unpack_from("<I", data, 24)[0] <= 1:
        struct.pack_into("<I", data, 24, 1)
        listed = flags & LISTED_AXIS and not flags & OWN_AXES
        data[513 + (4 * points if listed else 0)] = data[3]  # the main header's exponent holds
    return io.BytesIO(data)


def read(path: Path, part: str | None, options: Options) -> list[Spectra]:
    content = path.read_bytes()
    if content[1:2] != b"K":
        raise Unreadable(
            "it is in an old or big-endian variant of SPC. Save it as new SPC, or export it as CSV."
        )
    try:
        from spc_io import SpcRaw
    except ImportError:
        raise needs_extra("SPC files") from None

    with guarded("an SPC file"):
        file = SpcRaw.from_bytes_io(_simplified(content))
        header, (x_type, y_type) = file.main_header, content[28:30]
        labels = content[218:248].decode("latin-1") if content[0] & LABELLED else ""
        x_label, y_label, *_ = [*labels.split("\0"), ""]
        if y_type == INTERFEROGRAM or not (x_type in UNITS or unit_in(x_label)):
            raise Unreadable(
                "its axis is not a wavelength or a wavenumber. Export an optical spectrum."
            )
        unit = unit_in(x_label) or UNITS[x_type]
        raman = x_type == RAMAN_SHIFT or (unit in ("cm-1", "") and bool(RAMAN.search(x_label)))
        quantity = quantity_in(y_label) if y_label else QUANTITIES.get(y_type, "")
        x = file.xarray
        if x is None:
            x = np.linspace(header.ffirst, header.flast, header.fnpts)
        if content[0] & OWN_AXES:
            pairs = [(sub.xarray, sub.yarray) for sub in file.subs]
        elif part is None:  # together, so that one decision on percentages holds for all
            pairs = [(x, np.array([sub.yarray for sub in file.subs]))]
        else:
            pairs = [(x, sub.yarray) for sub in file.subs]
        found = [scans(*pair, "", unit, quantity, raman, "Galactic SPC") for pair in pairs]
        return grouped(found, part, [])
