"""The model file: versioned JSON. The manual's page on files describes each field."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import LARGEST, Array
from gct._files.options import CHOICES, Options
from gct._files.reading import PathLike
from gct._files.writing import write_whole
from gct._lab.preprocessing import Preprocessing
from gct._monitor import Monitor
from gct._tuning.uncertainty import Uncertainty

FORMAT, VERSION = "gct-model", 2
MOST_BYTES = 200 * 10**6


def is_axis(values: Array) -> bool:
    """Whether values can be a model's wavelengths."""
    finite = values.ndim == 1 and len(values) >= 3 and (np.abs(values) < LARGEST).all()
    return bool(finite and (np.diff(values) > 0).all())


def checksum(fields: dict[str, Any], version: int = VERSION) -> str:
    """Sum up all that decides a prediction, in a way that the JSON's layout cannot change."""
    snv, savgol = fields["preprocessing"]
    numbers = [fields["wavelengths"], snv, savgol or (), fields["coef"], fields["intercept"]]
    flat = np.concatenate([np.ravel(part) for part in (*numbers, *(fields["monitor"] or ()))])
    flat = np.append(flat, fields["uncertainty"]) if version > 1 else flat
    total = hashlib.sha256((flat + 0.0).astype("<f8").tobytes())  # -0.0 becomes 0.0
    if version > 1:
        words = [fields[name] for name in ("target", "unit", "raman", "quantity", "secondaries")]
        total.update(json.dumps(words, sort_keys=True).encode())
    return total.hexdigest()


def write(path: PathLike, fields: dict[str, Any]) -> None:
    content = {"format": FORMAT, "format_version": VERSION, "checksum": checksum(fields)} | fields
    content["uncertainty"] = [each._asdict() for each in fields["uncertainty"]]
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
        if type(version) is not int or version < 1:
            raise ValueError("it has no valid format version")
        fields = _fields(content) | (_added_in_2(content) if version > 1 else {})
        if checksum(fields, version) != content["checksum"]:
            raise ValueError("its numbers do not match its checksum")
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise ValueError(damaged.replace("{}", reason)) from None
    return fields


def _typed(source: dict[str, Any], name: str, *kinds: type) -> Any:
    if type(source[name]) not in kinds:
        raise ValueError(f"{name} has the wrong type")
    return source[name]


def _numbers(source: dict[str, Any], name: str, *shape: int) -> Any:
    values = np.array(_typed(source, name, list) if shape else _typed(source, name, int, float))
    values = values.reshape(shape) if 0 in shape and not values.size else values
    if values.dtype.kind not in "if" or values.shape != shape or not np.isfinite(values).all():
        raise ValueError(f"{name} has missing, surplus or invalid numbers")
    return values.astype(np.float64) if shape else float(values)


def _texts(source: dict[str, Any], name: str) -> list[str]:
    return [str(each) for each in _typed(source, name, list)]


def _fields(content: dict[str, Any]) -> dict[str, Any]:
    """Check the type and shape of the fields that every version has."""
    fields = {name: _typed(content, name, str) for name in ("unit", "summary")}
    several = type(_typed(content, "target", str, list)) is list
    fields["target"] = _texts(content, "target") if several else content["target"]
    each = (len(fields["target"]),) if several else ()
    d = len(_typed(content, "wavelengths", list))
    fields["wavelengths"] = _numbers(content, "wavelengths", d)
    if not is_axis(fields["wavelengths"]):
        raise ValueError("its wavelengths do not rise")
    steps = _typed(content, "preprocessing", dict)
    savgol = _typed(steps, "savgol", list, type(None))
    fields["preprocessing"] = Preprocessing(steps["snv"], None if savgol is None else tuple(savgol))
    fields["preprocessing"].check(d)
    if (monitor := _typed(content, "monitor", dict, type(None))) is not None:
        count = len(_typed(monitor, "spreads", list))
        shapes = [(d,), (count, d), (count,), (), ()]
        parts = zip(Monitor._fields, shapes, strict=True)
        monitor = Monitor(*(_numbers(monitor, name, *shape) for name, shape in parts))
    estimated = content["expected_rmsep"] is not None
    return fields | {
        "coef": _numbers(content, "coef", *each, d),
        "intercept": _numbers(content, "intercept", *each),
        "monitor": monitor,
        "expected_rmsep": _numbers(content, "expected_rmsep", *each) if estimated else None,
        "warnings": _texts(content, "warnings"),
        "provenance": _typed(content, "provenance", dict),
    }


def _added_in_2(content: dict[str, Any]) -> dict[str, Any]:
    """A file of version 1 lacks these, and gets the model's defaults."""
    uncertainty = tuple(
        Uncertainty(*(_numbers(each, name) for name in Uncertainty._fields))
        for each in _typed(content, "uncertainty", list)
    )
    for each in _typed(content, "secondaries", list):
        Options(**each["options"], targets=())
        if each["quantity"] not in ("", *CHOICES["quantity"]):
            raise ValueError("it names an unknown quantity")
    if (seen := _typed(content, "seen", dict, type(None))) is not None:
        predictions = _numbers(seen, "predictions", len(seen["predictions"])).tolist()
        seen = {name: _texts(seen, name) for name in ("calibration", "standards")}
        seen["predictions"] = predictions
    return {
        "uncertainty": uncertainty,
        "raman": _typed(content, "raman", bool),
        "quantity": _typed(content, "quantity", str),
        "secondaries": content["secondaries"],
        "seen": seen,
    }
