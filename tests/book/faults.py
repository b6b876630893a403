"""Asking faults.js what is wrong with a page that is open in the browser."""

from pathlib import Path

FAULTS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8").rstrip(";\n")


def find(page, kind):
    return page.evaluate(f"{FAULTS}.{kind}()")
