"""Formats that sign themselves, each in a module of its own."""

from collections.abc import Callable
from pathlib import Path

from gct._files.formats import jcamp, matlab, omnic, opus, spc
from gct._files.formats.common import MOST_BYTES
from gct._files.options import Options
from gct._files.spectra import Spectra

__all__ = ["MOST_BYTES", "Reader", "recognise"]

Reader = Callable[[Path, str | None, Options], list[Spectra]]


def recognise(path: Path, start: bytes) -> Reader | None:
    """The reader for a file that begins with ``start``, if its format is one of these.

    A reader returns one Spectra for each axis. That axis may fall, and values may be NaN.
    """
    formats: list[tuple[Callable[[Path, bytes], bool], Reader]] = [
        (matlab.is_matlab, matlab.read),
        (opus.is_opus, opus.read),
        (omnic.is_omnic, omnic.read),
        (jcamp.is_jcamp, jcamp.read),
        (spc.is_spc, spc.read),
    ]
    return next((reader for matches, reader in formats if matches(path, start)), None)
