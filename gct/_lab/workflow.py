"""From four files to a model: the one route that the command line and the notebook share."""

import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gct._arrays import Array
from gct._files.cells import some
from gct._files.reading import PathLike, files_in, locate, read_spectra, read_table
from gct._files.spectra import Spectra, Table
from gct._files.writing import check_output
from gct._gctpls import GCTPLS
from gct._gctplscv import GCTPLSCV
from gct._lab import grids
from gct._lab.matching import pair_standards, reference_values
from gct._lab.model import TransferModel
from gct._lab.preprocessing import Preprocessing
from gct._monitor import Monitor, primary_monitor, secondary_monitor
from gct._tuning.screening import screen
from gct._warnings import TransferWarning, warn


def fit_files(
    calibration: PathLike,
    *,
    target: str,
    primary: PathLike,
    secondary: PathLike,
    references: PathLike | None = None,
    snv: bool = False,
    savgol: Sequence[int] | None = None,
    n_components: int | None = None,
    gamma: float | None = None,
    plot: PathLike | None = None,
) -> TransferModel:
    """Transfer a calibration from the files that instruments export, as ``gct fit`` does.

    Read the result's ``summary``: it holds the warnings, which are not raised.

    Parameters
    ----------
    calibration : path
        The calibration spectra from the primary instrument; see :func:`read_spectra`.
    target : str
        The name of the column of reference values.
    primary, secondary : path
        The standards on each instrument. They are paired by id.
    references : path, optional
        A table with the reference values by id, if the calibration's file has none.
    snv : bool, default=False
        Whether to apply the standard normal variate to every spectrum.
    savgol : (window, order, derivative), optional
        A Savitzky-Golay filter, applied after SNV.
    n_components, gamma : optional
        Given both, the paper's :class:`GCTPLS` is used in place of :class:`GCTPLSCV`.
    plot : path, optional
        Where to write a page of diagnostic figures, as .png, .pdf or .svg.

    Returns
    -------
    TransferModel
    """
    if (n_components is None) != (gamma is None):
        raise ValueError(
            "The paper's method needs both the number of components and gamma, such as 2 and 1e6. "
            "Give neither to let the model tune itself."
        )
    paths = {"calibration": calibration, "primary": primary, "secondary": secondary}
    paths |= {"references": references} if references else {}
    if plot:
        from gct._lab import plots

        plots.check_format(plot)
        check_output(plot, paths.values())
    samples, first, second = map(read_spectra, (calibration, primary, secondary))
    table = read_table(references, target) if references else None
    lines = [f"Calibration: {samples.source}, {samples}"]
    lines += [f"Primary standards: {first.source}, {first}"]
    lines += [f"Secondary standards: {second.source}, {second}"]
    if table and table.id_column:
        lines += [f"References: {table.source}, ids from {table.id_column!r}"]
    notes = [
        f"{t.source}: {note}." for t in (samples, first, second, table) if t for note in t.notes
    ]
    doubts: list[str] = []

    y = _references(samples, table, target, notes)
    known = ~np.isnan(y)
    grid, changes = grids.common_grid(second, [samples, first])
    notes += changes
    steps = Preprocessing(snv, None if savgol is None else tuple(savgol))  # type: ignore[arg-type]
    steps.check(len(grid))
    samples, first, second = (
        replace(s, values=steps.apply(grids.resample(s.values, s.wavelengths, grid), s.source))
        for s in (samples, first, second)
    )
    X, y = samples.values[known], y[known]
    groups = np.array(samples.ids)[known] if samples.ids else None
    if groups is not None and (repeats := len(groups) - len(set(groups))):
        notes.append(
            f"{repeats} calibration spectra are repeats, and are validated with their sample."
        )
    *pair, names = pair_standards(first, second, notes, doubts)

    standards = tuple(pd.DataFrame(member, index=names) for member in pair)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TransferWarning)
        if n_components is None or gamma is None:
            fitted = _tuned(X, y, standards, groups)
        else:
            fitted = _paper(X, y, standards, n_components, gamma)
    doubts += [str(warning.message) for warning in caught]

    lines += [f"Used: {len(y)} spectra with {target}, {len(names)} standards, {len(grid)} channels"]
    lines += [f"Preprocessing: {steps}", *fitted.lines]
    lines += [f"Note: {note}" for note in notes] + [f"Warning: {doubt}" for doubt in doubts]
    model = TransferModel.from_estimator(fitted.estimator, grid, target)
    settings = model.provenance["settings"] | {"target": target, "snv": snv}
    settings["savgol"] = steps.savgol and list(map(int, steps.savgol))
    inputs = {role: _describe(path) for role, path in paths.items()}
    model = replace(
        model,
        unit=second.unit or first.unit or samples.unit,
        preprocessing=steps,
        monitor=fitted.monitor,
        summary="\n".join(lines),
        warnings=doubts,
        provenance=model.provenance | {"settings": settings, "inputs": inputs},
    )
    if plot:
        plots.write(plot, model, X, y, np.array(pair), fitted.residuals)
    return model


