"""The views that update samples give, with no need for standards."""

import numpy as np

from gct._arrays import Array
from gct._tuning.centring import spread_ratio
from gct._tuning.design import (
    BAND_HEIGHT_WIDTH,
    CHANCE_GAIN,
    DENOISING_WIDTH,
    ENVELOPE_WIDTH,
    Design,
)
from gct._tuning.differences import channel_scale, smooth
from gct._tuning.problem import Problem, Update
from gct._tuning.response import (
    LEAST_SINGULAR_VALUE,
    LEAST_SPREAD,
    band_heights,
    channel_gains,
    level_gain,
    respond,
    response_terms,
)
from gct._tuning.update_samples.twins import Trend
from gct._tuning.views import View


def update_view(problem: Problem, update: Update, name: str, design: Design) -> View:
    """A view from the update samples' mean spectrum, beside the calibration's at the same value.

    Each adds a response to the primary. "means" has one gain. The others have one for each channel:
    "envelopes" from the heights of the mean spectra's bands, "channels" from how the samples vary.
    """
    trend = Trend.of(problem.X, problem.Y[0])
    expected, measured = trend.at(update.Y.mean()), update.Z.mean(axis=0)
    gain: Array | float = level_gain(expected[None], measured[None], trend.x_mean)
    if name == "envelopes":
        gain = gain * envelope_gains(expected, measured / gain)
    amounts = response_of_means(expected, measured / gain, design.response_detail, design)
    if not design.mean_response:
        amounts = np.zeros_like(amounts)
    X = respond(problem.X, amounts)
    if name == "channels":
        gain = gain * channel_gains(X, update.Z / gain, design.gain_width)
    primary, secondary = problem.standards
    return View(X, np.stack([respond(primary, amounts), secondary / gain]), gain)


def centred_view(problem: Problem, update: Update, name: str, design: Design) -> View:
    """A view for centred spectra: "as measured", or with a gain from how much the spectra vary.

    A wrong gain also moves the mean spectrum, so "shifted" lets an intercept absorb that.
    """
    gain: Array | float = 1.0
    if name == "spread":
        gain = spread_ratio(problem.X, update.Z)
    if name == "channels":
        gain = channel_gains(problem.X, update.Z, design.gain_width)
    primary, secondary = problem.standards
    standards = np.stack([primary, secondary / gain])
    return View(problem.X, standards, gain, frees_level=name == "shifted")


def unit_view(problem: Problem, update: Update) -> View | None:
    """The view in which the instruments differ only by a decimal unit, unless the samples deny it.

    One or two samples cannot tell a small gain from their own band heights.
    """
    trend = Trend.of(problem.X, problem.Y[0])
    expected, measured = trend.at(update.Y.mean()), update.Z.mean(axis=0)
    gain = level_gain(expected[None], measured[None], trend.x_mean)
    unit = 10.0 ** round(np.log10(gain))
    spread = np.std(band_heights(problem.X) - band_heights(trend.at(problem.Y[0])))
    chance = CHANCE_GAIN * spread / np.sqrt(update.n_samples)
    if abs(gain / unit - 1) * band_heights(expected) > chance:
        return None
    primary, secondary = problem.standards
    return View(problem.X, np.stack([primary, secondary / unit]), unit)


def response_of_means(primary: Array, secondary: Array, width: float, design: Design) -> Array:
    """Explain how the bands of two mean spectra differ by gain, shift and bandwidth.

    Broad differences are left free, since a baseline could be behind them. Returns an amount for
    each response term.
    """
    difference = secondary - primary
    scale = channel_scale(difference[None], design)
    terms = _bands(np.vstack(list(response_terms(primary[None]))), width) / scale
    target = _bands(difference, width) / scale
    return np.asarray(np.linalg.lstsq(terms.T, target, LEAST_SINGULAR_VALUE)[0], float)


def envelope_gains(primary: Array, secondary: Array) -> Array:
    """A gain for each channel, from how tall the bands of two mean spectra are around it."""
    on_primary, on_secondary = _envelope(primary), _envelope(secondary)
    if not (on_primary.any() and on_secondary.any()):
        return np.ones_like(primary)
    return on_secondary / on_primary


def _envelope(spectrum: Array) -> Array:
    squares = _bands(smooth(spectrum, DENOISING_WIDTH), BAND_HEIGHT_WIDTH) ** 2
    heights = np.sqrt(np.abs(smooth(squares, ENVELOPE_WIDTH)))
    return heights + LEAST_SPREAD * heights.mean()


def _bands(spectra: Array, width: float) -> Array:
    """What is finer than a share ``width`` of the axis."""
    return spectra - smooth(spectra, width)
