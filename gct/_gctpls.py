"""The paper's method as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_array, check_is_fitted

from gct._arrays import Array, check_count, check_non_negative
from gct._base import LinearTransfer
from gct._paper.nipals import SharedStandards, Standards, nipals
from gct._warnings import warn


class GCTPLS(ClassNamePrefixFeaturesOutMixin, TransformerMixin, LinearTransfer):
    """Partial least squares whose scores agree between instruments on a set of standards.

    This is GCT-PLS as Nikzad-Langerodi and Sobieczky give it (J. Chemometrics 35(4), e3319,
    2021). Spectra are centred but not scaled; the standards are used as they are.

    Parameters
    ----------
    n_components : int, default=2
        The number of latent variables (LVs).
    gamma : float, default=1e6
        The weight of the graph penalty; 0 gives plain PLS. Its effect depends on the units
        of the spectra and of y.
    deflate_y : bool, default=False
        Whether gamma is weighed against the sum of squares of what is left of y, which
        strengthens the penalty from the second LV on. The printed algorithm keeps y whole.
    shared_loadings : bool, default=False
        Whether the standards are deflated with the calibration's loadings, as new spectra are.
        The paper gives each instrument's standards their own, which can hide the instruments'
        difference from the penalty after the first LV. False gives the paper's results.

    Attributes
    ----------
    coef_ : ndarray of shape (n_channels,)
        With ``intercept_``, the model: ``predict(Z) == Z @ coef_ + intercept_``.
    intercept_ : float
        See ``coef_``.
    n_components_ : int
        The number of LVs fitted, A. It is less than ``n_components``, with a warning, when
        only rounding noise was left to fit.
    coef_path_ : ndarray of shape (A, n_channels)
        Row ``a - 1`` holds the coefficients of the model with ``a`` LVs.
    intercept_path_ : ndarray of shape (A,)
        The intercepts that go with ``coef_path_``.
    x_mean_ : ndarray of shape (n_channels,)
        The mean calibration spectrum.
    x_weights_, x_loadings_, x_rotations_ : ndarray of shape (n_channels, A)
        The paper's W and P, and W(P'W)^-1, which turns centred spectra into scores.
    x_scores_ : ndarray of shape (n_samples, A)
        The calibration samples' scores, T.
    y_loadings_ : ndarray of shape (A,)
        The paper's c.
    standards_scores_ : ndarray of shape (n_instruments, n_standards, A)
        The standards' scores, which are not centred. Without standards, ``n_standards`` is 0.
        Only with ``shared_loadings`` do they differ between instruments as ``transform`` does.
    standards_loadings_ : ndarray of shape (n_instruments, n_channels, A)
        Each instrument's loadings; zero once its standards have run out of rank. With
        ``shared_loadings`` each is ``x_loadings_``, and the standards do not run out.
    standards_difference_ : ndarray of shape (A + 1,)
        The Frobenius norm of the difference between the instruments' standards after
        0, 1, ..., A LVs, over all pairs of instruments.

    Examples
    --------
    >>> from gct import GCTPLS, simulate
    >>> data = simulate(random_state=0)
    >>> model = GCTPLS(n_components=3).fit(data.X, data.y, standards=data.standards)
    >>> model.predict(data.X_secondary).shape
    (40,)
    """

    shared_loadings = False  # for estimators that were pickled before there was such a parameter

    def __init__(
        self,
        n_components: int = 2,
        gamma: float = 1e6,
        deflate_y: bool = False,
        shared_loadings: bool = False,
    ) -> None:
        self.n_components = n_components
        self.gamma = gamma
        self.deflate_y = deflate_y
        self.shared_loadings = shared_loadings

    def fit(self, X: ArrayLike, y: ArrayLike, standards: Sequence[ArrayLike] | None = None) -> Self:
        """Fit the calibration.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_channels)
            Calibration spectra from the primary instrument.
        y : array-like of shape (n_samples,)
            Their reference values.
        standards : tuple of array-like of shape (n_standards, n_channels), optional
            ``(primary, secondary)``, where row i of each is the same standard. With more
            members, one model serves all of the instruments. Without standards the model is
            plain PLS.

        Returns
        -------
        self
        """
        check_count("n_components", self.n_components)
        check_non_negative("gamma", self.gamma)
        for name in ("deflate_y", "shared_loadings"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise ValueError(f"{name} must be True or False; got {value!r}.")
        X, y, stacked = self._check_fit_input(X, y, standards)
        self._standards = np.empty((2, 0, X.shape[1])) if stacked is None else stacked
        way_to_deflate = SharedStandards if self.shared_loadings else Standards
        deflated = way_to_deflate(self._standards)
        lvs = nipals(X, y, deflated, self.n_components, float(self.gamma), self.deflate_y)

        found = self.n_components_ = self._n_features_out = len(lvs.weights)
        self.x_mean_, self.y_loadings_ = lvs.x_mean, lvs.y_loadings
        self.x_weights_, self.x_loadings_ = lvs.weights.T, lvs.loadings.T
        self.x_rotations_, self.x_scores_ = lvs.rotations.T, lvs.scores.T
        # Step 12, b = W(P'W)^-1 c, is a running sum over the rotations.
        self.coef_path_ = np.cumsum(lvs.rotations * lvs.y_loadings[:, None], axis=0)
        self.intercept_path_ = lvs.y_mean - self.coef_path_ @ lvs.x_mean
        self.coef_ = self.coef_path_[-1].copy() if found else np.zeros(X.shape[1])
        self.intercept_ = float(lvs.y_mean - self.coef_ @ lvs.x_mean)
        m, k, d = self._standards.shape
        self.standards_scores_ = np.reshape(deflated.scores, (found, m, k)).transpose(1, 2, 0)
        self.standards_loadings_ = np.reshape(deflated.loadings, (found, m, d)).transpose(1, 2, 0)
        self.standards_difference_ = np.array(deflated.differences)

        if found < self.n_components:
            warn(
                f"Only {found} of the {self.n_components} LVs were fitted: X has run out of rank, "
                "or of directions that the penalty allows, or nothing of y is left to explain. "
                + (f"Use n_components={found} or fewer." if found else "Check that X and y vary.")
            )
        penalised = np.count_nonzero(self.standards_difference_[:-1])
        if self.gamma and stacked is None:
            warn(
                "No standards were given, so this is plain PLS and transfers nothing. "
                "Pass standards=(primary, secondary), or set gamma=0."
            )
        elif self.gamma and found and not penalised:
            warn(
                "The standards do not differ between the instruments, so this is plain PLS. "
                "Check that the same measurements were not passed twice."
            )
        elif self.gamma and penalised < found and not self.shared_loadings:
            warn(
                f"The standards have run out of rank after LV {penalised}, so later LVs are not "
                f"transferred. Use n_components={penalised} or fewer, more standards, or "
                "GCTPLS(shared_loadings=True)."
            )
        elif self.gamma and found and (gap := self._disagreement()) > y.std():
            remedy = "fewer LVs, GCTPLS(shared_loadings=True),"
            if self.shared_loadings:  # the penalty saw this gap, and was too weak to close it
                remedy = "a larger gamma,"
            warn(
                f"The instruments' predictions for the standards differ by {gap:.3g}, more than "
                f"the standard deviation of y ({y.std():.3g}), so the transfer has failed. "
                f"Use {remedy} or GCTPLSCV."
            )
        return self

    def _disagreement(self) -> float:
        """The root mean square gap to the primary's predictions, on the worst instrument."""
        predicted = self._standards @ self.coef_
        return float(np.sqrt(((predicted[1:] - predicted[0]) ** 2).mean(axis=1).max()))

    def transform(self, X: ArrayLike) -> Array:
        """Return the scores of spectra, with shape (n_samples, ``n_components_``)."""
        return (self._check_spectra(X) - self.x_mean_) @ self.x_rotations_

    def inverse_transform(self, X: ArrayLike) -> Array:
        """Return the spectra that scores of shape (n_samples, ``n_components_``) stand for."""
        check_is_fitted(self, "coef_")
        scores = check_array(X, ensure_min_features=0)
        if scores.shape[1] != self.n_components_:
            noun = "LV" if self.n_components_ == 1 else "LVs"
            raise ValueError(
                f"The scores have the shape {scores.shape}, but the model has "
                f"{self.n_components_} {noun}. Pass what transform returned."
            )
        return scores @ self.x_loadings_.T + self.x_mean_

    def standards_reconstruction(self, n_components: int | None = None) -> Array:
        """Rebuild the standards from the first ``n_components`` LVs (default: all).

        Returns
        -------
        ndarray of shape (n_instruments, n_standards, n_channels)
        """
        check_is_fitted(self, "coef_")
        if n_components is not None:
            check_count("n_components", n_components, 0, self.n_components_)
        loadings = self.standards_loadings_[..., :n_components]
        return self.standards_scores_[..., :n_components] @ loadings.transpose(0, 2, 1)

    def standards_residuals(self, n_components: int | None = None) -> Array:
        """Return what the first ``n_components`` LVs (default: all) leave of the standards.

        Returns
        -------
        ndarray of shape (n_instruments, n_standards, n_channels)
        """
        reconstruction = self.standards_reconstruction(n_components)
        return self._standards - reconstruction
