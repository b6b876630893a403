"""Objects pickled by earlier releases, from simulated data. Never regenerate the fixtures."""

import pickle
from pathlib import Path

import pytest
from sklearn.base import clone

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


@pytest.mark.parametrize("file", ["released", "released_2", "released_3"])
def test_an_old_gctpls_is_still_the_papers_and_can_be_cloned(file):
    loaded = pickle.loads((Path(__file__).parent / f"data/{file}.pickle").read_bytes())
    paper, _ = loaded.get("paper") or loaded["estimators"][0]
    assert paper.get_params()["shared_loadings"] is False
    assert repr(clone(paper)) == repr(paper)
    assert "shared" not in repr(paper)


def test_an_old_estimator_has_no_intervals(stored):
    with pytest.raises(ValueError, match="Fit it again"):
        stored["estimators"][1][0].predict_interval(stored["Z"])


def test_classes_that_have_moved_are_found(stored):
    model, predicted = stored["model"]
    assert_close(model.predict(stored["Z"]).values, predicted.values)
    assert model.predict(stored["spectra"]).values.shape == (3,)
    assert stored["instrument"] == gct.Instrument(gain=2)
    assert stored["graph"].laplacian.tolist() == [[1, -1], [-1, 1]]


@pytest.fixture
def second():
    return pickle.loads((Path(__file__).parent / "data/released_2.pickle").read_bytes())


def test_estimators_of_the_second_release(second):
    Z = second["Z"]
    paper, predicted = second["paper"]
    assert_close(paper.predict(Z), predicted)
    for estimator, predicted, ends, outliers in second["tuned"]:
        assert_close(estimator.predict(Z), predicted)
        assert_close(estimator.predict_interval(Z), ends)
        assert_close(estimator.outliers(Z).q, outliers.q)
        targets = ["fat", "oil"][: predicted.ndim]
        model = gct.TransferModel.from_estimator(estimator, second["spectra"].wavelengths, targets)
        assert_close(model.predict_interval(Z), ends)


def test_models_of_the_second_release(second, tmp_path):
    for model, predicted, ends, checksum in second["models"]:
        for spectra in (second["spectra"], second["converted"]):
            assert_close(model.predict(spectra).values, predicted.values)
        assert_close(model.intervals_of(predicted), ends)
        model.save(tmp_path / "model.json")
        assert gct.TransferModel.load(tmp_path / "model.json").checksum == checksum


def test_a_validation_of_the_second_release(second):
    validation = second["validation"]
    assert validation.statistics["fat"]["n"] == 5
    assert validation.verdicts["fat"] in repr(validation)


@pytest.mark.parametrize(
    ("file", "count"), [("released_names", 14), ("released_2_names", 16), ("released_3_names", 16)]
)
def test_every_public_function_and_class_is_found(file, count):
    by_name = pickle.loads((Path(__file__).parent / f"data/{file}.pickle").read_bytes())
    assert len(by_name) == count
    for name, loaded in by_name.items():
        assert loaded is getattr(gct, name)


@pytest.fixture
def third():
    return pickle.loads((Path(__file__).parent / "data/released_3.pickle").read_bytes())


def test_estimators_of_the_third_release(third):
    Z = third["Z"]
    paper, predicted = third["paper"]
    assert_close(paper.predict(Z), predicted)
    for updated, predicted, ends, outliers in third["tuned"]:
        assert_close(updated.predict(Z), predicted)
        assert_close(updated.predict_interval(Z), ends)
        assert_close(updated.outliers(Z).q, outliers.q)


def test_models_and_spectra_of_the_third_release(third, tmp_path):
    for model, predicted, ends, checksum in third["models"]:
        for spectra in (third["spectra"], third["converted"]):
            assert_close(model.predict(spectra).values, predicted.values)
        assert_close(model.intervals_of(predicted), ends)
        model.save(tmp_path / "model.json")
        assert gct.TransferModel.load(tmp_path / "model.json").checksum == checksum
    assert third["spectra"].ids[0] == third["row"].ids[0] == "Müsli 0"
    assert third["validation"].statistics["fat"]["n"] == 6
    assert "worse than expected" in third["validation"].verdicts["fat"]
