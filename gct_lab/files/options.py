"""What a user may settle about a file, so that nobody has to edit an export."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import SupportsFloat

from gct_lab.files import shell

CHOICES = {
    "orientation": ["rows", "columns"],
    "unit": ["nm", "µm", "cm-1", "raman", "channel"],
    "quantity": ["absorbance", "reflectance", "transmittance", "%R", "%T", "intensity"],
}
ALIASES = {"um": "µm", "μm": "µm", "%r": "%R", "%t": "%T", "1/cm": "cm-1"}
NAMES = ("orientation", "id_column", "encoding", "unit", "quantity")
NUMBER = r"\s*(-?\d+\.?\d*)\s*"
SPAN = re.compile(f"{NUMBER}(?:[-:\u2013]{NUMBER})?")  # 1100-2400, or just 1100

Spans = list[tuple[float, float]]  # of wavelengths, each from its low end to its high end
SpansLike = str | SupportsFloat | Iterable["SpansLike"]  # as a user may give them


def flag(name: str, *values: str) -> str:
    """Name an option in a message, for the command line and for Python, with any values to try.

    >>> flag("unit", "channel")
    "--unit channel (in Python, unit='channel')"
    """
    option = f"--{name.replace('_', '-')}"
    if values:
        typed = " or ".join(shell.option(option, value) for value in values)
        return f"{typed} (in Python, {name}={' or '.join(map(repr, values))})"
    return f"{option} (in Python, {name}=)"


@dataclass(frozen=True)
class Options:
    """None leaves a matter to the file."""

    orientation: str | None = None
    id_column: str | None = None  # a heading, a column's number from 1, or "none"
    encoding: str | None = None
    unit: str | None = None
    quantity: str | None = None
    targets: tuple[str, ...] = ()  # names the file may hold: no ids, and a clue to its encoding
    known_ids: tuple[str, ...] = ()  # those of other files, which are a clue too
    usual_page: str = ""  # the code page of the instrument's other files

    def __post_init__(self) -> None:
        # The class is frozen, so the standard spellings are set past its guard.
        for name in CHOICES:
            object.__setattr__(self, name, _choice(name, getattr(self, name)))
        if self.id_column is not None:
            object.__setattr__(self, "id_column", str(self.id_column))
        try:  # this also refuses codecs such as "hex", which give no text
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise ValueError(
                f"There is no encoding {self.encoding!r}. Try utf-8, cp1250, cp1251 or gbk."
            ) from None

    def is_target(self, heading: str) -> bool:
        return heading.casefold() in [target.strip().casefold() for target in self.targets]

    def given(self) -> dict[str, str]:
        """The options that the user has set, by name."""
        values = {name: getattr(self, name) for name in NAMES}
        return {name: value for name, value in values.items() if value is not None}


def _choice(name: str, given: object) -> str | None:
    """The standard spelling of an option's value."""
    if given is None:
        return None
    lower_case = str(given).lower()
    value = ALIASES.get(lower_case, lower_case)
    if value not in CHOICES[name]:
        raise ValueError(f"{name} must be one of {', '.join(CHOICES[name])}; got {given!r}.")
    return value


def spans(name: str, value: object) -> Spans:
    """Read wavelengths given as "1100-2400", as a pair, as one number, or as a list of those."""
    if value is None:
        return []
    if isinstance(value, Real):
        return [(float(value), float(value))]
    if isinstance(value, str):
        if found := SPAN.fullmatch(value):
            ends = [float(end) for end in found.groups() if end]
            return [(min(ends), max(ends))]
    elif isinstance(value, Iterable):
        parts = list(value)
        is_pair = len(parts) == 2 and all(isinstance(part, Real) for part in parts)
        if is_pair:
            return [(float(min(parts)), float(max(parts)))]
        return [span for part in parts for span in spans(name, part)]
    raise ValueError(f"{name} takes wavelengths as in 1880-1980, or a single one; got {value!r}.")
