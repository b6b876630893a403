"""The figures of the chapter on the data."""

import numpy as np
from matplotlib.figure import Figure

from companion.figures.labels import (
    colour,
    in_signal_unit,
    on_both_instruments,
    shown,
    signal,
)
from companion.figures.style import (
    DARK,
    GREY,
    LIGHT,
    blank,
    legend,
    panels,
    spectra,
)
from companion.paper.scenarios import Scenario
from gct._arrays import Array


def differences(case: Scenario) -> Figure:
    """Every instrument's mean spectrum, and how samples and standards differ between two."""
    figure, (top, bottom) = panels(2, 1, 4.8, sharex=True)
    for name, values in case.study.spectra.items():
        spectra(top, case.wavelengths, values.mean(axis=0), colour(case.study, name), shown(name))
    top.set(title="Mean sample spectrum", ylabel=signal(case))
    spectra(bottom, case.wavelengths, case.X - case.X_again, LIGHT, "samples")
    spectra(
        bottom, case.wavelengths, np.subtract(*case.standards), DARK, "standards", linewidth=0.8
    )
    bottom.set(title=f"{shown(case.primary)} minus {shown(case.secondary)}", xlabel=case.words.axis)
    bottom.set_ylabel(in_signal_unit(case, "Difference"))
    legend(figure)
    return figure


def standardization(case: Scenario, mapped: Array) -> Figure:
    """Figure 2: the samples, the standards, and the samples after direct standardization."""
    figure = blank(4.8)
    axes = figure.subplot_mosaic([["samples", "standards"], ["after", "after"]])
    on_both_instruments(axes["samples"], case, (case.X, case.X_secondary))
    on_both_instruments(axes["standards"], case, case.standards)
    target = colour(case.study, case.secondary)
    spectra(axes["after"], case.wavelengths, case.X_secondary, target, shown(case.secondary))
    spectra(axes["after"], case.wavelengths, mapped, GREY, f"{shown(case.primary)} after DS")
    axes["samples"].set(title="Samples", ylabel=signal(case))
    axes["standards"].set(title="Standards")
    axes["after"].set(title="Samples after DS", xlabel=case.words.axis, ylabel=signal(case))
    legend(figure)
    return figure
