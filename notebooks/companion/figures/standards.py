"""The figures of the chapter on the standards."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from companion.figures.labels import (
    shown,
)
from companion.figures.style import (
    DARK,
    GCT,
    GREY,
    LIGHT,
    SAND,
    legend,
    panels,
)
from companion.paper.study import Study, with_unit

BAR_COLOURS = {"GCT-PLS": GCT, "no transfer": GREY, "PLS at home": LIGHT, "DS": SAND}
BAR_WIDTH = 0.27  # three bars and a gap to each pair of instruments
LETTERS_ACROSS, LETTERS_PER_INCH = 50, 12  # more letters under the bars are turned on their side


def error_bars(study: Study, errors: pd.DataFrame, methods: dict[str, str]) -> Figure:
    """Figures 7 and 8: RMSEP by pair of instruments, with a panel for each property.

    ``methods`` leads from a name in ``BAR_COLOURS`` to the column of ``errors`` that it draws.
    """
    by_property = errors.groupby("property", sort=False)
    pairs = errors.index.droplevel("property").unique()
    labels = [f"{shown(first)}\n→{shown(second)}" for first, second in pairs]
    longest = max(len(line) for label in labels for line in label.splitlines())
    is_crowded = longest * len(labels) > LETTERS_ACROSS
    height = 0.8 + 1.45 * len(by_property) + is_crowded * longest / LETTERS_PER_INCH
    figure, axes = panels(len(by_property), 1, height, squeeze=False, sharex=is_crowded)
    for ax, (name, rows) in zip(axes.flat, by_property, strict=True):
        places = np.arange(len(rows))
        for step, (method, column) in enumerate(methods.items(), start=-1):
            centres = places + BAR_WIDTH * step
            ax.bar(centres, rows[column], BAR_WIDTH, color=BAR_COLOURS[method], label=method)
        ax.hlines(rows["mean of y"], places - 0.45, places + 0.45, DARK, label="mean of y")
        ax.set_xticks(places, labels, rotation=90 if is_crowded else 0)
        ax.set_ylabel(f"{shown(name)}\n{with_unit('RMSEP', shown(study.units.get(str(name), '')))}")
    legend(figure, columns=2)
    return figure
