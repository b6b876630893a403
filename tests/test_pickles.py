"""Objects pickled by earlier releases, from simulated data. Never regenerate the fixtures."""

import json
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
    ("file", "count"),
    [
        ("released_names", 14),
        ("released_2_names", 16),
        ("released_3_names", 16),
        ("released_4_names", 16),
    ],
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


@pytest.fixture
def fourth():
    return pickle.loads((Path(__file__).parent / "data/released_4.pickle").read_bytes())


def test_estimators_of_the_fourth_release(fourth):
    Z = fourth["Z"]
    for paper, _, predicted, scores in fourth["papers"]:
        assert_close(paper.predict(Z), predicted)
        assert_close(paper.transform(Z), scores)
    for tuned, _, predicted, ends, outliers in fourth["tuned"]:
        assert_close(tuned.predict(Z), predicted)
        assert_close(tuned.predict_interval(Z), ends)
        assert_close(tuned.outliers(Z).t2, outliers.t2)
        assert_close(tuned.outliers(Z).q, outliers.q)
        targets = ["fat", "oil"][: predicted.ndim]
        model = gct.TransferModel.from_estimator(tuned, fourth["spectra"].wavelengths, targets)
        assert_close(model.predict_interval(Z), ends)


def test_estimators_of_the_fourth_release_can_be_cloned(fourth):
    shown = []
    for estimator, parameters, *_ in fourth["papers"] + fourth["tuned"]:
        assert estimator.get_params().items() >= parameters.items()
        assert clone(estimator).get_params() == estimator.get_params()
        shown.append(repr(estimator))
    assert shown == [
        "GCTPLS(n_components=3)",
        "GCTPLS(deflate_y=True, gamma=10000.0, n_components=3)",
        "GCTPLSCV()",
        "GCTPLSCV(progress=False)",
    ]


def test_models_of_the_fourth_release(fourth, tmp_path):
    for model, predicted, *_, checksum in [*fourth["models"], fourth["paper_model"]]:
        for spectra in (fourth["spectra"], fourth["converted"]):
            assert_close(model.predict(spectra).values, predicted.values)
        model.save(tmp_path / "model.json")
        assert gct.TransferModel.load(tmp_path / "model.json").checksum == checksum
    for model, predicted, ends, _ in fourth["models"]:
        assert_close(model.intervals_of(predicted), ends)
        assert_close(model.predict_interval(fourth["spectra"]), ends)


def test_spectra_and_a_validation_of_the_fourth_release(fourth):
    spectra, validation = fourth["spectra"], fourth["validation"]
    assert repr(spectra) == "6 spectra of 24 channels (1100 to 2500 nm), ids from 'id'"
    assert spectra.row(2).ids == ["Müsli 2"]
    assert_close(fourth["table"].column("fat"), spectra.column("fat")[[0, 2]])
    assert validation.statistics["oil"]["n"] == 6
    assert "significant bias" in validation.verdicts["oil"]
    assert repr(validation) == validation.summary


def test_other_results_of_the_fourth_release(fourth):
    assert fourth["instrument"] == gct.Instrument(gain=2, offset_sd=0.01)
    assert fourth["graph"].laplacian.tolist() == [[1, -1], [-1, 1]]
    assert isinstance(fourth["warning"], gct.TransferWarning)
    assert fourth["simulation"].X.shape == (4, 5)
    assert_close(fourth["corn"].spectra["m5"], fourth["simulation"].X)  # it holds no real corn


UPDATED = Path(__file__).parent / "data/model_v2_updated.json"


def test_a_model_file_of_the_fourth_release_predicts_as_it_did():
    model = gct.TransferModel.load(UPDATED)
    spectra = model.read(UPDATED.with_name("model_v2_updated_spectra.csv"))
    result, ends = model.predict(spectra), model.predict_interval(spectra)
    assert model.targets == ["fat", "oil"]
    for place, target in enumerate(model.targets):
        assert_close(result.values[:, place], spectra.column(target))
        assert_close(ends[:, place, 0], spectra.column(f"{target}_low"))
        assert_close(ends[:, place, 1], spectra.column(f"{target}_high"))
    assert_close(result.t2, spectra.column("t2"))
    assert_close(result.q, spectra.column("q"))


def test_a_model_file_of_the_fourth_release_saves_again_whole(tmp_path):
    gct.TransferModel.load(UPDATED).save(tmp_path / "model.json")
    before, after = (json.loads(path.read_bytes()) for path in (UPDATED, tmp_path / "model.json"))
    assert len(before["seen"]["updates"]) == 12
    assert after["checksum"] == before["checksum"]
    for name in before.keys() - {"seal"}:  # the seal also covers entries added since
        assert after[name] == before[name]
