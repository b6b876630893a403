"""The paper's experiments on any paired data: splits, standards and the models compared."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import permutations, product
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from companion.paper.study import Study, Words
from companion.wording import check_choice
from gct import GCTPLS, direct_standardization, kennard_stone
from gct._arrays import Array, Indices

N_CALIBRATION = 60  # of the corn
CALIBRATION_SHARE = 0.75
PAPERS_CHOICE = {"primary": "m5", "secondary": "mp6", "target": "moisture"}
PRINTED = {"GCT-PLS": 0.21, "PLS, secondary": 0.61, "PLS, primary": 0.20}  # the paper's RMSEPs


@dataclass(frozen=True)
class Protocol:
    """The three choices that decide the paper's numbers."""

    start: Literal["pair", "centre"]  # of Kennard-Stone
    glass_rows: Literal["first", "last"]  # which three, where an instrument has four
    deflate_y: bool

    def glass(self, corn: Study, primary: str, secondary: str) -> tuple[Array, Array]:
        """As many generic standards as every instrument has."""
        n = min(map(len, corn.glass.values()))
        rows = slice(n) if self.glass_rows == "first" else slice(-n, None)
        return corn.glass[primary][rows], corn.glass[secondary][rows]


PROTOCOLS = {
    "as-written": Protocol("pair", "first", deflate_y=False),
    "recovered": Protocol("centre", "last", deflate_y=True),
}


def rmsep(predicted: ArrayLike, measured: ArrayLike) -> float:
    """The root mean squared error of prediction."""
    return float(np.sqrt(np.mean(np.subtract(predicted, measured) ** 2)))


def gap(on_primary: ArrayLike, on_secondary: ArrayLike) -> float:
    """The root mean square difference between what two instruments give."""
    return rmsep(on_primary, on_secondary)


def geometric_mean(values: ArrayLike) -> float:
    """The average that suits ratios: twice as good and twice as bad cancel."""
    return float(np.exp(np.mean(np.log(values))))


