"""The figures on which to judge a file, a transfer and its validation."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gct_lab.arrays import Array
from gct_lab.files.reading import PathLike
from gct_lab.files.spectra import Spectra
from gct_lab.files.writing import write_whole
from gct_lab.intake.grids import CUT_STEPS
from gct_lab.model.transfer_model import TransferModel, expected_errors
from gct_lab.wording.numbers import rounded

if TYPE_CHECKING:
    from gct_lab.model.fitting import Fitted, UpdateScans
    from gct_lab.validation.scoring import Points

FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
PRIMARY, MODEL, PALE = "#56B4E9", "#882255", "#BBBBBB"
UPDATE, LEFT_OUT = "#117733", "#B3261E"
SECONDARIES = ["#E69F00", "#009E73", "#D55E00", "#CC79A7", "#0072B2"]
PAGE_WIDTH, ROW_HEIGHT, MARGIN = 8.3, 2.9, 0.3  # inches, for an A4 page
COLUMN_WIDTH, PANEL_HEIGHT = 2.7, 2.3  # inches; two such columns can be read on a phone
MOST_SPECTRA = 200  # more would only cover each other
LONGEST_NAME = 30  # characters that fit under a panel
TITLE_WIDTH = 33  # characters that fit across a column
TITLE_LINES, LINE_HEIGHT = 5, 0.17  # for one warning; inches
LEGEND_LINE, LEGEND_MARGIN = 0.21, 0.12  # inches
MOST_WARNINGS = 4  # above the panels; the summary has them all
OTHER_UNIT = 3  # beyond this factor, a secondary is rescaled to share a panel with the primary


def check_format(path: PathLike | None) -> None:
    if path and Path(path).suffix.lower() not in FORMATS:
        raise ValueError(
            f"Cannot tell the format of the plot {path}. End it in .png, .pdf or .svg."
        )


@contextmanager
def _style() -> Iterator[None]:
    """Users' names are never typeset as mathematics, and may be in a script that the font lacks."""
    settings: Any = {
        "text.parse_math": False,
        "font.size": 10,
        "axes.titlesize": 10,
        "svg.fonttype": "none",
    }
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()  # the layouts are made for these, not for the user's matplotlibrc
        mpl.rcParams.update(settings)
        warnings.filterwarnings("ignore", "Glyph")
        yield


@_style()
def write(path: PathLike, figure: Figure) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=200)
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
    document = picture.getvalue()
    return document[document.index("<svg") :]  # without the XML prologue


def _row(columns: int) -> tuple[list[Figure], list[Axes]]:
    """Each panel is a figure of its own, so that a narrow page can set one below the other."""
    size = PAGE_WIDTH / columns, MARGIN + ROW_HEIGHT
    figures = [Figure(figsize=size, layout="constrained") for _ in range(columns)]
    return figures, [figure.subplots() for figure in figures]


def _legend(figure: Figure, columns: int) -> None:
    figure.legend(loc="outside lower center", ncols=columns, frameon=False)


def _axis_label(unit: str, raman: bool) -> str:
    labels = {"": "Wavelength", "channel": "Channel", "cm-1": "Wavenumber (cm-1)"}
    return "Raman shift (cm-1)" if raman else labels.get(unit, f"Wavelength ({unit})")


def _short(name: str) -> str:
    if len(name) <= LONGEST_NAME:
        return name
    return name[: LONGEST_NAME - len("...")] + "..."


def _thinned(spectra: Array) -> Array:
    return spectra[:: math.ceil(len(spectra) / MOST_SPECTRA)]


def _lines(ax: Axes, axis: Array, spectra: Array, colour: str | None = None) -> Line2D:
    """Draw spectra, with a break where wavelengths were left out. Return a line for the legend."""
    spectra = _thinned(np.atleast_2d(spectra))
    steps = np.diff(axis)
    wide_steps = 1 + np.flatnonzero(steps[1:] > CUT_STEPS * steps[:-1])
    breaks = wide_steps + 1  # step i ends at channel i + 1
    x = np.insert(axis, breaks, np.nan)
    y = np.insert(spectra, breaks, np.nan, axis=1)
    return ax.plot(x, y.T, lw=0.6, rasterized=len(spectra) > 1, color=colour)[0]


