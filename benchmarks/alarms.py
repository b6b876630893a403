"""Count false alarms, the faults that are found, and what the intervals hold: make alarms."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from companion.contest.cases import SETS, Case, cases_of
from companion.contest.scores import HARMFUL, USEFUL, fit_together
from companion.contest.studies import store
from companion.contest.updates import UPDATE_SETS, with_update_samples
from companion.paper.methods import rmsep
from gct import GCTPLS, GCTPLSCV
from gct._arrays import Array
from gct._monitor import primary_monitor
from gct._tuning.checks.suspect_standards import screen
from gct._tuning.findings import BadPairs
from runner import STANDARD_COUNTS, available, in_parallel

SPLITS = range(10)
COVERAGE_SPLITS = range(20)
# Each warning about the inputs, and words that only its text has.
OF_STANDARDS = {
    "unlike": "standards are unlike",
    "near copies": "copies",
    "swapped": "swap",
    "faulty": "faulty",
    "exchanged": "exchanged",
    "wild calibration scan": "A calibration spectrum",
    "wild calibration value": "A calibration sample",
    "centred": "centred",
}
OF_UPDATES = {
    "broken update scan": "looks broken",
    "wrong update value": "looks wrong",
    "other unit or basis": "The update values",
    "other preprocessing": "preprocessed",
}


class Fit(NamedTuple):
    said: str  # its warnings
    error: float  # over that of the mean of y


def try_fit(model: GCTPLS | GCTPLSCV, case: Case, **given: Any) -> Fit:
    with warnings.catch_warnings(record=True, action="always") as caught:
        predicted = model.fit(case.X, case.y, **given).predict(case.X_test)
    error = rmsep(predicted, case.y_test) / rmsep(case.y.mean(), case.y_test)
    return Fit(" ".join(str(warning.message) for warning in caught), error)


def warnings_given(case: Case) -> dict[str, float]:
    """The false alarms on sound standards, and the share of harmful models that were warned of."""
    tuned = try_fit(GCTPLSCV(progress=False), case, standards=case.standards)
    found: dict[str, float] = {name: word in tuned.said for name, word in OF_STANDARDS.items()}
    found["hardly better"] = "hardly better" in tuned.said and tuned.error < USEFUL

    fits = [try_fit(GCTPLS(count), case, standards=case.standards) for count in (2, 3, 5, 8)]
    false_alarms = ["failed" in fit.said and fit.error < USEFUL for fit in fits]
    found["transfer failed"] = float(np.mean(false_alarms))
    warned = [bool(fit.said) for fit in fits if fit.error > HARMFUL]
    share_warned = float(np.mean(warned)) if warned else np.nan
    found[f"found: GCTPLS {HARMFUL} times the mean's error"] = share_warned
    return found


def faults_found(case: Case) -> dict[str, bool]:
    """Spoil the secondary's standards in three ways, and see whether the screening notices."""
    primary, secondary = case.standards
    monitor = primary_monitor(case.X)

    def notices(spoilt: Array) -> bool:
        with_all, *_ = screen(np.array([primary, spoilt]), case.X, monitor)
        return any(isinstance(finding, BadPairs) for finding in with_all.findings)

    swapped = secondary.copy()
    swapped[[1, 2]] = secondary[[2, 1]]
    stepped = secondary.copy()
    stepped[0, secondary.shape[1] // 3 + 1 :] += secondary[0].std()
    mistaken = secondary.copy()
    mistaken[1] = case.X_test[0]
    return {
        "found: swap": notices(swapped),
        "found: step": notices(stepped),
        "found: wrong sample": notices(mistaken),
    }


def alarms(cases: list[Case]) -> list[dict[str, float]]:
    faults = faults_found(cases[0])  # the property plays no part in them
    return [{**warnings_given(case), **faults} for case in cases]


def update_alarms(cases: list[Case]) -> list[dict[str, bool]]:
    """The false alarms on sound update samples. Each split takes one property, in turn."""
    case, Z, values = with_update_samples(cases[cases[0].split % len(cases)])
    said = try_fit(GCTPLSCV(progress=False), case, X_update=Z, y_update=values).said
    return [{name: words in said for name, words in OF_UPDATES.items()}]


def coverage(cases: list[Case]) -> list[dict[str, object]]:
    """The share of test values inside the 90% intervals, with standards picked in either way."""
    measured = np.transpose([case.y_test for case in cases])
    row: dict[str, object] = {"pair": cases[0].pair}
    pickings = {"Kennard-Stone": cases, "random": [case.with_random_standards() for case in cases]}
    for picking, picked in pickings.items():
        ends = fit_together(picked).predict_interval(cases[0].X_test).reshape(*measured.shape, 2)
        row[picking] = np.mean((ends[..., 0] <= measured) & (measured <= ends[..., 1]))
    return [row]


def coverage_by_pair(name: str) -> pd.DataFrame:
    tables = []
    for count in STANDARD_COUNTS:
        rows = in_parallel(coverage, cases_of(name, count, COVERAGE_SPLITS), f"{name}, {count}")
        table = pd.DataFrame(rows).groupby("pair", sort=False).mean().reset_index()
        tables.append(pd.DataFrame({"set": name, "standards": count} | table.to_dict("list")))
    return pd.concat(tables)


def main() -> None:
    for name in available(SETS):
        cases = [case for count in STANDARD_COUNTS for case in cases_of(name, count, SPLITS)]
        shares = pd.DataFrame(in_parallel(alarms, cases, name)).astype(float).mean().to_dict()
        if name in UPDATE_SETS:
            shares |= pd.DataFrame(in_parallel(update_alarms, cases, name)).mean().to_dict()
        store("alarms", pd.DataFrame([{"set": name, "scenarios": len(cases)} | shares]))
        store("coverage", coverage_by_pair(name))


if __name__ == "__main__":
    main()
