"""How results reach the page: rounded, so that a rerun elsewhere prints the same text."""

import io
import re
from base64 import b64encode
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from myst_nb import glue
from numpy.typing import ArrayLike
from PIL import Image


def quote(spec: str = "", /, **values: object) -> None:
    """Make values available to the prose as {glue:text}`name`, formatted with ``spec``."""
    for name, value in values.items():
        glue(name, format(value, spec), display=False)


def table(frame: pd.DataFrame | pd.Series, digits: int = 3, mark_least: bool = False) -> None:
    """Show a table in full, with its numbers rounded; a star can mark each column's least."""
    text = pd.DataFrame(frame).map(lambda x: f"{x:z.{digits}f}" if isinstance(x, float) else str(x))
    if mark_least:
        text = text.mask(frame == frame.min(), text + "★")
    html = re.sub(r"<td>([^<]*★)</td>", r"<td><strong>\1</strong></td>", text.to_html(border=0))
    display({"text/plain": text.to_string(), "text/html": html}, raw=True)


def show(figure: Figure) -> None:
    """Show a figure, without the text that nbval would trip on."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=150)
    show_png(full)


def show_png(file: Path | io.BytesIO) -> None:
    """Show a picture with a palette, which is a third of the size of one in full colour."""
    picture, small = Image.open(file).convert("RGB"), io.BytesIO()
    picture.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
    display({"image/png": b64encode(small.getvalue()).decode()}, raw=True)


def check(statement: str, left: ArrayLike, right: ArrayLike, tolerance: float = 1e-8) -> None:
    """Confirm that two arrays agree to a relative tolerance, or stop the notebook."""
    gap = np.linalg.norm(np.subtract(left, right)) / np.linalg.norm(np.asarray(right))
    if not gap <= tolerance:
        raise AssertionError(f"{statement}: the two sides differ by {gap:.1e}, relatively.")
    print(f"✓ {statement} (to {tolerance:g})")
