"""Each chapter's default case: the parameters for which its remarks were written.

A reader may edit a notebook's first cell, so that cell cannot be the record.
"""

from typing import Any

from companion.sources import EXAMPLE

SCENARIO = dict.fromkeys(["primary", "secondary", "target"])
EXPERIMENT = {"data": "corn", "n_components": 2, "n_standards": 10, "protocol": "recovered"}
FILES = ["calibration", "references", "primary", "secondary", "new", "new_references", "save_as"]
FIT_OPTIONS = ["savgol", "preprocess", "n_components", "gamma"]

DEFAULTS: dict[str, dict[str, Any]] = {
    "index": {"protocol": "recovered"},
    "quickstart": {"standards": "like", "n_components": 4, "gamma": 1e6},
    "pls": {"seed": 0},
    "data": EXPERIMENT | SCENARIO,
    "theory": {"gamma": 1e4, "n_components": 3, "n_standards": 5},
    "proof_of_principle": EXPERIMENT | SCENARIO | {"gamma": 1e6},
    "controls": EXPERIMENT | SCENARIO | {"gamma": 1e6},
    "latent_variables": EXPERIMENT | SCENARIO | {"gamma": 1e6, "n_components": 10},
    "standards": EXPERIMENT | {"gamma": 1e6},
    "explorer": {"protocol": "recovered", "n_standards": 10},
    "replication": {"n_splits": 200, "seed": 0},
    "beyond_corn": {"data": "tablets"},
    "trial": EXPERIMENT | SCENARIO | {"data": EXAMPLE, "gamma": None, "options": "", "seed": 0},
    "own_data": dict.fromkeys(FILES + FIT_OPTIONS) | {"target": "analyte", "snv": False},
    "tuning": {"n_standards": 5, "n_splits": 3},
    "comparison": {"n_splits": 1, "first_split": 0},
    "updating": {"primary": "m5", "secondary": "mp6", "target": "protein", "n_updates": 10},
    "fleet": {"data": "corn", "primary": "m5", "target": "protein", "n_standards": 10},
    "appendix": {"n_standards": 10},
}
