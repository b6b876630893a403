"""Every transfer method on the same cases: ours, the paper's and the peers from chemotools."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

import numpy as np
import pandas as pd
from chemotools.adaptation import (
    DirectStandardization,
    PiecewiseDirectStandardization,
    SpectralSpaceTransform,
)
from chemotools.projection import ExternalParameterOrthogonalization

from companion.cases import Case, tuned_pls
from companion.protocol import geometric_mean, rmsep
from gct import GCTPLS, GCTPLSCV, TransferWarning
from gct._arrays import Array
from gct._tuning.search import Design, Problem, tune

PEERS = ["offset", "DS", "PDS", "SST", "EPO"]


def _mapped(case: Case, half_width: int | None) -> Iterator[tuple[str, int, Array]]:
    """The test spectra as each standardization would show them to the primary calibration."""
    primary, secondary = case.standards
    yield "no transfer", 0, case.X_test
    yield "offset", 0, case.X_test + (primary - secondary).mean(axis=0)
    # Setting 1 centres the standards first, which gives DS an offset term.
    for centred in (0, 1):
        first, second = (centred * member.mean(axis=0) for member in case.standards)
        ds = DirectStandardization().fit(secondary - second, X_source=primary - first)
        yield "DS", centred, ds.transform(case.X_test - second) + first
    if half_width:
        pds = PiecewiseDirectStandardization(half_width, n_components=1)
        yield "PDS", half_width, pds.fit(secondary, X_source=primary).transform(case.X_test)
    for rank in range(1, min(len(primary), 6)):
        sst = SpectralSpaceTransform(rank).fit(secondary, X_source=primary)
        yield "SST", rank, sst.transform(case.X_test)


def _refitted(case: Case) -> Iterator[tuple[str, int, Array]]:
    """The predictions of the methods that make a calibration of their own."""
    k = len(case.standards[0])
    for rank in sorted({min(rank, k) for rank in (2, 4, 7, k)}):
        epo = ExternalParameterOrthogonalization(rank)
        epo.fit(case.X, X_external=np.vstack(case.standards), sample_ids=np.tile(np.arange(k), 2))
        yield "EPO", rank, tuned_pls(epo.transform(case.X), case.y)(epo.transform(case.X_test))
    yield (
        "the paper's GCT-PLS",
        0,
        GCTPLS().fit(case.X, case.y, case.standards).predict(case.X_test),
    )
    small = GCTPLS(2, gamma=0).fit(case.X, case.y)
    yield "offset", 2, small.predict(case.X_test + np.subtract(*case.standards).mean(axis=0))
    yield "mean of y", 0, np.full(len(case.y_test), case.y.mean())


def contest(cases: Iterable[Case], half_width: int | None) -> pd.DataFrame:
    """Return each case's scores, and how GCTPLSCV's error estimate and outlier limits fared.

    Where a peer has several settings, it keeps the one that is best over these very cases.
    ``half_width`` is the window of PDS, which is too slow to search; None leaves PDS out.
    """
    scores, trust = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TransferWarning)
        for (split, pair), properties in groupby(cases, lambda case: (case.split, case.pair)):
            mapped = None
            for case in properties:
                mapped = mapped or list(_mapped(case, half_width))  # the same for every property
                model = GCTPLSCV(progress=False).fit(case.X, case.y, case.standards)
                ours = model.predict(case.X_test)
                entries = [(name, setting, case.pls(Z)) for name, setting, Z in mapped]
                entries += [*_refitted(case), ("GCTPLSCV", 0, ours)]
                scores.append({(name, setting): case.score(p) for name, setting, p in entries})
                trust.append(
                    {
                        "split": split,
                        "pair": pair,
                        "expected": model.expected_rmsep_ / case.y.std(),
                        "actual": rmsep(ours, case.y_test) / case.y.std(),
                        "passed": 1 - model.outliers(case.X_test).flagged.mean(),
                    }
                )
    table = pd.DataFrame(scores, columns=pd.MultiIndex.from_tuples(scores[0]))
    best = table.apply(geometric_mean).groupby(level=0, sort=False).idxmin()
    return pd.concat([pd.DataFrame(trust), table[best].droplevel(1, axis=1)], axis=1)


def regression_alone(cases: Iterable[Case]) -> float:
    """Score GCTPLSCV as a recalibration: fitted on the secondary, with nothing to transfer."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TransferWarning)
        fit = GCTPLSCV(progress=False).fit
        return geometric_mean([c.score(fit(c.X_again, c.y).predict(c.X_test)) for c in cases])


def ablation(cases: Iterable[Case], designs: Mapping[str, Design]) -> pd.Series:
    """Score variants of GCTPLSCV on cases whose standards resemble the samples."""
    rows = []
    for case in cases:
        groups = np.arange(len(case.y))
        problem = Problem(case.X, case.y, np.array(case.standards), groups, "spread")
        models = (tune(problem, design) for design in designs.values())
        rows.append([case.score(case.X_test @ model.coef + model.intercept) for model in models])
    return pd.DataFrame(rows, columns=list(designs)).apply(geometric_mean)
