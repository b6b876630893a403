"""What the lines above a table say. Only a line whose key names a matter is believed on it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gct._files.cells import Row
from gct._files.spectra import Spectra
from gct._files.words import RAMAN, quantity_in, unit_in

KEYS = {
    "x": r"x[ _-]?(axis|data)?[ _-]?(units?|kind|label|type|mode)|x[ _-]?axis"
    r"|axis(unit|type)\[1\]|horizontal",
    "y": r"y[ _-]?(axis)?[ _-]?(units?|kind|label|type|mode)|y[ _-]?axis"
    r"|axis(unit|type)\[0\]|vertical|(measurement|measuring|photometric|data) ?(mode|type)",
    "name": r"title|names?|caption|sample( ?(name|id))?",
}


def settings(rows: Sequence[Row], matter: str) -> list[str]:
    """The values of the lines about a matter, the last line first."""
    key = re.compile(rf"\W*(?:{KEYS[matter]})(?:\s*[=:\t]+)\s*(?P<value>.+)", re.IGNORECASE)
    lines = (row.text() for row in reversed(rows) if len(row.cells) < 12)
    return [found["value"].strip() for line in lines if (found := key.fullmatch(line))]


def described(
    spectra: Spectra, preamble: Sequence[Row], over_axis: Sequence[str], over_values: Sequence[str]
) -> Spectra:
    """Add the unit and the quantity, from the headings or else from the preamble."""
    of_axis = [*over_axis, *settings(preamble, "x")]
    quantity = quantity_in(" ".join(over_values)) or next(
        filter(None, map(quantity_in, [*over_values, *settings(preamble, "y")])), ""
    )
    unit = spectra.unit or next(filter(None, map(unit_in, of_axis)), "")
    raman = unit in ("", "cm-1") and any(map(RAMAN.search, of_axis))
    return replace(spectra, unit=unit, quantity=quantity, raman=raman)
