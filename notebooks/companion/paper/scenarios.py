"""The paper's experiments on any paired data: who calibrates, who validates, and the standards."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import permutations, product
from typing import Literal

import numpy as np

from companion.paper.study import Study, Words
from companion.wording import check_choice, counted
from gct import GCTPLS, TransferWarning, direct_standardization, kennard_stone
from gct._arrays import Array, Indices

N_CALIBRATION = 60  # of the corn
CALIBRATION_SHARE = 0.75
PAPERS_CHOICE = {"primary": "m5", "secondary": "mp6", "target": "moisture"}

Standards = tuple[Array, Array]  # on the primary, and on the secondary


@dataclass(frozen=True)
class Protocol:
    """The three choices that decide the paper's numbers."""

    start: Literal["pair", "centre"]  # of Kennard-Stone
    glass_rows: Literal["first", "last"]  # which three, where an instrument has four
    deflate_y: bool

    def generic(self, study: Study, primary: str, secondary: str) -> Standards:
        """As many generic standards as every instrument has."""
        n = min(map(len, study.generic.values()))
        rows = slice(n) if self.glass_rows == "first" else slice(-n, None)
        return study.generic[primary][rows], study.generic[secondary][rows]


PROTOCOLS = {
    "as-written": Protocol("pair", "first", deflate_y=False),
    "recovered": Protocol("centre", "last", deflate_y=True),
}


@contextmanager
def failures_expected() -> Iterator[None]:
    """Silence the warning that a transfer has failed, where a chapter shows that on purpose."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the transfer has failed")
        yield


def quietly() -> warnings.catch_warnings:
    """Silence every warning about a transfer, where an experiment measures its error anyway."""
    return warnings.catch_warnings(action="ignore", category=TransferWarning)


@dataclass(frozen=True, eq=False)
class Scenario:
    """One property, carried from one instrument to another, on one split of the samples."""

    study: Study
    primary: str
    secondary: str
    target: str
    protocol: Protocol
    n_standards: int  # where samples serve as standards
    calibration: Indices  # rows of the study
    validation: Indices

    @property
    def key(self) -> tuple[str, str, str]:
        return self.primary, self.secondary, self.target

    @property
    def words(self) -> Words:
        return self.study.words

    @property
    def wavelengths(self) -> Array:
        return self.study.wavelengths

    @property
    def unit(self) -> str:
        return self.study.units.get(self.target, "")

    @cached_property
    def X(self) -> Array:
        """The calibration samples on the primary."""
        return self.study.spectra[self.primary][self.calibration]

    @property
    def X_again(self) -> Array:
        """The calibration samples on the secondary."""
        return self.study.spectra[self.secondary][self.calibration]

    @property
    def y(self) -> Array:
        return self.study.properties[self.target][self.calibration]

    @cached_property
    def X_primary(self) -> Array:
        """The validation samples on the primary."""
        return self.study.spectra[self.primary][self.validation]

    @cached_property
    def X_secondary(self) -> Array:
        return self.study.spectra[self.secondary][self.validation]

    @property
    def y_test(self) -> Array:
        return self.study.properties[self.target][self.validation]

    @property
    def standards(self) -> Standards:
        """The generic standards, or else samples that stand in for them."""
        if self.study.generic:
            return self.protocol.generic(self.study, self.primary, self.secondary)
        return self.sample_standards()

    def sample_standards(self, n: int | None = None) -> Standards:
        """Calibration samples picked by Kennard-Stone, as measured on both instruments."""
        pool, spectra = tuple(self.calibration), self.study.spectra
        n = min(n or self.n_standards, len(pool))
        rows = _picked(self.study, self.primary, pool, n, self.protocol)
        return spectra[self.primary][rows], spectra[self.secondary][rows]

    def kinds_of_standards(self) -> dict[str, Standards]:
        """The generic standards, if there are any, and the sample standards, by their names."""
        return {self.words.standard: self.standards, self.words.sample: self.sample_standards()}

    def pls(self, n_components: int = 2) -> GCTPLS:
        """Plain PLS on the primary instrument."""
        with quietly():
            return GCTPLS(n_components, gamma=0).fit(self.X, self.y)

    def gct(
        self,
        n_components: int = 2,
        gamma: float = 1e6,
        standards: Standards | None = None,
        shared_loadings: bool = False,
    ) -> GCTPLS:
        """GCT-PLS, by default with the scenario's own standards."""
        model = GCTPLS(n_components, gamma, self.protocol.deflate_y, shared_loadings)
        with quietly():
            return model.fit(self.X, self.y, standards or self.standards)

    def ds(self, standards: Standards, n_components: int = 2) -> GCTPLS:
        """Plain PLS on directly standardized calibration spectra."""
        mapped = direct_standardization(self.X, standards)
        with quietly():
            return GCTPLS(n_components, gamma=0).fit(mapped, self.y)

    def errors(self, model: GCTPLS, at_home: bool = False) -> Array:
        """A model's error for each validation sample, on the secondary or else on the primary."""
        return model.predict(self.X_primary if at_home else self.X_secondary) - self.y_test

    def described(self) -> str:
        """The instruments, samples and standards, in two sentences."""
        standards = counted(len(self.standards[0]), f"{self.words.standard} standard")
        origin = "" if self.study.generic else ", picked from the calibration"
        return (
            f"Here {self.target} moves from {self.primary} to {self.secondary}, with "
            f"{len(self.calibration)} samples to calibrate and {len(self.validation)} to validate. "
            f"We have {standards}{origin}."
        )


@lru_cache(maxsize=1024)  # the scenarios of one primary share their picks, fold by fold
def _picked(study: Study, name: str, pool: tuple[int, ...], n: int, protocol: Protocol) -> Indices:
    rows = np.array(pool)
    return rows[kennard_stone(study.spectra[name][rows], n, protocol.start)]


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


def scenario(
    study: Study,
    primary: str = "m5",
    secondary: str = "mp6",
    target: str = "moisture",
    protocol: str | Protocol = "recovered",
    n_standards: int = 10,
) -> Scenario:
    """Split the samples that have a value for the target as the paper does, by Kennard-Stone."""
    primary, secondary = _instruments(study, primary, secondary)
    if target in study.left_out:
        raise ValueError(study.left_out[target])
    target = _chosen("target", target, list(study.properties))
    if not isinstance(protocol, Protocol):
        check_choice("protocol", protocol, PROTOCOLS)
        protocol = PROTOCOLS[protocol]
    known = np.flatnonzero(~np.isnan(study.properties[target]))
    n_calibration = round(CALIBRATION_SHARE * len(known))
    if not (isinstance(n_standards, int) and 1 <= n_standards <= n_calibration):
        raise ValueError(
            f"n_standards must be a whole number from 1 to {n_calibration}, the number of "
            f"calibration samples; got {n_standards!r}."
        )
    calibration = _picked(study, primary, tuple(known), n_calibration, protocol)
    validation = np.setdiff1d(known, calibration)
    choices = primary, secondary, target, protocol, n_standards
    return Scenario(study, *choices, calibration, validation)


def all_scenarios(
    study: Study, protocol: str = "recovered", n_standards: int = 10
) -> list[Scenario]:
    """Every ordered pair of instruments with every property."""
    choices = product(permutations(study.spectra, 2), study.properties)
    return [scenario(study, *pair, target, protocol, n_standards) for pair, target in choices]
