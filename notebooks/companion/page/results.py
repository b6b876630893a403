"""How results reach the page: rounded, so that a rerun elsewhere prints the same text."""

import io
import json
import re
import sys
from base64 import b64encode
from html import escape
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike
from PIL import Image

from companion.figures.labels import STAND_INS
from companion.page.signals import EXPLORER, FAILED, QUOTES

MARKS = {"★": "best", "✔": "yes", "✘": "no"}
NO_MATH = "tex2jax_ignore mathjax_ignore"  # classes, so that a reader's $ stays a $
NEW_LINE = "\N{LINE SEPARATOR}"  # within a cell of a table


def display_as(bundle: dict[str, Any]) -> None:
    """Hand a result to the notebook in each of its forms. Plain Python prints the text."""
    if get_ipython():
        display(bundle, raw=True)
    elif "text/plain" in bundle:
        print(bundle["text/plain"])


def alert(text: str, **further: object) -> None:
    """Show a text in a box that stands out."""
    box = f'<p class="alert alert-warning {NO_MATH}"><strong>{escape(text)}</strong></p>'
    display_as({"text/plain": text, "text/html": box, **further})


def quote(spec: str = "", /, **values: object) -> None:
    """Hand values, formatted with ``spec``, to the prose; see ``companion.site.prose``."""
    texts = {name: format(value, spec) for name, value in values.items()}
    display_as({QUOTES: texts})


def say(*sentences: str) -> None:
    """Show sentences as one paragraph of plain text, whatever characters they hold."""
    text = " ".join(filter(None, sentences))
    paragraph = f'<p class="said {NO_MATH}">{escape(text)}</p>'
    display_as({"text/plain": text, "text/html": paragraph})


def table(frame: pd.DataFrame | pd.Series, digits: int = 3, mark_least: bool = False) -> None:
    """Show a table in full, with its numbers rounded; a star can mark each column's least."""

    def as_text(value: object) -> str:
        return f"{value:z.{digits}f}" if isinstance(value, float) else str(value)

    text = pd.DataFrame(frame).map(as_text)
    if mark_least:
        is_least = frame.round(digits) == frame.min().round(digits)
        text = text.mask(is_least, text + "★")
    html = text.to_html(border=0, classes=NO_MATH)
    html = html.replace(NEW_LINE, "<br>")
    html = re.sub(
        r"<td>(\?( undecided)?)</td>", r'<td class="undecided"><strong>\1</strong></td>', html
    )
    for mark, name in MARKS.items():
        html = re.sub(f"<td>([^<]*{mark})", rf'<td class="{name}"><strong>\1</strong>', html)
    display_as({"text/plain": text.to_string(), "text/html": html})


def show(figure: Figure, explorer: dict[str, Any] | None = None) -> None:
    """Show a figure. On the site, an explorer with the given data takes its place."""
    png = _small_png(figure)
    if not get_ipython():
        with NamedTemporaryFile(prefix="figure-", suffix=".png", delete=False) as file:
            file.write(png)
        print(f"The figure is in {file.name}")
        return
    bundle = {"image/png": b64encode(png).decode()}
    if explorer:  # as one line of text, the data does not swell the notebook's file
        bundle[EXPLORER] = json.dumps(explorer, separators=(",", ":"))
    display_as(bundle)
    if key := stand_ins(figure):
        say(key)


def stand_ins(figure: Figure) -> str:
    """The key to the names that a figure could not show."""
    labels = " ".join(text.get_text() for text in figure.findobj(Text))
    return " ".join(f"{short} is {name}." for name, short in STAND_INS.items() if short in labels)


def _small_png(figure: Figure) -> bytes:
    """Draw a figure with a palette, which is a third of the size of one in full colour."""
    figure.set_dpi(200)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    file = io.BytesIO()
    with_palette = picture.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    with_palette.save(file, "png")
    return file.getvalue()


def check(statement: str, left: ArrayLike, right: ArrayLike, tolerance: float = 1e-8) -> None:
    """Confirm that two arrays agree to a relative tolerance.

    A failure is a warning on the page, which no filter hides. The build never stores one.
    """
    gap = np.linalg.norm(np.subtract(left, right)) / np.linalg.norm(np.asarray(right))
    if gap <= tolerance:
        print(f"✓ {statement} (to {tolerance:g})")
        return
    reason = f"the two sides differ by {gap:.1e}, relatively; {tolerance:g} is allowed"
    print(f"{FAILED} {statement} ({reason}).", file=sys.stderr)
