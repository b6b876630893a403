"""The self-tuning transfer as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags
from sklearn.utils.validation import check_array

from gct._arrays import LARGEST, Array, as_spectra, check_magnitude, squeeze_one
from gct._base import LinearTransfer
from gct._labels import matched_by_label, row_labels
from gct._monitor import Outliers
from gct._progress import progress_bar
from gct._tuning.findings import NotUpdated
from gct._tuning.problem import FEWEST_SAMPLES, Update
from gct._tuning.transfer import Transfer, fit_transfer
from gct._tuning.uncertainty import around
from gct._warnings import warn
from gct._wording import Names, describe

HOW_TO_TRANSFER = "Pass standards=(primary, secondary), or X_update and y_update."
HOW_TO_PREPROCESS = 'Treat both alike. In a Pipeline, pass transform_input=["X_update"].'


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
        Whether a fit that lasts more than two seconds shows a progress bar, in a terminal or a
        notebook. None is written into a log or a pipe.

    Attributes
    ----------
    coef_ : ndarray of shape (n_channels,)
        With ``intercept_``, the model for spectra from the *secondary* instrument:
        ``predict(Z) == Z @ coef_ + intercept_``.
    intercept_ : float
        See ``coef_``.
    expected_rmsep_ : float
        An estimate of the RMSEP on the secondary instrument, in the units of y. With standards
        it errs on the high side, the more so if they are few. With few update samples alone it
        can be too low.
    covers_transfer_ : bool
        False, with a warning, when neither standards nor update samples can show how samples
        differ between the instruments.
        ``expected_rmsep_`` may then be far too low.
    rmsecv_ : float
        The leave-one-out error on the calibration samples.
    cv_residuals_ : ndarray of shape (n_samples,)
        The errors behind ``rmsecv_``: each reference value minus its prediction.
    disagreement_ : float
        The root mean square difference between the instruments' predictions for a standard
        that was left out; 0 with fewer than two standards. With update samples, it is what
        their held-out error adds to ``rmsecv_``.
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

    __metadata_request__fit: ClassVar = {
        "standards": True,
        "groups": True,
        "X_update": True,
        "y_update": True,
    }

    def __init__(self, progress: bool = True) -> None:
        self.progress = progress

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        standards: Sequence[ArrayLike] | None = None,
        groups: ArrayLike | None = None,
        *,
        X_update: ArrayLike | None = None,
        y_update: ArrayLike | None = None,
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
            secondary may be in any units. Pairs that look faulty get a warning. They are left
            out if they are a minority, and the held-out error agrees.
        groups : array-like of shape (n_samples,), optional
            Sample labels. Scans with the same label are left out together, so that repeats
            do not flatter the cross-validation. By default only identical spectra are.
        X_update : array-like of shape (n_scans, n_channels), optional
            Spectra from the secondary instrument, in any units, of samples that have reference
            values. They serve in place of standards or beside them, but not for a fleet.
        y_update : array-like of shape (n_scans,) or (n_scans, n_properties), optional
            Their reference values, with NaN for a missing one. pandas objects are matched by
            label. Scans with equal values and alike spectra count as repeats of one sample.
            A broken scan or a value that looks wrong is left out, with a warning.
            A property with no value at all is fitted as if there were no update samples.

        Returns
        -------
        self
        """
        if _has_several_columns(y):
            Y, targets = _several_properties(y)
            checked, _, stacked = self._check_fit_input(X, np.zeros(len(Y)), standards)
        else:
            checked, values, stacked = self._check_fit_input(X, y, standards)
            Y, targets = values[:, None], ["y"]
        spectra = as_spectra("X", checked)
        check_magnitude("X", spectra)
        if stacked is None:
            stacked = np.empty((2, 0, spectra.shape[1]))
        update = None
        if X_update is not None or y_update is not None:
            y_update = matched_by_label(y_update, X_update, y)
            update = self._check_update(X_update, y_update, len(targets))

        with progress_bar(self.progress) as report:
            transfer = fit_transfer(spectra, Y, stacked, groups, report, update)
        self._keep(transfer)

        names = Names(
            standards=row_labels(standards),
            instruments=[f"standards[{number}]" for number in range(len(stacked))],
            targets=targets,
            updates=row_labels([y_update, X_update]),
            samples=row_labels([y, X]),
            how_to_transfer=HOW_TO_TRANSFER,
            how_to_preprocess=HOW_TO_PREPROCESS,
        )
        for finding in transfer.findings:
            if not isinstance(finding, NotUpdated):  # it is warned of as without update samples
                warn(describe(finding, names))
        return self

    def _check_update(self, X_update: Any, y_update: Any, n_properties: int) -> Update:
        if X_update is None or y_update is None:
            raise ValueError(
                "X_update and y_update go together: spectra from the secondary instrument, and "
                "their reference values. Pass both, or neither."
            )
        Z = as_spectra("X_update", self._align("X_update", X_update))
        check_magnitude("X_update", Z)
        if Z.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X_update has {Z.shape[1]} channels, but X has {self.n_features_in_}. "
                "Bring all spectra to one wavelength grid, with the same preprocessing."
            )
        return Update.of(Z, _update_values(y_update, len(Z), n_properties))

    def _keep(self, transfer: Transfer) -> None:
        """Set the fitted attributes."""
        uncertainty = transfer.uncertainty
        self.coef_ = squeeze_one(transfer.coef)
        self.intercept_ = squeeze_one(transfer.intercept)
        self.cv_residuals_ = squeeze_one(transfer.residuals.T).T
        self.effective_components_ = squeeze_one(transfer.effective_components)
        self.rmsecv_ = squeeze_one([errors.rmsecv for errors in uncertainty])
        self.disagreement_ = squeeze_one([errors.disagreement for errors in uncertainty])
        self.expected_rmsep_ = squeeze_one([errors.expected_rmsep for errors in uncertainty])
        self.covers_transfer_ = transfer.covers_transfer
        self.t2_limit_ = transfer.monitor.t2_limit
        self.q_limit_ = transfer.monitor.q_limit
        self._monitor = transfer.monitor
        self._interval_monitors = transfer.interval_monitors
        self._uncertainty = transfer.for_intervals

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
        # Older pickles have one monitor for all properties.
        monitors = getattr(self, "_interval_monitors", [self._monitor] * len(self._uncertainty))
        by_property = [
            errors.half_widths(monitor, monitor.statistics(spectra), confidence)
            for errors, monitor in zip(self._uncertainty, monitors, strict=True)
        ]
        return around(spectra @ self.coef_.T + self.intercept_, by_property)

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


