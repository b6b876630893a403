"""From files to a model: the one route that the command line and the notebook share."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike as OsPath
from typing import Any

import numpy as np

from gct._files.options import Options, spans
from gct._files.reading import PathLike
from gct._files.writing import check_outputs
from gct._lab import fitting
from gct._lab.inputs import Inputs, Remarks, describe_file, options_by_role, read_and_match
from gct._lab.model import TransferModel
from gct._lab.preprocessing import Preprocessing
from gct._version import __version__

PerFile = str | Mapping[str, str] | None


def fit_files(
    calibration: PathLike,
    *,
    target: str | Sequence[str],
    primary: PathLike,
    secondary: PathLike | Sequence[PathLike],
    references: PathLike | None = None,
    snv: bool = False,
    savgol: Sequence[int] | None = None,
    preprocess: str | None = None,
    n_components: int | None = None,
    gamma: float | None = None,
    plot: PathLike | None = None,
    report: PathLike | None = None,
    range: Any = None,
    exclude: Any = None,
    orientation: PerFile = None,
    id_column: PerFile = None,
    encoding: PerFile = None,
    unit: PerFile = None,
    quantity: PerFile = None,
) -> TransferModel:
    """Transfer a calibration from the files that instruments export, as ``gct fit`` does.

    Read the result's ``summary``: it holds the warnings, which are not raised.

    Parameters
    ----------
    calibration : path
        The calibration spectra from the primary instrument; see :func:`read_spectra`.
    target : str, or list of str
        The name of each column of reference values.
    primary : path
        The standards on the primary instrument.
    secondary : path, or list of paths
        The same standards on each secondary instrument. They are paired by id.
    references : path, optional
        A table with the reference values by id, if the calibration's file has none.
    snv : bool, default=False
        Whether to apply the standard normal variate to every spectrum.
    savgol : (window, order, derivative), optional
        A Savitzky-Golay filter, applied after SNV.
    preprocess : "auto", optional
        Let the held-out error choose among none, SNV and a first derivative.
    n_components, gamma : optional
        Given both, the paper's :class:`GCTPLS` is used in place of :class:`GCTPLSCV`.
    plot : path, optional
        Where to write a page of diagnostic figures, as .png, .pdf or .svg.
    report : path, optional
        Where to write a self-contained HTML report.
    range, exclude : optional
        As for :func:`read_spectra`, in the unit of the first secondary.
    orientation, id_column, encoding, unit, quantity : optional
        As for :func:`read_spectra`. Each is one value for all files, or a dictionary by role or
        by file name, such as ``{"secondary": "%R"}``.

    Returns
    -------
    TransferModel
    """
    targets = [target] if isinstance(target, str) else list(dict.fromkeys(target))
    steps = Preprocessing(snv, None if savgol is None else tuple(savgol))  # type: ignore[arg-type]
    _check_method(targets, steps, preprocess, n_components, gamma)
    paths = {"calibration": calibration, "primary": primary, **_secondaries(secondary)}
    paths |= {"references": references} if references else {}
    check_outputs({"plot": plot, "report": report}, paths.values())
    if plot or report:
        from gct._lab import plots, reports  # matplotlib is slow to load

        plots.check_format(plot)

    given = {"orientation": orientation, "id_column": id_column, "encoding": encoding}
    options = options_by_role(paths, given | {"unit": unit, "quantity": quantity}, targets)
    limits, remarks = (spans("range", range), spans("exclude", exclude)), Remarks()
    inputs = read_and_match(paths, options, limits, remarks)

    if n_components is not None and gamma is not None:
        fitted = fitting.as_in_the_paper(inputs, steps, n_components, gamma)
    elif preprocess:
        fitted = fitting.best_preprocessed(inputs, targets)
    else:
        fitted = fitting.tuned(inputs, steps, targets)
    sources = [each.source for each in inputs.files.values()][1:]
    remarks.warnings += [  # the estimator knows the instruments only by their place
        re.sub(r"standards\[(\d+)\]", lambda place: sources[int(place[1])], warning)
        for warning in fitted.warnings
    ]

    settings: dict[str, Any] = {"target": targets[0] if len(targets) == 1 else targets}
    settings |= {
        "snv": fitted.steps.snv,
        "savgol": fitted.steps.savgol and list(map(int, fitted.steps.savgol)),
    }
    if n_components is not None and gamma is not None:
        settings |= {"n_components": int(n_components), "gamma": float(gamma), "deflate_y": False}
    chosen = {
        "preprocess": preprocess,
        "range": [*map(list, limits[0])],
        "exclude": [*map(list, limits[1])],
    }
    provenance = {
        "gct": __version__,
        "method": "GCTPLSCV" if fitted.uncertainty else "GCTPLS",
        "settings": settings | {name: value for name, value in chosen.items() if value},
        "inputs": {role: describe_file(path) for role, path in paths.items()},
    }
    model = _described(inputs, fitted, options, remarks, provenance)
    if plot:
        plots.write(plot, plots.fit_page(model, fitted, inputs.Y))
    if report:
        reports.write_fit(report, model, plots.fit_parts(model, fitted, inputs.Y))
    return model


def _check_method(
    targets: list[str],
    steps: Preprocessing,
    preprocess: str | None,
    n_components: int | None,
    gamma: float | None,
) -> None:
    if not targets:
        raise ValueError("Name at least one target: a column of reference values.")
    if (n_components is None) != (gamma is None):
        raise ValueError(
            "The paper's method needs both the number of components and gamma, such as 2 and 1e6. "
            "Give neither to let the model tune itself."
        )
    if preprocess not in (None, "auto"):
        raise ValueError(f"preprocess must be 'auto', or be left out; got {preprocess!r}.")
    if preprocess and (any(steps) or gamma is not None):
        raise ValueError(
            "Automatic preprocessing goes by the held-out error of the tuned model. Leave it out, "
            "or give no snv, savgol, components or gamma."
        )


def _secondaries(secondary: PathLike | Sequence[PathLike]) -> dict[str, PathLike]:
    files = [secondary] if isinstance(secondary, str | OsPath) else list(secondary)
    if not files:
        raise ValueError("Give the standards on at least one secondary instrument.")
    return {
        f"secondary {i}" if len(files) > 1 else "secondary": file for i, file in enumerate(files, 1)
    }


def _overruled(stated: str, found: str) -> dict[str, str]:
    """A heading that the standards belied is not believed in new files either."""
    return {"quantity": found} if stated and stated != found else {}


def _described(
    inputs: Inputs,
    fitted: fitting.Fitted,
    options: Mapping[str, Options],
    remarks: Remarks,
    provenance: dict[str, Any],
) -> TransferModel:
    """The last step: a model that holds its summary, and all that new files will need."""
    targets = options["calibration"].targets
    lines = [
        f"{role.capitalize()}{' standards' * (role != 'calibration')}: {each.source}, {each}"
        for role, each in inputs.files.items()
    ]
    counts = (
        f"{np.count_nonzero(~np.isnan(y))} spectra with {name}"
        for name, y in zip(targets, inputs.Y.T, strict=True)
    )
    lines += [
        f"Used: {', '.join(counts)}, {len(inputs.names)} standards, {len(inputs.grid)} channels"
    ]
    lines += [f"Preprocessing: {fitted.steps}", *fitted.lines, *remarks.lines()]
    secondaries = zip(list(inputs.files)[2:], inputs.quantities[1:], strict=True)
    return TransferModel.of_targets(
        targets,
        fitted.coef,
        fitted.intercept,
        fitted.uncertainty,
        wavelengths=inputs.grid,
        unit=inputs.unit,
        raman=any(each.raman for each in inputs.files.values()),
        quantity=inputs.quantities[0],
        secondaries=[
            {
                "options": options[role].given() | _overruled(inputs.files[role].quantity, own),
                "quantity": own,
            }
            for role, own in secondaries
        ],
        preprocessing=fitted.steps,
        monitor=fitted.monitor,
        seen={
            "calibration": list(dict.fromkeys(inputs.samples or [])),
            "standards": inputs.names if inputs.files["primary"].ids else [],
            "predictions": (fitted.standards[1:] @ fitted.coef[0] + fitted.intercept[0])
            .ravel()
            .tolist(),
        },
        summary="\n".join(lines),
        warnings=remarks.warnings,
        provenance=provenance,
    )
