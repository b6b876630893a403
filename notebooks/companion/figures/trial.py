"""The figures of the trial."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from companion.figures.intervals import draw_band, draw_intervals
from companion.figures.labels import error_label, in_signal_unit, shown, signal
from companion.figures.style import (
    COLOURS,
    DARK,
    GCT,
    GREY,
    LIGHT,
    diagonal,
    legend,
    panels,
    spectra,
)
from companion.paper.methods import HOME, MEAN
from companion.paper.resampling import HeldOut, Interval, rmsep_interval
from companion.paper.scenarios import Scenario
from companion.paper.study import with_unit
from companion.wording import number
from gct._arrays import Array

MOST_SPECTRA = 40  # more would only swell the file
ROOM = 40  # letters, for a name that has a line to itself


def both_instruments(case: Scenario) -> Figure:
    """Some paired samples on each instrument, and their differences beside the standards'."""
    figure, (top, bottom) = panels(2, 1, 4.4, sharex=True)
    rows = case.paired[:: len(case.paired) // MOST_SPECTRA + 1]
    pair = [case.study.spectra[name][rows] for name in (case.primary, case.secondary)]
    for role, name, values in zip(("primary", "secondary"), case.key, pair, strict=False):
        spectra(top, case.wavelengths, values, COLOURS[role], f"{role}: {shown(name, ROOM)}")
    spectra(bottom, case.wavelengths, np.subtract(*pair), GREY, "the samples' differences")
    if case.study.generic:
        spectra(bottom, case.wavelengths, np.subtract(*case.standards), DARK, "the standards'")
    top.set_ylabel(signal(case))
    bottom.set(xlabel=case.words.axis, ylabel=in_signal_unit(case, "Difference"))
    legend(figure, columns=1)
    return figure


def methods(result: HeldOut) -> Figure:
    """Every method's RMSEP, between the lines of PLS at home and of the mean."""
    figure, ax = panels(1, 1, 3.4)
    intervals = {name: rmsep_interval(result, name) for name in result.errors}
    for name in (HOME, MEAN):
        ax.axvline(intervals[name].value, color=LIGHT, linestyle=":", zorder=0)
    draw_intervals(ax, intervals, GCT)
    ax.set_xlabel(error_label(result.case))
    values = [number(interval.value) for interval in intervals.values()]
    ax.secondary_yaxis("right").set_yticks(range(len(values)), values)
    return figure


def agreement(case: Scenario, measured: Array, predicted: Array, method: str) -> Figure:
    figure, ax = panels(1, 1, 3.4)
    ax.plot(measured, predicted, "o", color=GCT, ms=4, alpha=0.7)
    ax.set_xlabel(with_unit(f"Measured {shown(case.target, ROOM)}", shown(case.unit)))
    ax.set_ylabel(f"Predicted by {method}")
    diagonal(ax)
    return figure


def by_number_of_standards(
    case: Scenario, numbers: list[int], curves: Mapping[str, list[Interval]]
) -> Figure:
    figure, ax = panels(1, 1, 3.0)
    for (name, intervals), shade, style in zip(
        curves.items(), (GCT, DARK), ("o-", "s--"), strict=False
    ):
        draw_band(ax, numbers, intervals, style, shade, name)
    ax.set(xscale="log", xlabel="Number of sample standards", ylabel=error_label(case), ylim=0)
    ax.set_xticks(numbers, map(str, numbers))
    ax.xaxis.set_minor_locator(NullLocator())
    legend(figure)
    return figure
