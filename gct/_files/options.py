"""What a user may settle about a file, so that nobody has to edit an export."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

CHOICES = {
    "orientation": ["rows", "columns"],
    "unit": ["nm", "µm", "cm-1", "raman", "channel"],
    "quantity": ["absorbance", "reflectance", "transmittance", "%R", "%T", "intensity"],
}
ALIASES = {"um": "µm", "μm": "µm", "%r": "%R", "%t": "%T", "1/cm": "cm-1"}
NAMES = ("orientation", "id_column", "encoding", "unit", "quantity")
Spans = list[tuple[float, float]]


def flag(name: str) -> str:
    """Name an option in a message, for the command line and for Python."""
    return f"--{name.replace('_', '-')} (in Python, {name}=)"


@dataclass(frozen=True)
class Options:
    """None leaves a matter to the file."""

    orientation: str | None = None
    id_column: str | None = None  # a heading, a column's number from 1, or "none"
    encoding: str | None = None
    unit: str | None = None
    quantity: str | None = None
    targets: tuple[str, ...] = ()  # names the file may hold: no ids, and a clue to its encoding

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (given := getattr(self, name)) is not None:
                value = ALIASES.get(str(given).lower(), str(given).lower())
                if value not in choices:
                    raise ValueError(f"{name} must be one of {', '.join(choices)}; got {given!r}.")
                object.__setattr__(self, name, value)
        if self.id_column is not None:
            object.__setattr__(self, "id_column", str(self.id_column))
        try:
            if self.encoding is not None and not codecs.lookup(self.encoding)._is_text_encoding:
                raise LookupError
        except (LookupError, TypeError):
            raise ValueError(
                f"There is no encoding {self.encoding!r}. Try utf-8, cp1250, cp1251 or gbk."
            ) from None

    def given(self) -> dict[str, str]:
        return {name: value for name in NAMES if (value := getattr(self, name)) is not None}


def spans(name: str, value: Any) -> Spans:
    """Read wavelengths given as "1100-2400", as a pair, as one number, or as a list of those."""
    if value is None:
        return []
    if isinstance(value, Real):
        return [(float(value), float(value))]
    if isinstance(value, str):
        number = r"\s*(-?\d+\.?\d*)\s*"
        if found := re.fullmatch(f"{number}(?:[-:\u2013]{number})?", value):
            return spans(name, (float(found[1]), float(found[2] or found[1])))
    elif isinstance(value, Iterable):
        parts = list(value)
        if len(parts) == 2 and all(isinstance(part, Real) for part in parts):
            return [(float(min(parts)), float(max(parts)))]
        return [span for part in parts for span in spans(name, part)]
    raise ValueError(f"{name} takes wavelengths as in 1880-1980, or a single one; got {value!r}.")
