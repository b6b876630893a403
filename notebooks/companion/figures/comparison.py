"""The figure of the comparison."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from companion.figures.style import DARK, GCT, GREY, LIGHT, legend, panels

TICKS = [1, 2, 4]
LIMITS = 0.6, 6


def standings_by_count(scores: pd.DataFrame, ours: str, peers: list[str]) -> Figure:
    """A panel for each number of standards, with every method's score on a line for each set."""
    by_count = scores.groupby(level="standards", sort=False)
    figure, axes = panels(1, by_count.ngroups, 4.0, sharex=True, sharey=True)
    for ax, (count, part) in zip(axes, by_count, strict=True):
        places = np.arange(len(part))
        best_peer = part[peers].min(axis=1)
        ax.axvline(1, color=LIGHT, zorder=0)
        ax.hlines(places, *LIMITS, LIGHT, linewidth=0.4, zorder=0)
        ax.plot(part[ours], places, "o", color=GCT, ms=6, label=ours, zorder=3)
        ax.plot(best_peer, places, "s", color=DARK, ms=5, label="best peer", zorder=2.5)
        marks = ax.plot(part[peers], places, "|", color=GREY, ms=8)
        marks[0].set_label("other peers")
        ax.set(title=f"{count} standards", xscale="log", xlim=LIMITS, ylim=(len(part) - 0.5, -0.5))
        ax.set_xticks(TICKS, map(str, TICKS))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.set_yticks(places, [name.replace(", ", ",\n") for name, _ in part.index])
    figure.supxlabel("RMSEP over that of a recalibration (lower is better)", fontsize="medium")
    legend(figure)
    return figure
