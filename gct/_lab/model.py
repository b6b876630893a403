"""A transferred calibration with all that prediction needs."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gct._arrays import Array, as_spectra
from gct._files.reading import PathLike
from gct._files.spectra import Spectra
from gct._lab import grids, model_file
from gct._lab.preprocessing import Preprocessing
from gct._monitor import Monitor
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
    target : str
        The name of the property.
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

    target: str
    wavelengths: Array
    unit: str = ""
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    coef: Array
    intercept: float
    monitor: Monitor | None
    expected_rmsep: float | None
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    provenance: dict[str, Any]

    @classmethod
    def from_estimator(cls, estimator: Any, wavelengths: ArrayLike, target: str = "y") -> Self:
        """Wrap a fitted :class:`GCTPLSCV` or :class:`GCTPLS`, to save it.

        ``wavelengths`` are those of its channels. Only ``GCTPLSCV`` brings outlier limits.
        """
        if not hasattr(estimator, "coef_"):
            raise ValueError("Pass a fitted GCTPLSCV or GCTPLS; a pipeline cannot be stored.")
        axis = np.asarray(wavelengths, dtype=np.float64)
        order = slice(None, None, -1 if axis.ndim == 1 and (np.diff(axis) < 0).all() else 1)
        if axis.shape != estimator.coef_.shape or not model_file.is_axis(axis[order]):
            raise ValueError(
                f"wavelengths must rise or fall, with one value for each of the "
                f"{len(estimator.coef_)} channels, and at least three."
            )
        if monitor := getattr(estimator, "_monitor", None):
            monitor = monitor._replace(
                centre=monitor.centre[order].copy(), components=monitor.components[:, order].copy()
            )
        settings = {k: np.asarray(v).item() for k, v in estimator.get_params().items()}
        settings.pop("progress", None)
        return cls(
            target=str(target),
            wavelengths=axis[order].copy(),
            coef=estimator.coef_[order].copy(),
            intercept=float(estimator.intercept_),
            monitor=monitor,
            expected_rmsep=getattr(estimator, "expected_rmsep_", None),
            provenance={
                "gct": __version__,
                "method": type(estimator).__name__,
                "settings": settings,
            },
        )

    def predict(self, spectra: Spectra | ArrayLike) -> Predictions:
        """Predict the property, and test each spectrum as :meth:`GCTPLSCV.outliers` does.

        Parameters
        ----------
        spectra : Spectra, or array-like of shape (n_spectra, n_channels)
            From the secondary instrument, not preprocessed. The result of
            :func:`read_spectra` is brought to the model's grid; an array must be on it.

        Returns
        -------
        Predictions
            With the arrays ``values``, ``t2``, ``q``, ``t2_flagged``, ``q_flagged`` and
            ``flagged``, which is true where either of the two is.
        """
        grid = self.wavelengths
        if isinstance(spectra, Spectra):
            values, axis, source = spectra.values, spectra.wavelengths, spectra.source
            grids.check_comparable(spectra, grid, self.unit, "the model")
            if len(missing := grid[~grids.covered(axis, grid)]):
                raise ValueError(
                    f"{source} lacks {len(missing)} of the model's wavelengths, between "
                    f"{missing[0]:g} and {missing[-1]:g}, and spectra are never extrapolated. "
                    "Export the whole range, or fit a model to this one."
                )
        else:
            values, axis, source = as_spectra("spectra", spectra), grid, "spectra"
            if values.shape[1] != len(grid):
                raise ValueError(
                    f"The spectra have {values.shape[1]} channels, but the model has {len(grid)}. "
                    "Pass the result of read_spectra, which carries its wavelengths."
                )
        predicted, t2, q = np.full((3, len(values)), np.nan)
        step = max(BLOCK_VALUES // len(axis), 1)
        for start in range(0, len(values), step):
            rows = slice(start, start + step)
            block = self.preprocessing.apply(
                grids.resample(values[rows], axis, grid), source, start
            )
            predicted[rows] = block @ self.coef + self.intercept
            if self.monitor:
                t2[rows], q[rows], _ = self.monitor.statistics(block)
        t2_limit, q_limit = self.monitor[-2:] if self.monitor else (np.inf, np.inf)
        return Predictions(predicted, t2, q, t2 > t2_limit, q > q_limit)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON. A failure leaves an earlier file as it was."""
        model_file.write(path, vars(self))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a model that :meth:`save` or ``gct fit`` wrote. A damaged one is a ValueError."""
        return cls(**model_file.read(path))
