"""Judging a model on secondary spectra whose reference values it has never seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy.special import chdtri, fdtri, stdtr

from gct._arrays import Array
from gct._files.cells import some
from gct._files.reading import PathLike
from gct._files.spectra import Spectra
from gct._files.writing import check_outputs
from gct._lab.inputs import Remarks, describe_file, options_by_role, references_for
from gct._lab.matching import average_repeats, key_for, samples_of
from gct._lab.model import TransferModel
from gct._tuning.uncertainty import Uncertainty

LEVEL = 0.05  # of the tests
ENOUGH = 20  # samples; with fewer, an RMSEP is uncertain by a third or more (95% limits)
LABELS = {
    "n": "Samples",
    "rmsep": "RMSEP",
    "expected_rmsep": "Expected RMSEP",
    "bias": "Bias (predicted minus reference)",
    "bias_p": "p for a bias of 0",
    "sep": "SEP",
    "slope": "Slope (reference on predicted)",
    "slope_p": "p for a slope of 1",
    "r2": "R²",
    "rpd": "RPD",
    "coverage": "Share inside the 90% intervals",
}


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """The result of :func:`validate`.

    Attributes
    ----------
    statistics : dict of dict
        For each target: ``n``, ``rmsep``, ``expected_rmsep``, ``bias``, ``bias_p``, ``sep``,
        ``slope``, ``slope_p``, ``r2``, ``rpd`` and ``coverage``. The manual defines them; one
        that cannot be had is NaN.
    verdicts : dict of str
        For each target, whether the transfer did as expected.
    warnings : list of str
        The reasons to distrust the validation or the model.
    summary : str
        All of that as text.
    """

    statistics: dict[str, dict[str, float]]
    verdicts: dict[str, str]
    warnings: list[str]
    summary: str

    def __repr__(self) -> str:
        return self.summary


def validate(
    model: TransferModel | PathLike,
    spectra: PathLike,
    *,
    references: PathLike | None = None,
    report: PathLike | None = None,
    **options: Any,
) -> Validation:
    """Compare a model's predictions with reference values, as ``gct validate`` does.

    Parameters
    ----------
    model : TransferModel, or the path of one
    spectra : path
        Spectra from the secondary instrument, of samples that played no part in the fit.
    references : path, optional
        A table with the reference values by id, if the spectra's file has none.
    report : path, optional
        Where to write a self-contained HTML report.
    **options
        The reading options of :func:`fit_files`, for the roles "spectra" and "references".

    Returns
    -------
    Validation
    """
    paths = {"spectra": spectra} | ({"references": references} if references else {})
    files = dict(paths)
    if not isinstance(model, TransferModel):
        files["model"], model = model, TransferModel.load(model)
    check_outputs({"report": report}, files.values())
    chosen, remarks = options_by_role(paths, options, model.targets), Remarks()
    new = model.read(spectra, **chosen["spectra"].given())
    remarks.notes += [f"{new.source}: {note}." for note in new.notes]
    Y, samples = references_for(new, references, chosen.get("references"), model.targets, remarks)
    result = model.predict(new)
    predicted = result.values.reshape(Y.shape)
    ends = (
        model.intervals_of(result).reshape(*Y.shape, 2)
        if model.uncertainty
        else np.full((*Y.shape, 2), np.nan)
    )

    names = samples or [str(row + 1) for row in range(len(Y))]
    _check_independence(model, new, names, predicted[:, 0], remarks)
    if count := np.count_nonzero(result.flagged):
        remarks.warnings.append(
            f"{count} of {len(Y)} spectra are unlike the calibration (outliers). They were kept in."
        )
    points, statistics = {}, {}
    expected = np.broadcast_to(
        np.nan if model.expected_rmsep is None else model.expected_rmsep, Y.shape[1]
    )
    for i, target in enumerate(model.targets):
        known = np.flatnonzero(~np.isnan(Y[:, i]))
        columns = np.c_[Y[:, i], predicted[:, i], ends[:, i]][known]
        points[target], _, repeated = average_repeats(columns, [names[row] for row in known])
        if repeated:
            remarks.notes.append(
                f"Averaged the repeat scans of {some(repeated)}. A single scan may err more."
            )
        if len(points[target]) < 3:
            raise ValueError(
                f"Only {len(points[target])} samples have a value for {target}. It takes at least "
                f"3, and should be {ENOUGH}."
            )
        if len(points[target]) < ENOUGH:
            remarks.warnings.append(
                f"{len(points[target])} samples are too few to judge {target}. Use at least "
                f"{ENOUGH}."
            )
        statistics[target] = _statistics(points[target], expected[i])
    remarks.warnings += [f"From the fit: {warning}" for warning in model.warnings]

    verdicts = {
        target: _verdict(target, statistics[target], errors)
        for target, errors in zip_longest(model.targets, model.uncertainty)
    }
    lines = [
        f"Validation: {new.source}, {new}",
        *_aligned(as_rows(statistics)),
        *verdicts.values(),
        *remarks.lines(),
    ]
    validation = Validation(statistics, verdicts, remarks.warnings, "\n".join(lines))
    if report:
        from gct._lab import plots, reports  # matplotlib is slow to load

        inputs = {role: describe_file(path) for role, path in files.items()}
        figures = [plots.validation(target, each) for target, each in points.items()]
        notes = [lines[0], *dict.fromkeys(remarks.notes)]
        reports.write_validation(
            report,
            model,
            list(verdicts.values()),
            remarks.warnings,
            as_rows(statistics),
            figures,
            notes,
            inputs,
        )
    return validation


def _statistics(points: Array, expected: float) -> dict[str, float]:
    """``points`` has the reference value, the prediction and its interval for each sample."""
    y, predicted, low, high = points.T
    n, errors = len(y), predicted - y
    x, z = predicted - predicted.mean(), y - y.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        sep, slope = errors.std(ddof=1), x @ z / (x @ x)
        slope_error = np.sqrt(np.sum((z - slope * x) ** 2) / (n - 2) / (x @ x))
        found = {
            "rmsep": np.sqrt(np.mean(errors**2)),
            "expected_rmsep": expected,
            "bias": errors.mean(),
            "bias_p": 2 * stdtr(n - 1, -abs(errors.mean()) * np.sqrt(n) / sep),
            "sep": sep,
            "slope": slope,
            "slope_p": 2 * stdtr(n - 2, -abs(slope - 1) / slope_error),
            "r2": 1 - errors @ errors / (z @ z),
            "rpd": y.std(ddof=1) / sep,
            "coverage": np.nan if np.isnan(low).any() else np.mean((low <= y) & (y <= high)),
        }
    return {"n": n} | {name: float(value) for name, value in found.items()}


def _verdict(target: str, found: Mapping[str, float], errors: Uncertainty | None) -> str:
    rmsep, expected, n = found["rmsep"], found["expected_rmsep"], found["n"]
    faults = [f"a significant bias ({found['bias']:+.3g})"] * (found["bias_p"] < LEVEL)
    faults += [f"a slope that differs from 1 ({found['slope']:.3g})"] * (found["slope_p"] < LEVEL)
    faults += ["no gain over predicting the mean"] * (found["r2"] <= 0)
    rest = " and ".join(faults) or "no significant bias or slope error"
    result = f"RMSEP {rmsep:.3g}"
    if np.isnan(expected):
        return f"For {target}, the model gave no error to expect ({result}). It shows {rest}."
    limit = expected * np.sqrt(chdtri(n, LEVEL) / n)
    if errors:  # the model's own estimate rests on few values too
        limit = max(limit, errors.scale * np.sqrt(fdtri(n, errors.freedom, 1 - LEVEL)))
    worse = rmsep > limit
    outcome = "did worse than expected" if worse else "did as expected"
    link = "but with" if faults and not worse else "with"
    result += f", expected {expected:.3g}"
    return f"For {target}, the transfer {outcome} ({result}), {link} {rest}."


def _check_independence(
    model: TransferModel, new: Spectra, names: Sequence[str], predicted: Array, remarks: Remarks
) -> None:
    """Warn of samples that the fit has seen: by their ids, or by predictions that it made too."""
    if model.seen is None:
        remarks.notes.append(
            "The model does not list its samples, so make sure that these are new ones."
        )
        return
    for role, what in (("standards", "standards"), ("calibration", "calibration samples")):
        key = key_for(names, model.seen[role])
        known = set(map(key, model.seen[role])) if new.ids else set()
        again = np.array([each in known for each in samples_of(list(map(key, names)), known)])
        if role == "standards":
            again |= np.isclose(
                predicted[:, None], model.seen["predictions"], rtol=1e-10, atol=0
            ).any(axis=1)
        if used := list(dict.fromkeys(np.array(names)[again].tolist())):
            remarks.warnings.append(
                f"{len(used)} of these samples seem to have been {what} in the fit, which flatters "
                f"the result: {some(used, 5)}. Validate on others."
            )


def as_rows(statistics: Mapping[str, Mapping[str, float]]) -> list[list[str]]:
    rows = [["", *statistics]]
    for name, label in LABELS.items():
        values = [found[name] for found in statistics.values()]
        if not np.isnan(values).all():
            rows.append(
                [label, *(str(value) if name == "n" else f"{value:#.3g}" for value in values)]
            )
    return rows


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]
