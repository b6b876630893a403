"""What each command does. Each loads only what it needs, so that ``predict`` starts fast."""

import sys
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from gct_lab.cli.arguments import fit_inputs
from gct_lab.files.cells import some
from gct_lab.files.reading import locate, read_spectra
from gct_lab.files.spectra import Spectra
from gct_lab.files.writing import as_text, check_outputs, csv_text, write_whole
from gct_lab.intake import grids
from gct_lab.intake.matching import LISTED_IDS
from gct_lab.intake.repeats import means_by_id, repeated
from gct_lab.intake.sources import check_not_fitted_from
from gct_lab.remarks import outliers_among

if TYPE_CHECKING:
    from gct_lab.model.transfer_model import Predictions, TransferModel


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def _say_notes(spectra: Spectra) -> None:
    for note in dict.fromkeys(spectra.notes):
        _say(f"Note: {spectra.source}: {note}.")
    if not spectra.ids:
        _say(f"Note: {spectra.source}: no ids, so the spectra are numbered from 1.")


def _ids(spectra: Spectra) -> list[str]:
    return spectra.ids or [str(row + 1) for row in range(len(spectra.values))]


def fit(output: str, **options: Any) -> None:
    from gct_lab.routes.fit import fit_files

    outputs = {"model": output, "plot": options["plot"], "report": options["report"]}
    check_outputs(outputs, fit_inputs(options))
    model = fit_files(**options)
    model.save(output)
    print(model.summary)
    print("Wrote", " and ".join(path for path in outputs.values() if path))


def predict(model: str, spectra: str, output: str | None, **options: str | None) -> None:
    from gct_lab.model.transfer_model import TransferModel

    transfer = TransferModel.load(model)
    check_outputs({"output": output}, [model, spectra])
    check_not_fitted_from(output, transfer.provenance)
    new = transfer.read(spectra, **{name: value for name, value in options.items() if value})
    result = transfer.predict(new)
    _say_notes(new)
    for change in grids.describe(new, transfer.wavelengths):
        _say(f"Note: {change}")
    for warning in transfer.warnings:
        _say(f"Warning from the fit: {warning}")

    names, columns = zip(*_prediction_columns(transfer, result), strict=True)
    text = csv_text(["id", *names], _ids(new), columns)
    if output:
        # Excel takes a file for UTF-8 only if it has the mark.
        encoding = "utf-8" if text.isascii() else "utf-8-sig"
        write_whole(output, text.encode(encoding, errors="replace"))
    else:
        sys.stdout.write(text)
    if result.flagged.any():
        _say(
            f"Warning: {outliers_among(result.flagged)} (outlier = 1). "
            "Do not rely on an outlier's prediction."
        )


def _prediction_columns(
    model: "TransferModel", result: "Predictions"
) -> list[tuple[str, NDArray[Any]]]:
    """The name and the values of each column. A target may share its name with a statistic."""
    from gct_lab.model.transfer_model import split_by_target

    by_target = split_by_target(model, result)
    columns: list[tuple[str, NDArray[Any]]] = [(each.target, each.values) for each in by_target]
    if model.monitor:
        columns += [
            ("outlier", result.flagged.astype(int)),
            ("t2_outlier", result.t2_flagged.astype(int)),
            ("q_outlier", result.q_flagged.astype(int)),
            ("t2", result.t2),
            ("q", result.q),
        ]
    if model.uncertainty:
        for predicted in by_target:
            columns.append((f"{predicted.target}_low", predicted.low))
            columns.append((f"{predicted.target}_high", predicted.high))
    return columns


def validate(model: str, spectra: str, **options: Any) -> None:
    from gct_lab.routes import validate as validation

    print(validation.validate(model, spectra, **options).summary)
    if options["report"]:
        print("Wrote", options["report"])


def show(file: str, plot: str | None, **options: Any) -> None:
    if plot is not None:
        from gct_lab.wording import plots

        if not plot:  # --plot came without a name
            path, _ = locate(file)
            plot = f"{path.resolve().stem}.png"
        plots.check_format(plot)
        check_outputs({"plot": plot}, [file])
    spectra = read_spectra(file, **options)
    print(f"{spectra.source}: {spectra}")
    print(f"Read as: {spectra.layout}")
    if spectra.raman:
        print("The axis is a Raman shift.")
    print(f"Values: {spectra.values.min():.4g} to {spectra.values.max():.4g}")
    print(f"Ids: {some(spectra.ids or []) or 'none'}")
    print(f"Other columns: {some(list(spectra.metadata), LISTED_IDS) or 'none'}")
    for note in dict.fromkeys(spectra.notes):
        print(f"Note: {note}.")
    if plot:
        plots.write(plot, plots.spectra_figure(spectra))
        print("Wrote", plot)


def standards(calibration: str, n: int, **options: Any) -> None:
    from gct import kennard_stone
    from gct._engine import check_count

    spectra = read_spectra(calibration, **options)
    _say_notes(spectra)
    if repeats := repeated(_ids(spectra)):
        _say(
            f"Note: {spectra.source}: averaged the scans of {some(repeats)}. "
            "If they are of different samples, give each its own id."
        )
    ids, means = zip(*means_by_id(spectra.values, _ids(spectra)).items(), strict=True)
    check_count("-n", n, 1, len(ids))
    for row in kennard_stone(means, n, "centre"):
        print(as_text(ids[row]))
    _say("Measure these samples on both instruments. If you cannot do all, start from the top.")


def example(folder: str) -> None:
    from gct_lab.cli.example import commands_to_try, write_example

    paths = write_example(folder)
    print(f"Wrote four files of simulated spectra to {folder}. Now try:\n")
    print(*commands_to_try(paths), sep="\n")
