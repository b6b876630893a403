"""Which quantity a file holds, and whether in percent: all that is inferred beyond the file itself.

The evidence comes in three strengths, with a part of this module for each. Standards are the same
samples, so they may overrule a heading or stand in for one. Update samples are other samples, so
their likeness only brings a warning. New spectra are taken as their instrument's were at the fit.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from gct._engine import LARGEST
from gct_lab.arrays import Array
from gct_lab.files.conversion import (
    CONVERTIBLE,
    FULL,
    convert_values,
    in_quantity,
    needs_conversion,
)
from gct_lab.files.options import flag
from gct_lab.files.percent import (
    FRACTION,
    TIMES_BRIGHTER,
    as_percent,
    brightness,
    far_brighter,
    may_be_percent,
    scale_notes,
    too_bright_beside,
)
from gct_lab.files.shell import option
from gct_lab.files.spectra import Spectra, with_notes
from gct_lab.files.words import PERCENT
from gct_lab.intake.grids import on_grid
from gct_lab.intake.matching import Standards, pair_standards
from gct_lab.intake.sources import Source
from gct_lab.remarks import Remarks


class Pair(NamedTuple):
    """The quantities of two instruments; "" where one is not known."""

    primary: str
    secondary: str


# The likeliest first. Reflectance stands for transmittance too.
LIKELY = [
    Pair("absorbance", "reflectance"),
    Pair("absorbance", "%R"),
    Pair("reflectance", "absorbance"),
    Pair("%R", "absorbance"),
    Pair("reflectance", "%R"),
    Pair("%R", "reflectance"),
]
IN_WORDS = {
    "reflectance": "reflectance or transmittance",
    "%R": "reflectance or transmittance in %",
    "%T": "transmittance in %",
    "absorbance": "absorbance, log10(1/R)",
}
FOR_NEW_SPECTRA = "The model converts new spectra likewise."
UPSIDE_DOWN = -0.5  # a correlation below this is no accident of noise or baselines
HIGHEST_ABSORBANCE = 5  # hardly any instrument measures more
OVERSHOOT = 1.2  # a sample may be somewhat brighter than the white reference
FEWEST_USABLE = 0.5  # of the channels; a conversion that spoils more is the wrong one
# Misfits, on a scale where a flat line scores 1.
MATCH = 0.6  # two instruments' standards are this close, or closer, in the right quantity
NO_MATCH = 0.95  # hardly better than the flat line
TIE = 1.25  # times; on real pairs, the wrong direction never fitted so much better than the right
MISFIT_DIGITS = 9  # percent and fraction tie in absorbance, and rounding error must not decide
TINY = 1e-300  # stands in for the size of flat spectra
# How unlike the calibration new spectra are, in multiples of the outlier limits.
Misfit = Callable[[Spectra], float]
FITS, HOPELESS = 2, 20  # a sound scan may pass a limit, but no usable one by this much


def settle_scales(
    files: Mapping[str, Spectra], anchor: str, grid: Array, remarks: Remarks
) -> dict[str, Spectra]:
    """Find the files that are in percent, though too dark to show it by themselves.

    The file of the role ``anchor`` is held against all others, and then each of those against it.
    """

    def on_scale_of(spectra: Spectra, others: Sequence[Spectra]) -> Spectra:
        if not may_be_percent(spectra):
            return spectra
        for other in others:
            has_scale = other.quantity in CONVERTIBLE and not may_be_percent(other)
            if has_scale and too_bright_beside([on_grid(spectra, grid)], [on_grid(other, grid)]):
                note = f"took the {spectra.quantity} to be in percent, to agree with {other.source}"
                remarks.note_about(spectra.source, [note])
                return as_percent(spectra)
        return spectra

    settled = on_scale_of(files[anchor], list(files.values()))
    return {
        role: settled if role == anchor else on_scale_of(spectra, [settled])
        for role, spectra in files.items()
    }


# By standards


def by_standards(
    quantity: str,
    files: Mapping[str, Spectra],
    sources: Sequence[Source],
    grid: Array,
    calibrated: Sequence[str],
    remarks: Remarks,
) -> tuple[str, dict[str, Spectra], Standards]:
    """Return the primary's quantity, each file labelled with its own, and the converted standards.

    ``quantity`` is that stated for the primary, which comes first among the ``sources`` of the
    standards. The rest is as for ``pair_standards``.
    """
    primary, *secondaries = (files[source.role] for source in sources)
    unconverted = [on_grid(primary, grid, quantity), *(on_grid(file, grid) for file in secondaries)]
    # The pairing that counts, and makes remarks, comes once the quantities agree.
    targets = sources[0].options.targets
    on_primary, *on_secondaries = pair_standards(unconverted, calibrated, Remarks(), targets).values
    labelled = dict(files)
    for source, on_secondary in zip(sources[1:], on_secondaries, strict=True):
        file, is_given = files[source.role], bool(source.options.quantity)
        quantity, own = _settle(on_primary, on_secondary, quantity, file, is_given, remarks)
        labelled[source.role] = replace(file, quantity=own)
    converted = [on_grid(labelled[source.role], grid, quantity) for source in sources]
    return quantity, labelled, pair_standards(converted, calibrated, remarks, targets)


def overrules_heading(settled: str, as_read: Spectra) -> bool:
    """Whether the standards did, beyond telling percent from fraction."""
    as_headed = as_read.quantity, as_percent(as_read).quantity
    return as_read.quantity != "" and settled not in as_headed


def _settle(
    primary: Array, secondary: Array, quantity: str, file: Spectra, is_given: bool, remarks: Remarks
) -> Pair:
    """Decide both quantities from the paired standards, and say if that means a conversion.

    ``is_given`` tells that the user stated that of the secondary's ``file``, and not a heading.
    """
    stated, source = Pair(quantity, file.quantity), file.source
    name = Path(source).name
    flipped = _upside_down(primary, secondary)
    should_be_flipped = "absorbance" in stated
    headings_differ = needs_conversion(stated.secondary, stated.primary) and not is_given
    if headings_differ and flipped != should_be_flipped:
        remarks.warnings.append(
            f"{source} is headed {stated.secondary} and the primary {stated.primary}, but the "
            "standards do not bear that out, so nothing was converted. "
            f"If the headings are right, give {_options({name: stated.secondary})}."
        )
        return Pair(primary=stated.primary, secondary=stated.primary)

    first, second = _completed(primary, secondary, stated, flipped, source)
    if file.scale_is_open or not stated.secondary:
        second = _with_scale(secondary, second, primary, first)
    if not stated.primary:
        first = _with_scale(primary, first, secondary, second)
    settled = Pair(primary=first, secondary=second)
    if needs_conversion(settled.secondary, settled.primary):
        remarks.notes.append(_conversion_note(source, settled, stated, is_given))
    elif flipped:
        remarks.warnings.append(
            f"The standards in {source} look upside down beside the primary's. If one is "
            f"absorbance and the other is not, say so, as in {_options({name: '%R'})}."
        )
    return settled


def _conversion_note(source: str, settled: Pair, stated: Pair, is_given: bool) -> str:
    evidence = "as its headings say" if stated.secondary else "as the standards show"
    return (
        f"{source}: converted from {_in_words(settled.secondary)} "
        f"({'as given' if is_given else evidence}) to {_in_words(settled.primary)}. "
        f"{FOR_NEW_SPECTRA}"
    )


def _with_scale(values: Array, quantity: str, other_values: Array, other_quantity: str) -> str:
    """The quantity in percent, if as fractions the values would be far brighter than the others.

    Their shapes cannot show it, since in absorbance a factor is only an offset.
    """
    if quantity not in PERCENT or other_quantity not in CONVERTIBLE:
        return quantity
    own, usual = brightness(values, quantity), brightness(other_values, other_quantity)
    return PERCENT[quantity] if far_brighter(own, usual) else quantity


def _options(quantity_by_file: dict[str, str]) -> str:
    """The options that give the quantities of single files, each by its role or its name."""
    values = [f"{file}={quantity}" for file, quantity in quantity_by_file.items()]
    typed = " ".join(option("--quantity", value) for value in values)
    return f"{typed} (in Python, quantity={quantity_by_file})"


def _in_words(quantity: str) -> str:
    return IN_WORDS.get(quantity, quantity)


def _completed(primary: Array, secondary: Array, stated: Pair, flipped: bool, source: str) -> Pair:
    """Fill in a quantity that is not stated, if the standards match only after a conversion."""
    if stated.primary and stated.secondary:
        return stated
    misfits = _misfits(primary, secondary, stated)
    best = next(iter(misfits), None)
    if best and misfits[best] <= MATCH and _misfit(primary, secondary) >= NO_MATCH:
        _refuse_a_tie(best, misfits, source)
        return Pair(stated.primary or best.primary, stated.secondary or best.secondary)
    if flipped and stated.secondary in FULL:
        return stated._replace(primary="absorbance")
    return stated


def _misfits(primary: Array, secondary: Array, stated: Pair) -> dict[Pair, float]:
    """The different quantities that the spectra may be in, from those that make them most alike."""
    misfits = {
        pair: _misfit_as(pair, primary, secondary)
        for pair in LIKELY
        if _admits(pair.primary, stated.primary, primary)
        and _admits(pair.secondary, stated.secondary, secondary)
    }
    return dict(sorted(misfits.items(), key=itemgetter(1)))


def _misfit_as(pair: Pair, primary: Array, secondary: Array) -> float:
    """The same whichever of the two instruments is the primary."""
    shared = "absorbance" if "absorbance" in pair else "reflectance"
    first = convert_values(primary, pair.primary, shared)
    second = convert_values(secondary, pair.secondary, shared)
    return round(min(_misfit(first, second), _misfit(second, first)), MISFIT_DIGITS)


def _refuse_a_tie(best: Pair, misfits: Mapping[Pair, float], source: str) -> None:
    """Over a narrow range a logarithm is nearly straight, so either file may be the absorbance."""
    close = [pair for pair, misfit in misfits.items() if misfit <= TIE * misfits[best]]
    ways = [[pair for pair in close if pair[side] == "absorbance"] for side in (0, 1)]
    if all(ways):
        name = Path(source).name
        choices = " or ".join(_options({name: way[0].secondary}) for way in ways)
        raise ValueError(
            f"The standards in {source} look upside down beside the primary's, as reflectance does "
            f"beside absorbance, but they do not show which is which. Give {choices}."
        )


def _admits(quantity: str, stated: str, values: Array) -> bool:
    """Whether a file may hold a quantity, given what it states and how large its values are."""
    if stated:
        return stated in CONVERTIBLE and not needs_conversion(stated, quantity)
    highest = FULL.get(quantity, HIGHEST_ABSORBANCE)
    return bool(abs(np.median(values)) <= OVERSHOOT * highest)


def _shapes(spectra: Array) -> Array:
    return spectra - spectra.mean(axis=1, keepdims=True)


def _upside_down(primary: Array, secondary: Array) -> bool:
    """Whether the same bands point up on one instrument and down on the other."""
    first, second = _shapes(primary), _shapes(secondary)
    return bool(np.vdot(first, second) < UPSIDE_DOWN * norm(first) * norm(second))


def _misfit(primary: Array, secondary: Array) -> float:
    """How far the shapes are apart, in the primary's units: a flat line scores 1."""
    usable = (abs(primary) + abs(secondary) < LARGEST).all(axis=0)  # false for NaN too
    if usable.mean() < FEWEST_USABLE:
        return np.inf
    first, second = _shapes(primary[:, usable]), _shapes(secondary[:, usable])
    return float(norm(first - second) / (norm(first) or TINY))


