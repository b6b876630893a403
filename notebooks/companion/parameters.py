"""Checks on notebook parameters: papermill itself accepts any name and any value."""

import ast
from collections.abc import Collection, Sequence
from itertools import pairwise

from IPython.core.getipython import get_ipython


def _assigned(source: str) -> set[str]:
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def check_names(cells: Sequence[str] | None = None) -> None:
    """Refuse a parameter that papermill injected but the parameters cell does not have.

    ``cells`` are the sources of the cells run so far; by default, those of this kernel.
    """
    if cells is None:
        shell = get_ipython()
        cells = shell.user_ns["In"] if shell else []
    for declared, injected in pairwise(cells):
        if injected.startswith("# Parameters\n"):
            known = _assigned(declared)
            if unknown := _assigned(injected) - known:
                raise ValueError(
                    f"Unknown parameter {', '.join(sorted(unknown))}. "
                    f"This notebook takes {', '.join(sorted(known))}."
                )
            return


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}.")
