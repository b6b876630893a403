"""The stored studies: tables that a benchmark computes from data which needs a download."""

import warnings
from hashlib import sha256
from pathlib import Path

import pandas as pd

import gct
from companion import ROOT

RESULTS = ROOT / "benchmarks/results"


def method_version() -> str:
    """The release, and a digest of the methods' source, which also tells unreleased changes."""
    folders = Path(gct.__file__).parent, ROOT / "notebooks/companion/paper"
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"), key=Path.as_posix)]
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    return f"{gct.__version__}+{sha256(source.encode()).hexdigest()[:7]}"


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(RESULTS / f"{name}.csv", dtype={"standards": str})


def stored(name: str) -> pd.DataFrame:
    """A study's table, with a warning if several versions of the method made its rows."""
    table = _read(name)
    sets = table.groupby("version")["set"].unique()
    if len(sets) > 1:
        made_by = "; ".join(f"{version} made {', '.join(names)}" for version, names in sets.items())
        message = f"{name}.csv mixes versions of the method: {made_by}. Rerun it for every set."
        warnings.warn(message, stacklevel=2)
    return table.drop(columns="version")


def store(name: str, table: pd.DataFrame) -> None:
    """Write a study's table. Sets that were not run keep the rows that they had."""
    by_set = {}
    if (RESULTS / f"{name}.csv").exists():
        by_set = dict(list(_read(name).groupby("set", sort=False)))
    by_set |= list(table.assign(version=method_version()).groupby("set", sort=False))
    merged = pd.concat(by_set.values())
    merged.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.4g", lineterminator="\n")