# By update samples


def check_headings(
    calibration: Spectra, update: Spectra, file: Source, grid: Array, remarks: Remarks
) -> None:
    """Without standards the stated quantities stand. Say what follows, and if it looks wrong."""
    stated = Pair(calibration.quantity, update.quantity)
    if needs_conversion(stated.secondary, stated.primary):
        is_given = bool(file.options.quantity)
        remarks.notes.append(_conversion_note(update.source, stated, stated, is_given))
    X, unconverted = on_grid(calibration, grid).values, on_grid(update, grid).values
    check_way_up(X, on_grid(update, grid, stated.primary), unconverted, stated, file.role, remarks)


def check_way_up(
    X: Array, update: Spectra, unconverted: Array, stated: Pair, role: str, remarks: Remarks
) -> bool:
    """Warn if the update spectra's bands point the other way than those of the calibration X.

    ``unconverted`` are their values as the file has them. Return whether they are the right way up.
    """
    if not _upside_down(_mean(X), _mean(update.values)):
        return True
    remarks.warnings.append(
        f"The spectra in {update.source} look upside down beside the calibration's, as reflectance "
        f"does beside absorbance. {_remedy(_mean(X), _mean(unconverted), stated, role)}"
    )
    return False


def check_size(ratio: float, update: Source, usual: Source, remarks: Remarks) -> None:
    """Warn if an update file's signal, at ``ratio`` times the usual one, is on another scale."""
    if 1 / TIMES_BRIGHTER < ratio < TIMES_BRIGHTER:
        return
    bright, dark = (update, usual) if ratio > 1 else (usual, update)
    remarks.warnings.append(
        f"The signal in {update.path} is {ratio:.3g} times that in {usual.path}, though both "
        "should come from one instrument. Export them alike, or name their quantities, as in "
        f"{_options({bright.role: '%R', dark.role: 'reflectance'})}."
    )


