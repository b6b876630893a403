"""Simulated input files for trying the command line."""

from collections.abc import Mapping
from pathlib import Path

from gct import simulate
from gct_lab.arrays import Array
from gct_lab.files.reading import PathLike
from gct_lab.files.shell import quoted_path
from gct_lab.files.writing import csv_text, write_whole

TARGET = "analyte"


def write_example(folder: PathLike) -> dict[str, Path]:
    """Write the four files, and return their paths by role. No other file is replaced."""
    data = simulate(random_state=2)

    def table(prefix: str, spectra: Array, y: Array | None = None) -> str:
        ids = [f"{prefix}-{row + 1:02}" for row in range(len(spectra))]
        columns = {} if y is None else {TARGET: y.round(2)}
        for wavelength, values in zip(data.wavelengths, spectra.T, strict=True):
            columns[f"{wavelength:.1f} nm"] = values.round(6)
        return csv_text(["id", *columns], ids, list(columns.values()))

    on_primary, on_secondary = data.standards
    contents = {
        "calibration": table("simulated", data.X, data.y),
        "primary": table("simulated-standard", on_primary),
        "secondary": table("simulated-standard", on_secondary),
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


def commands_to_try(paths: Mapping[str, Path]) -> list[str]:
    file = {role: quoted_path(path) for role, path in paths.items()}
    model = quoted_path(paths["new"].with_name("model.json"))
    report = quoted_path(paths["new"].with_name("report.html"))
    return [
        f"gct fit {file['calibration']} --target {TARGET} --primary {file['primary']} "
        f"--secondary {file['secondary']} -o {model}",
        f"gct validate {model} {file['new']} --report {report}",
        f"gct predict {model} {file['new']}",
    ]
