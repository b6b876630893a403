"""The start of a chapter's run. papermill itself accepts any parameter, misspelt or not."""

import ast
import warnings
from collections.abc import Collection, Iterable

from IPython.core.getipython import get_ipython

from companion.page.defaults import DEFAULTS
from companion.page.results import alert
from companion.page.signals import CHANGED
from companion.paper.scenarios import PAPERS_CHOICE

INJECTED = "# Parameters\n"  # papermill begins its own cell with this line
NOT_THE_PAPER = (
    "These are not the paper's results. The spectra, properties and glass are simulated, and only "
    "borrow the real ones' names."
)


def begin(chapter: str) -> None:
    """Refuse a misspelt parameter, and say if the others differ from the default case."""
    defaults = DEFAULTS[chapter]
    shell = get_ipython()
    if not shell:
        return
    _show_each_warning_once()
    for source in shell.user_ns["In"]:
        if source.startswith(INJECTED):
            _check_names(_assigned(source), known=defaults)
    values = {name: shell.user_ns[name] for name in defaults}
    if values.get("data") == "simulated":
        alert(NOT_THE_PAPER)
    for name, papers in PAPERS_CHOICE.items():
        if values.get(name) == papers and defaults[name] is None:  # on the corn, they are the same
            values[name] = None
    if others := [f"{name} = {value}" for name, value in values.items() if value != defaults[name]]:
        text = f"This run has {', '.join(others)}. No remark on “the default case” applies to it."
        alert(text, **{CHANGED: {}})


def _assigned(source: str) -> set[str]:
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _check_names(given: Iterable[str], known: Collection[str]) -> None:
    if unknown := set(given).difference(known):
        raise ValueError(
            f"Unknown parameter {', '.join(sorted(unknown))}. "
            f"This notebook takes {', '.join(sorted(known))}."
        )


def _show_each_warning_once() -> None:
    """A warning is part of the page, where the path and line of its source would only distract."""
    shown: set[str] = set()

    def as_text(message: object, category: type, *_: object, **__: object) -> str:
        text = f"{category.__name__}: {message}\n"
        is_new = text not in shown
        shown.add(text)
        return text if is_new else ""

    warnings.formatwarning = as_text
