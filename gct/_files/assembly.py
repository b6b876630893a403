"""What every reader's result goes through: one rising axis, one quantity, and no gaps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gct._arrays import Array
from gct._files.axis import counts
from gct._files.cells import Unreadable, some
from gct._files.conversion import CONVERTIBLE, in_quantity
from gct._files.options import Options, Spans, flag
from gct._files.spectra import Spectra
from gct._files.words import PERCENT


def tidy(spectra: Spectra, options: Options) -> Spectra:
    """Give spectra a strictly rising axis, and the unit and quantity that are known or given."""
    axis, values, notes = spectra.wavelengths, spectra.values, list(spectra.notes)
    if len(axis) < 3 or not len(values) or not np.isfinite(axis).all():
        raise Unreadable("it has no spectrum of three channels or more, each with its wavelength.")
    if np.median(np.sign(np.diff(axis))) < 0:
        axis, values = axis[::-1], values[:, ::-1]
    ahead = axis >= np.maximum.accumulate(axis)  # false where a second detector overlaps the first
    if not ahead.all():
        if np.count_nonzero(~ahead) > max(1, len(axis) // 5):
            raise Unreadable(
                f"its wavelengths are out of order at {axis[ahead.argmin()]:g}. "
                f"Sort them, or check {flag('orientation')}."
            )
        notes.append(
            f"left out {np.count_nonzero(~ahead)} channels that overlap earlier ones, the first "
            f"at {axis[ahead.argmin()]:g}"
        )
        axis, values = axis[ahead], values[:, ahead]
    distinct, first, repeats = np.unique(axis, return_index=True, return_counts=True)
    if len(distinct) < len(axis):
        notes.append(
            "averaged the channels with equal wavelengths, the first at "
            f"{distinct[repeats.argmax()]:g}"
        )
        values = np.add.reduceat(values, first, axis=1) / repeats
    if len(distinct) < 3:
        raise Unreadable("it has fewer than three different wavelengths.")
    unit = options.unit or spectra.unit or "channel" * counts(distinct)
    raman = unit == "raman" or (spectra.raman and not options.unit)
    quantity = options.quantity or spectra.quantity
    if quantity in PERCENT and not options.quantity and np.median(np.nan_to_num(values[:50])) > 2:
        quantity = PERCENT[quantity]
    return replace(
        spectra,
        values=np.ascontiguousarray(values),
        wavelengths=distinct,
        unit="cm-1" if unit == "raman" else unit,
        raman=raman,
        quantity=quantity,
        notes=notes,
    )


def stack(parts: Sequence[Spectra], names: Sequence[str]) -> Spectra:
    """Join the blocks of a file, or the files of a folder. ``names`` are for messages."""
    first = parts[0]
    if len(parts) == 1:
        return first
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    parts = _one_quantity(parts, names, notes)
    grid, step = first.wavelengths, np.gradient(first.wavelengths)
    drift = 0.0
    for part, name in zip(parts, names, strict=True):
        same_unit = not part.unit or not first.unit or part.unit == first.unit
        gap = (
            np.max(abs(part.wavelengths - grid) / step)
            if len(part.wavelengths) == len(grid)
            else np.inf
        )
        if gap > 1 or not same_unit:
            raise Unreadable(
                f"the wavelengths of {name} differ from those of {names[0]}. Keep the tables of "
                "one instrument and one setting together, and read others apart."
            )
        drift = max(drift, gap)
    if drift > 0.05:
        grid = grid[
            (grid >= max(p.wavelengths[0] for p in parts))
            & (grid <= min(p.wavelengths[-1] for p in parts))
        ]
        values = np.array([np.interp(grid, p.wavelengths, row) for p in parts for row in p.values])
        notes.append(
            f"interpolated to the wavelengths of {names[0]}, from which the others differ a little"
        )
    else:
        values = np.vstack([part.values for part in parts])
        notes += [
            f"took the wavelengths of {names[0]}, from which the others differ by rounding"
        ] * bool(drift)
    shared = [key for key in first.metadata if all(key in part.metadata for part in parts)]
    return replace(
        first,
        values=values,
        wavelengths=grid,
        unit=next(filter(None, (part.unit for part in parts)), ""),
        quantity=next(filter(None, (part.quantity for part in parts)), ""),
        ids=[name for part in parts for name in part.ids or []]
        if all(part.ids for part in parts)
        else None,
        metadata={key: [cell for part in parts for cell in part.metadata[key]] for key in shared},
        gaps=tuple(gap for part in parts for gap in part.gaps),
        notes=notes,
    )


def _one_quantity(
    parts: Sequence[Spectra], names: Sequence[str], notes: list[str]
) -> Sequence[Spectra]:
    quantities = {part.quantity for part in parts}
    if len(quantities - {""}) > 1 and quantities <= set(CONVERTIBLE):
        for quantity in sorted(quantities - {"absorbance"}):
            which = [
                name for part, name in zip(parts, names, strict=True) if part.quantity == quantity
            ]
            notes.append(f"converted {some(which)} from {quantity} to absorbance")
        return [in_quantity(part, "absorbance") for part in parts]
    levels = np.array([np.median(np.nan_to_num(part.values)) for part in parts])
    percent = (levels > 20) & (levels < 110)
    unlike = percent.any() and not percent.all() and (abs(levels[~percent]) < 2).all()
    if len(quantities - {""}) > 1 or (unlike and "" in quantities):
        odd = (
            percent != percent[0]
            if unlike
            else [part.quantity != parts[0].quantity for part in parts]
        )
        raise Unreadable(
            f"{names[int(np.argmax(odd))]} seems to hold another quantity than {names[0]}, such "
            f"as %T beside absorbance. Export all as one, or overrule this with {flag('quantity')}."
        )
    return parts


def within(axis: Array, spans: Spans) -> np.ndarray:
    """Which wavelengths lie in any of the spans, allowing for the six digits of a message."""
    inside = np.zeros(len(axis), bool)
    for low, high in spans:
        inside |= (axis >= low - 5e-6 * abs(low)) & (axis <= high + 5e-6 * abs(high))
    return inside


def select(spectra: Spectra, wanted: Spans, unwanted: Spans) -> Spectra:
    """Keep the wavelengths that are asked for, and refuse a gap among them."""
    axis = spectra.wavelengths
    keep = (within(axis, wanted) if wanted else np.ones(len(axis), bool)) & ~within(axis, unwanted)
    if np.count_nonzero(keep) < 3:
        raise ValueError(
            f"{spectra.source} runs from {axis[0]:g} to {axis[-1]:g}, and the range and "
            "exclusions leave fewer than three channels of it. Check their unit."
        )
    if not keep.all():
        note = f"left out {np.count_nonzero(~keep)} of {len(axis)} channels, as asked"
        spectra = replace(
            spectra,
            values=spectra.values[:, keep],
            wavelengths=axis[keep],
            notes=[*spectra.notes, note],
        )
    check_filled(spectra, spectra.values, spectra.wavelengths)
    return replace(spectra, gaps=())


def check_filled(spectra: Spectra, values: Array, axis: Array) -> None:
    """Refuse ``values``, the spectra on ``axis``, unless each is a finite number."""
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        bad = axis[~np.isfinite(values).all(axis=0)]
        place = min(
            spectra.gaps,
            key=lambda gap: abs(gap[0] - axis[column]),
            default=(0, f"spectrum {row + 1} has NaN or infinity"),
        )[1]
        span = f"{bad[0]:g}" + f"-{bad[-1]:g}" * (len(bad) > 1)
        raise ValueError(
            f"{spectra.source}: {place}. "
            f"Correct it, or leave out wavelength {span} with {flag('exclude')}."
        )