class Fitted(NamedTuple):
    estimator: GCTPLS | GCTPLSCV
    monitor: Monitor
    residuals: Array  # cross-validated for GCTPLSCV, of the fit itself for the paper's method
    lines: list[str]


def _tuned(X: Array, y: Array, standards: Sequence[pd.DataFrame], groups: Any) -> Fitted:
    model = GCTPLSCV().fit(X, y, standards, groups)
    lines = [
        f"Method: GCTPLSCV, tuned to about {model.effective_components_:.0f} effective components",
        f"Standard deviation of the reference values: {y.std():#.2g}",
        f"Cross-validated error on the primary: {model.rmsecv_:#.2g}",
        f"Expected RMSEP on the secondary: {model.expected_rmsep_:#.2g}"
        + " (this does not cover the transfer)" * (not model.covers_transfer_),
    ]
    return Fitted(model, model._monitor, model.cv_residuals_, lines)


def _paper(
    X: Array, y: Array, standards: Sequence[pd.DataFrame], n_components: int, gamma: float
) -> Fitted:
    model = GCTPLS(n_components, gamma).fit(X, y, standards)
    monitor = primary_monitor(X)
    found = screen(np.array(standards), X, monitor, list(standards[0].index), leave_out=False)
    for fault in found.faults:
        warn(fault)
    lines = [
        f"Method: the paper's GCTPLS, with {model.n_components_} components and gamma {gamma:g}",
        "Expected RMSEP on the secondary: not estimated by this method",
    ]
    monitor = secondary_monitor(monitor, found.usable, found.evidence == "spread")
    return Fitted(model, monitor, y - model.predict(X), lines)


def _references(samples: Spectra, table: Table | None, target: str, notes: list[str]) -> Array:
    """Return the reference values, and count the spectra that have none."""
    y = reference_values(samples, table, target, notes)
    missing = np.flatnonzero(np.isnan(y))
    if len(y) - len(missing) < 3:
        raise ValueError(
            f"Only {len(y) - len(missing)} spectra of {samples.source} have a value for {target}. "
            "A calibration needs at least 3, and should have dozens."
        )
    if len(missing):
        names = [samples.ids[row] if samples.ids else f"number {row + 1}" for row in missing]
        notes.append(
            f"Left out {len(missing)} of {len(y)} spectra, with no {target}: {some(names)}."
        )
    return y


def _describe(path: PathLike) -> dict[str, str]:
    """Name an input, without its folder, and sum its content: for a folder, its files' sums."""
    (file, part), sums = locate(path), []
    for member in files_in(path):
        with member.open("rb") as stream:
            sums.append(hashlib.file_digest(stream, "sha256").hexdigest())
    total = hashlib.sha256("".join(sums).encode()).hexdigest() if file.is_dir() else sums[0]
    return {"name": file.name + (f":{part}" if part else ""), "sha256": total}
