"""From files to a model, in order: read, match, convert, fit, word, write."""

import os
from collections.abc import Mapping, Sequence

from gct import __version__
from gct_lab.files.cells import counted
from gct_lab.files.options import flag, spans
from gct_lab.files.reading import PathLike
from gct_lab.files.writing import check_outputs
from gct_lab.intake.grids import Selection
from gct_lab.intake.references import Samples
from gct_lab.intake.sources import (
    PerFile,
    Source,
    describe_file,
    numbered,
    of_kind,
    sources_by_role,
)
from gct_lab.intake.together import read_and_match
from gct_lab.model import fitting, recognition
from gct_lab.model.fitting import Fitted, PaperModels
from gct_lab.model.preprocessing import Preprocessing
from gct_lab.model.stray_files import stray_files
from gct_lab.model.transfer_model import TransferModel, if_they_differ
from gct_lab.records import Provenance, Seen, Settings
from gct_lab.remarks import Remarks
from gct_lab.wording import summary

Span = str | float | Sequence[float]  # "1100-2400", one wavelength, or a pair
Wavelengths = Span | Sequence[Span]


def fit_files(
    calibration: PathLike,
    *,
    target: str | Sequence[str],
    primary: PathLike | None = None,
    secondary: PathLike | Sequence[PathLike] | None = None,
    references: PathLike | None = None,
    update: PathLike | Sequence[PathLike] | None = None,
    update_references: PathLike | Sequence[PathLike] | None = None,
    snv: bool = False,
    savgol: Sequence[int] | None = None,
    preprocess: str | None = None,
    n_components: int | None = None,
    gamma: float | None = None,
    plot: PathLike | None = None,
    report: PathLike | None = None,
    range: Wavelengths | None = None,
    exclude: Wavelengths | None = None,
    orientation: PerFile = None,
    id_column: PerFile = None,
    encoding: PerFile = None,
    unit: PerFile = None,
    quantity: PerFile = None,
) -> TransferModel:
    """Transfer a calibration from the files that instruments export, as ``gct fit`` does.

    It takes standards (``primary`` and ``secondary``), update samples (``update``), or both.
    With neither, the model serves the calibration's own instrument.
    Read the result's ``summary``: it holds the warnings, which are not raised.

    Parameters
    ----------
    calibration : path
        The calibration spectra from the primary instrument; see :func:`read_spectra`.
    target : str, or list of str
        The name of each column of reference values.
    primary : path, optional
        The standards on the primary instrument.
    secondary : path, or list of paths, optional
        The same standards on each secondary instrument. They are paired by id.
    references : path, optional
        A table with the reference values by id, if the calibration's file has none.
    update : path, or list of paths, optional
        Spectra from the secondary instrument, of samples that have reference values. They need no
        scan on the primary. Not for a fleet, or the paper's method.
    update_references : path, or list of paths, optional
        A table with their reference values by id, if those files have none: one for all, or one
        for each. An update file that holds its own values stands as its own table.
    snv : bool, default=False
        Whether to apply the standard normal variate to every spectrum.
    savgol : (window, order, derivative), optional
        A Savitzky-Golay filter, applied after SNV.
    preprocess : "auto", optional
        Let the held-out error choose among none, SNV and a first derivative.
    n_components : int, optional
        The number of latent variables. Given with ``gamma``, the paper's :class:`GCTPLS` is used
        in place of :class:`GCTPLSCV`.
    gamma : float, optional
        The weight of that model's penalty.
    plot : path, optional
        Where to write a page of diagnostic figures, as .png, .pdf or .svg.
    report : path, optional
        Where to write a self-contained HTML report.
    range : optional
        The wavelengths to keep, as for :func:`read_spectra`, in the unit of the first secondary,
        else of the first update file, else of the calibration.
    exclude : optional
        The wavelengths to leave out, in the same unit.
    orientation : str or dict, optional
        Whether spectra are rows or columns. This and the next four are as for
        :func:`read_spectra`. Each is one value for all files, or a dictionary by role or by file
        name.
    id_column : str, int or dict, optional
        Where the ids are.
    encoding : str or dict, optional
        That of a text file.
    unit : str or dict, optional
        What the axis is.
    quantity : str or dict, optional
        What the values are, as in ``{"secondary": "%R"}``.

    Returns
    -------
    TransferModel
    """
    targets = [target] if isinstance(target, str) else list(dict.fromkeys(target))
    steps = Preprocessing.of(snv, savgol)
    paths = {"calibration": calibration}
    if primary:
        paths["primary"] = primary
    paths |= _by_role("secondary", secondary)
    if references:
        paths["references"] = references
    paths |= _by_role("update", update) | _by_role("update-references", update_references)
    _check_roles(paths)
    _check_method(targets, steps, preprocess, n_components, gamma, paths)
    check_outputs({"plot": plot, "report": report}, paths.values())
    if plot or report:
        from gct_lab.wording import plots, reports  # matplotlib is slow to load

        plots.check_format(plot)

    options = {
        "orientation": orientation,
        "id_column": id_column,
        "encoding": encoding,
        "unit": unit,
        "quantity": quantity,
    }
    sources = sources_by_role(paths, options, targets)
    selection = Selection(spans("range", range), spans("exclude", exclude))
    remarks = Remarks()
    inputs = read_and_match(sources, selection, remarks)

    method = Settings()
    if n_components is not None and gamma is not None:
        fitted = fitting.as_in_the_paper(inputs, steps, n_components, gamma)
        method = Settings(n_components=int(n_components), gamma=float(gamma), deflate_y=False)
    elif preprocess:
        fitted = fitting.best_preprocessed(inputs)
        method = Settings(preprocess=preprocess)
    else:
        fitted = fitting.tuned(inputs, steps)
    summary.add_findings(fitted, list(stray_files(fitted)), remarks)

    model = _model(fitted, inputs.updates, remarks, method, sources)
    if plot:
        plots.write(plot, plots.fit_page(model, fitted))
    if report:
        reports.write_fit(report, model, fitted)
    return model