def _mean(spectra: Array) -> Array:
    return spectra.mean(axis=0, keepdims=True)


def _remedy(calibration: Array, update: Array, stated: Pair, role: str) -> str:
    """Name the quantities under which the two mean spectra, as their files have them, agree."""
    if not _upside_down(calibration, update):
        alike = _options({role: stated.primary})
        return f"They do not without their conversion. If that was wrong, give {alike}."
    if stated.primary and stated.secondary:  # then one is wrong, and likelier the newer file's
        stated = stated._replace(secondary="")
    likely = next(iter(_misfits(calibration, update, stated)), None)
    if likely is None:
        example = _options({"calibration": "absorbance", role: "reflectance"})
        return f"Check the files, and name their quantities, as in {example}."
    by_role = {}
    if not stated.primary:
        by_role["calibration"] = likely.primary
    if not stated.secondary:
        scaled = _with_scale(update, likely.secondary, calibration, likely.primary)
        likely = likely._replace(secondary=scaled)
        by_role[role] = likely.secondary
    return (
        f"If they are {_in_words(likely.secondary)} and the calibration is "
        f"{_in_words(likely.primary)}, give {_options(by_role)}."
    )


# By what the fit settled


def of_new(
    spectra: Spectra, wanted: str, at_the_fit: list[str], overruled: list[str], misfit: Misfit
) -> list[Spectra]:
    """New spectra in the quantity ``wanted``, once for each quantity that they may be in.

    ``at_the_fit`` has that of each secondary, and ``overruled`` those that headings gave way to.
    """
    if not spectra.quantity:
        return [_taken_as(spectra, name, wanted) for name in dict.fromkeys(at_the_fit or [""])]
    readings = [_taken_as(spectra, name, wanted) for name in overruled]
    if spectra.scale_is_open and wanted in CONVERTIBLE:
        return [*readings, _on_the_fits_scale(spectra, wanted, at_the_fit, misfit)]
    return [*readings, _taken_as(spectra, spectra.quantity, wanted)]


