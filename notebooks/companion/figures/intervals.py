"""Values with their intervals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator
from numpy.typing import ArrayLike

from companion.figures.style import DARK
from companion.paper.resampling import CONFIDENCE, Interval

# The ticks within each power of ten, by the factor that an axis spans at most.
TICKS: dict[float, Any] = {
    2: np.arange(1, 10, 0.5),
    8: [1, 1.5, 2, 3, 5, 7],
    40: [1, 2, 5],
    1000: [1, 3],
    np.inf: [1],
}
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
    steps = next(steps for widest, steps in TICKS.items() if high / low < widest)
    ax.xaxis.set_major_locator(LogLocator(subs=steps))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(NullLocator())


def draw_band(
    ax: Axes, places: ArrayLike, intervals: list[Interval], style: str, colour: str, label: str
) -> None:
    """Draw a line through some values, and their intervals as a band."""
    values, lows, highs = np.transpose(intervals)
    ax.fill_between(places, lows, highs, color=colour, alpha=0.2, linewidth=0)
    ax.plot(places, values, style, color=colour, label=label, ms=4)