def _check_method(
    targets: list[str],
    steps: Preprocessing,
    preprocess: str | None,
    n_components: int | None,
    gamma: float | None,
    paths: Mapping[str, PathLike],
) -> None:
    is_the_papers = n_components is not None or gamma is not None
    if is_the_papers and (of_kind("update", paths) or "primary" not in paths):
        raise ValueError(
            "The paper's method needs standards, and takes no update samples. Leave out the number "
            "of components and gamma, to let the model tune itself."
        )
    if not targets:
        raise ValueError("Name at least one target: a column of reference values.")
    if (n_components is None) != (gamma is None):
        raise ValueError(
            "The paper's method needs both the number of components and gamma, such as 2 and 1e6. "
            "Give neither to let the model tune itself."
        )
    if preprocess not in (None, "auto"):
        raise ValueError(f"preprocess must be 'auto', or be left out; got {preprocess!r}.")
    if preprocess and (steps.snv or steps.savgol or gamma is not None):
        raise ValueError(
            "Automatic preprocessing goes by the held-out error of the tuned model. Leave it out, "
            "or give no snv, savgol, components or gamma."
        )


def _check_roles(paths: Mapping[str, PathLike]) -> None:
    primary, secondaries = paths.get("primary"), of_kind("secondary", paths)
    updates, tables = of_kind("update", paths), of_kind("update-references", paths)
    if primary and not secondaries:
        raise ValueError(
            "Give the standards on at least one secondary instrument too, with "
            f"{flag('secondary')}. Update samples alone need no standards on the primary."
        )
    if secondaries and not primary:
        raise ValueError(
            f"Give the standards on the primary instrument too, with {flag('primary')}. If they "
            f"have only reference values, give the secondary's file as {flag('update')} instead."
        )
    if tables and not updates:
        raise ValueError(
            f"{flag('update_references')} holds the values of update samples. Give their "
            f"spectra with {flag('update')}, or the calibration's values with --references."
        )
    if len(tables) not in (0, 1, len(updates)):
        raise ValueError(
            f"There are {len(tables)} tables for {counted(len(updates), 'update file')}. Give "
            f"{flag('update_references')} once for all, or once for each, in their order. For a "
            "file that holds its own values, give that file."
        )
    if updates and len(secondaries) > 1:
        raise ValueError(
            "Update samples belong to one secondary instrument, and cannot serve a fleet. Fit a "
            "separate model for that instrument, with only its own standards as the secondary."
        )


def _by_role(kind: str, given: PathLike | Sequence[PathLike] | None) -> dict[str, PathLike]:
    if given is None:
        return {}
    files = [given] if isinstance(given, str | os.PathLike) else list(given)
    if not all(isinstance(file, str | os.PathLike) for file in files):
        raise ValueError(f"{kind} takes paths of files. For arrays, use GCTPLSCV.fit.")
    return numbered(kind, files)


def _settings(fitted: Fitted, method: Settings) -> Settings:
    """The choices behind a fit, in types that JSON can hold."""
    targets, (snv, savgol) = fitted.inputs.targets, fitted.steps
    settings = Settings(target=targets[0] if len(targets) == 1 else targets, snv=snv)
    settings["savgol"] = [int(number) for number in savgol] if savgol else None
    settings |= method
    wanted, unwanted = fitted.inputs.selection
    if wanted:
        settings["range"] = [list(span) for span in wanted]
    if unwanted:
        settings["exclude"] = [list(span) for span in unwanted]
    return settings


def _model(
    fitted: Fitted,
    updates: list[Samples],
    remarks: Remarks,
    method: Settings,
    sources: Mapping[str, Source],
) -> TransferModel:
    """A model with its summary, and all that new files need. ``updates`` are not preprocessed."""
    inputs, models = fitted.inputs, fitted.models
    provenance = Provenance(
        gct=__version__,
        method="GCTPLS" if isinstance(models, PaperModels) else "GCTPLSCV",
        settings=_settings(fitted, method),
        inputs={role: describe_file(file.path) for role, file in sources.items()},
        reading={role: given for role, file in sources.items() if (given := file.options.given())},
    )
    seen = Seen(
        calibration=list(dict.fromkeys(inputs.calibration.names or [])),
        standards=inputs.standards.names if inputs.standards.have_ids else [],
        predictions=fitted.predict_standards(target=0).ravel().tolist(),
    )
    if updates:
        seen["updates"] = [scan for file in updates for scan in recognition.to_records(file)]
    return TransferModel.of_targets(
        inputs.targets,
        models.coef,
        models.intercept,
        models.for_intervals,
        expected_rmsep=[errors.expected_rmsep for errors in models.uncertainty],
        interval_monitors=if_they_differ(models.interval_monitors),
        wavelengths=inputs.wavelengths,
        unit=inputs.unit,
        raman=inputs.raman,
        quantity=inputs.quantity,
        secondaries=inputs.secondaries,
        preprocessing=fitted.steps,
        monitor=models.monitor,
        seen=seen,
        summary=summary.summarise(fitted, remarks),
        warnings=remarks.distinct_warnings(),
        provenance=provenance,
    )
