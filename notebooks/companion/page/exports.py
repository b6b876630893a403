"""A trial's tables as CSV, in which a reader's text stays text, and its figures as SVG."""

import csv
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from companion.page.results import stand_ins
from companion.paper.claims import CLAIMS, Judged
from companion.paper.resampling import HeldOut, rmsep_interval
from companion.trial.answer import measured, typical_predictions
from gct_lab.door import as_text


def export_trial(
    folder: str, result: HeldOut, judged: Mapping[str, Judged], pictures: Mapping[str, Figure]
) -> None:
    case, rows = result.case, result.tested
    ids = [case.study.ids[row] if case.study.ids else str(row + 1) for row in rows]
    predicted = typical_predictions(result)
    tables = {
        "methods.csv": pd.DataFrame(
            [(name, *rmsep_interval(result, name)) for name in result.errors],
            columns=["method", "rmsep", "low", "high"],
        ),
        "claims.csv": pd.DataFrame(
            [(CLAIMS[key].wording, *each.overall) for key, each in judged.items()],
            columns=["claim", "verdict", "evidence"],
        ),
        "predictions.csv": pd.DataFrame(
            zip(map(as_text, ids), measured(result), *predicted.values(), strict=True),
            columns=["id", as_text(case.target), *predicted],
        ),
    }
    for name, table in tables.items():
        table.to_csv(
            Path(folder, name), index=False, quoting=csv.QUOTE_NONNUMERIC, encoding="utf-8"
        )
    for name, figure in pictures.items():
        figure.savefig(Path(folder, f"{name}.svg"), metadata={"Description": stand_ins(figure)})