@_style()
def spectra_figure(spectra: Spectra) -> Figure:
    (figure,), (ax,) = _row(columns=1)
    _lines(ax, spectra.wavelengths, spectra.values)
    label = _axis_label(spectra.unit, spectra.raman)
    ax.set(title=Path(spectra.source).name, xlabel=label, ylabel=spectra.quantity or "Signal")
    return figure


@_style()
def fit_parts(model: TransferModel, fitted: "Fitted") -> list[list[Figure]]:
    """One row of panels for the spectra, and one for each target."""
    figures, axes = _row(columns=3)
    _spectra_panels(axes, model, fitted)
    _legend(figures[0], columns=1)
    labels = figures[0].legends[0].texts
    for label in labels:
        label.set_text(label.get_text().replace(", ", ",\n"))  # to fit under one panel
    lines = sum(len(label.get_text().splitlines()) for label in labels)
    figures[0].set_figheight(MARGIN + ROW_HEIGHT + LEGEND_MARGIN + LEGEND_LINE * lines)
    rows = [[figure for figure, ax in zip(figures, axes, strict=True) if ax.axison]]
    for target in range(len(model.targets)):
        figures, axes = _row(columns=3)
        _target_panels(axes, model, fitted, target)
        rows.append(figures)
    return rows


@_style()
def fit_page(model: TransferModel, fitted: "Fitted") -> Figure:
    """The same panels as one picture, in columns, under the verdict and the first warnings."""
    n_columns = 1 + len(model.targets)
    title = _page_title(model, n_columns * TITLE_WIDTH)
    height = MARGIN + 3 * PANEL_HEIGHT + LINE_HEIGHT * len(title.splitlines())
    figure = Figure(figsize=(n_columns * COLUMN_WIDTH, height), layout="constrained")
    first_column, *target_columns = figure.subplots(3, n_columns, squeeze=False).T
    _spectra_panels(first_column, model, fitted)
    for target, column in enumerate(target_columns):
        _target_panels(column, model, fitted, target)
    figure.suptitle(title, fontsize="medium")
    _legend(figure, n_columns)
    return figure


def _page_title(model: TransferModel, width: int) -> str:
    verdict = model.provenance["method"]
    for name, error in expected_errors(model).items():
        verdict += f", expected RMSEP of {_short(name)} {rounded(error)}"
    lines = [verdict, *(f"Warning: {warning}" for warning in model.warnings[:MOST_WARNINGS])]
    return "\n".join(textwrap.fill(line, width, max_lines=TITLE_LINES) for line in lines)


def _spectra_panels(axes: Sequence[Axes], model: TransferModel, fitted: "Fitted") -> None:
    spectra, differences, outliers = axes
    inputs, grid = fitted.inputs, model.wavelengths
    primary, *secondaries = inputs.pairs
    scale = 1 if 1 / OTHER_UNIT < inputs.gain < OTHER_UNIT else inputs.gain
    divided = "" if scale == 1 else f", divided by {scale:.3g}"
    has_standards = bool(inputs.standards.names)

    _lines(spectra, grid, inputs.calibration.X, PALE).set_label("calibration")
    if has_standards:
        _lines(spectra, grid, primary, PRIMARY).set_label("primary standards")
        for number, (secondary, colour) in enumerate(zip(secondaries, cycle(SECONDARIES)), start=1):
            name = f"secondary {number}" if len(secondaries) > 1 else "secondary"
            _lines(spectra, grid, secondary / scale, colour).set_label(f"{name} standards{divided}")
    if inputs.update:
        _lines(spectra, grid, inputs.update.X / scale, UPDATE).set_label(f"update samples{divided}")
    if inputs.is_transfer:
        title = "Secondary minus primary" if has_standards else "Difference of the means"
        colours = cycle(SECONDARIES if has_standards else [UPDATE])
        for secondary, colour in zip(secondaries, colours, strict=False):
            _lines(differences, grid, secondary / scale - primary, colour)
    else:
        title = "Spectra minus their mean"
        _lines(differences, grid, inputs.calibration.X - primary, PALE)
    xlabel = _axis_label(model.unit, model.raman)
    spectra.set(title="Spectra, as modelled", xlabel=xlabel, ylabel="Signal")
    differences.set(title=title, xlabel=xlabel, ylabel="Signal")
    _outlier_panel(outliers, fitted)


