"""What every reader's result goes through: one rising axis, one quantity, and no gaps.

``tidy`` puts each block of spectra in order, ``stack`` joins the blocks, and ``select`` keeps the
wavelengths that were asked for.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gct_lab.arrays import Array
from gct_lab.files.cells import Unreadable, some
from gct_lab.files.conversion import CONVERTIBLE, in_quantity
from gct_lab.files.options import Options, Spans, flag
from gct_lab.files.percent import on_one_scale, percent_beside_fractions
from gct_lab.files.spectra import FEWEST_CHANNELS, Spectra, with_channels, with_notes
from gct_lab.files.tables.axis import counts
from gct_lab.files.words import PERCENT

MOST_OVERLAP = 0.2  # share of the channels; more than two detectors have in common is disorder
# How far the wavelengths of blocks may differ, in steps from one channel to the next.
ROUNDING_DRIFT = 0.05  # too little to be worth an interpolation
MOST_DRIFT = 1  # beyond this, it is another instrument or setting
PRINTED_PRECISION = 5e-6  # relative; a message gives a wavelength to six digits


def tidy(spectra: Spectra, options: Options) -> Spectra:
    """Give spectra a strictly rising axis, and the unit and quantity that are known or given."""
    axis = spectra.wavelengths
    if len(axis) < FEWEST_CHANNELS or not len(spectra.values) or not np.isfinite(axis).all():
        raise Unreadable("it has no spectrum of three channels or more, each with its wavelength.")
    mostly_falls = np.median(np.sign(np.diff(axis))) < 0
    if mostly_falls:
        spectra = with_channels(spectra, np.s_[::-1])
    spectra = _without_overlap(spectra)
    spectra = _repeats_averaged(spectra)
    if len(spectra.wavelengths) < FEWEST_CHANNELS:
        raise Unreadable("it has fewer than three different wavelengths.")
    unit, raman = _unit_and_raman(spectra, options)
    says_no_scale = spectra.scale_is_open or spectra.quantity in PERCENT
    return replace(
        spectra,
        values=np.ascontiguousarray(spectra.values),
        wavelengths=spectra.wavelengths.copy(),  # it may be a view of a larger array
        unit=unit,
        raman=raman,
        quantity=options.quantity or spectra.quantity,
        scale_is_open=says_no_scale and not options.quantity,
    )


def _without_overlap(spectra: Spectra) -> Spectra:
    """Leave out the channels where a second detector goes back over the range of the first."""
    axis = spectra.wavelengths
    overlaps = axis < np.maximum.accumulate(axis)
    if not overlaps.any():
        return spectra
    count = np.count_nonzero(overlaps)
    first = axis[overlaps][0]
    if count > 1 and count / len(axis) > MOST_OVERLAP:
        raise Unreadable(
            f"its wavelengths are out of order at {first:g}. Sort them, or give "
            f"{flag('orientation', 'rows', 'columns')}; without any, add {flag('unit', 'channel')}."
        )
    place = with_unit(first, spectra)
    note = f"left out {count} channels that overlap earlier ones, the first at {place}"
    if count == 1:
        note = f"left out 1 channel that overlaps earlier ones, at {place}"
    return with_notes(with_channels(spectra, ~overlaps), [note])


def with_unit(wavelength: float, spectra: Spectra) -> str:
    unit = "" if spectra.unit == "channel" else spectra.unit
    return f"{wavelength:g} {unit}".rstrip()


def _repeats_averaged(spectra: Spectra) -> Spectra:
    axis, starts, repeats = np.unique(spectra.wavelengths, return_index=True, return_counts=True)
    if len(axis) == len(spectra.wavelengths):
        return spectra
    sums = np.add.reduceat(spectra.values, starts, axis=1)
    place = with_unit(axis[repeats > 1][0], spectra)
    note = f"averaged the channels with equal wavelengths, the first at {place}"
    return with_notes(replace(spectra, wavelengths=axis, values=sums / repeats), [note])


def _unit_and_raman(spectra: Spectra, options: Options) -> tuple[str, bool]:
    """The unit of the axis, and whether it is a Raman shift. The option overrules the file."""
    unit = options.unit or spectra.unit
    if unit == "raman":
        return "cm-1", True
    if not unit and counts(spectra.wavelengths):
        unit = "channel"
    return unit, spectra.raman and not options.unit


def stack(parts: Sequence[Spectra], names: Sequence[str]) -> Spectra:
    """Join the blocks of a file, or the files of a folder. ``names`` are for messages."""
    first = parts[0]
    if len(parts) == 1:
        return first
    distinct_notes = dict.fromkeys(note for part in parts for note in part.notes)
    parts, quantity_notes = _in_one_quantity(on_one_scale(parts), names)
    axis, values, axis_notes = _on_one_axis(parts, names)
    ids = [name for part in parts for name in part.ids or []]
    shared = [key for key in first.metadata if all(key in part.metadata for part in parts)]
    return replace(
        first,
        values=values,
        wavelengths=axis,
        unit=next((part.unit for part in parts if part.unit), ""),
        quantity=next((part.quantity for part in parts if part.quantity), ""),
        scale_is_open=all(part.scale_is_open for part in parts if part.quantity),
        ids=ids if all(part.ids for part in parts) else None,
        metadata={key: [cell for part in parts for cell in part.metadata[key]] for key in shared},
        gaps=tuple(gap for part in parts for gap in part.gaps),
        notes=[*distinct_notes, *quantity_notes, *axis_notes],
    )


def _in_one_quantity(
    parts: Sequence[Spectra], names: Sequence[str]
) -> tuple[Sequence[Spectra], list[str]]:
    """Convert parts of different quantities to absorbance, with notes, or else refuse them."""
    quantities = {part.quantity for part in parts}
    if len(quantities) == 1 or not quantities <= set(CONVERTIBLE):
        _check_alike(parts, names)
        return parts, []
    notes = []
    for quantity in sorted(quantities - {"absorbance"}):
        which = [name for part, name in zip(parts, names, strict=True) if part.quantity == quantity]
        notes.append(f"converted {some(which)} from {quantity} to absorbance")
    return [in_quantity(part, "absorbance") for part in parts], notes


def _check_alike(parts: Sequence[Spectra], names: Sequence[str]) -> None:
    """Refuse parts that name different quantities, or, where some name none, look as if so."""
    quantities = np.array([part.quantity for part in parts])
    like_percent = percent_beside_fractions(parts)
    two_names = len(set(quantities) - {""}) > 1
    if two_names or (like_percent.any() and "" in quantities):
        kinds = like_percent if like_percent.any() else quantities
        first_odd = int(np.argmax(kinds != kinds[0]))
        raise Unreadable(
            f"{names[first_odd]} seems to hold another quantity than {names[0]}, such as %T "
            "beside absorbance. Export all as one. If they are, name it, as in "
            f"{flag('quantity', '%T')}."
        )


def _on_one_axis(parts: Sequence[Spectra], names: Sequence[str]) -> tuple[Array, Array, list[str]]:
    """The wavelengths of the first part, the values of all parts at those, and notes."""
    axis = parts[0].wavelengths
    drift = _largest_drift(parts, names)
    whose = f"the wavelengths of {names[0]}, from which the others differ"
    if drift <= ROUNDING_DRIFT:
        notes = [f"took {whose} by rounding"] if drift else []
        return axis, np.vstack([part.values for part in parts]), notes
    low = max(part.wavelengths[0] for part in parts)
    high = min(part.wavelengths[-1] for part in parts)
    axis = axis[(axis >= low) & (axis <= high)]
    values = [np.interp(axis, part.wavelengths, row) for part in parts for row in part.values]
    return axis, np.array(values), [f"interpolated to {whose} a little"]


def _largest_drift(parts: Sequence[Spectra], names: Sequence[str]) -> float:
    """By how many steps the parts' wavelengths differ from the first's. Too many are refused."""
    first = parts[0]
    steps = np.gradient(first.wavelengths)
    largest = 0.0
    for part, name in zip(parts, names, strict=True):
        drift = np.inf
        if len(part.wavelengths) == len(first.wavelengths):
            drift = np.max(abs(part.wavelengths - first.wavelengths) / steps)
        units_differ = part.unit and first.unit and part.unit != first.unit
        if drift > MOST_DRIFT or units_differ:
            raise Unreadable(
                f"the wavelengths of {name} differ from those of {names[0]}. Keep the tables of "
                "one instrument and one setting together, and read others apart."
            )
        largest = max(largest, drift)
    return largest


def within(axis: Array, spans: Spans) -> NDArray[np.bool_]:
    """Which wavelengths lie in any of the spans, whose ends may be copied from a message."""
    inside = np.zeros(len(axis), bool)
    for low, high in spans:
        low -= PRINTED_PRECISION * abs(low)
        high += PRINTED_PRECISION * abs(high)
        inside |= (axis >= low) & (axis <= high)
    return inside


def select(spectra: Spectra, wanted: Spans, unwanted: Spans) -> Spectra:
    """Keep the wavelengths that are asked for, and refuse a gap among them."""
    axis = spectra.wavelengths
    keep = ~within(axis, unwanted)
    if wanted:
        keep &= within(axis, wanted)
    if np.count_nonzero(keep) < FEWEST_CHANNELS:
        raise ValueError(
            f"{spectra.source} runs from {axis[0]:g} to {with_unit(axis[-1], spectra)}, and the "
            "range and exclusions leave fewer than three channels of it. Check their unit."
        )
    if not keep.all():
        note = f"left out {np.count_nonzero(~keep)} of {len(axis)} channels, as asked"
        spectra = with_notes(with_channels(spectra, keep), [note])
    check_filled(spectra, spectra.values, spectra.wavelengths)
    return replace(spectra, gaps=())


def check_filled(spectra: Spectra, values: Array, axis: Array) -> None:
    """Refuse ``values``, the spectra on ``axis``, unless each is a finite number."""
    finite = np.isfinite(values)
    if finite.all():
        return
    row, column = np.argwhere(~finite)[0]
    place = f"spectrum {row + 1} has NaN or infinity"
    if spectra.gaps:  # the reader can name the cell
        distances = [abs(wavelength - axis[column]) for wavelength, _ in spectra.gaps]
        _, place = spectra.gaps[np.argmin(distances)]
    unfilled = axis[~finite.all(axis=0)]
    span = f"{unfilled[0]:g}"
    if len(unfilled) > 1:
        span += f"-{unfilled[-1]:g}"
    raise ValueError(
        f"{spectra.source}: {place}. "
        f"Correct it, or leave out wavelength {span} with {flag('exclude', span)}."
    )
