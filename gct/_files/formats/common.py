"""What the readers of vendors' formats share: limits, messages, and the grouping of scans."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from gct._arrays import Array
from gct._files.cells import Unreadable, shorten, some
from gct._files.spectra import Spectra
from gct._files.words import PERCENT

MOST_BYTES = 2 * 10**9


def damaged(kind: str, cause: object) -> Unreadable:
    return Unreadable(f"it does not open as {kind} ({cause}). Save it again.")


def needs_extra(what: str) -> Unreadable:
    return Unreadable(
        f'reading {what} needs a further library. In the clone of gct, run pip install ".[formats]"'
    )


@contextmanager
def guarded(kind: str) -> Iterator[None]:
    """Silence a library, and turn whatever it raises into a refusal."""
    level = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except (Unreadable, ImportError, OSError):
        raise
    except Exception as error:
        raise damaged(kind, "it is damaged or cut short") from error
    finally:
        logging.disable(level)


def scans(
    x: Array, y: Array, name: str, unit: str, quantity: str, raman: bool, layout: str
) -> Spectra:
    """One spectrum or a series, from a format that may not tell fractions from percentages."""
    x, y = np.asarray(x, np.float64), np.atleast_2d(np.asarray(y, np.float64))
    if len(x) < 3 or not y.size:
        raise Unreadable("it has no spectrum of three channels or more. Export it again.")
    if y.shape[1] != len(x) or not (abs(x) < 1e9).all() or x.min() == x.max():
        raise Unreadable("its wavelengths are damaged. Export it again.")
    notes = []
    if quantity in PERCENT and (y > 2).mean() > 0.1:
        notes, quantity = [f"took the {quantity} to be in percent"], PERCENT[quantity]
    name = " ".join(name.split())
    return Spectra(
        [name] if name and name.isprintable() and len(y) == 1 else None,
        {},
        notes=notes,
        values=y,
        wavelengths=x,
        unit=unit or "cm-1" * raman,
        quantity=quantity,
        raman=raman,
        layout=layout,
    )


def grouped(found: list[Spectra], part: str | None, notes: list[str]) -> list[Spectra]:
    """Join neighbours that share an axis. ``part`` picks one spectrum, by name or by number."""
    names = [each.ids[0] if each.ids else "" for each in found]
    named = all(names) and len(set(names)) == len(names)
    if part is not None:
        numbers = [str(i + 1) for i in range(len(found))]
        choices = names if named and part in names else numbers
        if part not in choices:
            raise Unreadable(
                f"it has no spectrum {shorten(part)}. Leave out the colon, or give one of "
                f"{some(names if named else numbers)}."
            )
        return grouped([found[choices.index(part)]], None, notes)

    def kind(each: Spectra) -> tuple[object, ...]:
        return each.wavelengths.tobytes(), each.unit, each.quantity, each.raman

    groups: list[list[int]] = []
    for i, each in enumerate(found):
        if not i or kind(each) != kind(found[i - 1]):
            groups.append([])
        groups[-1].append(i)
    return [
        replace(
            found[group[0]],
            ids=[names[i] for i in group] if named else None,
            values=np.vstack([found[i].values for i in group]),
            notes=found[group[0]].notes + (notes if group[0] == 0 else []),
        )
        for group in groups
    ]
