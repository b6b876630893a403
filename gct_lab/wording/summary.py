"""A fit in words: its warnings, and the summary that ``gct fit`` prints."""

from collections.abc import Iterator, Sequence

import numpy as np

from gct._engine import FEWEST_TO_JUDGE, Names, Transfer, describe, gross_factor
from gct_lab.files.cells import counted, some
from gct_lab.intake.inputs import Inputs
from gct_lab.intake.sources import kind_of
from gct_lab.model.fitting import Fitted, PaperModels, Trials, UpdateScans
from gct_lab.model.preprocessing import Preprocessing
from gct_lab.model.stray_files import StrayFile
from gct_lab.remarks import Remarks
from gct_lab.wording.numbers import largest_errors, rounded

TITLES = {"calibration": "Calibration", "update": "Update samples"}  # the other roles are standards
CLEARLY_BETTER = 0.8  # a separate model is advised if it cuts the expected error to this share
AT_ODDS = 4  # cross-validated errors between two files; sound ones of corn and milk stay below


def add_findings(fitted: Fitted, strays: Sequence[StrayFile], remarks: Remarks) -> None:
    """Word them under the names of the user's files, samples and targets."""
    inputs, models = fitted.inputs, fitted.models
    updates = inputs.update.labels if inputs.update else []
    standards, samples = inputs.standards, inputs.calibration.labels
    names = Names(standards.names, standards.sources, inputs.targets, updates, samples=samples)
    remarks.warnings += [describe(finding, names) for finding in models.findings]
    if repeats := fitted.unnamed_repeats:
        remarks.notes.append(
            "Update scans with equal values and alike spectra were taken for repeats of one "
            f"sample, and held out together: {', '.join(repeats)}."
        )
    if isinstance(models, PaperModels):
        remarks.warnings += models.warnings
    remarks.warnings += _files_at_odds(fitted, strays)


def _files_at_odds(fitted: Fitted, strays: Sequence[StrayFile]) -> Iterator[str]:
    """The fit judges all update values together, so one file's other basis can hide among them."""
    for target, scans in enumerate(fitted.updates):
        rows = {file: scans.files == file for file in scans.files}
        known = fitted.inputs.calibration.Y[:, target]
        factor = {file: gross_factor(scans.reference[rows[file]], known) or 1 for file in rows}
        misses = scans.reference - scans.predicted
        judged = [file for file in rows if rows[file].sum() >= FEWEST_TO_JUDGE]
        bias = {file: float(np.median(misses[rows[file]])) for file in judged}
        # Another unit spoils the cross-validated error too, so it is looked for first.
        if 1 in factor.values() and len(set(factor.values())) > 1:
            low, *_, high = sorted(factor, key=factor.__getitem__)
            amount = f"about {rounded(factor[high] / factor[low])} times"
        elif found := [stray for stray in strays if stray.target == target]:
            yield from (_stray(stray, fitted.inputs.targets[target]) for stray in found)
            continue
        elif bias and np.ptp([*bias.values()]) > AT_ODDS * fitted.models.uncertainty[target].rmsecv:
            low, *_, high = sorted(bias, key=bias.__getitem__)
            amount = rounded(bias[high] - bias[low])
        else:
            continue
        yield (
            f"For like spectra, the values of {fitted.inputs.targets[target]} are {amount} higher "
            f"in {high} than in {low}. Are both in the calibration's unit, and on its basis (dry "
            "or as-is)? If not, convert them and fit again."
        )


def _stray(stray: StrayFile, target: str) -> str:
    return (
        f"The values of {target} in {stray.source} do not follow its spectra: they scatter by "
        f"{rounded(stray.scatter)} about their predictions, where a fit without that file expects "
        f"{rounded(stray.expected)}. Have they slipped by a row, or are they another column's? "
        "Correct them or leave the file out, and fit again."
    )


def served(fitted: Fitted) -> str:
    """The instruments that a model is for."""
    if not fitted.inputs.is_transfer:
        return "the calibration's own instrument"
    return "the secondaries" if fitted.separate else "the secondary"


def summarise(fitted: Fitted, remarks: Remarks) -> str:
    lines = [*_input_lines(fitted.inputs), f"Preprocessing: {fitted.steps}"]
    if isinstance(fitted.models, PaperModels):
        lines += _paper_lines(fitted.models)
    else:
        lines += _tuned_lines(fitted, fitted.models)
    return "\n".join(lines + remarks.lines())


