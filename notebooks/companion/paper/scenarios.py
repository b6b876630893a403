"""The paper's experiments on any paired data: who calibrates, who validates, and the standards."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import permutations, product
from typing import Literal

import numpy as np

from companion.paper.study import Study, Words, with_unit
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
    def paired(self) -> Indices:
        """The rows that can validate: they have a value, and a spectrum on both instruments."""
        known = np.concatenate([self.calibration, self.validation])
        return np.intersect1d(known, self.study.measured_on(self.secondary))

    @property
    def standards(self) -> Standards:
        """The generic standards, or else samples that stand in for them."""
        if self.study.generic:
            return self.protocol.generic(self.study, self.primary, self.secondary)
        return self.sample_standards()

    def sample_standards(self, n: int | None = None) -> Standards:
        """Samples picked by Kennard-Stone, as many as there are if that is fewer than asked."""
        spectra, paired = self.study.spectra, self.study.measured_on(self.secondary)
        pool = tuple(sorted(set(paired.tolist()) - set(self.validation.tolist())))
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


def chosen(parameter: str, value: object, choices: Collection[str]) -> str:
    """The choice that a parameter names. None is the paper's choice, or else the first."""
    if value is None:
        papers = PAPERS_CHOICE[parameter]
        return papers if papers in choices else next(iter(choices))
    text = str(value)
    if isinstance(value, int):  # papermill makes a number of a name like 01
        alike = [choice for choice in choices if choice.isdecimal() and int(choice) == value]
    else:  # a target may be in any letter case, as in gct fit
        alike = [each for each in choices if parameter == "target" and each.lower() == text.lower()]
    if text not in choices and len(alike) == 1:
        return alike[0]
    check_choice(parameter, text, choices)
    return text


def scenario(
    study: Study,
    primary: object = None,
    secondary: object = None,
    target: object = None,
    protocol: str | Protocol = "recovered",
    n_standards: int = 10,
) -> Scenario:
    """Split the paired samples as the paper does. Those on the primary alone calibrate."""
    taken = None if primary is not None or secondary is None else str(secondary)
    first = chosen("primary", primary, [name for name in study.spectra if name != taken])
    second = chosen("secondary", secondary, [name for name in study.spectra if name != first])
    if str(target) in study.left_out:
        raise ValueError(study.left_out[str(target)])
    by_heading = {with_unit(name, unit): name for name, unit in study.units.items()}
    target = chosen("target", by_heading.get(str(target), target), study.properties)
    if not isinstance(protocol, Protocol):
        check_choice("protocol", protocol, PROTOCOLS)
        protocol = PROTOCOLS[protocol]
    if not (isinstance(n_standards, int) and n_standards >= 1):
        raise ValueError(f"n_standards must be a whole number from 1; got {n_standards!r}.")
    known = np.flatnonzero(~np.isnan(study.properties[target]))
    paired = np.intersect1d(known, study.measured_on(second))
    picked = _picked(study, first, tuple(paired), round(CALIBRATION_SHARE * len(paired)), protocol)
    calibration = np.concatenate([picked, np.setdiff1d(known, paired)])
    choices = first, second, target, protocol, n_standards
    return Scenario(study, *choices, calibration, np.setdiff1d(paired, picked))


def all_scenarios(
    study: Study, protocol: str = "recovered", n_standards: int = 10
) -> list[Scenario]:
    """Every ordered pair of instruments with every property."""
    choices = product(permutations(study.spectra, 2), study.properties)
    return [scenario(study, *pair, target, protocol, n_standards) for pair, target in choices]
