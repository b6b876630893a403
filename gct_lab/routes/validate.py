"""Judging a model on secondary spectra whose reference values it has never seen."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from gct_lab.arrays import Array, Mask
from gct_lab.files.cells import counted, some
from gct_lab.files.reading import PathLike
from gct_lab.files.writing import check_outputs
from gct_lab.intake import grids
from gct_lab.intake.references import FEWEST_VALUES, with_references
from gct_lab.intake.repeats import means_by_id, repeated, validation_samples
from gct_lab.intake.sources import PerFile, check_not_fitted_from, describe_file, sources_by_role
from gct_lab.model import recognition
from gct_lab.model.transfer_model import (
    TargetPredictions,
    TransferModel,
    expected_errors,
    is_transfer,
    read_to_validate,
    split_by_target,
)
from gct_lab.remarks import Remarks, outliers_among
from gct_lab.validation.scoring import Points
from gct_lab.validation.verdict import ENOUGH, in_need_of_update, judge
from gct_lab.wording.advice import advise_update
from gct_lab.wording.verdicts import Account, describe, warnings_of

OUTLYING_SCANS = 0.5  # a sample is an outlier if this share of its scans is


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
        For each target, the worst finding or that the transfer did as expected, then the figures
        behind that, and what to do next. For a target that needs an update, that is the
        command that adds these samples to the fit.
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
    **options: PerFile,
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
    paths = {"spectra": spectra}
    if references:
        paths["references"] = references
    files = dict(paths)
    if not isinstance(model, TransferModel):
        files["model"] = model
        model = TransferModel.load(model)
    check_outputs({"report": report}, files.values())
    check_not_fitted_from(report, model.provenance)

    sources = sources_by_role(paths, options, model.targets)
    remarks = Remarks()
    table = sources.get("references")
    new = read_to_validate(model, sources["spectra"], table)
    remarks.note_about(new.source, new.notes)
    result = model.predict(new)
    scans = with_references(grids.on_grid(new, model.wavelengths), table, model.targets, remarks)
    predictions = split_by_target(model, result)

    seen, are_updates = recognition.seen_before(model.seen, scans, predictions[0].values, remarks)
    if result.flagged.any():
        outliers = f"{outliers_among(result.flagged)}: {some(scans.named(result.flagged))}"
        remarks.warnings.append(f"{outliers}. Outliers were kept in.")
    samples = validation_samples(scans.labels, scans.Y, remarks)
    verdicts = []
    for y, predicted, level in zip(scans.Y.T, predictions, _levels(model), strict=True):
        points = _points(y, predicted, result.flagged, samples, remarks)
        expected = expected_errors(model).get(predicted.target, np.nan)
        verdicts.append(judge(predicted.target, points, expected, not seen, level))
    remarks.warnings += warnings_of(verdicts)

    to_update = [] if are_updates else in_need_of_update(verdicts)
    advice = None
    if to_update:
        advice = advise_update(model, to_update, files.get("model"), sources, new)
    subject = "transfer" if is_transfer(model) else "model"
    worded = {each.target: describe(each, each.target in to_update, subject) for each in verdicts}
    worst_first = [worded[verdict.target] for verdict in sorted(verdicts, key=attrgetter("rank"))]
    remarks.warnings += [f"From the fit: {warning}" for warning in model.warnings]

    account = Account(verdicts, worst_first, advice, f"Validation: {new.source}, {new}", remarks)
    if report:
        from gct_lab.wording import reports  # matplotlib is slow to load

        inputs = {role: describe_file(path) for role, path in files.items()}
        reports.write_validation(report, model, account, inputs)
    texts = {target: str(wording) for target, wording in worded.items()}
    for target in to_update:
        texts[target] += f"\n{advice}"
    statistics = {verdict.target: dict(verdict.statistics) for verdict in verdicts}
    return Validation(statistics, texts, remarks.distinct_warnings(), summary=str(account))


def _levels(model: TransferModel) -> Array:
    """Each target's value for the calibration's mean spectrum; NaN if the model lacks that."""
    centre = model.monitor.centre if model.monitor else np.full_like(model.wavelengths, np.nan)
    return np.ravel(model.coef @ centre + model.intercept)


def _points(
    y: Array,
    predicted: TargetPredictions,
    flagged: Mask,
    samples: list[str],
    remarks: Remarks,
) -> Points:
    """Keep the scans that have a reference value, and average those of each sample."""
    known = np.flatnonzero(~np.isnan(y))
    scans = np.column_stack([y, predicted.values, predicted.low, predicted.high, flagged])
    names = [samples[row] for row in known]
    if repeats := repeated(names):
        remarks.notes.append(
            f"Averaged the repeat scans of {some(repeats)}. A single scan may err more."
        )
    means = means_by_id(scans[known], names)
    n_samples = len(means)
    if n_samples < FEWEST_VALUES:
        raise ValueError(
            f"{predicted.target} is known for only {counted(n_samples, 'sample')}. "
            f"It takes at least {FEWEST_VALUES}, and should be {ENOUGH}."
        )
    if n_samples < ENOUGH:
        remarks.warnings.append(
            f"{n_samples} samples are too few to judge {predicted.target}. Use at least {ENOUGH}."
        )
    reference, mean_prediction, low, high, share_flagged = np.array([*means.values()]).T
    outlying = share_flagged >= OUTLYING_SCANS
    return Points(np.array([*means]), reference, mean_prediction, low, high, outlying)
