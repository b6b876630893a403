"""What a program could name in any release still exists. Lines are only added to the list."""

from pathlib import Path

import pytest

import gct
from gct_lab.files.spectra import Table
from public_names import name_and_traits, public_lines

DATA = Path(__file__).parent / "data"
LISTED = (DATA / "released_names.txt").read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def present():
    return public_lines()


def broken(promises, lines):
    """The promises that these lines do not keep. To gain a position or a default keeps one."""
    offered = dict(map(name_and_traits, lines))

    def is_kept(promise):
        name, traits = name_and_traits(promise)
        return name in offered and traits <= offered[name]

    return [promise for promise in promises if not is_kept(promise)]


def test_no_released_name_is_lost(present):
    if lost := broken(LISTED, present):
        advice = "These are gone, have moved, or are no longer optional. Restore them:"
        pytest.fail("\n".join([advice, *lost]), pytrace=False)


def test_every_public_name_is_listed(present):
    if new := sorted(set(present) - set(LISTED)):
        advice = (
            "These are new. An argument or flag added to a released call must be optional. "
            "Add these lines to tests/data/released_names.txt, in sorted order:"
        )
        pytest.fail("\n".join([advice, *new]), pytrace=False)


def test_the_list_is_sorted():
    assert sorted(set(LISTED)) == LISTED


@pytest.mark.parametrize(
    ("before", "after", "is_broken"),
    [
        ("f(x)", "f(y)", True),
        ("f(x): position 1", "f(x): position 2", True),
        ("f(x): position 1", "f(x)", True),
        ("f(x): position 1, optional", "f(x): position 1", True),
        ("f(x)", "f(x): position 1, optional", False),
    ],
)
def test_what_breaks_a_promise(before, after, is_broken):
    assert bool(broken([before], [after])) is is_broken


def test_the_reading_options_that_no_signature_names():
    model = gct.TransferModel.load(DATA / "model_v2_updated.json")
    path = DATA / "model_v2_updated_spectra.csv"
    options = {
        "orientation": "rows",
        "id_column": "id",
        "encoding": "utf-8",
        "unit": "nm",
        "quantity": "absorbance",
    }
    assert len(model.read(path, **options).values) == 6
    assert gct.validate(model, path, **options).statistics["fat"]["n"] == 6


def test_a_models_preprocessing_can_be_made_from_a_list():
    steps = gct.TransferModel.load(DATA / "model_v2_updated.json").preprocessing
    assert steps.of(True, [11, 2, 1]) == (True, (11, 2, 1))


def three_spectra(ids):
    return gct.Spectra(
        ids,
        {"fat": ["1.5", "2.5", "3.5"]},
        id_column="id" if ids else "",
        values=[[0.1, 0.2, 0.3]] * 3,
        wavelengths=[1100, 1102, 1104],
    )


@pytest.mark.parametrize(
    ("i", "ids", "fat"),
    [(0, ["a"], [1.5]), (2, ["c"], [3.5]), (-2, ["b"], [2.5]), (-1, ["c"], [3.5])],
)
def test_a_row_is_a_table_of_one_sample(i, ids, fat):
    row = three_spectra(["a", "b", "c"]).row(i)
    assert type(row) is Table
    assert (row.ids, row.id_column) == (ids, "id")
    assert row.column("fat").tolist() == fat


def test_a_row_without_ids():
    row = three_spectra(None).row(1)
    assert row.ids is None
    assert row.metadata == {"fat": ["2.5"]}
