"""The figures on which to judge a file, a transfer and its validation."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gct._arrays import Array
from gct._files.reading import PathLike
from gct._files.spectra import Spectra
from gct._files.writing import write_whole
from gct._lab.model import TransferModel
from gct._tuning.response import level_gain

if TYPE_CHECKING:
    from gct._lab.fitting import Fitted

FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
PRIMARY, MODEL, PALE = "#56B4E9", "#882255", "#BBBBBB"
SECONDARIES = ["#E69F00", "#009E73", "#D55E00", "#CC79A7", "#0072B2"]


def check_format(path: PathLike | None) -> None:
    if path and Path(path).suffix.lower() not in FORMATS:
        raise ValueError(
            f"Cannot tell the format of the plot {path}. End it in .png, .pdf or .svg."
        )


@contextmanager
def _style() -> Iterator[None]:
    """Users' names are never typeset as mathematics, and may be in a script that the font lacks."""
    settings: Any = {"text.parse_math": False, "font.size": 9, "svg.fonttype": "none"}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


@_style()
def write(path: PathLike, figure: Figure) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=110)
    write_whole(path, picture.getvalue())


@_style()
def as_svg(figure: Figure) -> str:
    """The figure for a web page, where the browser sets its text and so has every script."""
    picture = io.StringIO()
    figure.savefig(
        picture,
        format="svg",
        dpi=150,
        metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    )
    return "<svg" + picture.getvalue().partition("<svg")[2]


def _figure(rows: int, columns: int = 2) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8.3, 0.3 + 2.9 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns)


def _axis_label(unit: str, raman: bool) -> str:
    labels = {"": "Wavelength", "channel": "Channel", "cm-1": "Wavenumber (cm-1)"}
    return "Raman shift (cm-1)" if raman else labels.get(unit, f"Wavelength ({unit})")


def _short(name: str) -> str:
    return name if len(name) <= 30 else f"{name[:27]}..."


