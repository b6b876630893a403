"""The figures of the second part."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from gct._tuning.difference import roughness
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from companion.style import (
    COLOURS,
    DARK,
    GCT,
    GREY,
    LIGHT,
    SAND,
    WAVELENGTH,
    diagonal,
    legend,
    panels,
    spectra,
)
from gct._arrays import Array

SCORE = "RMSEP over that of a recalibration"
LINES = {
    "GCTPLSCV": (GCT, "o-"),
    "offset": (LIGHT, "s-"),
    "DS": (SAND, "D-"),
    "PDS": (GREY, "^--"),
    "SST": (GREY, "v:"),
    "EPO": (DARK, "x-"),
}


def _log_ticks(ax: Axes, which: str, ticks: list[float]) -> None:
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_minor_formatter(NullFormatter())


def lost_protection(curves: pd.DataFrame) -> Figure:
    """The standards' disagreement and the RMSEP against the number of LVs."""
    figure, axes = panels(1, 2, 3.0)
    for ax, quantity in zip(axes, curves.columns.unique(0), strict=True):
        styles = zip(curves[quantity].items(), (GREY, GCT), ("s--", "o-"), strict=True)
        for (name, values), colour, style in styles:
            ax.plot(values, style, color=colour, ms=4, label=name)
        ax.set(xlabel="Number of LVs", ylabel=quantity, xticks=curves.index)
    legend(figure)
    return figure


def difference_model(wavelengths: Array, edges: Array) -> Figure:
    """Centred differences of tablets, and the two things that are learnt from them."""
    figure, (left, middle, right) = panels(1, 3, 2.7)
    model = roughness(edges)
    spectra(left, wavelengths, edges, GREY, "edges", linewidth=0.6)
    left.set(title="Centred edges", xlabel=WAVELENGTH, ylabel="Difference (AU)")
    middle.semilogy(wavelengths, model.scale, color=GCT)
    middle.set(title="Where they are noisy", xlabel=WAVELENGTH, ylabel="Channel scale $h$")
    number = np.arange(1, len(wavelengths) + 1)
    right.loglog(number, (model.rotate(edges) ** 2).mean(axis=0), color=LIGHT, lw=0.6)
    right.loglog(number, model.power, color=GCT)
    right.set(title="How smooth they are", xlabel="Cosine (broad to fine)", ylabel="Power (AU²)")
    return figure


def scores(by_split: Mapping[str, pd.DataFrame]) -> Figure:
    """One dot for each split and method, and one panel for each setting."""
    figure, axes = panels(2, 2, 4.2, sharex=True, sharey=True)
    for ax, (title, table) in zip(axes.flat, by_split.items(), strict=True):
        for place, name in enumerate(LINES):
            colour = GCT if name == "GCTPLSCV" else GREY
            ax.plot(table[name], np.full(len(table), place), "o", color=colour, ms=5, alpha=0.6)
        ax.axvline(1, color=LIGHT, zorder=0)
        ax.set(title=title, ylim=(len(LINES) - 0.5, -0.5))
        ax.set_yticks(range(len(LINES)), list(LINES))
        _log_ticks(ax, "x", [1, 1.5, 2, 3, 4])
    figure.supxlabel(SCORE, fontsize="medium")
    return figure


def by_standards(curves: pd.DataFrame) -> Figure:
    """Scores against the number of standards, one panel for each data set."""
    figure, axes = panels(1, 2, 3.3, sharey=True)
    for ax, name in zip(axes, curves.index.unique(0), strict=True):
        for method, (colour, style) in LINES.items():
            ax.plot(curves.loc[name, method], style, color=colour, ms=4, label=method)
        ax.set(title=str(name).capitalize(), xlabel="Number of standards")
        _log_ticks(ax, "x", list(curves.loc[name].index))
        _log_ticks(ax, "y", [1, 1.5, 2, 3, 5, 8])
    axes[0].set_ylabel(SCORE)
    legend(figure, columns=6)
    return figure


def honesty(results: Mapping[str, pd.DataFrame]) -> Figure:
    """The expected error against the actual one, with a band of a factor 1.5."""
    figure, axes = panels(1, len(results), 2.9, sharex=True, sharey=True)
    ends = np.array([0.08, 1.6])
    for ax, (title, table) in zip(axes, results.items(), strict=True):
        ax.fill_between(ends, ends / 1.5, ends * 1.5, color="#EEEEEE", zorder=-1)
        ax.plot(table["actual"], table["expected"], ".", color=GCT, ms=4, alpha=0.6)
        ax.set(title=title, xlabel="Actual RMSEP / SD of y", xlim=ends, ylim=ends)
        diagonal(ax)
        for which in "xy":
            _log_ticks(ax, which, [0.1, 0.2, 0.5, 1])
    axes[0].set_ylabel("Expected RMSEP / SD of y")
    return figure


def fleet(measured: Array, predicted: Mapping[str, Mapping[str, Array]], target: str) -> Figure:
    """Each model's predictions from the spectra of every instrument."""
    figure, axes = panels(1, len(predicted), 3.0, sharex=True, sharey=True)
    for ax, (title, by_instrument) in zip(axes, predicted.items(), strict=True):
        for (name, values), marker in zip(by_instrument.items(), "s^o", strict=True):
            ax.plot(measured, values, marker, color=COLOURS[name], ms=4, mfc="none", label=name)
        ax.set(title=title, xlabel=f"Measured {target} (%)")
    for ax in axes:
        diagonal(ax)
    axes[0].set_ylabel(f"Predicted {target} (%)")
    legend(figure)
    return figure
