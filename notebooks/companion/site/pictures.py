"""Comparing what nbval cannot: pictures, and the numbers behind an explorer."""

import io
import re
from base64 import b64decode
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageFilter, ImageOps

from companion.page.signals import EXPLORER

# Of 255, in any colour of any pixel after a slight blur. The palette and the last digits of
# another linear algebra library stay well below it; a line or marker that moves does not.
TOLERANCE = 32
BLUR_RADIUS = 1.5  # pixels; hides a shift of less than one
# An explorer stores three decimals, and another library may round the last one the other way.
LAST_DECIMAL = 1.5e-3
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


def _open(png: str) -> Image.Image:
    return Image.open(io.BytesIO(b64decode(png))).convert("RGB")


def _pixels(png: str) -> NDArray[np.int_]:
    picture = _open(png)
    return np.asarray(picture.filter(ImageFilter.GaussianBlur(BLUR_RADIUS)), dtype=int)


def picture_fault(fresh: str, stored: str) -> str:
    """Say how two pictures differ, or return "" if they agree."""
    new, old = _pixels(fresh), _pixels(stored)
    if new.shape != old.shape:
        return "The figure has another size than the stored one."
    gaps = np.abs(new - old).max(axis=2)
    if gaps.max() > TOLERANCE:
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        return f"The figure differs from the stored one, most at pixel x = {column}, y = {row}."
    return ""


def explorer_fault(fresh: str, stored: str) -> str:
    """Say how two explorers' values differ, or return "" if they agree."""
    if NUMBER.sub("", fresh) != NUMBER.sub("", stored):
        return "The explorer's values have other names or another layout than the stored ones."
    new = np.array(NUMBER.findall(fresh), float)
    old = np.array(NUMBER.findall(stored), float)
    if not np.allclose(new, old, atol=LAST_DECIMAL):
        gap = np.abs(new - old).max()
        return f"The explorer's values differ from the stored ones, by up to {gap:.3g}."
    return ""


def write_pictures(fresh: str, stored: str, stem: Path) -> str:
    """Write both pictures and their difference, white where they agree, and say where."""
    new, old = _open(fresh), _open(stored)
    both = 0, 0, max(new.width, old.width), max(new.height, old.height)
    difference = ImageOps.invert(ImageChops.difference(new.crop(both), old.crop(both)))
    stem.parent.mkdir(parents=True, exist_ok=True)
    lines = []
    for name, picture in {"old": old, "new": new, "difference": difference}.items():
        path = f"{stem}-{name}.png"
        picture.save(path)
        lines.append(f"  {name}: {path}")
    return "\n".join(lines)


def of_kind(kind: str, outputs: list[dict[str, Any]]) -> list[Any]:
    return [output["data"][kind] for output in outputs if kind in output.get("data", {})]


def faults(fresh: list[dict[str, Any]], stored: list[dict[str, Any]], stem: Path) -> list[str]:
    """Say how the pictures and explorers among a cell's outputs differ from the stored ones."""
    for kind, name in (("image/png", "figures"), (EXPLORER, "explorers")):
        now, before = len(of_kind(kind, fresh)), len(of_kind(kind, stored))
        if now != before:
            return [f"The number of {name} was {before}, and is now {now}."]
    found = list(map(explorer_fault, of_kind(EXPLORER, fresh), of_kind(EXPLORER, stored)))
    pictures = zip(of_kind("image/png", fresh), of_kind("image/png", stored), strict=True)
    for number, (new, old) in enumerate(pictures, start=1):
        if fault := picture_fault(new, old):
            found += [fault, write_pictures(new, old, Path(f"{stem}-figure{number}"))]
    return list(filter(None, found))