@contextmanager
def failures_expected() -> Iterator[None]:
    """Silence the warning that a transfer has failed, where a chapter shows that on purpose."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the transfer has failed")
        yield


@contextmanager
def limits_expected() -> Iterator[None]:
    """Also silence the warnings of too many LVs, where a chapter tries every count."""
    with failures_expected():
        warnings.filterwarnings("ignore", "The standards have run out of rank")
        warnings.filterwarnings("ignore", r"Only \d+ of the \d+ LVs")
        yield


@dataclass(frozen=True, eq=False)
class Scenario:
    """One property, carried from one instrument to another."""

    primary: str
    secondary: str
    target: str
    protocol: Protocol
    study: Study
    wavelengths: Array
    X: Array  # calibration samples on the primary instrument
    y: Array
    X_again: Array  # the same samples on the secondary
    X_primary: Array  # validation samples on each instrument
    X_secondary: Array
    y_test: Array
    standards: tuple[Array, Array]  # the generic ones, or else samples that stand in for them

    @property
    def key(self) -> tuple[str, str, str]:
        return self.primary, self.secondary, self.target

    @property
    def words(self) -> Words:
        return self.study.words

    @property
    def unit(self) -> str:
        return self.study.units.get(self.target, "")

    def kinds_of_standards(self, n: int = 10) -> dict[str, tuple[Array, Array]]:
        """The generic standards and ``n`` sample standards, by their names."""
        return {self.words.standard: self.standards, self.words.sample: self.sample_standards(n)}

    def sample_standards(self, n: int = 10) -> tuple[Array, Array]:
        """Calibration samples picked by Kennard-Stone, as measured on both instruments."""
        return _picked(self.X, self.X_again, n, self.protocol)

    def pls(self, n_components: int = 2) -> GCTPLS:
        """Plain PLS on the primary instrument."""
        return GCTPLS(n_components, gamma=0).fit(self.X, self.y)

    def gct(
        self,
        n_components: int = 2,
        gamma: float = 1e6,
        standards: tuple[Array, ...] | None = None,
        quiet: bool = False,
    ) -> GCTPLS:
        """GCT-PLS, by default with the scenario's own standards."""
        model = GCTPLS(n_components, gamma, self.protocol.deflate_y)
        with warnings.catch_warnings(action="ignore") if quiet else limits_expected():
            return model.fit(self.X, self.y, standards=standards or self.standards)

    def ds(self, standards: tuple[Array, Array], n_components: int = 2) -> GCTPLS:
        """Plain PLS on directly standardized calibration spectra."""
        return GCTPLS(n_components, gamma=0).fit(direct_standardization(self.X, standards), self.y)

    def error(self, model: GCTPLS) -> float:
        """A model's RMSEP on the secondary instrument."""
        return rmsep(model.predict(self.X_secondary), self.y_test)

    def errors_of(self, coefs: Array, at_home: bool = False) -> Array:
        """The RMSEP of each row of coefficients, on the secondary or else on the primary."""
        spectra = self.X_primary if at_home else self.X_secondary
        predicted = coefs @ (spectra - self.X.mean(axis=0)).T + self.y.mean()
        return np.sqrt(np.mean((predicted - self.y_test) ** 2, axis=1))

    def mean_reconstructions(self, model: GCTPLS) -> Array:
        """The mean calibration spectrum and mean secondary validation spectrum, rebuilt."""
        means = np.array([self.X.mean(axis=0), self.X_secondary.mean(axis=0)])
        return model.inverse_transform(model.transform(means))

    def glass_errors(self, n_components: int = 2, gamma: float = 1e6) -> dict[str, float]:
        """The paper's three RMSEPs, then the two baselines that it leaves out."""
        pls = self.pls(n_components)
        offset = np.subtract(*self.standards).mean(axis=0)
        return {
            "GCT-PLS": self.error(self.gct(n_components, gamma)),
            "PLS, secondary": self.error(pls),
            "PLS, primary": rmsep(pls.predict(self.X_primary), self.y_test),
            "mean of y": rmsep(self.y.mean(), self.y_test),
            "glass offset": rmsep(pls.predict(self.X_secondary + offset), self.y_test),
        }

    def corn_errors(
        self, n_components: int = 2, gamma: float = 1e6, n_standards: int = 10
    ) -> dict[str, float]:
        """The RMSEPs of GCT-PLS and of direct standardization with corn standards."""
        standards = self.sample_standards(n_standards)
        return {
            "GCT-PLS, corn": self.error(self.gct(n_components, gamma, standards)),
            "DS, corn": self.error(self.ds(standards, n_components)),
        }


def described(case: Scenario) -> str:
    """A scenario's instruments, samples and standards."""
    n_standards = len(case.standards[0])
    standards = f"There are no generic standards, so {n_standards} calibration samples stand in."
    if case.study.glass:
        noun = "standard" if n_standards == 1 else "standards"
        standards = f"We have {n_standards} {case.words.standard} {noun}."
    return (
        f"Here {case.target} moves from {case.primary} to {case.secondary}, with {len(case.y)} "
        f"samples to calibrate and {len(case.y_test)} to validate. {standards}"
    )


def _picked(X: Array, X_again: Array, n: int, protocol: Protocol) -> tuple[Array, Array]:
    if not (isinstance(n, int) and 1 <= n <= len(X)):
        raise ValueError(
            f"n_standards must be a whole number from 1 to {len(X)}, the number of calibration "
            f"samples; got {n!r}."
        )
    rows = kennard_stone(X, n, protocol.start)
    return X[rows], X_again[rows]


def _chosen(name: str, value: object, choices: list[str]) -> str:
    """The choice that a parameter names. A target may be in any letter case, as in ``gct fit``.

    Left at the paper's value, it stands for the first choice of data that lacks that name.
    """
    text = str(value)  # papermill makes a number of a name like 2
    alike = [choice for choice in choices if choice.casefold() == text.casefold()]
    if text not in choices and name == "target" and len(alike) == 1:
        return alike[0]
    if text not in choices and value == PAPERS_CHOICE[name]:
        return choices[0]
    check_choice(name, text, choices)
    return text


