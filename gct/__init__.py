"""Graph-based calibration transfer between spectrometers.

The names in ``__all__`` are the public interface. Each is imported on first use, so that
``import gct`` itself loads no other library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gct._moved import forward_old_modules as _forward_old_modules
from gct._version import __version__ as __version__
from gct._warnings import TransferWarning as TransferWarning

if TYPE_CHECKING:
    from gct._data.corn import load_corn as load_corn
    from gct._data.simulation import Instrument as Instrument
    from gct._data.simulation import simulate as simulate
    from gct._diagnostics import transferable_components as transferable_components
    from gct._files.reading import read_spectra as read_spectra
    from gct._files.spectra import Spectra as Spectra
    from gct._gctpls import GCTPLS as GCTPLS
    from gct._gctplscv import GCTPLSCV as GCTPLSCV
    from gct._lab.model import TransferModel as TransferModel
    from gct._lab.validation import Validation as Validation
    from gct._lab.validation import validate as validate
    from gct._lab.workflow import fit_files as fit_files
    from gct._paper.direct import direct_standardization as direct_standardization
    from gct._paper.graph import standards_graph as standards_graph
    from gct._paper.kennard_stone import kennard_stone as kennard_stone

_MODULES = {
    "GCTPLS": "_gctpls",
    "GCTPLSCV": "_gctplscv",
    "Instrument": "_data.simulation",
    "Spectra": "_files.spectra",
    "TransferModel": "_lab.model",
    "Validation": "_lab.validation",
    "direct_standardization": "_paper.direct",
    "fit_files": "_lab.workflow",
    "kennard_stone": "_paper.kennard_stone",
    "load_corn": "_data.corn",
    "read_spectra": "_files.reading",
    "simulate": "_data.simulation",
    "standards_graph": "_paper.graph",
    "transferable_components": "_diagnostics",
    "validate": "_lab.validation",
}
__all__ = ["TransferWarning"]
__all__ += _MODULES

_forward_old_modules()


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gct' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"gct.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