def _on_the_fits_scale(
    spectra: Spectra, wanted: str, at_the_fit: list[str], misfit: Misfit
) -> Spectra:
    """Take spectra that do not say so as percent or fraction, as their instrument's were.

    How dark a new scan is plays no part. The other scale is taken only for another kind of
    export: where the fit's scale leaves nothing usable, and the other one fits.
    """
    fraction = FRACTION.get(spectra.quantity, spectra.quantity)
    both = dict.fromkeys([spectra.quantity, fraction, PERCENT[fraction]])
    stored = [quantity or wanted for quantity in at_the_fit]
    stored_scales = {FULL[quantity] for quantity in stored if quantity in FULL}
    notes = [note for note in spectra.notes if note not in scale_notes(spectra)]

    def read_as(quantity: str, reason: str) -> Spectra:
        other = fraction if quantity in FRACTION else PERCENT[fraction]
        scale = "in percent" if quantity in FRACTION else "a fraction"
        note = f"took the {fraction} to be {scale}, {reason}"
        if quantity != spectra.quantity:
            note += f". If it is not, give {flag('quantity', other)}"
        return _taken_as(replace(spectra, notes=[*notes, note]), quantity, wanted)

    if len(stored_scales) != 1:  # the instrument gave absorbance, or a fleet has both scales
        return best_fitting([read_as(name, "which fits the model best") for name in both], misfit)
    usual, unusual = sorted(both, key=lambda name: FULL[name] not in stored_scales)
    as_at_the_fit = read_as(usual, "as at the fit")
    if misfit(as_at_the_fit) > HOPELESS:
        otherwise = read_as(unusual, "unlike at the fit, since only then does it fit the model")
        if misfit(otherwise) < FITS:
            return otherwise
    return as_at_the_fit


def _taken_as(spectra: Spectra, quantity: str, wanted: str) -> Spectra:
    """Take the values to be in ``quantity``, and convert them."""
    spectra = replace(spectra, quantity=quantity or wanted, scale_is_open=False)
    if not needs_conversion(quantity, wanted):
        return spectra
    return with_notes(in_quantity(spectra, wanted), [f"converted from {quantity} to {wanted}"])


def best_fitting(readings: Sequence[Spectra], misfit: Misfit) -> Spectra:
    return min(readings, key=misfit) if len(readings) > 1 else readings[0]
