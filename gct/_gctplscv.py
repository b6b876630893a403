"""The self-tuning transfer as a scikit-learn estimator."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array
from tqdm import tqdm

from gct._arrays import LARGEST, Array, Indices, as_spectra, check_magnitude
from gct._base import LinearTransfer
from gct._monitor import Outliers, primary_monitor, secondary_monitor
from gct._tuning.screening import screen
from gct._tuning.search import Problem, tune_with_gaps
from gct._tuning.uncertainty import Uncertainty, intervals, rms
from gct._warnings import warn


class GCTPLSCV(LinearTransfer):
    """A full calibration for the secondary instrument, with nothing to tune.

    This is not the paper's algorithm. It keeps the graph penalty, extends it to differences
    that resemble the standards', and replaces the count of latent variables by a ridge that
    leave-one-out cross-validation sets. Channels must be in wavelength order.

    Several properties are each tuned for themselves. ``coef_`` then has one row for each,
    ``cv_residuals_`` one column, and the errors and ``effective_components_`` one entry.

    Parameters
    ----------
    progress : bool, default=True
        Whether a fit that lasts more than two seconds shows a progress bar on standard error.

    Attributes
    ----------
    coef_ : ndarray of shape (n_channels,)
        With ``intercept_``, the model for spectra from the *secondary* instrument:
        ``predict(Z) == Z @ coef_ + intercept_``.
    intercept_ : float
        See ``coef_``.
    expected_rmsep_ : float
        An estimate of the RMSEP on the secondary instrument, in the units of y. It errs on the
        high side, the more so with few standards or samples.
    covers_transfer_ : bool
        False, with a warning, when the standards cannot show how samples differ between the
        instruments. ``expected_rmsep_`` may then be far too low.
    rmsecv_ : float
        The leave-one-out error on the calibration samples.
    cv_residuals_ : ndarray of shape (n_samples,)
        The errors behind ``rmsecv_``: each reference value minus its prediction.
    disagreement_ : float
        The root mean square difference between the instruments' predictions for a standard
        that was left out; 0 with fewer than two standards.
    effective_components_ : float
        The model's degrees of freedom, comparable to a count of latent variables.
    t2_limit_, q_limit_ : float
        The limits that :meth:`outliers` applies.

    Examples
    --------
    >>> from gct import GCTPLSCV, simulate
    >>> data = simulate(random_state=0)
    >>> model = GCTPLSCV().fit(data.X, data.y, standards=data.standards)
    >>> print(f"{model.expected_rmsep_:.1f}")
    0.1
    >>> model.predict(data.X_secondary).shape
    (40,)
    """

    __metadata_request__fit: ClassVar = {"standards": True, "groups": True}

    def __init__(self, progress: bool = True) -> None:
        self.progress = progress

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        standards: Sequence[ArrayLike] | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Fit the calibration. Reasons to distrust it are given as :class:`TransferWarning`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_channels)
            Calibration spectra from the primary instrument.
        y : array-like of shape (n_samples,) or (n_samples, n_properties)
            Their reference values. With several properties, NaN marks a missing one.
        standards : tuple of array-like of shape (n_standards, n_channels), optional
            ``(primary, secondary)``, where row i of each is the same standard. With more
            members, the model serves all of the instruments, the primary included. A single
            secondary may be in any units. Pairs that look faulty are left out, with a warning.
        groups : array-like of shape (n_samples,), optional
            Sample labels. Scans with the same label are left out together, so that repeats
            do not flatter the cross-validation. By default only identical spectra are.

        Returns
        -------
        self
        """
        Y, names = _properties(y)
        checked, y, stacked = self._check_fit_input(
            X, y if Y is None else np.zeros(len(Y)), standards
        )
        X = as_spectra("X", checked)
        check_magnitude("X", X)
        Y = y[None] if Y is None else Y.T
        folds, monitor = _folds(X, groups), primary_monitor(X)

        if stacked is None:
            stacked = np.empty((2, 0, X.shape[1]))
        usable, evidence, limits, faults = screen(stacked, X, monitor, self._standard_labels)
        for message in limits + faults:
            warn(message)

        layout = "Tuning {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        hidden = not self.progress
        with tqdm(total=1.001, bar_format=layout, delay=2, leave=False, disable=hidden) as bar:
            models = tune_with_gaps(Problem(X, Y, usable, folds, evidence), bar.update)
        counts = [len(set(folds[~np.isnan(values)])) for values in Y]
        self._gaps = [model.gaps.reshape(len(usable) - 1, -1) for model in models]
        self._uncertainty = [
            Uncertainty(rms(model.residuals), rms(model.gaps), count, usable.shape[1])
            for model, count in zip(models, counts, strict=True)
        ]

        def each(values: Iterable[Any]) -> Any:
            return next(iter(values)) if len(Y) == 1 else np.array(list(values))

        self.coef_ = each(model.coef for model in models)
        self.intercept_ = each(float(model.intercept) for model in models)
        self.rmsecv_ = each(errors.rmsecv for errors in self._uncertainty)
        self.disagreement_ = each(errors.disagreement for errors in self._uncertainty)
        self.expected_rmsep_ = each(errors.expected_rmsep for errors in self._uncertainty)
        self.cv_residuals_ = each(model.residuals for model in models).T
        self.effective_components_ = each(float(model.freedom) for model in models)
        self.covers_transfer_ = evidence == "spread"
        gain = float(np.mean([model.gain for model in models]))
        self._monitor = secondary_monitor(monitor, usable, self.covers_transfer_, gain)
        self.t2_limit_, self.q_limit_ = self._monitor.t2_limit, self._monitor.q_limit
        for name, values, errors in zip(names, Y, self._uncertainty, strict=True):
            spread, constant = np.nanstd(values), np.nanmin(values) == np.nanmax(values)
            # One extreme standard can inflate the disagreement, so that gets more room.
            if errors.rmsecv >= 0.9 * spread or errors.disagreement > 1.5 * spread or constant:
                warn(
                    f"The model is hardly better than the mean of {name}: its expected RMSEP is "
                    f"{errors.expected_rmsep:.3g}, and the standard deviation of {name} is "
                    f"{spread:.3g}. Check the reference values and the standards."
                )
        return self

    def predict_interval(self, X: ArrayLike, confidence: float = 0.9) -> Array:
        """Give the range in which each sample's reference value is expected to fall.

        An interval widens with few standards, and for a spectrum far from the calibration. If
        ``covers_transfer_`` is false it allows for the calibration's own error, but not for the
        ways in which samples differ between the instruments and the standards do not.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_channels)
            Spectra from the secondary instrument.
        confidence : float, default=0.9
            The share of reference values that the intervals should hold.

        Returns
        -------
        ndarray of shape (n_samples, 2) or (n_samples, n_properties, 2)
            The low and the high end.
        """
        spectra = self._check_spectra(X)
        if not hasattr(self, "_uncertainty"):
            raise ValueError("This model was fitted by a gct without intervals. Fit it again.")
        found = self._monitor.statistics(spectra)
        predicted = spectra @ self.coef_.T + self.intercept_
        return intervals(predicted, self._uncertainty, self._monitor, found, confidence)

    def outliers(self, X: ArrayLike) -> Outliers:
        """Test whether spectra from the secondary instrument are of the kind calibrated.

        Both statistics refer to the principal components of the calibration spectra. Their
        limits allow for the differences between the instruments that the standards show.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_channels)

        Returns
        -------
        Outliers
            A named tuple of arrays: ``t2`` (Hotelling's T2: an extreme sample of the usual
            kind), ``q`` (the squared residual: features that the calibration never had), and
            ``flagged``, which is true where either passes its limit.
        """
        spectra = self._check_spectra(X)
        return self._monitor.statistics(spectra)


