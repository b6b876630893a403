"""The model file: versioned JSON. The manual's page on files describes each field."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import LARGEST, Array
from gct._files.reading import PathLike
from gct._files.writing import write_whole
from gct._lab.preprocessing import Preprocessing
from gct._monitor import Monitor

FORMAT, VERSION = "gct-model", 1
MOST_BYTES = 200 * 10**6


def is_axis(values: Array) -> bool:
    """Whether values can be a model's wavelengths."""
    finite = values.ndim == 1 and len(values) >= 3 and (np.abs(values) < LARGEST).all()
    return bool(finite and (np.diff(values) > 0).all())


def _checksum(fields: dict[str, Any]) -> str:
    """Sum up all that decides a prediction, in a way that the JSON's layout cannot change."""
    snv, savgol = fields["preprocessing"]
    numbers = [fields["wavelengths"], snv, savgol or (), fields["coef"], fields["intercept"]]
    flat = np.concatenate([np.ravel(part) for part in (*numbers, *(fields["monitor"] or ()))])
    return hashlib.sha256((flat + 0.0).astype("<f8").tobytes()).hexdigest()  # -0.0 becomes 0.0


def write(path: PathLike, fields: dict[str, Any]) -> None:
    content = {"format": FORMAT, "format_version": VERSION, "checksum": _checksum(fields)} | fields
    for name in ("preprocessing", "monitor"):
        content[name] = fields[name] and fields[name]._asdict()
    lines = (
        f'"{name}": {json.dumps(value, allow_nan=False, default=lambda array: array.tolist())}'
        for name, value in content.items()
    )
    write_whole(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode())


def read(path: PathLike) -> dict[str, Any]:
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no model file {str(file)!r}. 'gct fit' makes one.")
    foreign = f"{file} is not a gct model. Give the JSON file that 'gct fit' wrote."
    damaged = f"{file} is damaged ({{}}). Restore it from a copy, or fit the model again."
    if file.stat().st_size > MOST_BYTES:
        raise ValueError(foreign)
    raw = file.read_bytes()
    try:
        content = json.loads(raw)
    except (ValueError, RecursionError):
        cut = damaged.replace("{}", "it is cut short or not valid JSON")
        raise ValueError(cut if FORMAT.encode() in raw[:200] else foreign) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(foreign)
    version = content.get("format_version")
    if type(version) is int and version > VERSION:
        raise ValueError(
            f"{file} has format version {version}, which is newer than this gct reads "
            f"({VERSION}). Upgrade gct."
        )
    try:
        if version != VERSION:
            raise ValueError("it has no valid format version")
        fields = _fields(content)
        if _checksum(fields) != content["checksum"]:
            raise ValueError("its numbers do not match its checksum")
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise ValueError(damaged.replace("{}", reason)) from None
    return fields


def _fields(content: dict[str, Any]) -> dict[str, Any]:
    """Check the type and shape of every field of version 1."""

    def typed(source: dict[str, Any], name: str, *kinds: type) -> Any:
        if type(source[name]) not in kinds:
            raise ValueError(f"{name} has the wrong type")
        return source[name]

    def numbers(source: dict[str, Any], name: str, *shape: int) -> Any:
        values = np.array(typed(source, name, list) if shape else typed(source, name, int, float))
        values = values.reshape(shape) if 0 in shape and not values.size else values
        if values.dtype.kind not in "if" or values.shape != shape or not np.isfinite(values).all():
            raise ValueError(f"{name} has missing, surplus or invalid numbers")
        return values.astype(np.float64) if shape else float(values)

    fields = {name: typed(content, name, str) for name in ("target", "unit", "summary")}
    d = len(typed(content, "wavelengths", list))
    fields |= {name: numbers(content, name, d) for name in ("wavelengths", "coef")}
    if not is_axis(fields["wavelengths"]):
        raise ValueError("its wavelengths do not rise")
    steps = typed(content, "preprocessing", dict)
    savgol = typed(steps, "savgol", list, type(None))
    fields["preprocessing"] = Preprocessing(steps["snv"], None if savgol is None else tuple(savgol))
    fields["preprocessing"].check(d)
    if (monitor := typed(content, "monitor", dict, type(None))) is not None:
        count = len(typed(monitor, "spreads", list))
        shapes = [(d,), (count, d), (count,), (), ()]
        parts = zip(Monitor._fields, shapes, strict=True)
        monitor = Monitor(*(numbers(monitor, name, *shape) for name, shape in parts))
    estimated = content["expected_rmsep"] is not None
    return fields | {
        "intercept": numbers(content, "intercept"),
        "monitor": monitor,
        "expected_rmsep": numbers(content, "expected_rmsep") if estimated else None,
        "warnings": [str(line) for line in typed(content, "warnings", list)],
        "provenance": typed(content, "provenance", dict),
    }
