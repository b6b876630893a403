"""One page of figures on which to judge a transfer."""

import io
import textwrap
import warnings
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gct._arrays import Array
from gct._files.reading import PathLike
from gct._files.writing import write_whole
from gct._lab.model import TransferModel

FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
PRIMARY, SECONDARY, MODEL, PALE = "#56B4E9", "#E69F00", "#882255", "#BBBBBB"


def check_format(path: PathLike) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise ValueError(
            f"Cannot tell the format of the plot {path}. End it in .png, .pdf or .svg."
        )


def write(
    path: PathLike, model: TransferModel, X: Array, y: Array, standards: Array, residuals: Array
) -> None:
    """Draw the page. ``X`` and ``standards`` are on the model's grid, and preprocessed."""
    picture = io.BytesIO()
    # Users' names are never typeset as mathematics, and may be in a script that the font lacks.
    with mpl.rc_context({"text.parse_math": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = _page(model, X, y, standards, residuals)
        figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=110)
    write_whole(path, picture.getvalue())


def _page(model: TransferModel, X: Array, y: Array, standards: Array, residuals: Array) -> Figure:
    figure = Figure(figsize=(8.3, 9.5), layout="constrained")
    (spectra, differences), (coefficients, fit), (agreement, outliers) = figure.subplots(3, 2)
    grid, name = model.wavelengths, textwrap.shorten(model.target, 40, placeholder="...")
    labels = {"": "Wavelength", "channel": "Channel", "cm-1": "Wavenumber (cm-1)"}
    axis = labels.get(model.unit, f"Wavelength ({model.unit})")
    shown = X[:: -(-len(X) // 200)]

    groups = [("calibration", PALE, shown), ("primary standards", PRIMARY, standards[0])]
    groups.append(("secondary standards", SECONDARY, standards[1]))
    for label, colour, rows in groups:
        spectra.plot(grid, rows.T, color=colour, lw=0.6)[0].set_label(label)
    spectra.set(title="Spectra, as modelled", xlabel=axis, ylabel="Signal")
    differences.plot(grid, (standards[1] - standards[0]).T, color=MODEL, lw=0.6)
    differences.set(title="Standards: secondary minus primary", xlabel=axis, ylabel="Signal")
    coefficients.plot(grid, model.coef, color=MODEL, lw=0.8)
    coefficients.set(title="Regression coefficients", xlabel=axis, ylabel=f"{name} per signal")

    kind = "Fitted" if model.expected_rmsep is None else "Cross-validated"
    fit.plot(y, y - residuals, "o", color=PALE, mec="grey", ms=4)
    fit.set(title=f"{kind} calibration", xlabel=f"Measured {name}", ylabel=f"Predicted {name}")
    ends = y.min(), y.max()
    fit.plot(ends, ends, color="grey", lw=0.8, zorder=0)

    predicted = standards[1] @ model.coef + model.intercept
    agreement.hist(y, bins=15, color=PALE)
    agreement.plot(
        predicted, np.zeros(len(predicted)), "^", color=SECONDARY, clip_on=False, zorder=3
    )
    agreement.set(title="Do the standards span the calibration?", ylabel="Calibration spectra")
    agreement.set_xlabel(f"{name} (standards: predicted)")
    _outliers(outliers, model, shown, standards[1])

    error = model.expected_rmsep
    title = f"{name}: {model.provenance['method']}"
    title += "" if error is None else f", expected RMSEP {error:#.2g}"
    doubts = [textwrap.fill(f"Warning: {doubt}", 115, max_lines=3) for doubt in model.warnings[:4]]
    figure.suptitle("\n".join([title, *doubts]), fontsize=9 if doubts else 12)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _outliers(ax: Axes, model: TransferModel, X: Array, secondary: Array) -> None:
    """T2 and Q, with the calibration spectra moved to where the secondary's are expected."""
    monitor = model.monitor
    if monitor is None or not (monitor.t2_limit and monitor.q_limit):
        ax.set_axis_off()
        return
    for rows, colour, marker in (
        (X - X.mean(0) + monitor.centre, PALE, "o"),
        (secondary, SECONDARY, "^"),
    ):
        t2, q, _ = monitor.statistics(rows)
        ax.plot(t2 / monitor.t2_limit, q / monitor.q_limit, marker, color=colour, ms=5)
    ax.plot([0, 1, 1], [1, 1, 0], "--", color="grey", lw=0.8)
    ax.set(title="Outliers lie outside the box", xlabel="T² / limit", ylabel="Q / limit")
