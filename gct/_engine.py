"""What ``gct_lab`` needs of ``gct`` beyond its public names. It may import no other private module.

The estimators need scikit-learn, which is slow to load, and give their findings as warnings. The
laboratory needs them as values, and must predict from a stored model without an estimator.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gct._arrays import LARGEST, as_spectra, check_count, check_magnitude, squeeze_one
from gct._monitor import Monitor, Outliers, primary_monitor, secondary_monitor
from gct._tuning.design import FEWEST_TO_JUDGE
from gct._tuning.findings import BadPairs, FewUpdates, NoStandards
from gct._tuning.uncertainty import Uncertainty, intervals
from gct._wording import NOT_COVERED, Names, describe

if TYPE_CHECKING:
    from gct._progress import progress_bar
    from gct._tuning.checks.against_calibration import gross_factor, wild_rows
    from gct._tuning.checks.suspect_standards import screen
    from gct._tuning.problem import Update
    from gct._tuning.response import level_gain
    from gct._tuning.transfer import Transfer, fit_transfer

# These load tqdm or much of SciPy, which predicting does not need. Each is imported on first use.
_FOR_FITTING = {
    "Transfer": "gct._tuning.transfer",
    "Update": "gct._tuning.problem",
    "fit_transfer": "gct._tuning.transfer",
    "gross_factor": "gct._tuning.checks.against_calibration",
    "level_gain": "gct._tuning.response",
    "progress_bar": "gct._progress",
    "screen": "gct._tuning.checks.suspect_standards",
    "wild_rows": "gct._tuning.checks.against_calibration",
}
__all__ = [
    "FEWEST_TO_JUDGE",
    "LARGEST",
    "NOT_COVERED",
    "BadPairs",
    "FewUpdates",
    "Monitor",
    "Names",
    "NoStandards",
    "Outliers",
    "Transfer",
    "Uncertainty",
    "Update",
    "as_spectra",
    "check_count",
    "check_magnitude",
    "describe",
    "fit_transfer",
    "gross_factor",
    "intervals",
    "level_gain",
    "primary_monitor",
    "progress_bar",
    "screen",
    "secondary_monitor",
    "squeeze_one",
    "wild_rows",
]


def __getattr__(name: str) -> Any:
    if name not in _FOR_FITTING:
        raise AttributeError(f"module 'gct._engine' has no attribute {name!r}")
    return getattr(import_module(_FOR_FITTING[name]), name)
