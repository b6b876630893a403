"""The figures of the proof of principle."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from companion.figures.intervals import draw_intervals
from companion.figures.labels import (
    colour,
    in_signal_unit,
    on_both_instruments,
    predictions,
    rebuilt_means,
    shown,
    signal,
)
from companion.figures.style import (
    DARK,
    GCT,
    GREY,
    LIGHT,
    blank,
    diagonal,
    gamma_label,
    legend,
    panels,
    spectra,
)
from companion.paper import methods
from companion.paper.methods import Errors, gap, rms
from companion.paper.resampling import MARGIN, HeldOut, compare
from companion.paper.scenarios import Scenario
from companion.paper.study import with_unit
from companion.wording import number
from gct import GCTPLS
from gct._arrays import Array


def two_kinds_of_score(case: Scenario, models: Sequence[GCTPLS]) -> Figure:
    """Figure 3, top: the standards' scores, by model (rows) and kind (columns)."""
    height = 1.2 + 1.35 * len(models)
    figure, rows = panels(len(models), 2, height, squeeze=False, sharex=True, sharey=True)
    for model, (left, right) in zip(models, rows, strict=True):
        as_predicted = [model.transform(member) for member in case.standards]
        _draw_scores(left, case, model, model.standards_scores_)
        _draw_scores(right, case, model, np.array(as_predicted))
        left.set_ylabel(f"{gamma_label(model.gamma)}\nLV {model.n_components_}")
    for ax, title in zip(rows[0], ("Fitting scores", "Prediction scores"), strict=True):
        ax.set_title(title)
    for ax in rows[-1]:
        ax.set_xlabel(in_signal_unit(case, "LV 1"))
    legend(figure, columns=2)
    return figure


def _draw_scores(ax: Axes, case: Scenario, model: GCTPLS, scores: Array) -> None:
    first_and_last = [0, -1]
    ax.plot(*model.x_scores_.T[first_and_last], ".", color=LIGHT, label="calibration samples")
    points = scores[..., first_and_last]  # by instrument, standard and LV
    ax.plot(points[..., 0], points[..., 1], color=DARK, linewidth=0.6, label="edges")
    label = f"gap {number(gap(*scores))}"
    ax.text(0.04, 0.97, label, transform=ax.transAxes, va="top")
    for name, member, marker in zip((case.primary, case.secondary), points, "ox", strict=True):
        ax.plot(
            *member.T, marker, color=colour(case.study, name), label=f"standards on {shown(name)}"
        )


def rebuilt_samples(case: Scenario, models: Sequence[GCTPLS]) -> Figure:
    """Figure 3, bottom: the rebuilt mean spectra, with a panel for each model."""
    n_rows = (len(models) + 1) // 2
    figure, axes = panels(n_rows, 2, 0.8 + 1.5 * n_rows, squeeze=False, sharex=True, sharey=True)
    for model, ax in zip(models, axes.flat, strict=False):
        on_both_instruments(ax, case, rebuilt_means(case, model), dashed=True)
        ax.set_title(gamma_label(model.gamma))
    for unused in axes.flat[len(models) :]:
        unused.remove()
    figure.supxlabel(case.words.axis, fontsize="medium")
    figure.supylabel(signal(case), fontsize="medium")
    legend(figure)
    return figure


def transferred_model(case: Scenario, gct: GCTPLS, pls: GCTPLS) -> Figure:
    """Figure 4: reconstructions, coefficients and predictions."""
    figure = blank(7.0)
    layout: Any = [["standards", "samples"], ["b", "b"], ["y", "y"]]
    axes = figure.subplot_mosaic(layout, height_ratios=[1, 1, 2])
    rebuilt = gct.standards_scores_ @ gct.x_loadings_.T
    centred = rebuilt - rebuilt.mean(axis=1, keepdims=True)
    on_both_instruments(axes["standards"], case, centred, dashed=True)
    axes["standards"].set(title="Rebuilt standards, centred", ylabel=signal(case))
    on_both_instruments(axes["samples"], case, rebuilt_means(case, gct), dashed=True)
    axes["samples"].set(title="Rebuilt mean sample")
    spectra(axes["b"], case.wavelengths, gct.coef_, GCT, "GCT-PLS")
    spectra(axes["b"], case.wavelengths, pls.coef_, GREY, "PLS")
    axes["b"].set(xlabel=case.words.axis, ylabel="Coefficient")
    first, second = case.primary, case.secondary
    predictions(axes["y"], case, gct, second, f"GCT-PLS on {shown(second)}", marker="o")
    predictions(axes["y"], case, pls, second, f"PLS on {shown(second)}", marker="x")
    predictions(axes["y"], case, pls, first, f"PLS on {shown(first)}", marker="s", mfc="none")
    diagonal(axes["y"])
    axes["y"].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    legend(figure, [axes["standards"], axes["b"]], columns=4)
    return figure


def following(case: Scenario, sweep: pd.DataFrame) -> Figure:
    """The gaps in scores and in predictions, and the error, as gamma (the index) grows."""
    figure, (top, bottom) = panels(2, 1, 5.6, sharex=True)
    lines = [
        (top, "fitting scores", "s--", GREY, "standards, fitting scores"),
        (top, "prediction scores", "o-", GCT, "standards, prediction scores"),
        (top, "samples' scores", "^-", DARK, "samples"),
        (bottom, "standards", "o-", GCT, "standards"),
        (bottom, "samples", "^-", DARK, "samples"),
    ]
    places = np.arange(len(sweep))
    for ax, column, style, shade, label in lines:
        ax.plot(places, sweep[column], style, color=shade, label=label)
    top.set(ylabel=in_signal_unit(case, "Gap in scores"), ylim=(0, None))
    bottom.axhline(0, color=LIGHT, zorder=0)
    bottom.set(
        xlabel=r"$\gamma$", ylabel=with_unit("Mean difference\nin predictions", shown(case.unit))
    )
    bottom.set_xticks(
        places, [f"{gamma:.0e}".replace("+0", "") if gamma else "0" for gamma in sweep.index]
    )
    for ax in (top, bottom):
        ax.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=2)
    return figure


def luck_of_the_split(result: HeldOut, on_one_split: Errors, rivals: Sequence[str]) -> Figure:
    """GCT-PLS over each rival: on every fold, on the paper's split, and over all samples."""
    figure, ax = panels(1, 1, 3.4)
    folds = [result.folds == fold for fold in range(result.folds.max() + 1)]
    sidesteps = np.linspace(0.12, 0.4, len(folds))
    for place, rival in enumerate(rivals):
        ours, theirs = result.errors[methods.GCT], result.errors[rival]
        ratios = [rms(ours[fold]) / rms(theirs[fold]) for fold in folds]
        ax.plot(ratios, place + sidesteps, ".", color=LIGHT, ms=4, label="one fold")
        ratio = rms(on_one_split[methods.GCT]) / rms(on_one_split[rival])
        ax.plot(ratio, place + sidesteps.mean(), "x", color=DARK, label="the paper's split")
    ax.axvline(1, color=DARK, linewidth=0.8)
    ax.axvline(MARGIN, color=GREY, linestyle=":", label='limit of "about as good"')
    draw_intervals(ax, {rival: compare([result], methods.GCT, rival) for rival in rivals}, GCT)
    ax.set_xlabel("RMSEP of GCT-PLS over that of the rival")
    legend(figure, columns=2)
    return figure
