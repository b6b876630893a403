"""A transferred calibration with all that prediction needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gct._arrays import Array, as_spectra
from gct._files.assembly import check_filled, select
from gct._files.conversion import in_quantity, needs_conversion
from gct._files.options import Options, flag
from gct._files.reading import PathLike, read_with_gaps
from gct._files.spectra import Spectra
from gct._lab import grids, model_file
from gct._lab.preprocessing import Preprocessing
from gct._monitor import Monitor, Outliers
from gct._tuning.uncertainty import Uncertainty, intervals
from gct._version import __version__

BLOCK_VALUES = 2**16  # worked on at once, so that a large file needs no large temporary arrays


class Predictions(NamedTuple):
    """One entry per spectrum. The statistics are NaN if the model has no outlier limits."""

    values: Array
    t2: Array
    q: Array
    t2_flagged: NDArray[np.bool_]
    q_flagged: NDArray[np.bool_]

    @property
    def flagged(self) -> NDArray[np.bool_]:
        return self.t2_flagged | self.q_flagged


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
    intercept : float
        See ``coef``.
    expected_rmsep : float or None
        As in :class:`GCTPLSCV`; None for the paper's method.
    summary : str
        What was read and chosen, with the warnings.
    warnings : list of str
        The reasons to distrust the model.
    provenance : dict
        The version of gct, the settings, and the names and SHA-256 sums of the inputs.
    """

    target: str | list[str]
    wavelengths: Array
    unit: str = ""
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    coef: Array
    intercept: Any
    monitor: Monitor | None
    expected_rmsep: Any
    uncertainty: Sequence[Uncertainty] = ()  # one for each target, if there are intervals
    raman: bool = False
    quantity: str = ""  # to which spectra are converted
    secondaries: Sequence[dict[str, Any]] = ()  # the reading options and the quantity of each
    seen: dict[str, list[Any]] | None = None  # the samples of the fit, for a validation to avoid
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    provenance: dict[str, Any]

    @property
    def targets(self) -> list[str]:
        return [self.target] if isinstance(self.target, str) else self.target

    @property
    def checksum(self) -> str:
        return model_file.checksum(self._fields())

    def _fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @classmethod
    def of_targets(
        cls,
        targets: Sequence[str],
        coef: Array,
        intercept: ArrayLike,
        uncertainty: Sequence[Uncertainty],
        **rest: Any,
    ) -> Self:
        """Make a model from one row for each target. A single target gets no axis of its own."""

        def each(values: Any) -> Any:
            return np.asarray(values).tolist()[0] if len(targets) == 1 else np.array(values)

        rest.setdefault(
            "expected_rmsep", each([e.expected_rmsep for e in uncertainty]) if uncertainty else None
        )
        target = targets[0] if len(targets) == 1 else list(targets)
        return cls(
            target=target,
            coef=np.array(each(coef)),
            intercept=each(intercept),
            uncertainty=tuple(uncertainty),
            **rest,
        )

    @classmethod
    def from_estimator(
        cls, estimator: Any, wavelengths: ArrayLike, target: str | Sequence[str] = "y"
    ) -> Self:
        """Wrap a fitted :class:`GCTPLSCV` or :class:`GCTPLS`, to save it.

        ``wavelengths`` are those of its channels. ``target`` names each property. Only
        ``GCTPLSCV`` brings outlier limits and intervals.
        """
        if not hasattr(estimator, "coef_"):
            raise ValueError("Pass a fitted GCTPLSCV or GCTPLS; a pipeline cannot be stored.")
        axis = np.asarray(wavelengths, dtype=np.float64)
        order = slice(None, None, -1 if axis.ndim == 1 and (np.diff(axis) < 0).all() else 1)
        coef = np.atleast_2d(estimator.coef_)
        targets = [str(name) for name in np.atleast_1d(target)]
        if len(set(targets)) != len(coef) or len(targets) != len(coef):
            raise ValueError(f"target must give {len(coef)} different names; got {target!r}.")
        if axis.shape != coef.shape[1:] or not model_file.is_axis(axis[order]):
            raise ValueError(
                f"wavelengths must rise or fall, with one value for each of the "
                f"{coef.shape[1]} channels, and at least three."
            )
        if monitor := getattr(estimator, "_monitor", None):
            monitor = monitor._replace(
                centre=monitor.centre[order].copy(), components=monitor.components[:, order].copy()
            )
        settings = {k: np.asarray(v).item() for k, v in estimator.get_params().items()}
        settings.pop("progress", None)
        return cls.of_targets(
            targets,
            coef[:, order],
            np.ravel(estimator.intercept_),
            getattr(estimator, "_uncertainty", ()),
            wavelengths=axis[order].copy(),
            monitor=monitor,
            expected_rmsep=getattr(estimator, "expected_rmsep_", None),
            provenance={
                "gct": __version__,
                "method": type(estimator).__name__,
                "settings": settings,
            },
        )

    def read(self, path: PathLike, **options: str) -> Spectra:
        """Read new spectra as the secondary's were read; ``options`` overrule the stored ones."""
        stored = {str(each["options"]): each["options"] for each in self.secondaries} or {"": {}}
        found, errors = [], []
        for each in stored.values():  # in a fleet, each instrument's files may need their own
            try:
                spectra = read_with_gaps(
                    path, Options(**each | options, targets=tuple(self.targets))
                )
                found.append(self._conformed(spectra))
            except ValueError as error:
                errors.append(error)
        if not found:
            raise errors[0]
        return min(found, key=self._misfit) if len(found) > 1 else found[0]

    def _misfit(self, spectra: Spectra) -> float:
        """How unlike the calibration the first few spectra are."""
        try:
            return float(np.median(self._evaluate(replace(spectra, values=spectra.values[:20])).q))
        except ValueError:
            return np.inf

    def _conformed(self, spectra: Spectra) -> Spectra:
        """Convert the axis and the quantity. A file that names none has a secondary's."""
        settings = self.provenance.get("settings", {})
        if spectra.unit == self.unit == "channel" and {"range", "exclude"} & set(settings):
            # Numbered channels must match exactly, so they are first cut as those of the fit were.
            spectra = select(spectra, settings.get("range", []), settings.get("exclude", []))
        spectra = grids.in_unit_of(spectra, self.wavelengths, self.unit, self.raman, "the model")
        likely = (
            [spectra.quantity]
            if spectra.quantity
            else [each["quantity"] for each in self.secondaries]
        )
        found = []
        for quantity in dict.fromkeys(likely or [""]):
            each = replace(spectra, quantity=quantity or self.quantity)
            if needs_conversion(quantity, self.quantity):
                note = f"converted from {quantity} to {self.quantity}"
                each = replace(in_quantity(each, self.quantity), notes=[*each.notes, note])
            found.append(each)
        return min(found, key=self._misfit) if len(found) > 1 else found[0]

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
            values = as_spectra("spectra", spectra)
            if values.shape[1] != len(self.wavelengths):
                raise ValueError(
                    f"The spectra have {values.shape[1]} channels, but the model has "
                    f"{len(self.wavelengths)}. Pass the result of read_spectra, which carries its "
                    "wavelengths."
                )
            spectra = Spectra(None, {}, "spectra", values=values, wavelengths=self.wavelengths)
        return self._evaluate(self._conformed(spectra))

    def predict_interval(self, spectra: Spectra | ArrayLike, confidence: float = 0.9) -> Array:
        """Give the low and the high end for each prediction, as :class:`GCTPLSCV` does."""
        return self.intervals_of(self.predict(spectra), confidence)

    def intervals_of(self, result: Predictions, confidence: float = 0.9) -> Array:
        if not (self.uncertainty and self.monitor):
            raise ValueError(
                "This model has no intervals: it is the paper's method, or from an older gct. "
                "Fit it again with the default method."
            )
        found = Outliers(result.t2, result.q, result.flagged)
        return intervals(result.values, self.uncertainty, self.monitor, found, confidence)

    def _evaluate(self, spectra: Spectra) -> Predictions:
        grid, values, axis, source = (
            self.wavelengths,
            spectra.values,
            spectra.wavelengths,
            spectra.source,
        )
        if len(missing := grid[~grids.covered(axis, grid)]):
            which = f"wavelength {missing[0]:g}"
            if len(missing) > 1:
                which = f"{len(missing)} wavelengths between {missing[0]:g} and {missing[-1]:g}"
            raise ValueError(
                f"{source} lacks the model's {which}, and spectra are never extrapolated. Export "
                f"the whole range, or fit again with {flag('range')} from {axis[0]:g} to "
                f"{axis[-1]:g}."
            )
        predicted = np.empty((len(values), *self.coef.shape[:-1]))
        t2, q = np.full((2, len(values)), np.nan)
        step = max(BLOCK_VALUES // len(axis), 1)
        for start in range(0, len(values), step):
            rows = slice(start, start + step)
            block = grids.resample(values[rows], axis, grid)
            check_filled(spectra, block, grid)
            block = self.preprocessing.apply(block, source, start)
            predicted[rows] = block @ self.coef.T + self.intercept
            if self.monitor:
                t2[rows], q[rows], _ = self.monitor.statistics(block)
        t2_limit, q_limit = self.monitor[-2:] if self.monitor else (np.inf, np.inf)
        return Predictions(predicted, t2, q, t2 > t2_limit, q > q_limit)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON. A failure leaves an earlier file as it was."""
        model_file.write(path, self._fields())

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a model that :meth:`save` or ``gct fit`` wrote. A damaged one is a ValueError."""
        return cls(**model_file.read(path))
