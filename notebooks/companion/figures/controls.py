"""The figures of the chapter on controls."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from companion.figures.intervals import draw_intervals
from companion.figures.labels import error_label
from companion.figures.style import DARK, GCT, GREY, LIGHT, legend, panels
from companion.paper.methods import Errors, rms
from companion.paper.resampling import HeldOut, rmsep_interval
from companion.paper.scenarios import Scenario
from gct._arrays import Array


def errors_of_controls(result: HeldOut, on_one_split: Errors) -> Figure:
    """Each model's RMSEP over all samples, and on the paper's split."""
    figure, ax = panels(1, 1, 3.0)
    for place, errors in enumerate(on_one_split.values()):
        ax.plot(rms(errors), place + 0.25, "x", color=GREY, label="the paper's split")
    draw_intervals(ax, {name: rmsep_interval(result, name) for name in on_one_split}, GCT)
    ax.set_xlabel(error_label(result.case))
    legend(figure, columns=1)
    return figure


def _main_shape(spectra: Array) -> Array:
    """The one curve that describes some spectra best, at a root mean square of 1."""
    shape = np.linalg.svd(spectra, full_matrices=False).Vh[0] * np.sqrt(spectra.shape[1])
    return shape if shape[len(shape) // 2 :].sum() > 0 else -shape


def what_the_penalty_sees(case: Scenario, edges: Mapping[str, tuple[Array, Array]]) -> Figure:
    """For each title, the shapes of the true edges and of those that are left after one LV."""
    figure, axes = panels(len(edges), 1, 5.4, sharex=True)
    on_primary, _ = case.standards
    wander = _main_shape(on_primary - on_primary.mean(axis=0))
    for ax, (title, (true, left)) in zip(axes, edges.items(), strict=True):
        ax.axhline(0, color=DARK, linewidth=0.5)
        ax.plot(case.wavelengths, wander, color=LIGHT, lw=5, label="wander of the primary's scans")
        ax.plot(case.wavelengths, _main_shape(true), "--", color=DARK, label="true difference")
        ax.plot(case.wavelengths, _main_shape(left), color=GCT, label="what the penalty sees")
        ax.set(title=title, ylabel="Shape")
    axes[-1].set_xlabel(case.words.axis)
    legend(figure, columns=2)
    return figure