def _instruments(study: Study, primary: object, secondary: object) -> tuple[str, str]:
    names = list(study.spectra)
    first = _chosen("primary", primary, sorted(names, key=lambda name: name == str(secondary)))
    others = [name for name in names if name != first]
    if str(secondary) == first:
        check_choice("secondary", first, others)
    return first, _chosen("secondary", secondary, others)


def _calibration_rows(spectra: Array, y: Array, protocol: Protocol) -> Indices:
    known = np.flatnonzero(~np.isnan(y))
    n = round(CALIBRATION_SHARE * len(known))
    return known[kennard_stone(spectra[known], n, protocol.start)]


def scenario(
    study: Study,
    primary: str = "m5",
    secondary: str = "mp6",
    target: str = "moisture",
    protocol: str | Protocol = "recovered",
    calibration: Indices | None = None,
    n_standards: int = 10,
) -> Scenario:
    """Split the samples that have a value for the target.

    ``calibration`` gives the rows to use in place of Kennard-Stone's. Without generic standards,
    ``n_standards`` calibration samples stand in.
    """
    primary, secondary = _instruments(study, primary, secondary)
    if target in study.left_out:
        raise ValueError(study.left_out[target])
    target = _chosen("target", target, list(study.properties))
    if not isinstance(protocol, Protocol):
        check_choice("protocol", protocol, PROTOCOLS)
        protocol = PROTOCOLS[protocol]
    first, second = study.spectra[primary], study.spectra[secondary]
    y = study.properties[target]
    if calibration is None:
        calibration = _calibration_rows(first, y, protocol)
    test = np.setdiff1d(np.flatnonzero(~np.isnan(y)), calibration)
    X, X_again = first[calibration], second[calibration]
    if study.glass:
        standards = protocol.glass(study, primary, secondary)
    else:
        standards = _picked(X, X_again, n_standards, protocol)
    return Scenario(
        primary,
        secondary,
        target,
        protocol,
        study,
        study.wavelengths,
        X=X,
        y=y[calibration],
        X_again=X_again,
        X_primary=first[test],
        X_secondary=second[test],
        y_test=y[test],
        standards=standards,
    )


def all_scenarios(
    study: Study, protocol: str = "recovered", n_standards: int = 10
) -> Iterator[Scenario]:
    """Every ordered pair of instruments with every property."""
    check_choice("protocol", protocol, PROTOCOLS)
    for primary, spectra in study.spectra.items():
        splits = {
            target: _calibration_rows(spectra, y, PROTOCOLS[protocol])
            for target, y in study.properties.items()
        }
        others = [name for name in study.spectra if name != primary]
        for secondary, (target, rows) in product(others, splits.items()):
            yield scenario(study, primary, secondary, target, protocol, rows, n_standards)


def error_table(
    corn: Study,
    protocol: str = "recovered",
    n_components: int = 2,
    gamma: float = 1e6,
    n_standards: int = 10,
) -> pd.DataFrame:
    """The RMSEP of every method (columns) in every scenario (rows)."""
    rows = {
        case.key: case.glass_errors(n_components, gamma)
        | case.corn_errors(n_components, gamma, n_standards)
        for case in all_scenarios(corn, protocol)
    }
    return pd.DataFrame(rows).T.rename_axis(["from", "to", "property"])


def pairing_errors(corn: Study, protocol: str, n_components: int = 2) -> list[float]:
    """The headline RMSEP for every way to pair m5's three glass spectra with mp6's four."""
    case = scenario(corn, protocol=protocol)
    on_m5, _ = case.standards
    errors = []
    for rows in permutations(corn.glass["mp6"], len(on_m5)):
        model = case.gct(n_components, standards=(on_m5, np.array(rows)))
        errors.append(case.error(model))
    return errors
