"""What the paper's experiments need of a data set, and what they call its parts."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gct._arrays import Array

FEWEST_SAMPLES = 16  # three quarters of them then hold the ten standards of the paper, and two more
AXES = {
    "nm": "Wavelength (nm)",
    "µm": "Wavelength (µm)",
    "cm-1": "Wavenumber (1/cm)",
    "raman": "Raman shift (1/cm)",
    "channel": "Channel",
}


class Words(NamedTuple):
    """The names in labels and sentences. The first two go before "spectra" or "standards"."""

    sample: str = "corn"
    standard: str = "glass"
    axis: str = "Wavelength (nm)"
    signal: str = "Absorbance"
    signal_unit: str = "AU"


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """The same samples on several instruments, in the same rows and on one axis."""

    wavelengths: Array
    spectra: dict[str, Array]
    generic: dict[str, Array]  # standards such as glass; there may be none
    properties: dict[str, Array]  # with NaN for a gap
    units: dict[str, str] = field(default_factory=dict)  # of the properties
    words: Words = field(default_factory=Words)
    left_out: dict[str, str] = field(default_factory=dict)  # why a column is no property
    notes: list[str] = field(default_factory=list)  # what was assumed in reading the files
    warnings: list[str] = field(default_factory=list)
    is_corn: bool = False  # some of the paper's claims are about its own data alone


def axis_label(unit: str) -> str:
    return AXES.get(unit, "Axis (no unit stated)")


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label
