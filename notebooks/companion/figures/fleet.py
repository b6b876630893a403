"""The figure of the chapter on a fleet."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from companion.figures.style import (
    COLOURS,
    LIGHT,
    legend,
    panels,
)
from gct._arrays import Array


def fleet(measured: Array, predicted: Mapping[str, Mapping[str, Array]], target: str) -> Figure:
    """Each model's errors on the spectra of every instrument."""
    figure, axes = panels(len(predicted), 1, 5.2, sharex=True, sharey=True)
    for ax, (title, by_instrument) in zip(axes, predicted.items(), strict=True):
        for (name, values), marker in zip(by_instrument.items(), "s^o", strict=True):
            errors = values - measured
            ax.plot(measured, errors, marker, color=COLOURS[name], ms=4, mfc="none", label=name)
        ax.axhline(0, color=LIGHT, linewidth=0.8, zorder=0)
        ax.set(title=title, ylabel="Error (%)")
    axes[-1].set_xlabel(f"Measured {target} (%)")
    legend(figure)
    return figure
