"""The figures of the chapter on GCTPLSCV."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from companion.figures.style import (
    DARK,
    GCT,
    GREY,
    LIGHT,
    WAVELENGTH,
    blank,
    legend,
    panels,
    spectra,
)
from gct._arrays import Array
from gct._tuning.differences import detrend, roughness


def difference_model(wavelengths: Array, edges: Array) -> Figure:
    """Centred edges without their baselines, and the two things that are learnt from them."""
    figure = blank(4.4)
    top, left, right = figure.subplot_mosaic("tt;lr").values()
    model = roughness(edges)
    spectra(top, wavelengths, detrend(edges), GREY, "edges", linewidth=0.6)
    top.set(xlabel=WAVELENGTH, ylabel="Edge (AU)")
    left.plot(wavelengths, model.scale, color=GCT)
    left.set(title="Where they are rough", xlabel=WAVELENGTH, ylabel="Scale")
    number = np.arange(1, len(wavelengths) + 1)
    right.loglog(number, (model.rotate(detrend(edges)) ** 2).mean(axis=0), color=LIGHT, lw=0.6)
    right.loglog(number, model.power, color=GCT)
    right.minorticks_off()
    right.set(title="How smooth they are", xlabel="Cosine (broad to fine)", ylabel="Power (AU²)")
    return figure


def held_out_errors(curves: pd.DataFrame) -> Figure:
    """The cross-validated error, the gap and the actual error, against the ridge."""
    figure, ax = panels(1, 1, 2.8)
    styles = zip(curves.items(), (DARK, GREY, GCT), ("s--", "^:", "o-"), strict=True)
    for (name, values), colour, style in styles:
        ax.semilogx(values, style, color=colour, ms=4, label=name)
    ax.minorticks_off()
    ax.set(xlabel="Ridge, over the variance of the scaled spectra", ylabel="Error (%)", ylim=0)
    legend(figure)
    return figure
