"""The figures of the replication report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from companion.figures.style import (
    GCT,
    LIGHT,
    legend,
    panels,
)
from companion.paper.methods import PRINTED


def split_spread(errors: pd.DataFrame) -> Figure:
    """The three headline RMSEPs over random splits, beside the printed values."""
    figure, axes = panels(3, 1, 4.2, sharex=True, sharey=True)
    bins = np.linspace(0, errors.to_numpy().max(), 60)
    for ax, (name, printed) in zip(axes, PRINTED.items(), strict=True):
        ax.hist(errors[name], bins, color=LIGHT, label="random splits")
        ax.axvline(printed, color=GCT, label="the paper")
        ax.set(title=name, ylabel="Splits")
    axes[-1].set_xlabel("RMSEP (% moisture)")
    legend(figure)
    return figure
