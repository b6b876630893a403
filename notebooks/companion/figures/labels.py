"""What the figures of a scenario share: its instruments' colours, and its names and units."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import findfont, get_font

from companion.figures.style import INSTRUMENT_COLOURS, spectra
from companion.paper.methods import rebuilt
from companion.paper.scenarios import Scenario
from companion.paper.study import Study, with_unit
from gct import GCTPLS
from gct._arrays import Array

LONGEST_NAME = 15  # letters; more would crowd out the panels
STAND_INS: dict[str, str] = {}  # by the name that a figure cannot show; the page gives the key


def shown(name: object, room: int = LONGEST_NAME) -> str:
    """A reader's name for a label, or a stand-in if it is too long or the font lacks a letter."""
    text = str(name)
    letters = get_font(findfont("DejaVu Sans")).get_charmap()
    if len(text) > room or text.startswith("_") or any(ord(c) not in letters for c in text):
        return STAND_INS.setdefault(text, f"[name {len(STAND_INS) + 1}]")
    return text.replace("$", r"\$")  # Matplotlib would set mathematics


def error_label(case: Scenario) -> str:
    return with_unit("RMSEP", shown(case.unit))


def colour(study: Study, instrument: str) -> str:
    place = list(study.spectra).index(instrument)
    if len(study.spectra) == 2:  # take the two colours that differ most
        place *= 2
    return INSTRUMENT_COLOURS[place % len(INSTRUMENT_COLOURS)]


def in_signal_unit(case: Scenario, label: str) -> str:
    return with_unit(label, case.words.signal_unit)


def signal(case: Scenario) -> str:
    return in_signal_unit(case, case.words.signal)


def on_both_instruments(
    ax: Axes, case: Scenario, pair: Iterable[Array], dashed: bool = False
) -> None:
    """Draw something from each instrument; dashes keep the first visible under the second."""
    for name, values in zip((case.primary, case.secondary), pair, strict=True):
        style = "--" if dashed and name == case.secondary else "-"
        spectra(
            ax, case.wavelengths, values, colour(case.study, name), shown(name), linestyle=style
        )


def rebuilt_means(case: Scenario, model: GCTPLS) -> Array:
    """The validation samples' mean spectrum on each instrument, as a model rebuilds it."""
    return rebuilt(model, [case.X_primary.mean(axis=0), case.X_secondary.mean(axis=0)])


def predictions(ax: Axes, case: Scenario, model: GCTPLS, on: str, label: str, **style: Any) -> None:
    """Draw predicted against measured values for the validation samples on one instrument."""
    predicted = model.predict(case.X_primary if on == case.primary else case.X_secondary)
    ax.plot(case.y_test, predicted, color=colour(case.study, on), label=label, ls="", ms=5, **style)
    ax.set_xlabel(with_unit(f"Measured {shown(case.target)}", shown(case.unit)))
    ax.set_ylabel(with_unit("Predicted", shown(case.unit)))
