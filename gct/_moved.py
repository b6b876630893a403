"""Keeps pickles loading: they name a class by the module that held it when they were made."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

MOVED = {
    "gct._corn": "gct._data.corn",
    "gct._graph": "gct._paper.graph",
    "gct._model": "gct._lab.model",
    "gct._preprocessing": "gct._lab.preprocessing",
    "gct._simulation": "gct._data.simulation",
}


def _find_class(module: str, name: str) -> Any:
    if not name[:1].isupper():  # tools that probe every loaded module must not set off imports
        raise AttributeError(name)
    return getattr(import_module(module), name)


def forward_old_modules() -> None:
    for old, new in MOVED.items():
        stub = sys.modules[old] = ModuleType(old)
        vars(stub)["__getattr__"] = partial(_find_class, new)
