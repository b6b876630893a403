"""The figures of the theory."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from companion.figures.style import (
    COLOURS,
    DARK,
    GCT,
    GREY,
    legend,
    panels,
)
from gct._arrays import Array


def _draw_edge(ax: Axes, edge: Array, w: Array, label: str) -> None:
    """Draw one standard on both instruments, and where it falls on the direction w."""
    ax.plot(*edge.T, color=DARK, label="edge")
    foot_sizes = {"primary": 10, "secondary": 5}  # so that both show where they coincide
    for point, (name, size) in zip(edge, foot_sizes.items(), strict=True):
        foot = (point @ w) * w
        ax.plot(*np.c_[point, foot], ":", color=GREY, zorder=0)
        ax.plot(*foot, "s", color=COLOURS[name], ms=size, zorder=3)
        ax.plot(*point, "o", color=COLOURS[name], ms=14, label=name)
        ax.text(point[0], point[1], label, ha="center", va="center_baseline")


def graph(primary: Array, secondary: Array, directions: Sequence[Array]) -> Figure:
    """Figure 1: two standards in a plane, and their projections on two directions."""
    figure, axes = panels(1, 2, 3.3, sharex=True, sharey=True)
    for place, (ax, w) in enumerate(zip(axes, directions, strict=True), start=1):
        ax.annotate("", 2.3 * w, -2.3 * w, arrowprops={"arrowstyle": "->", "color": GREY})
        ax.text(*(2.6 * w), rf"$\mathbf{{w}}_{place}$", ha="center", va="center")
        for standard, edge in enumerate(np.stack([primary, secondary], axis=1), start=1):
            _draw_edge(ax, edge, w, str(standard))
        penalty = np.sum(((primary - secondary) @ w) ** 2)
        ax.set(xlim=(-2.4, 2.4), ylim=(-2.4, 2.4), aspect=1, xlabel="Channel 1 (AU)")
        ax.set_title(rf"On $\mathbf{{w}}_{place}$: $J$ = {penalty:.1f}")
    axes[0].set_ylabel("Channel 2 (AU)")
    legend(figure)
    return figure


def trade_off(path: pd.DataFrame) -> Figure:
    """The two terms that gamma weighs against each other."""
    figure, (left, right) = panels(1, 2, 2.6)
    left.loglog(path.index, path["J"], "o-", color=GCT)
    left.set(xlabel=r"$\gamma$", ylabel="Relative to PLS", title="Penalty $J$")
    right.semilogx(path.index, path["covariance"], "o-", color=GCT)
    right.set(xlabel=r"$\gamma$", ylim=(0, 1.05), title="Covariance with y")
    return figure
