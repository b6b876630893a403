"""The corn as a study, and a made-up stand-in that needs no download."""

import numpy as np

from companion.paper.study import Study
from gct import Instrument
from gct._data.corn import PROPERTIES, Corn
from gct._data.simulation import BROAD_BANDS, SHARP_BANDS, pure_spectra

# They borrow the real instruments' names, so that a chapter's other parameters keep their meaning.
INSTRUMENTS = {
    "m5": Instrument(offset_sd=0.002),
    "mp5": Instrument(offset=-0.04, shift=0.2, bandwidth=3.0, offset_sd=0.002),
    "mp6": Instrument(offset=-0.05, shift=0.3, bandwidth=4.0, offset_sd=0.002),
}
GLASS_SCANS = {"m5": 3, "mp5": 4, "mp6": 4}
N_SAMPLES = 80
# In %: the four properties, and two constituents that nobody measured.
MEANS = [10, 4, 9, 64, 7, 6]
SPREADS = [1.0, 0.6, 0.8, 1.2, 0.3, 0.3]
REFERENCE_ERROR = 0.05
SEED = 1  # as on corn, two LVs then transfer and the third does not; other seeds tell other stories


def as_study(corn: Corn, is_real: bool = True) -> Study:
    units = dict.fromkeys(corn.properties, "%")
    return Study(
        corn.wavelengths, corn.spectra, corn.glass, corn.properties, units, is_corn=is_real
    )


def simulated_corn() -> Study:
    """Made-up mixtures and a made-up glass on three instruments, in the shape of the corn data."""
    rng = np.random.default_rng(SEED)
    wavelengths = np.arange(1100.0, 2500.0, 2.0)

    percent = rng.normal(MEANS, SPREADS, (N_SAMPLES, len(MEANS)))
    constituents = pure_spectra(len(MEANS), BROAD_BANDS, wavelengths, rng)
    # As in corn, moisture moves the whole spectrum, so plain PLS takes an offset for moisture.
    moisture = percent[:, :1]
    baselines = rng.normal(0.3 - 0.02 * moisture, 0.01)
    samples = percent / 100 @ constituents + baselines
    reference = percent + rng.normal(0, REFERENCE_ERROR, percent.shape)
    material = 0.3 * pure_spectra(3, SHARP_BANDS, wavelengths, rng).sum(axis=0) + 0.2

    spectra, glass = {}, {}
    for name, instrument in INSTRUMENTS.items():
        spectra[name] = instrument.measure(samples, wavelengths, rng)
        repeats = np.tile(material, (GLASS_SCANS[name], 1))
        glass[name] = instrument.measure(repeats, wavelengths, rng)
    properties = {name: reference[:, i] for i, name in enumerate(PROPERTIES)}
    return as_study(Corn(wavelengths, spectra, glass, properties), is_real=False)
