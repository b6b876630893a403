"""What the paper's experiments need of a data set, and what they call its parts."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gct._arrays import Array, Indices

FEWEST_SAMPLES = 8  # on both instruments: two for each fold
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
    spectra: dict[str, Array]  # with a row of NaN for a sample that an instrument lacks
    generic: dict[str, Array]  # standards such as glass; there may be none
    properties: dict[str, Array]  # with NaN for a gap
    units: dict[str, str] = field(default_factory=dict)  # of the properties
    words: Words = field(default_factory=Words)
    left_out: dict[str, str] = field(default_factory=dict)  # why a column is no property
    notes: list[str] = field(default_factory=list)  # what was assumed in reading the files
    warnings: list[str] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)  # of the samples, if they have any
    is_corn: bool = False  # some of the paper's claims are about its own data alone

    def measured_on(self, instrument: str) -> Indices:
        return np.flatnonzero(~np.isnan(self.spectra[instrument][:, 0]))


def axis_label(unit: str) -> str:
    return AXES.get(unit, "Axis (no unit stated)")


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label