def _input_lines(inputs: Inputs) -> Iterator[str]:
    for role, spectra in inputs.as_read.items():
        title = TITLES.get(kind_of(role), f"{role.capitalize()} standards")
        yield f"{title}: {spectra.source}, {spectra}"
    counts = np.count_nonzero(~np.isnan(inputs.calibration.Y), axis=0)
    used = [
        f"{count} spectra with {target}"
        for target, count in zip(inputs.targets, counts, strict=True)
    ]
    if inputs.standards.names:
        used.append(counted(len(inputs.standards.names), "standard"))
    if inputs.update:
        used.append(counted(len(inputs.update.X), "update spectrum", "update spectra"))
    used.append(f"{len(inputs.wavelengths)} channels")
    yield f"Used: {', '.join(used)}"


def _paper_lines(models: PaperModels) -> Iterator[str]:
    counts = ", ".join(map(str, models.n_components))
    noun = "component" if models.n_components == [1] else "components"
    yield f"Method: the paper's GCTPLS, with {counts} {noun} and gamma {models.gamma:g}"
    yield "Expected RMSEP on the secondary: not estimated by this method"


def _tuned_lines(fitted: Fitted, transfer: Transfer) -> Iterator[str]:
    if fitted.trials:
        yield from _trial_lines(fitted.trials, fitted.steps, bool(fitted.updates))
    sizes = ", ".join(f"{size:.0f}" for size in transfer.effective_components)
    noun = "component" if sizes == "1" else "components"
    yield f"Method: GCTPLSCV, tuned to about {sizes} effective {noun}"
    if len(fitted.inputs.targets) == 1:  # it needs no heading
        yield from _error_lines(fitted, transfer, target=0)
        return
    for target, name in enumerate(fitted.inputs.targets):
        yield f"{name}:"
        yield from (f"  {line}" for line in _error_lines(fitted, transfer, target))


def _trial_lines(trials: Trials, chosen: Preprocessing, has_updates: bool) -> Iterator[str]:
    for steps, reason in trials.refused.items():
        yield f"  tried {steps}: {reason}"
    for steps, ratio in zip(trials.tried[1:], trials.choice.ratios[1:], strict=True):
        yield f"  tried {steps}: {ratio:.2f} times the held-out error of none"
    if not trials.conclusive:
        evidence = "update samples" if has_updates else "standards"
        why = f"these {evidence} cannot show what helps the transfer"
    elif chosen == Preprocessing():
        why = (
            f"with this number of samples, only a ratio below {trials.choice.needed:.2f} "
            "is more than chance"
        )
    else:
        why = "its held-out error is clearly the lowest"
    yield f"  chose {chosen}, because {why}"


def _error_lines(fitted: Fitted, transfer: Transfer, target: int) -> Iterator[str]:
    errors, values = transfer.uncertainty[target], fitted.inputs.calibration.Y[:, target]
    yield f"Standard deviation of the reference values: {rounded(float(np.nanstd(values)))}"
    yield f"Cross-validated error on the primary: {rounded(errors.rmsecv)}"
    worst = largest_errors(fitted.inputs.calibration.labels, -transfer.residuals[:, target])
    yield f"Largest of those errors: {worst}"
    if fitted.updates:
        yield _update_line(fitted.updates[target])
    caveat = "" if fitted.covers(target) else " (this does not cover the transfer)"
    yield f"Expected RMSEP on {served(fitted)}: {rounded(errors.expected_rmsep)}{caveat}"
    for place, alone in enumerate(fitted.separate):
        shared = transfer.uncertainty_by_secondary[target][place].expected_rmsep
        separate = alone.uncertainty[target].expected_rmsep
        line = f"  on {fitted.inputs.standards.sources[1 + place]}: {rounded(shared)}"
        if separate < CLEARLY_BETTER * shared:
            line += f"; a separate model would be clearly better, at {rounded(separate)}"
        yield line


def _update_line(scans: UpdateScans) -> str:
    n_used = len(set(scans.samples[~scans.left_out]))
    samples = counted(n_used, "update sample")
    if n_used < FEWEST_TO_JUDGE:
        return f"Held-out error on {samples}: too few to tell"
    misses = (scans.predicted - scans.reference)[~scans.left_out]
    line = f"Held-out error on {samples}: {rounded(np.sqrt(np.mean(misses**2)))}"
    if scans.left_out.any():
        left_out = dict.fromkeys(scans.names[scans.left_out].tolist())
        line += f", without {some(list(left_out))}"
    return line