def _outlier_panel(ax: Axes, fitted: "Fitted") -> None:
    inputs, monitor = fitted.inputs, fitted.models.monitor
    if not (monitor.t2_limit and monitor.q_limit):
        ax.set_axis_off()
        return

    def mark(spectra: Array, marker: str, colour: str) -> None:
        t2, q, _ = monitor.statistics(spectra)
        ax.plot(t2 / monitor.t2_limit, q / monitor.q_limit, marker, color=colour, ms=4)

    # The calibration spectra are moved to where the secondary's are expected, and scaled alike.
    centred = _thinned(inputs.calibration.X) - inputs.calibration.X.mean(axis=0)
    mark(inputs.gain * centred + monitor.centre, "o", PALE)
    for secondary, colour in zip(inputs.standards.values[1:], cycle(SECONDARIES)):
        mark(secondary, "^", colour)
    if inputs.update:
        mark(_thinned(inputs.update.X), "s", UPDATE)
    ax.plot([0, 1, 1], [1, 1, 0], "--", color="grey", lw=0.8)
    ax.set(title="Outliers lie outside the box", xlabel="T² / limit", ylabel="Q / limit")


def _against(ax: Axes, y: Array, predicted: Array, name: str, title: str) -> None:
    ax.plot(y, predicted, "o", color=PALE, mec="grey", ms=4)
    ends = np.nanmin(y), np.nanmax(y)
    ax.plot(ends, ends, color="grey", lw=0.8, zorder=0)
    ax.set(title=title, xlabel=f"Measured {name}", ylabel=f"Predicted {name}")


def _target_panels(
    axes: Sequence[Axes], model: TransferModel, fitted: "Fitted", target: int
) -> None:
    coefficients, fit, span = axes
    name = _short(model.targets[target])
    y = fitted.inputs.calibration.Y[:, target]
    _lines(coefficients, model.wavelengths, fitted.models.coef[target], MODEL)
    coefficients.set(
        title="Regression coefficients",
        xlabel=_axis_label(model.unit, model.raman),
        ylabel=f"{name} per signal",
    )

    title = "Cross-validation" if model.uncertainty else "Calibration, as fitted"
    _against(fit, y, y - fitted.models.residuals[:, target], name, title)

    span.hist(y[~np.isnan(y)], bins=15, color=PALE)
    on_first_secondary = fitted.predict_standards(target)[0]
    _on_the_floor(span, on_first_secondary, "^", color=SECONDARIES[0])
    title = "Do the standards span it?" if len(on_first_secondary) else "Reference values"
    if fitted.updates:
        _mark_updates(fit, span, fitted.updates[target])
        title = "Do the samples span it?"
    span.set(title=title, xlabel=name, ylabel="Calibration spectra")


def _on_the_floor(ax: Axes, values: Array, marker: str, **style: Any) -> None:
    if len(values):  # an empty line that is not clipped would upset the layout
        ax.plot(values, np.zeros_like(values), marker, clip_on=False, zorder=3, **style)


def _mark_updates(fit: Axes, span: Axes, scans: "UpdateScans") -> None:
    """Add their held-out predictions to one panel, and their reference values to the other."""
    used = ~scans.left_out
    values = scans.reference[used]
    fit.plot(values, scans.predicted[used], "s", color=UPDATE, ms=4)
    _on_the_floor(span, values, "s", color=UPDATE, ms=4)
    if scans.left_out.any():
        wrong = scans.reference[scans.left_out], scans.predicted[scans.left_out]
        crosses = fit.plot(*wrong, "x", color=LEFT_OUT)
        fit.legend(crosses, ["left out"], handletextpad=0)


@_style()
def validation(target: str, points: "Points") -> list[Figure]:
    figures, (left, right) = _row(columns=2)
    name, y = _short(target), points.reference
    _against(left, y, points.predicted, name, "Validation samples")
    right.vlines(y, points.low - y, points.high - y, color=PALE, lw=0.8)
    right.plot(y, points.predicted - y, "o", color=MODEL, ms=4)
    right.axhline(0, color="grey", lw=0.8)
    title = "Errors, with 90% intervals" if points.have_intervals else "Errors"
    right.set(title=title, xlabel=f"Measured {name}", ylabel="Predicted minus measured")
    return figures
