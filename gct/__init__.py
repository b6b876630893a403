"""Graph-based calibration transfer between spectrometers.

The names in ``__all__`` are the public interface. Each is imported on first use, so that
``import gct`` itself loads no other library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gct._corn import load_corn as load_corn
    from gct._diagnostics import transferable_components as transferable_components
    from gct._direct import direct_standardization as direct_standardization
    from gct._files.reading import read_spectra as read_spectra
    from gct._files.spectra import Spectra as Spectra
    from gct._gctpls import GCTPLS as GCTPLS
    from gct._gctplscv import GCTPLSCV as GCTPLSCV
    from gct._graph import standards_graph as standards_graph
    from gct._kennard_stone import kennard_stone as kennard_stone
    from gct._model import TransferModel as TransferModel
    from gct._simulation import Instrument as Instrument
    from gct._simulation import simulate as simulate
    from gct._workflow import fit_files as fit_files

__version__ = "0.1.0"

_MODULES = {
    "GCTPLS": "_gctpls",
    "GCTPLSCV": "_gctplscv",
    "Instrument": "_simulation",
    "Spectra": "_files.spectra",
    "TransferModel": "_model",
    "direct_standardization": "_direct",
    "fit_files": "_workflow",
    "kennard_stone": "_kennard_stone",
    "load_corn": "_corn",
    "read_spectra": "_files.reading",
    "simulate": "_simulation",
    "standards_graph": "_graph",
    "transferable_components": "_diagnostics",
}
__all__ = ["TransferWarning"]
__all__ += _MODULES


class TransferWarning(UserWarning):
    """A model was fitted, but it is not the one asked for or deserves less trust than usual."""


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gct' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"gct.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
