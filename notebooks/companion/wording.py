"""Words for numbers, counts and lists, in sentences and in messages."""

from collections.abc import Collection, Iterable

import numpy as np

PLAIN_RANGE = (1e-4, 1e6)  # beyond it, a number is written with a power of ten


def number(value: float, unit: str = "", digits: int = 2) -> str:
    """Round to significant digits, which suits any unit. Whole digits are all kept."""
    low, high = PLAIN_RANGE
    if value == 0:
        text = "0"
    elif low <= abs(value) < high:
        rounded = float(f"{value:.{digits}g}")
        decimals = digits - 1 - int(np.floor(np.log10(abs(rounded))))
        text = f"{value:.{max(decimals, 0)}f}"
    else:
        text = f"{value:.{digits - 1}e}"
    return f"{text}\N{NO-BREAK SPACE}{unit}" if unit else text


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def lvs(count: int) -> str:
    return counted(count, "LV")


def listed(items: Iterable[object]) -> str:
    """Join as in "a, b and c"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}.")
