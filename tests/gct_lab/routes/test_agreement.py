"""Reference values in the standards' own files must bear out the pairing."""

import numpy as np
import pandas as pd
import pytest

from gct import Instrument, fit_files, simulate

DATA = simulate(24, n_channels=30, random_state=0)
IDS = [f"S{row:02}" for row in range(24)]
AGAIN = Instrument(offset=0.1).measure(DATA.X, DATA.wavelengths, 0)


@pytest.fixture
def fit(tmp_path):
    def write(name, X, y, ids):
        table = pd.DataFrame(X, columns=DATA.wavelengths.round(2))
        table.insert(0, "fat", y)
        if ids:
            table.insert(0, "id", ids)
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    def fit(y_again, ids=IDS, rows=slice(None)):
        bench = write("bench.csv", DATA.X, DATA.y, ids)
        other = write("other.csv", AGAIN[rows], y_again, ids and ids[rows])
        return fit_files(bench, target="fat", primary=bench, secondary=other)

    return fit


@pytest.mark.parametrize("ids", [IDS, None])
@pytest.mark.parametrize("y_again", [DATA.y, DATA.y.round(), DATA.y / 100, 0.0, np.nan])
def test_values_that_agree_or_say_nothing_are_quiet(fit, y_again, ids):
    assert not fit(y_again, ids).warnings


@pytest.mark.parametrize("order", [np.roll(range(24), 1), np.argsort(DATA.y), range(23, -1, -1)])
def test_without_ids_another_order_is_refused(fit, order):
    with pytest.raises(
        ValueError, match=r"fat in .* disagree for \d+ of 24 pairs: 'row .*by position"
    ):
        fit(DATA.y[order], ids=None)


def test_with_ids_the_pairs_are_named(fit):
    y_again = DATA.y + 20 * np.isin(IDS, ["S03", "S07"])
    (warning,) = fit(y_again).warnings
    assert "disagree for 2 of 24 pairs: 'S03: " in warning
    assert "'S07: " in warning


@pytest.mark.parametrize("y_again", [DATA.y, np.nan], ids=["in both files", "in one"])
def test_one_id_with_two_values_is_no_repeat(fit, y_again):
    ids = list(IDS)
    ids[DATA.y.argmax()] = shared = ids[DATA.y.argmin()]
    model = fit(y_again, ids)
    assert "averaged" not in model.summary
    assert "22 standards" in model.summary
    assert any(f"for '{shared}'. They are no repeats" in warning for warning in model.warnings)


def test_a_calibration_may_stand_as_the_primarys_standards(fit):
    assert not fit(DATA.y[:8], rows=slice(8)).warnings