def _has_several_columns(y: ArrayLike) -> bool:
    shape = np.asarray(y).shape
    return len(shape) == 2 and shape[1] > 1


def _update_values(y_update: Any, n_scans: int, n_properties: int) -> Array:
    """Return y_update as a checked matrix, in which NaN marks a gap."""
    if hasattr(y_update, "isna"):
        y_update = np.where(y_update.isna(), np.nan, y_update)
    try:
        values = np.array(y_update, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError) as error:
        raise ValueError(f"y_update must hold numbers, with NaN for a gap ({error}).") from None
    shape = (n_scans, n_properties)
    is_flat = values.shape == (n_scans * n_properties,) and 1 in shape
    if values.shape != shape and not is_flat:
        raise ValueError(
            f"y_update must have a row for each spectrum of X_update and a column for each "
            f"property of y, which makes {shape}; got shape {values.shape}."
        )
    if np.isnan(values).all() or np.nanmax(np.abs(values)) >= LARGEST:
        raise ValueError("y_update needs at least one value, and no infinite or huge ones.")
    return values.reshape(shape)


def _several_properties(y: Any) -> tuple[Array, list[str]]:
    """Return y as a checked matrix, in which NaN marks a gap, and a name for each column."""
    values = np.asarray(y)
    if hasattr(y, "columns"):
        names = [str(name) for name in y.columns]
    else:
        names = [f"y[:, {column}]" for column in range(values.shape[1])]
    if hasattr(y, "isna"):  # pandas has marks of its own for what is missing
        values = np.where(y.isna(), np.nan, values)
    values = check_array(values, dtype=np.float64, ensure_all_finite="allow-nan", input_name="y")
    for name, column in zip(names, values.T, strict=True):
        known = column[~np.isnan(column)]
        if len(known) < FEWEST_SAMPLES or np.abs(known).max() >= LARGEST:
            raise ValueError(
                f"{name} needs at least {FEWEST_SAMPLES} values, and no huge ones. Leave it out."
            )
    return values, names
