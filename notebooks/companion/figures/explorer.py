"""The still pictures that stand for the explorers wherever their script does not run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from companion.figures.explorer_values import (
    GAMMAS,
    MOST_LVS,
    OPENING,
    Values,
    case_at,
    fit_at,
)
from companion.figures.style import COLOURS, DARK, GCT, GREY, LIGHT, gamma_label, legend, panels

# These match book/explorer.js.
TUNED = "#997700"
MARGIN = 1.1  # an axis reaches this far beyond its values
SIDESTEPS = [-0.16, 0, 0.16]  # so that errors of like size do not hide one another
ARROW_LENGTH = 2  # the vector's own length is 1, which the samples would hide
CHANNEL_RANGE = (-2.6, 2.6)

TURNING_POSITIONS = (0, -1)  # of the slider: no penalty, and the strongest


def transfer_still(values: Values) -> Figure:
    """The explorer as it opens."""
    case = case_at(values, OPENING)
    figure, (left, right) = panels(2, 1, 5.6)
    _draw_rmseps(left, case, OPENING.gamma, OPENING.lvs)
    _draw_errors(right, case, OPENING.gamma, OPENING.lvs)
    legend(figure, columns=2)
    return figure


def _draw_rmseps(ax: Axes, case: Values, gamma: int, lvs: int) -> None:
    counts = range(1, MOST_LVS + 1)
    rmseps = fit_at(case, gamma)["rmsep"]
    ax.plot(counts, rmseps, "o-", color=GCT, label="GCT-PLS")
    ax.plot(lvs, rmseps[lvs - 1], "o", color=GCT, markersize=13, fillstyle="none")
    ax.plot(counts, fit_at(case, 0)["rmsep"], "s--", color=GREY, label="plain PLS")
    ax.axhline(case["rmsep_of_gctplscv"], color=TUNED, label="GCTPLSCV")
    ax.axhline(case["rmsep_of_mean"], color=DARK, linestyle=":", label="mean of y")
    ax.set(xlabel="Number of LVs", xticks=counts, title=gamma_label(gamma))
    ax.set(ylabel="RMSEP on the secondary (%)", ylim=(0, None))


def _draw_errors(ax: Axes, case: Values, gamma: int, lvs: int) -> None:
    every_error = np.array([fit["errors"] for fit in case["own"]])  # by gamma, LVs and sample
    errors = every_error[:, lvs - 1]
    columns = np.arange(len(GAMMAS))
    places = columns[:, None] + np.resize(SIDESTEPS, errors.shape[1])
    chosen = np.equal(GAMMAS, gamma)
    ax.axhline(0, color=DARK, linewidth=0.8)
    ax.scatter(places[chosen], errors[chosen], s=12, color=GCT, label="samples at this gamma")
    ax.scatter(places[~chosen], errors[~chosen], s=4, color=GREY, label="at the others")
    ax.set_xticks(columns, [_power_of_ten(value) for value in GAMMAS])
    ax.set_ylim(MARGIN * every_error.min(initial=0), MARGIN * every_error.max(initial=0))
    ax.set(xlabel="Gamma", ylabel="Predicted $-$ measured (%)", title=f"{lvs} LVs")


def _power_of_ten(gamma: int) -> str:
    return f"$10^{{{np.log10(gamma):.0f}}}$" if gamma else "0"


def turning_still(values: Values) -> Figure:
    """Both ends of the slider."""
    figure, axes = panels(1, 2, 3.3, sharex=True, sharey=True)
    for ax, position in zip(axes, TURNING_POSITIONS, strict=True):
        _draw_weight(ax, values, position)
    axes[0].set_ylabel("Channel 2 (AU)")
    legend(figure, columns=4)
    return figure


def _draw_weight(ax: Axes, values: Values, position: int) -> None:
    standards = np.array(values["standards"])  # by instrument, channel and standard
    ax.plot(*values["samples"], ".", color=LIGHT, label="samples")
    edges = ax.plot(standards[:, 0], standards[:, 1], color=DARK)
    edges[0].set_label("edges")
    for name, points in zip(("primary", "secondary"), standards, strict=True):
        ax.plot(*points, "o", color=COLOURS[name], label=name)
    x, y = ARROW_LENGTH * np.array(values["weights"][position])
    arrow = {"arrowstyle": "-|>", "color": GCT, "linewidth": 2}
    ax.annotate("", (x, y), (0, 0), arrowprops=arrow)
    gamma, penalty = values["gammas"][position], values["penalty"][position]
    ax.set_title(f"{gamma_label(gamma)}: $J$ = {penalty:.1f}")
    ax.set(xlabel="Channel 1 (AU)", xlim=CHANNEL_RANGE, ylim=CHANNEL_RANGE, aspect=1)
