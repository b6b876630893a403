"""What a chapter's outputs tell the build and nbval: their kinds, and the mark of a failure."""

from typing import Any

QUOTES = "application/vnd.gct.quotes+json"
CHANGED = "application/vnd.gct.changed+json"  # marks a run with other parameters
EXPLORER = "application/vnd.gct.explorer"
FAILED = "✘ This check failed:"


def failed_checks(outputs: list[dict[str, Any]]) -> list[str]:
    lines = (line for output in outputs for line in output.get("text", "").splitlines())
    return [line for line in lines if FAILED in line]
