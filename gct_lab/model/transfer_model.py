"""A transferred calibration with all that prediction needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast, get_type_hints

import numpy as np
from numpy.typing import ArrayLike

from gct import __version__
from gct._engine import Monitor, Outliers, Uncertainty, as_spectra, intervals, squeeze_one
from gct_lab.arrays import Array, Mask
from gct_lab.files.assembly import check_filled, with_unit
from gct_lab.files.options import flag, spans
from gct_lab.files.reading import PathLike
from gct_lab.files.spectra import Spectra
from gct_lab.intake import grids
from gct_lab.intake.new_spectra import Expectations
from gct_lab.intake.sources import Source, check_not_fitted_from
from gct_lab.model import model_file
from gct_lab.model.preprocessing import Preprocessing
from gct_lab.records import Provenance, Secondary, Seen, Settings

if TYPE_CHECKING:  # predicting does not load scikit-learn
    from gct import GCTPLS, GCTPLSCV

BLOCK_VALUES = 2**16  # worked on at once, so that a large file needs no large temporary arrays
TRIAL_SPECTRA = 20  # enough to tell a right reading of a file from a wrong one


class Predictions(NamedTuple):
    """One entry per spectrum. The statistics are NaN if the model has no outlier limits."""

    values: Array
    t2: Array
    q: Array
    t2_flagged: Mask
    q_flagged: Mask

    @property
    def flagged(self) -> Mask:
        return self.t2_flagged | self.q_flagged


class PredictionsByTarget(Predictions):
    """The same five entries, from a model that has a monitor for each target's intervals."""

    distances: list[Outliers]  # under each of those


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TransferModel:
    """A calibration for the secondary instrument that can be stored, as ``gct fit`` does.

    Get one from :func:`fit_files`, :meth:`from_estimator` or :meth:`load`.

    Attributes
    ----------
    target : str, or list of str
        The name of the property. With several, ``coef`` has one row for each, and ``intercept``
        and ``expected_rmsep`` one entry.
    targets : list of str
        The same, always as a list.
    wavelengths, coef : ndarray of shape (n_channels,)
        The model's grid, and its coefficients for preprocessed spectra on that grid.
    intercept : float or ndarray
        See ``coef``.
    expected_rmsep : float, ndarray or None
        As in :class:`GCTPLSCV`; None for the paper's method.
    summary : str
        What was read and chosen, with the warnings.
    warnings : list of str
        The reasons to distrust the model.
    provenance : dict
        The version of gct, the settings, and the names and SHA-256 sums of the inputs.
    checksum : str
        The SHA-256 of all that decides a prediction, as the model file and the reports give it.
    """

    target: str | list[str]
    wavelengths: Array
    unit: str = ""
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    coef: Array
    intercept: float | Array
    monitor: Monitor | None
    expected_rmsep: float | Array | None
    uncertainty: Sequence[Uncertainty] = ()  # one for each target, if there are intervals
    interval_monitors: Sequence[Monitor] = ()  # likewise, if only some targets were updated
    raman: bool = False
    quantity: str = ""  # to which spectra are converted
    secondaries: Sequence[Secondary] = ()
    seen: Seen | None = None
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    provenance: Provenance

    @property
    def targets(self) -> list[str]:
        return [self.target] if isinstance(self.target, str) else self.target

    @property
    def checksum(self) -> str:
        return model_file.checksum(self._fields())

    def _fields(self) -> dict[str, Any]:
        return {stored.name: getattr(self, stored.name) for stored in fields(self)}

    @classmethod
    def of_targets(
        cls,
        targets: Sequence[str],
        coef: Array,
        intercept: ArrayLike,
        uncertainty: Sequence[Uncertainty],
        *,
        expected_rmsep: ArrayLike | None = None,
        **other_fields: Any,
    ) -> Self:
        """Make a model from one row for each target. A single target loses that axis.

        Without ``expected_rmsep``, that of the uncertainty serves, margins and all.
        """
        if expected_rmsep is None:
            expected_rmsep = [errors.expected_rmsep for errors in uncertainty]
        expected = np.ravel(expected_rmsep)
        by_target = {
            "target": targets[0] if len(targets) == 1 else list(targets),
            "coef": squeeze_one(coef),
            "intercept": squeeze_one(np.ravel(intercept)),
            "expected_rmsep": squeeze_one(expected) if expected.size else None,
            "uncertainty": tuple(uncertainty),
        }
        return cls(**by_target | other_fields)

    @classmethod
    def from_estimator(
        cls,
        estimator: "GCTPLSCV | GCTPLS",
        wavelengths: ArrayLike,
        target: str | Sequence[str] = "y",
    ) -> Self:
        """Wrap a fitted :class:`GCTPLSCV` or :class:`GCTPLS`, to save it.

        ``wavelengths`` are those of its channels. ``target`` names each property. Only
        ``GCTPLSCV`` brings outlier limits and intervals.
        """
        if not hasattr(estimator, "coef_"):
            raise ValueError("Pass a fitted GCTPLSCV or GCTPLS; a pipeline cannot be stored.")
        coef = np.atleast_2d(estimator.coef_)
        n_targets, n_channels = coef.shape
        targets = [str(name) for name in np.atleast_1d(target)]
        if len(targets) != n_targets or len(set(targets)) != n_targets:
            raise ValueError(f"target must give {n_targets} different names; got {target!r}.")
        axis = np.asarray(wavelengths, dtype=np.float64)
        rising = _rising_order(axis, n_channels)

        def on_rising_axis(monitor: Monitor) -> Monitor:
            centre, components = monitor.centre[rising], monitor.components[:, rising]
            return monitor._replace(centre=centre.copy(), components=components.copy())

        monitor = getattr(estimator, "_monitor", None)
        for_intervals = if_they_differ(getattr(estimator, "_interval_monitors", ()))
        provenance = Provenance(
            gct=__version__, method=type(estimator).__name__, settings=_settings_of(estimator)
        )
        return cls.of_targets(
            targets,
            coef[:, rising],
            estimator.intercept_,
            getattr(estimator, "_uncertainty", ()),
            expected_rmsep=getattr(estimator, "expected_rmsep_", None),
            wavelengths=axis[rising].copy(),
            monitor=on_rising_axis(monitor) if monitor else None,
            interval_monitors=list(map(on_rising_axis, for_intervals)),
            provenance=provenance,
        )

    def read(self, path: PathLike, **options: str) -> Spectra:
        """Read new spectra as the secondary's were read; ``options`` overrule the stored ones.

        The result is in the model's unit and quantity. :meth:`predict` does the same to the
        result of :func:`read_spectra`, so the two routes agree whenever they read the same
        numbers. Only this one knows the fit's orientation, id column and encoding, and which of
        a file's several results it took.
        """
        return self._expectations().read(path, options, None, self._misfit).settled

    def predict(self, spectra: Spectra | ArrayLike) -> Predictions:
        """Predict the property, and test each spectrum as :meth:`GCTPLSCV.outliers` does.

        Parameters
        ----------
        spectra : Spectra, or array-like of shape (n_spectra, n_channels)
            From the secondary instrument, not preprocessed. The result of
            :func:`read_spectra` is brought to the model's grid and quantity; an array must
            be on that grid, and in the quantity of the secondary's standards.

        Returns
        -------
        Predictions
            With the arrays ``values``, ``t2``, ``q``, ``t2_flagged``, ``q_flagged`` and
            ``flagged``, which is true where either of the two is. With several targets,
            ``values`` has one column for each.
        """
        if not isinstance(spectra, Spectra):
            spectra = self._from_array(spectra)
        return self._evaluate(self._expectations().conform(spectra, {}, self._misfit))

    def predict_interval(self, spectra: Spectra | ArrayLike, confidence: float = 0.9) -> Array:
        """Give the low and the high end for each prediction, as :class:`GCTPLSCV` does."""
        return self.intervals_of(self.predict(spectra), confidence)

    def intervals_of(self, result: Predictions, confidence: float = 0.9) -> Array:
        """Like :meth:`predict_interval`, for a result that :meth:`predict` has already given."""
        if not (self.uncertainty and self.monitor):
            raise ValueError(
                "This model has no intervals: it is the paper's method, or from an older gct. "
                "Fit it again with the default method."
            )
        if not isinstance(result, PredictionsByTarget):
            outliers = Outliers(result.t2, result.q, result.flagged)
            return intervals(result.values, self.uncertainty, self.monitor, outliers, confidence)
        targets = result.values.T, self.uncertainty, self.interval_monitors, result.distances
        by_target = [
            intervals(values, [errors], monitor, distances, confidence)
            for values, errors, monitor, distances in zip(*targets, strict=True)
        ]
        return np.stack(by_target, axis=1)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON. A failure leaves an earlier file as it was."""
        check_not_fitted_from(path, self.provenance)
        model_file.write(path, self._fields())

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a model that :meth:`save` or ``gct fit`` wrote. A damaged one is a ValueError."""
        return cls(**model_file.read(path, get_type_hints(cls)))

    def _expectations(self) -> Expectations:
        settings = self.provenance.get("settings", {})
        wanted, unwanted = (spans(name, settings.get(name)) for name in ("range", "exclude"))
        return Expectations(
            wavelengths=self.wavelengths,
            unit=self.unit,
            raman=self.raman,
            quantity=self.quantity,
            secondaries=self.secondaries,
            selection=grids.Selection(wanted, unwanted),
            targets=self.targets,
            seen_ids=(*self.seen["calibration"], *self.seen["standards"]) if self.seen else (),
        )

    def _misfit(self, spectra: Spectra) -> float:
        """How unlike the calibration the first few spectra are, in multiples of the limits."""
        try:
            trial = self._evaluate(replace(spectra, values=spectra.values[:TRIAL_SPECTRA]))
        except ValueError:
            return np.inf
        if not self.monitor:
            return np.nan
        with np.errstate(all="ignore"):  # a limit may be zero
            excess = np.fmax(trial.t2 / self.monitor.t2_limit, trial.q / self.monitor.q_limit)
        return float(np.median(excess))

    def _from_array(self, array: ArrayLike) -> Spectra:
        values = as_spectra("spectra", array)
        if values.shape[1] != len(self.wavelengths):
            raise ValueError(
                f"The spectra have {values.shape[1]} channels, but the model has "
                f"{len(self.wavelengths)}. Pass the result of read_spectra, which carries its "
                "wavelengths."
            )
        return Spectra(
            ids=None, metadata={}, source="spectra", values=values, wavelengths=self.wavelengths
        )

    def _evaluate(self, spectra: Spectra) -> Predictions:
        """Resample, preprocess and predict spectra that are in the model's unit and quantity."""
        _check_covered(spectra, self.wavelengths)
        n_spectra = len(spectra.values)
        predicted = np.empty((n_spectra, *np.shape(self.intercept)))
        monitors = [self.monitor, *self.interval_monitors] if self.monitor else []
        t2, q = np.full((2, max(len(monitors), 1), n_spectra), np.nan)  # a row for each monitor
        block_rows = max(BLOCK_VALUES // len(spectra.wavelengths), 1)
        for start in range(0, n_spectra, block_rows):
            rows = slice(start, start + block_rows)
            block = grids.resample(spectra.values[rows], spectra.wavelengths, self.wavelengths)
            check_filled(spectra, block, self.wavelengths)
            block = self.preprocessing.apply(block, spectra.source, first_row=start)
            predicted[rows] = block @ self.coef.T + self.intercept
            for place, monitor in enumerate(monitors):
                t2[place, rows], q[place, rows], _ = monitor.statistics(block)
        t2_limit = self.monitor.t2_limit if self.monitor else np.inf
        q_limit = self.monitor.q_limit if self.monitor else np.inf
        result = Predictions(predicted, t2[0], q[0], t2[0] > t2_limit, q[0] > q_limit)
        if self.interval_monitors:
            result = PredictionsByTarget(*result)
            result.distances = list(map(Outliers, t2[1:], q[1:], repeat(result.flagged)))
        return result


def if_they_differ(monitors: Sequence[Monitor]) -> Sequence[Monitor]:
    """The monitors of the targets' intervals, or none if the model's own serves them all."""
    return monitors if any(monitor is not monitors[0] for monitor in monitors) else ()


def read_to_validate(model: TransferModel, file: Source, references: Source | None) -> Spectra:
    """Read as the model does, but in the code page under which the ids match the references."""
    given = file.options.given()
    return model._expectations().read(file.path, given, references, model._misfit).settled


def is_transfer(model: TransferModel) -> bool:
    """False if the model was fitted to a calibration's file alone, for the same instrument."""
    return set(model.provenance.get("inputs", ())) - {"references"} != {"calibration"}


def expected_errors(model: TransferModel) -> dict[str, float]:
    """The expected RMSEP by target; empty for the paper's method."""
    if model.expected_rmsep is None:
        return {}
    return dict(zip(model.targets, np.ravel(model.expected_rmsep).tolist(), strict=True))


class TargetPredictions(NamedTuple):
    """The predictions of one target."""

    target: str
    values: Array
    low: Array  # the ends of the 90% intervals, or NaN if the model has none
    high: Array


def split_by_target(model: TransferModel, result: Predictions) -> list[TargetPredictions]:
    values = result.values.reshape(len(result.values), -1)
    ends = np.full((*values.shape, 2), np.nan)
    if model.uncertainty:
        ends = model.intervals_of(result).reshape(ends.shape)
    return list(map(TargetPredictions, model.targets, values.T, *ends.T))


def _rising_order(axis: Array, n_channels: int) -> slice:
    """The order in which an estimator's channels have rising wavelengths."""
    if axis.shape == (n_channels,):
        for order in (slice(None), slice(None, None, -1)):
            if model_file.is_axis(axis[order]):
                return order
    raise ValueError(
        f"wavelengths must rise or fall, with one value for each of the {n_channels} channels, "
        "and at least three."
    )


def _settings_of(estimator: "GCTPLSCV | GCTPLS") -> Settings:
    """The parameters that shape the model, as numbers that JSON can hold."""
    parameters = estimator.get_params()
    parameters.pop("progress", None)
    return cast(Settings, {name: np.asarray(value).item() for name, value in parameters.items()})


def _check_covered(spectra: Spectra, grid: Array) -> None:
    axis = spectra.wavelengths
    missing = grid[~grids.covered(axis, grid)]
    if not len(missing):
        return
    last = with_unit(missing[-1], spectra)
    if len(missing) == 1:
        which = f"wavelength {last}"
    else:
        which = f"{len(missing)} wavelengths between {missing[0]:g} and {last}"
    raise ValueError(
        f"{spectra.source} lacks the model's {which}, and spectra are never extrapolated. Export "
        f"the whole range, or fit again with {flag('range', f'{axis[0]:g}-{axis[-1]:g}')}."
    )
