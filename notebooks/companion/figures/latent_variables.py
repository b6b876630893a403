"""The figures of the chapter on the number of LVs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from companion.figures.intervals import draw_band
from companion.figures.labels import (
    in_signal_unit,
    on_both_instruments,
    rebuilt_means,
    shown,
)
from companion.figures.style import (
    DARK,
    GCT,
    GREY,
    LIGHT,
    gamma_label,
    legend,
    panels,
    spectra,
)
from companion.paper.resampling import Interval
from companion.paper.scenarios import Scenario
from companion.wording import lvs
from gct import GCTPLS

WIDEST_RATIO = 4  # the map's colours end at this many times better or worse


def _count_axis(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    ax.set_xlabel("Number of LVs")


def experiment(curves: dict[str, dict[str, list[Interval]]]) -> Figure:
    """The relative error by count, for each kind of standards and each way of deflating."""
    figure, (axes,) = panels(1, len(curves), 3.2, squeeze=False, sharey=True)
    for ax, (kind, ways) in zip(axes, curves.items(), strict=True):
        styles = zip(ways.items(), (GCT, DARK), ("o-", "s--"), strict=True)
        for (way, intervals), shade, style in styles:
            draw_band(ax, range(1, len(intervals) + 1), intervals, style, shade, way)
        ax.axhline(1, color=GREY, linewidth=0.8, zorder=0)
        ax.set_title(f"With {kind} standards")
        _count_axis(ax)
    axes[0].set(ylabel="Relative error", ylim=(0, None))
    legend(figure, columns=2)
    return figure


def error_maps(maps: dict[str, pd.DataFrame]) -> Figure:
    """The relative error by scenario and count, with a map for each kind of standards."""
    scenarios = next(iter(maps.values())).index
    figure, (axes,) = panels(1, len(maps), 1.9 + 0.2 * len(scenarios), squeeze=False, sharey=True)
    scale: Any = LogNorm(1 / WIDEST_RATIO, WIDEST_RATIO)
    rows = np.arange(len(scenarios))
    for ax, (kind, errors) in zip(axes, maps.items(), strict=True):
        cells = ax.pcolormesh(
            np.arange(errors.shape[1] + 1) + 0.5,
            np.arange(len(rows) + 1) - 0.5,
            errors,
            cmap="RdBu_r",
            norm=scale,
        )
        for border in np.flatnonzero(~scenarios.droplevel(-1).duplicated())[1:]:
            ax.axhline(border - 0.5, color=GREY, linewidth=0.8)
        ax.set_title(f"{kind.capitalize()}\nstandards")
        _count_axis(ax)
    axes[0].set_yticks(rows, ["{}→{} {}".format(*map(shown, key)) for key in scenarios])
    axes[0].invert_yaxis()
    bar = figure.colorbar(cells, ax=axes, location="top", extend="both", label="Relative error")
    bar.set_ticks([0.25, 0.5, 1, 2, 4], labels=["¼", "½", "1", "2", "4"])
    bar.minorticks_off()
    return figure


def growing_lvs(case: Scenario, models: Sequence[GCTPLS]) -> Figure:
    """Figure 5: the rebuilt standards and samples, with a row for each model."""
    height = 1.2 + 1.25 * len(models)
    figure, rows = panels(len(models), 2, height, squeeze=False, sharex=True, sharey="col")
    for model, (standards, samples) in zip(models, rows, strict=True):
        fitting = np.subtract(*model.standards_scores_)
        predicting = np.subtract(*case.standards) @ model.x_rotations_
        kinds = {"fitting": (fitting, GREY, "-"), "prediction": (predicting, GCT, "--")}
        for kind, (differences, shade, style) in kinds.items():
            rebuilt = model.x_loadings_ @ differences.mean(axis=0)
            standards.plot(case.wavelengths, rebuilt, style, color=shade, label=f"{kind} scores")
        on_both_instruments(samples, case, rebuilt_means(case, model), dashed=True)
        standards.set_ylabel(f"{lvs(model.n_components_)}\n{gamma_label(model.gamma)}")
    for ax, title in zip(rows[0], ("Rebuilt mean edge", "Rebuilt mean sample"), strict=True):
        ax.set_title(in_signal_unit(case, title))
    for ax in rows[-1]:
        ax.set_xlabel(case.words.axis)
    legend(figure, columns=2)
    return figure


def residuals(case: Scenario, model: GCTPLS) -> Figure:
    """Figure 6: what each LV of a model leaves, with the standards magnified below."""
    figure, (top, bottom) = panels(
        2, model.n_components_, 4.2, squeeze=False, sharex=True, sharey="row"
    )
    for count, (whole, magnified) in enumerate(zip(top, bottom, strict=True), start=1):
        fitted = model.x_scores_[:, :count] @ model.x_loadings_[:, :count].T + model.x_mean_
        spectra(whole, case.wavelengths, case.X - fitted, LIGHT, "calibration samples")
        on_both_instruments(whole, case, model.standards_residuals(count))
        on_both_instruments(magnified, case, model.standards_residuals(count))
        whole.set_title(f"After LV {count}")
        magnified.set_xlabel(case.words.axis)
    top[0].set_ylabel(in_signal_unit(case, "Residual"))
    bottom[0].set_ylabel(in_signal_unit(case, "Standards only"))
    legend(figure)
    return figure
