"""The transfer problems of the second part, and the recalibration that they are scored against."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, permutations, product

import numpy as np

from companion.contest.pls import Linear, tuned_pls, tuned_under_limits
from companion.paper.methods import rmsep
from companion.paper.scenarios import N_CALIBRATION, PROTOCOLS
from companion.paper.study import Study
from companion.sources import load_data
from companion.sources.datasets import PAIRED, Paired, load_tablets, on_one_axis, snv
from gct import GCTPLS, Instrument, kennard_stone, simulate
from gct._arrays import Array

DEVELOPMENT = 100  # constants are chosen on splits from here on, and results reported on lower ones
GLASS = 0  # in place of a number of standards: the corn's glass
CALIBRATION_SHARE = 0.75  # of a paired set's samples; the others are for testing
TABLET_POOL = 20  # of the 30 transfer tablets, so that the standards vary from split to split
DEVELOPMENT_TABLETS = 250  # of the calibration tablets; the others stand in for the test set
SIMULATED_CALIBRATION, SIMULATED_TEST = 80, 120
SIMULATED_CHANNELS = 200  # the default of simulate
SIMULATED = {
    "offset": Instrument(offset=0.1),
    "gain": Instrument(gain=1.15),
    "varying gain": Instrument(gain=np.geomspace(1 / 4, 4, SIMULATED_CHANNELS)),
    "shift": Instrument(shift=8),
    "bandwidth": Instrument(bandwidth=40),
    "scatter": Instrument(offset_sd=0.1, slope_sd=0.01, gain_sd=0.005),
    "handheld": Instrument(offset=0.1, gain=0.8, shift=6, bandwidth=50, noise=2e-3),
}


@dataclass(frozen=True, eq=False)
class Case:
    """One split, one direction and one property."""

    split: int
    pair: str
    X: Array
    y: Array
    X_again: Array  # the calibration samples on the secondary: only the recalibration sees them
    standards: tuple[Array, Array]
    X_test: Array  # on the secondary
    y_test: Array

    @property
    def n_standards(self) -> int:
        return len(self.standards[0])

    @cached_property
    def pls(self) -> GCTPLS:
        """The calibration of the primary instrument."""
        return tuned_pls(self.X, self.y)

    @cached_property
    def calibrations(self) -> Linear:
        """The same under each limit on the LVs, for the peers to choose from."""
        return tuned_under_limits(self.X, self.y)

    @cached_property
    def recalibrated(self) -> float:
        """The RMSEP of a calibration made afresh on the secondary."""
        return rmsep(tuned_pls(self.X_again, self.y).predict(self.X_test), self.y_test)

    def with_snv(self) -> "Case":
        """The same case after SNV. Score its predictions on the original."""
        primary, secondary = map(snv, self.standards)
        return replace(self, X=snv(self.X), standards=(primary, secondary), X_test=snv(self.X_test))

    def with_random_standards(self) -> "Case":
        """The same case with as many standards, drawn from the calibration samples at random."""
        rows = np.random.default_rng(self.split).permutation(len(self.y))[: self.n_standards]
        return replace(self, standards=(self.X[rows], self.X_again[rows]))

    def score(self, predicted: Array) -> float:
        """The RMSEP of predictions for ``X_test``, over that of the recalibration."""
        return rmsep(predicted, self.y_test) / self.recalibrated


def corn_cases(corn: Study, n_standards: int, splits: Iterable[int]) -> Iterator[Case]:
    """Random splits of the corn. The standards are calibration samples, unless ``GLASS``."""
    for split in splits:
        shuffled = np.random.default_rng(split).permutation(len(corn.spectra["m5"]))
        rows, test = np.split(shuffled, [N_CALIBRATION])
        for primary, secondary in permutations(corn.spectra, 2):
            X = corn.spectra[primary][rows]
            X_again = corn.spectra[secondary][rows]
            X_test = corn.spectra[secondary][test]
            if n_standards == GLASS:
                standards = PROTOCOLS["recovered"].generic(corn, primary, secondary)
            else:
                picked = kennard_stone(X, n_standards, "centre")
                standards = X[picked], X_again[picked]
            pair = f"{primary} → {secondary}"
            for y in corn.properties.values():
                yield Case(split, pair, X, y[rows], X_again, standards, X_test, y[test])


def tablet_cases(n_standards: int, splits: Iterable[int]) -> Iterator[Case]:
    """Both directions; a split draws the transfer tablets that the standards are picked from.

    The development splits never see the test tablets: they hold back calibration tablets.
    """
    data = load_tablets()
    for split in splits:
        rng = np.random.default_rng(split)
        pool = rng.permutation(len(data["Xtrans1"]))[:TABLET_POOL]
        rows = np.arange(len(data["ycal"]))
        if split >= DEVELOPMENT:
            test_part = "cal"
            rows, test = np.split(rng.permutation(rows), [DEVELOPMENT_TABLETS])
        else:
            test_part = "test"
            test = np.arange(len(data["ytest"]))
        for primary, secondary in permutations(["1", "2"]):
            on_primary = data[f"Xtrans{primary}"][pool]
            on_secondary = data[f"Xtrans{secondary}"][pool]
            picked = kennard_stone(on_primary, n_standards, "centre")
            yield Case(
                split,
                f"{primary} → {secondary}",
                X=data[f"Xcal{primary}"][rows],
                y=data["ycal"][rows],
                X_again=data[f"Xcal{secondary}"][rows],
                standards=(on_primary[picked], on_secondary[picked]),
                X_test=data[f"X{test_part}{secondary}"][test],
                y_test=data[f"y{test_part}"][test],
            )


def paired_cases(data: Paired, n_standards: int, splits: Iterable[int]) -> Iterator[Case]:
    """Both directions of each pair. A sample without a reference value can still be a standard."""
    n_samples = data.Y.shape[1]
    for split, pair in product(splits, data.pairs):
        _, spectra = on_one_axis(data, pair)
        shuffled = np.random.default_rng(split).permutation(n_samples).argsort()
        rows, test = np.split(shuffled, [round(CALIBRATION_SHARE * n_samples)])
        for primary, secondary in permutations(pair):
            on_primary, on_secondary = spectra[primary], spectra[secondary]
            picked = rows[kennard_stone(on_primary[rows], n_standards, "centre")]
            for y in data.Y:
                known = ~np.isnan(y)
                known_rows, known_test = rows[known[rows]], test[known[test]]
                yield Case(
                    split,
                    f"{primary} → {secondary}",
                    X=on_primary[known_rows],
                    y=y[known_rows],
                    X_again=on_secondary[known_rows],
                    standards=(on_primary[picked], on_secondary[picked]),
                    X_test=on_secondary[known_test],
                    y_test=y[known_test],
                )


def simulated_cases(n_standards: int, splits: Iterable[int]) -> Iterator[Case]:
    """Simulated mixtures, with one secondary instrument for each kind of difference."""
    # Only the simulator's test samples are measured twice, so they serve for calibration too.
    n_samples = SIMULATED_CALIBRATION + SIMULATED_TEST
    rows, test = slice(SIMULATED_CALIBRATION), slice(SIMULATED_CALIBRATION, None)
    for split in splits:
        for name, secondary in SIMULATED.items():
            data = simulate(
                1, n_standards, n_test=n_samples, secondary=secondary, random_state=split
            )
            yield Case(
                split,
                name,
                X=data.X_primary[rows],
                y=data.y_test[rows],
                X_again=data.X_secondary[rows],
                standards=data.standards,
                X_test=data.X_secondary[test],
                y_test=data.y_test[test],
            )


SETS = ["corn", "tablets", *PAIRED]


def sharing_a_fit(cases: Iterable[Case]) -> list[list[Case]]:
    """Group the cases that differ in their property alone. GCTPLSCV fits those at once."""
    groups = groupby(cases, lambda case: (case.split, case.pair, len(case.y)))
    return [list(group) for _, group in groups]


def cases_of(name: str, n_standards: int, splits: Iterable[int]) -> Iterator[Case]:
    """The cases of one of ``SETS``, or of "simulated"."""
    if name == "corn":
        return corn_cases(load_data("corn"), n_standards, splits)
    if name == "tablets":
        return tablet_cases(n_standards, splits)
    if name == "simulated":
        return simulated_cases(n_standards, splits)
    return paired_cases(PAIRED[name](), n_standards, splits)
