"""The error for each count of LVs, and rules that choose a count without validation samples."""

import numpy as np
import pandas as pd

from companion.paper.methods import coefficients, errors_by_count, rms
from companion.paper.scenarios import Scenario, Standards, quietly
from gct import GCTPLS, transferable_components
from gct._arrays import Array

PAPERS_COUNT = 2
N_FOLDS = 5
# Of the diagnostic: the share of the edges that counts as nothing. The package's, and a coarse one.
TOLERANCE, COARSE_TOLERANCE = 0.01, 0.2


def error_at_home(case: Scenario, most: int) -> float:
    """The RMSEP by which all counts are divided: the paper's plain PLS, on the primary."""
    return rms(case.errors(case.pls(min(PAPERS_COUNT, most)), at_home=True))


def prediction_gaps(standards: Standards, coefs: Array) -> Array:
    """For each row of coefficients, the gap between the instruments' predictions."""
    return np.sqrt(np.mean((coefs @ np.subtract(*standards).T) ** 2, axis=1))


def rmsecv(case: Scenario, standards: Standards, most: int, gamma: float) -> Array:
    """GCT-PLS's cross-validated error on the primary, for each count."""
    folds = np.arange(len(case.y)) % N_FOLDS
    errors = np.empty((most, len(case.y)))
    for fold in np.unique(folds):
        out = folds == fold
        X, y = case.X[~out], case.y[~out]
        with quietly():
            model = GCTPLS(most, gamma, case.protocol.deflate_y).fit(X, y, standards)
        predicted = coefficients(model) @ (case.X[out] - X.mean(axis=0)).T + y.mean()
        errors[:, out] = predicted - case.y[out]
    return np.sqrt(np.mean(errors**2, axis=1))


def diagnosed(
    case: Scenario, standards: Standards, most: int, gamma: float, tolerance: float = TOLERANCE
) -> int:
    """The count that the residual diagnostic allows, from 1 to ``most``."""
    deflate_y = case.protocol.deflate_y
    allowed = transferable_components(
        case.X, case.y, standards, gamma=gamma, deflate_y=deflate_y, tolerance=tolerance
    )
    return min(max(allowed, 1), most)


def chosen_counts(case: Scenario, standards: Standards, most: int, gamma: float) -> dict[str, int]:
    """The count that each rule picks. None of them looks at a validation sample."""
    cross_validated = rmsecv(case, standards, most, gamma)
    gaps = prediction_gaps(standards, coefficients(case.gct(most, gamma, standards)))
    fixed = min(PAPERS_COUNT, most)
    return {
        f"always {fixed}": fixed,
        "residual diagnostic": diagnosed(case, standards, most, gamma),
        f"the same at {COARSE_TOLERANCE:.0%}": diagnosed(
            case, standards, most, gamma, COARSE_TOLERANCE
        ),
        "RMSECV": int(cross_validated.argmin()) + 1,
        "RMSECV and gap": int(np.hypot(cross_validated, gaps).argmin()) + 1,
    }


def by_count(rows: dict[tuple[str, str, str], Array]) -> pd.DataFrame:
    """A table with a row for each scenario, and a column for each count from 1."""
    table = pd.DataFrame(rows).T.rename_axis(["from", "to", "property"])
    return table.rename(columns=lambda place: place + 1)


def error_map(cases: list[Scenario], kind: str, most: int, gamma: float) -> pd.DataFrame:
    """GCT-PLS's relative error by scenario and count, with one kind of standards."""
    rows = {}
    for case in cases:
        model = case.gct(most, gamma, case.kinds_of_standards()[kind])
        rows[case.key] = np.sqrt(
            np.mean(errors_by_count(case, model) ** 2, axis=1)
        ) / error_at_home(case, most)
    return by_count(rows)
