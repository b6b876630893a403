"""The figure of the front page."""

from typing import Any

from matplotlib.figure import Figure

from companion.figures.labels import (
    on_both_instruments,
    predictions,
    signal,
)
from companion.figures.style import (
    blank,
    diagonal,
    legend,
)
from companion.paper.scenarios import Scenario
from gct import GCTPLS


def problem(case: Scenario, pls: GCTPLS, gct: GCTPLS) -> Figure:
    """The front page: two instruments, the failure and the repair."""
    figure = blank(4.8)
    layout: Any = [["spectra", "spectra"], ["PLS", "GCT-PLS with glass"]]
    axes = figure.subplot_mosaic(layout, height_ratios=[2, 3])
    top = axes.pop("spectra")
    on_both_instruments(top, case, (case.X_primary.mean(axis=0), case.X_secondary.mean(axis=0)))
    top.set(title="Mean corn spectrum", xlabel=case.words.axis, ylabel=signal(case))
    left, right = axes.values()
    right.sharex(left)
    right.sharey(left)
    for (title, ax), model in zip(axes.items(), (pls, gct), strict=True):
        predictions(ax, case, model, case.primary, case.primary, marker="s", mfc="none")
        predictions(ax, case, model, case.secondary, case.secondary, marker="o")
        ax.set_title(title)
    for ax in (left, right):
        diagonal(ax)
    right.set_ylabel("")
    legend(figure, [left])
    return figure
