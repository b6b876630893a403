"""Objects pickled by the first release. Never regenerate the fixture."""

import pickle
from pathlib import Path

import pytest

import gct
from oracle import assert_close

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


@pytest.fixture
def stored():
    return pickle.loads((Path(__file__).parent / "data/released.pickle").read_bytes())


def test_estimators_predict_as_they_did(stored):
    for estimator, predicted in stored["estimators"]:
        assert_close(estimator.predict(stored["Z"]), predicted)
    assert_close(estimator.outliers(stored["Z"]).q, stored["outliers"].q)


def test_an_old_estimator_has_no_intervals(stored):
    with pytest.raises(ValueError, match="Fit it again"):
        stored["estimators"][1][0].predict_interval(stored["Z"])


def test_classes_that_have_moved_are_found(stored):
    model, predicted = stored["model"]
    assert_close(model.predict(stored["Z"]).values, predicted.values)
    assert model.predict(stored["spectra"]).values.shape == (3,)
    assert stored["instrument"] == gct.Instrument(gain=2)
    assert stored["graph"].laplacian.tolist() == [[1, -1], [-1, 1]]
