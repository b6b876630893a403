"""What notebooks need of their surroundings: the corn data, and none of the reader's settings."""

import json
import os
import re
from pathlib import Path

from gct import load_corn

# These take the parameter data = "simulated".
RUN_WITHOUT_CORN = [
    "data",
    "proof_of_principle",
    "controls",
    "latent_variables",
    "standards",
    "fleet",
]
# The parameter data = "corn", or a call that loads it and is not in a comment.
LOADS_CORN = re.compile(r"""^data = ["']corn["']|^[^#\n]*load_(corn\(|data\(.corn)""", re.MULTILINE)


def needs_corn(notebook: Path) -> bool:
    """Whether a notebook loads the corn data, with its parameters as they are saved."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return bool(LOADS_CORN.search(code))


def strict() -> bool:
    """Whether missing data or a warning, such as a failed check, must stop the build."""
    return os.environ.get("CI", "").lower() == "true"


def anchor_data_dir() -> None:
    """Make GCT_DATA_DIR absolute, since notebooks run in their own folder."""
    if folder := os.environ.get("GCT_DATA_DIR"):
        os.environ["GCT_DATA_DIR"] = str(Path(folder).expanduser().absolute())


def ignore_matplotlib_settings() -> None:
    """Keep the reader's backend and matplotlibrc from the kernels that start after this."""
    os.environ.pop("MPLBACKEND", None)
    os.environ["MATPLOTLIBRC"] = os.devnull  # it comes before the file in the config folder


def why_no_corn() -> str | None:
    """Return the reason why the corn data is missing, or None if it loads.

    Missing data is an error under CI=true. A damaged file is one everywhere.
    """
    try:
        load_corn()
    except FileNotFoundError as error:
        if strict():
            raise FileNotFoundError(f"CI=true requires the corn data. {error}") from None
        return str(error)
    return None