def _lines(ax: Axes, axis: Array, rows: Array, **style: Any) -> Any:
    """Draw up to 200 spectra, with a break where wavelengths were left out."""
    steps = np.diff(axis)
    breaks = np.flatnonzero(steps[1:] > 5 * steps[:-1]) + 2
    rows = np.atleast_2d(rows)[:: -(-len(np.atleast_2d(rows)) // 200)]
    return ax.plot(
        np.insert(axis, breaks, np.nan),
        np.insert(rows, breaks, np.nan, axis=1).T,
        lw=0.6,
        rasterized=len(rows) > 1,
        **style,
    )[0]


@_style()
def spectra_figure(spectra: Spectra) -> Figure:
    figure, ax = _figure(1, 1)
    _lines(ax, spectra.wavelengths, spectra.values)
    label = _axis_label(spectra.unit, spectra.raman)
    ax.set(title=Path(spectra.source).name, xlabel=label, ylabel=spectra.quantity or "Signal")
    return figure


@_style()
def fit_parts(model: TransferModel, fitted: "Fitted", Y: Array) -> list[Figure]:
    """One figure for the spectra, and one for each target."""
    figure, axes = _figure(1, 3)
    _spectra_panels(axes, model, fitted)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figures = [figure]
    for i in range(Y.shape[1]):
        figure, axes = _figure(1, 3)
        _target_panels(axes, model, fitted, Y, i)
        figures.append(figure)
    return figures


@_style()
def fit_page(model: TransferModel, fitted: "Fitted", Y: Array) -> Figure:
    """The same panels as one picture, under the verdict and the first warnings."""
    figure, axes = _figure(1 + Y.shape[1], 3)
    _spectra_panels(axes[0], model, fitted)
    for i, row in enumerate(axes[1:]):
        _target_panels(row, model, fitted, Y, i)
    errors = zip(model.targets, model.uncertainty, strict=False)
    expected = "".join(
        f", expected RMSEP of {_short(name)} {each.expected_rmsep:#.2g}" for name, each in errors
    )
    lines = [
        model.provenance["method"] + expected,
        *(f"Warning: {doubt}" for doubt in model.warnings[:4]),
    ]
    figure.suptitle("\n".join(textwrap.fill(line, 115, max_lines=3) for line in lines), fontsize=9)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _spectra_panels(axes: Any, model: TransferModel, fitted: "Fitted") -> None:
    spectra, differences, outliers = axes
    grid, axis = model.wavelengths, _axis_label(model.unit, model.raman)
    primary, *secondaries = fitted.standards
    _lines(spectra, grid, fitted.X, color=PALE).set_label("calibration")
    _lines(spectra, grid, primary, color=PRIMARY).set_label("primary standards")
    # The calibration spectra are moved to where the secondary's are expected, and scaled alike.
    monitor, shown = fitted.monitor, fitted.X[:: -(-len(fitted.X) // 200)]
    gain = (
        level_gain(primary, secondaries[0], fitted.X.mean(axis=0)) if len(secondaries) == 1 else 1
    )
    groups = [(gain * (shown - fitted.X.mean(axis=0)) + monitor.centre, PALE, "o")]
    scale = gain if not 1 / 3 < gain < 3 else 1
    for i, secondary in enumerate(secondaries):
        colour, number = SECONDARIES[i % len(SECONDARIES)], f" {i + 1}" * (len(secondaries) > 1)
        label = f"secondary{number} standards" + f", divided by {scale:.3g}" * (scale != 1)
        _lines(spectra, grid, secondary / scale, color=colour).set_label(label)
        _lines(differences, grid, secondary / scale - primary, color=colour)
        groups.append((secondary, colour, "^"))
    spectra.set(title="Spectra, as modelled", xlabel=axis, ylabel="Signal")
    differences.set(title="Secondary minus primary", xlabel=axis, ylabel="Signal")
    if not (monitor.t2_limit and monitor.q_limit):
        outliers.set_axis_off()
        return
    for rows, colour, marker in groups:
        t2, q, _ = monitor.statistics(rows)
        outliers.plot(t2 / monitor.t2_limit, q / monitor.q_limit, marker, color=colour, ms=4)
    outliers.plot([0, 1, 1], [1, 1, 0], "--", color="grey", lw=0.8)
    outliers.set(title="Outliers lie outside the box", xlabel="T² / limit", ylabel="Q / limit")


def _against(ax: Axes, y: Array, predicted: Array, name: str, title: str) -> None:
    ax.plot(y, predicted, "o", color=PALE, mec="grey", ms=4)
    ends = np.nanmin(y), np.nanmax(y)
    ax.plot(ends, ends, color="grey", lw=0.8, zorder=0)
    ax.set(title=title, xlabel=f"Measured {name}", ylabel=f"Predicted {name}")


def _target_panels(axes: Any, model: TransferModel, fitted: "Fitted", Y: Array, i: int) -> None:
    coefficients, fit, span = axes
    name, y = _short(model.targets[i]), Y[:, i]
    _lines(coefficients, model.wavelengths, fitted.coef[i], color=MODEL)
    coefficients.set(
        title="Regression coefficients",
        xlabel=_axis_label(model.unit, model.raman),
        ylabel=f"{name} per signal",
    )
    _against(
        fit,
        y,
        y - fitted.residuals[:, i],
        name,
        "Cross-validation" if model.uncertainty else "Calibration, as fitted",
    )
    predicted = fitted.standards[1] @ fitted.coef[i] + fitted.intercept[i]
    span.hist(y[~np.isnan(y)], bins=15, color=PALE)
    span.plot(predicted, 0 * predicted, "^", color=SECONDARIES[0], clip_on=False, zorder=3)
    span.set(title="Do the standards span it?", xlabel=name, ylabel="Calibration spectra")


@_style()
def validation(target: str, points: Array) -> Figure:
    """``points`` has the reference value, the prediction and its interval for each sample."""
    figure, (left, right) = _figure(1)
    name, (y, predicted, low, high) = _short(target), points.T
    _against(left, y, predicted, name, "Validation samples")
    right.vlines(y, low - y, high - y, color=PALE, lw=0.8)
    right.plot(y, predicted - y, "o", color=MODEL, ms=4)
    right.axhline(0, color="grey", lw=0.8)
    title = "Errors" + ", with 90% intervals" * bool(np.isfinite(low).all())
    right.set(title=title, xlabel=f"Measured {name}", ylabel="Predicted minus measured")
    return figure