def _properties(y: Any) -> tuple[Array | None, list[str]]:
    """Return y as a checked matrix if it holds several properties, and a name for each."""
    values = np.asarray(y)
    if values.ndim != 2 or values.shape[1] < 2:
        return None, ["y"]
    names = [
        str(name) for name in getattr(y, "columns", (f"y[:, {i}]" for i in range(values.shape[1])))
    ]
    if hasattr(y, "isna"):  # pandas has marks of its own for what is missing
        values = np.where(y.isna(), np.nan, values)
    values = check_array(values, dtype=np.float64, ensure_all_finite="allow-nan", input_name="y")
    for name, column in zip(names, values.T, strict=True):
        if np.count_nonzero(~np.isnan(column)) < 3 or np.nanmax(abs(column)) >= LARGEST:
            raise ValueError(f"{name} needs at least 3 values, and no huge ones. Leave it out.")
    return values, names


def _folds(X: Array, groups: ArrayLike | None) -> Indices:
    """Number the samples from 0, giving the same number to the scans of one sample."""
    if groups is not None and np.shape(groups) != (len(X),):
        raise ValueError(
            f"groups must have one label for each of the {len(X)} spectra; "
            f"got shape {np.shape(groups)}."
        )
    labels = [hash(row.tobytes()) for row in X] if groups is None else np.asarray(groups, dtype=str)
    names, folds = np.unique(labels, return_inverse=True)
    if len(names) < 3:
        raise ValueError(
            f"Cross-validation needs at least 3 different calibration samples; got {len(names)}. "
            "Add samples."
        )
    return folds
