"""The preprocessing that a stored model can carry."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gct._engine import Uncertainty, check_count, check_magnitude
from gct_lab.arrays import Array

HIGHEST_ORDER = 10  # of a Savitzky-Golay polynomial; higher ones are numerically unstable
FLAT = 1e-14  # a spread this small beside the signal is rounding error
SHORTEST_WINDOW = 5  # the least in which a parabola smooths at all
WINDOWS_PER_SPECTRUM = 50  # the usual derivative spans about 2% of the channels
# To be chosen, a preprocessing must cut the held-out error
CLEAR_RATIO = 0.95  # to this share at least,
CHANCE_SAMPLES = 15  # and to exp(-this / samples), since few samples favour a rival by chance.
TINY = 1e-300  # keeps an error of 0 out of a logarithm


class Preprocessing(NamedTuple):
    """SNV, then a Savitzky-Golay filter given as (window, polynomial order, derivative)."""

    snv: bool = False
    savgol: tuple[int, ...] | None = None

    @classmethod
    def of(cls, snv: bool, savgol: Sequence[int] | None) -> Self:
        """Take the steps as a user gives them, for ``check`` to judge."""
        return cls(snv, None if savgol is None else tuple(savgol))

    def check(self, n_channels: int) -> None:
        if not isinstance(self.snv, bool):
            raise ValueError(f"snv must be True or False; got {self.snv!r}.")
        if self.savgol is None:
            return
        if len(self.savgol) != 3:
            raise ValueError(
                "savgol takes three numbers: window, order and derivative, as in 11,2,1."
            )
        window, order, derivative = self.savgol
        check_count("The Savitzky-Golay window", window, 3, n_channels)
        if window % 2 == 0:
            raise ValueError(f"The Savitzky-Golay window must be odd; got {window}.")
        check_count("The Savitzky-Golay order", order, 0, min(window - 1, HIGHEST_ORDER))
        check_count("The Savitzky-Golay derivative", derivative, 0, order)

    def apply(self, spectra: Array, source: str, first_row: int = 0) -> Array:
        """Preprocess spectra that begin at ``first_row`` of the file ``source``.

        SNV takes the standard deviation over n, not n - 1. A derivative is per channel, not per nm.
        """
        check_magnitude(source, spectra)
        if self.snv:
            spreads = spectra.std(axis=1)
            levels = np.abs(spectra[:, 0])  # in a flat spectrum, any channel gives the level
            flat = spreads <= FLAT * levels
            if flat.any():
                raise ValueError(
                    f"{source}: spectrum {first_row + flat.argmax() + 1} is flat, so SNV cannot "
                    "scale it. Remove that spectrum."
                )
            spectra = (spectra - spectra.mean(axis=1, keepdims=True)) / spreads[:, None]
        if self.savgol:
            from scipy.signal import savgol_filter  # slow to load

            spectra = savgol_filter(spectra, *self.savgol, mode="nearest")
        return spectra

    def __str__(self) -> str:
        steps = []
        if self.snv:
            steps.append("SNV")
        if self.savgol:
            steps.append("Savitzky-Golay (window {}, order {}, derivative {})".format(*self.savgol))
        return ", then ".join(steps) or "none"


def usual_choices(n_channels: int) -> list[Preprocessing]:
    """None, SNV, and a first derivative if there are channels enough."""
    choices = [Preprocessing(), Preprocessing(snv=True)]
    if n_channels >= SHORTEST_WINDOW:
        window = max(SHORTEST_WINDOW, n_channels // WINDOWS_PER_SPECTRUM)
        if window % 2 == 0:
            window += 1
        choices.append(Preprocessing(savgol=(window, 2, 1)))
    return choices


class Choice(NamedTuple):
    winner: int  # its place among the fits
    ratios: Array  # each fit's error over the first one's, as a geometric mean over the targets
    needed: float  # the ratio that a rival had to beat


def choose(fits: Sequence[Sequence[Uncertainty]]) -> Choice:
    """Pick among fits, given each target's errors. The first stands unless well beaten."""
    errors = np.array([[target.scale for target in fit] for fit in fits]) + TINY
    baseline = errors[0]
    ratios = np.exp(np.log(errors / baseline).mean(axis=1))
    n_samples = min(target.n_samples for target in fits[0])
    needed = min(CLEAR_RATIO, float(np.exp(-CHANCE_SAMPLES / n_samples)))
    harms_no_target = (errors <= baseline).all(axis=1)
    better = (ratios < needed) & harms_no_target
    winner = int(np.where(better, ratios, np.inf).argmin()) if better.any() else 0
    return Choice(winner, ratios, needed)
