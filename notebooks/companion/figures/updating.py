"""The figures of the chapter on updating."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from companion.contest.drift import ALL, LATEST, NEVER
from companion.figures.style import (
    COLOURS,
    DARK,
    GCT,
    GREY,
    LIGHT,
    SAND,
    WAVELENGTH,
    legend,
    panels,
    spectra,
)
from gct._arrays import Array


def graph_with_twins(wavelengths: Array, true_edges: Array, twin_edges: Array) -> Figure:
    """The graph as a sketch, and how near the edges to twins come to the true ones."""
    figure, (left, right) = panels(1, 2, 3.0)
    _sketch(left)
    spectra(right, wavelengths, true_edges, LIGHT, "true edges")
    spectra(right, wavelengths, twin_edges, GCT, "edges to the twins", linewidth=0.6)
    right.set(xlabel=WAVELENGTH, ylabel="Primary minus secondary (AU)")
    legend(figure, [right])
    return figure


def _sketch(ax: Axes) -> None:
    """Two standards and three update samples, each on a line from primary (0) to secondary (1)."""
    standards, samples = np.array([5, 4]), np.array([2, 1, 0])
    ax.hlines(standards, 0, 1, DARK, zorder=0)
    ax.hlines(samples, 0, 1, GCT, linestyles="--", zorder=0)
    ax.plot(np.zeros_like(standards), standards, "o", ms=12, color=COLOURS["primary"])
    twins = np.zeros_like(samples), samples
    ax.plot(*twins, "o", ms=12, mfc="white", mew=2, color=COLOURS["primary"])
    for heights in (standards, samples):
        ax.plot(np.ones_like(heights), heights, "o", ms=12, color=COLOURS["secondary"])
    for number, height in enumerate(samples, start=1):
        ax.text(1.12, height, f"$t_{number}$", va="center")
        ax.text(-0.12, height, "twin", va="center", ha="right")
    ax.text(0.5, standards.mean(), "standards", ha="center", va="center")
    ax.text(0.5, samples.max() + 0.5, "update samples", ha="center", va="center", color=GCT)
    for place, name in enumerate(["primary", "secondary"]):
        ax.text(place, standards.max() + 0.7, name, ha="center")
    ax.set(xlim=(-0.45, 1.45), ylim=(-0.6, 6.1))
    ax.set_axis_off()


def error_by_week(errors: pd.DataFrame) -> Figure:
    """A row of panels for each property, and a column for each choice of white and dark."""
    lines = {NEVER: (GREY, "o:"), LATEST: (SAND, "^-"), ALL: (GCT, "o-")}
    figure, axes = panels(3, 2, 5.6, sharex=True, sharey=True)
    by_panel = errors.groupby(["target", "referencing"])
    for ax, ((target, referencing), rows) in zip(axes.flat, by_panel, strict=True):
        for method, (colour, style) in lines.items():
            ax.plot(rows["week"], rows[method], style, color=colour, label=method, lw=1.6, ms=4)
        ax.set(title=f"{str(target).capitalize()}, {referencing}", xticks=rows["week"])
        ax.set(xlabel="Week", ylabel="RMSEP (%)", ylim=(0, 1.1 * errors[NEVER].max()))
        ax.label_outer()
    legend(figure)
    return figure


def standings(scores: pd.DataFrame, ours: str, peers: list[str]) -> Figure:
    """One line for each data set and number of standards, with every method's score on it."""
    figure, ax = panels(1, 1, 6.0)
    set_numbers, _ = pd.factorize(scores.index.get_level_values("set"))
    places = np.arange(len(scores)) + 0.6 * set_numbers  # with a gap between data sets
    best_peer = scores[peers].min(axis=1)
    ax.hlines(places, scores[ours], best_peer, LIGHT, zorder=0)
    marks = ax.plot(scores[peers], places, "|", color=GREY, ms=7)
    marks[0].set_label("other peers")
    ax.plot(best_peer, places, "s", color=DARK, ms=5, label="best peer")
    ax.plot(scores[ours], places, "o", color=GCT, ms=6, label="GCTPLSCV")
    labels = [f"{name}, {count}" for name, count in scores.index]
    _score_lines(ax, places, labels, ticks=[0.7, 1, 1.5, 2, 3, 4, 6])
    ax.set_xlim(0.9 * min(scores[ours].min(), 0.7), 6)
    ax.set_ylabel(f"Data set, {scores.index.names[-1]}")
    legend(figure)
    return figure


def _score_lines(ax: Axes, places: Array, labels: list[str], ticks: list[float]) -> None:
    """Label a panel that has one line of scores at each of ``places``, from the top down."""
    ax.axvline(1, color=LIGHT, zorder=0)
    ax.set_yticks(places, labels)
    ax.set_xscale("log")
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set(
        xlabel="RMSEP over that of a recalibration\n(lower is better)", ylim=(places[-1] + 1, -1)
    )
