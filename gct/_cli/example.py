"""Simulated input files for trying the command line."""

from pathlib import Path

from gct._arrays import Array
from gct._data.simulation import simulate
from gct._files.reading import PathLike
from gct._files.writing import csv_text, write_whole

TARGET = "analyte"


def write_example(folder: PathLike) -> dict[str, Path]:
    """Write the four files, and return their paths by role. No other file is replaced."""
    data = simulate(random_state=2)

    def table(prefix: str, spectra: Array, y: Array | None = None) -> str:
        header = ["id", *[TARGET] * (y is not None), *(f"{w:.1f} nm" for w in data.wavelengths)]
        ids = [f"{prefix}-{i + 1:02}" for i in range(len(spectra))]
        return csv_text(header, ids, [*([] if y is None else [y.round(2)]), *spectra.T.round(6)])

    contents = {
        "calibration": table("simulated", data.X, data.y),
        "primary": table("simulated-standard", data.standards[0]),
        "secondary": table("simulated-standard", data.standards[1]),
        "new": table("simulated-new", data.X_secondary, data.y_test),
    }
    paths = {role: Path(folder).expanduser() / f"{role}.csv" for role in contents}
    for role, path in paths.items():
        if path.exists() and path.read_bytes() != contents[role].encode():
            raise ValueError(f"{path} exists, and is not the example's. Choose another folder.")
    for role, path in paths.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, contents[role].encode())
    return paths
