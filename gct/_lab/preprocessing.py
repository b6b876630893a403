"""The preprocessing that a stored model can carry."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gct._arrays import Array, check_count, check_magnitude
from gct._tuning.uncertainty import Uncertainty


class Preprocessing(NamedTuple):
    """SNV, then a Savitzky-Golay filter given as (window, polynomial order, derivative)."""

    snv: bool = False
    savgol: tuple[int, int, int] | None = None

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
        check_count("The Savitzky-Golay order", order, 0, min(window - 1, 10))
        check_count("The Savitzky-Golay derivative", derivative, 0, order)

    def apply(self, spectra: Array, source: str, first_row: int = 0) -> Array:
        """Preprocess spectra that begin at ``first_row`` of the file ``source``."""
        check_magnitude(source, spectra)
        if self.snv:
            spreads = spectra.std(axis=1)
            flat = spreads <= 1e-14 * np.abs(spectra[:, 0])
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
        steps = ["SNV"] * self.snv
        if self.savgol:
            steps.append("Savitzky-Golay (window {}, order {}, derivative {})".format(*self.savgol))
        return ", then ".join(steps) or "none"


def usual_choices(n_channels: int) -> list[Preprocessing]:
    """None, SNV, and a first derivative over about 2% of the channels."""
    derivative = Preprocessing(savgol=(max(5, n_channels // 50 | 1), 2, 1))
    return [Preprocessing(), Preprocessing(snv=True), *[derivative] * (n_channels >= 5)]


def choose(fits: Sequence[Sequence[Uncertainty]]) -> tuple[int, Array, float]:
    """Pick among fits, each with the errors of every target. The first stands unless well beaten.

    Returns the choice, each fit's error over the first one's, and the ratio that it had to beat.
    A small calibration often favours a rival by chance, so it asks for more.
    """
    errors = np.array([[each.scale for each in fit] for fit in fits]) + 1e-300
    ratios = np.exp(np.log(errors / errors[0]).mean(axis=1))
    needed = min(0.95, float(np.exp(-15 / min(each.n_samples for each in fits[0]))))
    winners = (ratios < needed) & (errors <= errors[0]).all(axis=1)
    return int(np.where(winners, ratios, np.inf).argmin()), ratios, needed
