from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from companion import ROOT
from companion.paper.methods import PRINTED, rmseps, sample_standards_errors, transfer_errors
from companion.paper.scenarios import all_scenarios, scenario
from companion.site.prose import outputs
from companion.wording import number
from gct import transferable_components

COLUMNS = {
    "mean_of_y": "mean of y",
    "pls_on_primary": "PLS at home",
    "pls_on_secondary": "no transfer",
    "gct_glass": "GCT-PLS",
    "gct_corn": "GCT-PLS, samples",
    "ds_corn": "DS, samples",
}


def error_table(corn):
    cases = all_scenarios(corn)
    rows = {
        case.key: rmseps(transfer_errors(case) | sample_standards_errors(case)) for case in cases
    }
    return pd.DataFrame(rows).T


@pytest.mark.parametrize(
    ("protocol", "expected"),
    [("recovered", [0.2146, 0.607, 0.200]), ("as-written", [0.369, 0.671, 0.233])],
)
def test_the_headline_numbers(corn, protocol, expected):
    errors = rmseps(transfer_errors(scenario(corn, protocol=protocol)))
    assert [errors[name] for name in PRINTED] == pytest.approx(expected, abs=6e-4)


def test_all_scenarios_agree_with_a_separate_implementation(corn):
    """The file holds RMSEPs from a literal implementation that shares no code with this one."""
    expected = pd.read_csv(Path(__file__).parents[1] / "data/corn_rmsep.csv", index_col=[0, 1, 2])
    ours = error_table(corn).loc[expected.index, list(COLUMNS.values())]
    assert len(ours) == 24
    np.testing.assert_allclose(ours, expected[list(COLUMNS)], rtol=0, atol=1e-3)


def test_the_chapter_on_standards_shows_the_table_that_is_checked_here(corn):
    notebook = nbformat.read(ROOT / "notebooks/standards.ipynb", as_version=4)
    shown = [output.get("data", {}).get("text/plain") for output in outputs(notebook)]
    expected = error_table(corn).map(lambda error: number(error, digits=3))
    rows = [" ".join(text.split()) for text in shown if text]
    (table,) = [text for text in rows if "from to property" in text]
    assert all(" ".join(row) in table for row in expected.to_numpy())


def test_glass_carries_two_lvs(corn):
    case = scenario(corn)
    assert transferable_components(case.X, case.y, case.standards, deflate_y=True) == 2
