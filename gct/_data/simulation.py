"""Simulated mixtures and spectrometers, for examples and tests."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from gct._arrays import Array, as_spectra, check_count, check_non_negative

Seed = int | np.random.Generator | None
BROAD_BANDS = (25, 110)  # the range of their widths in nm, as in food and grain
SHARP_BANDS = (10, 30)  # as in a doped glass
N_CONSTITUENTS = 5
REFERENCE_ERROR = 0.1  # in %
WIDTH_PER_SIGMA = np.sqrt(8 * np.log(2))  # a Gaussian's full width at half height


@dataclass(frozen=True)
class Instrument:
    """A simulated spectrometer, described by how it departs from a perfect one.

    Parameters
    ----------
    offset : float, default=0
        Absorbance added to every channel.
    gain : float, or array-like of shape (n_channels,), default=1
        The factor on the true absorbance, which may vary along the axis.
    shift : float, default=0
        How far bands move up the wavelength axis, in its units.
    bandwidth : float, default=0
        The full width at half height of an extra Gaussian blur, in the same units.
    noise : float, default=1e-4
        The standard deviation of independent noise in each channel.
    offset_sd : float, default=0
        The standard deviation of an offset that changes from scan to scan, as packing and scatter
        make it.
    slope_sd : float, default=0
        That of such a slope: the rise from the middle of the axis to its end.
    gain_sd : float, default=0
        That of such a relative gain.
    """

    offset: float = 0.0
    gain: ArrayLike = 1.0
    shift: float = 0.0
    bandwidth: float = 0.0
    noise: float = 1e-4
    offset_sd: float = 0.0
    slope_sd: float = 0.0
    gain_sd: float = 0.0

    def measure(self, X: ArrayLike, wavelengths: ArrayLike, random_state: Seed = None) -> Array:
        """Return the spectra ``X`` (one per row) as this instrument would record them."""
        spectra = as_spectra("X", X)
        axis = np.asarray(wavelengths, dtype=np.float64)
        for name in ("bandwidth", "noise", "offset_sd", "slope_sd", "gain_sd"):
            check_non_negative(name, getattr(self, name))
        if axis.shape != spectra.shape[1:] or len(axis) < 2 or not (np.diff(axis) > 0).all():
            raise ValueError(
                f"wavelengths must rise, with one value for each of the {spectra.shape[1]} "
                "channels of X, and at least two."
            )
        if np.size(self.gain) not in (1, len(axis)):
            raise ValueError(
                f"gain must be one number, or one for each of the {len(axis)} channels; "
                f"got {np.size(self.gain)}."
            )
        if self.bandwidth:
            sigma = self.bandwidth / WIDTH_PER_SIGMA / np.diff(axis).mean()  # in channels
            spectra = gaussian_filter1d(spectra, sigma, axis=1, mode="nearest")
        if self.shift:
            origins = np.clip(axis - self.shift, axis[0], axis[-1])
            spectra = CubicSpline(axis, spectra, axis=1)(origins)
        rng = np.random.default_rng(random_state)
        noise = rng.normal(0, self.noise, spectra.shape)
        scatter = (self.offset_sd, self.slope_sd, self.gain_sd)
        if any(scatter):  # else draw nothing more
            draws = rng.normal(0, scatter, (len(spectra), len(scatter)))
            offset, slope, gain = np.hsplit(draws, len(scatter))  # one row for each scan
            ramp = np.interp(axis, [axis[0], axis[-1]], [-1, 1])
            noise += offset + slope * ramp
            spectra = spectra * (1 + gain)
        return np.multiply(self.gain, spectra) + self.offset + noise


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """A simulated transfer problem; see :func:`simulate`."""

    wavelengths: Array
    X: Array
    y: Array
    standards: tuple[Array, Array]
    X_primary: Array
    X_secondary: Array
    y_test: Array


def pure_spectra(
    n_materials: int, widths: tuple[float, float], axis: Array, rng: np.random.Generator
) -> Array:
    """Make up a spectrum of six Gaussian bands for each material, on an axis in nm."""
    shape = (n_materials, 6, 1)
    centres = rng.uniform(1150, 2450, shape)
    sigmas = rng.uniform(*widths, shape)
    heights = rng.uniform(0.2, 1, shape)
    bands = heights * np.exp(-(((axis - centres) / sigmas) ** 2) / 2)
    return bands.sum(axis=1)


def simulate(
    n_samples: int = 80,
    n_standards: int = 8,
    *,
    n_test: int = 40,
    n_channels: int = 200,
    standards: Literal["like", "unlike"] = "like",
    primary: Instrument | None = None,
    secondary: Instrument | None = None,
    random_state: Seed = None,
) -> Simulation:
    """Simulate Beer-Lambert mixtures of five constituents, measured on two instruments.

    The property is the first constituent's concentration in %, with a reference error of 0.1.

    Parameters
    ----------
    n_samples : int
        The number of calibration samples.
    n_standards : int
        The number of standards.
    n_test : int
        The number of test samples.
    n_channels : int, default=200
        The number of channels from 1100 to 2500 nm.
    standards : {"like", "unlike"}, default="like"
        Further mixtures of the same kind, or a glass-like material with bands of its own.
    primary : Instrument, optional
        By default it has only noise.
    secondary : Instrument, optional
        By default it differs from the primary in every way.
    random_state : int or numpy.random.Generator, optional
        Seeds the constituents' spectra, the concentrations and the noise.

    Returns
    -------
    Simulation
        With ``wavelengths``; the calibration ``X`` and ``y``; the tuple ``standards``; and the
        test samples on each instrument, ``X_primary`` and ``X_secondary``, with ``y_test``.

    Examples
    --------
    >>> from gct import simulate
    >>> simulate(n_standards=5, random_state=0).standards[1].shape
    (5, 200)
    """
    counts = {"n_samples": n_samples, "n_standards": n_standards, "n_test": n_test}
    for name, count in counts.items():
        check_count(name, count)
    check_count("n_channels", n_channels, 2)
    if standards not in ("like", "unlike"):
        raise ValueError(f"standards must be 'like' or 'unlike'; got {standards!r}.")
    primary = primary or Instrument()
    secondary = secondary or Instrument(offset=0.04, gain=1.05, shift=3.0, bandwidth=15.0)
    rng = np.random.default_rng(random_state)
    axis = np.linspace(1100, 2500, n_channels)
    constituents = pure_spectra(N_CONSTITUENTS, BROAD_BANDS, axis, rng)

    def mixtures(n: int) -> tuple[Array, Array]:
        percent = rng.uniform(12, 28, (n, N_CONSTITUENTS))
        baseline = rng.normal(0.1, 0.01, (n, 1))
        spectra = percent / 100 @ constituents + baseline
        reference = percent[:, 0] + rng.normal(0, REFERENCE_ERROR, n)
        return spectra, reference

    samples, y = mixtures(n_samples)
    test_samples, y_test = mixtures(n_test)
    X = primary.measure(samples, axis, rng)
    X_primary = primary.measure(test_samples, axis, rng)
    X_secondary = secondary.measure(test_samples, axis, rng)
    if standards == "like":
        materials, _ = mixtures(n_standards)
    else:
        amounts = rng.uniform(0.25, 0.35, (n_standards, 3))
        materials = amounts @ pure_spectra(3, SHARP_BANDS, axis, rng) + 0.2
    measured = primary.measure(materials, axis, rng), secondary.measure(materials, axis, rng)
    return Simulation(axis, X, y, measured, X_primary, X_secondary, y_test)
