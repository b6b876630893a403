"""Values with their intervals, one on each line."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from companion.figures.style import DARK
from companion.paper.resampling import CONFIDENCE, Interval

LABEL = f"all samples, with the {CONFIDENCE:.0%} interval"


def draw_intervals(ax: Axes, intervals: Mapping[str, Interval], colour: str = DARK) -> None:
    """Draw them from the top down, on a logarithmic axis."""
    values, lows, highs = np.transpose(list(intervals.values()))
    places = np.arange(len(intervals))
    ax.hlines(places, lows, highs, colour, linewidth=2, zorder=3)
    ax.plot(values, places, "o", color=colour, label=LABEL, zorder=4)
    ax.set_yticks(places, list(intervals))
    ax.set(xscale="log", ylim=(len(places) - 0.4, -0.6))
    low, high = ax.get_xlim()
    steps = [1, 1.5, 2, 3, 5, 7] if high < 8 * low else [1, 2, 5] if high < 100 * low else [1]
    ax.xaxis.set_major_locator(LogLocator(subs=steps))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(NullLocator())
