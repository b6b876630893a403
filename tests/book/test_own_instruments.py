"""The paper's chapters on a reader's folder of exports."""

import re

import numpy as np
import pandas as pd
import pytest

from companion import ROOT
from companion.page.defaults import DEFAULTS
from companion.paper.scenarios import scenario
from companion.site.prose import outputs
from companion.site.running import execute_in
from companion.sources import load_data
from gct import Instrument, simulate

CHAPTERS = ["data", "proof_of_principle", "controls", "latent_variables", "standards"]
N = 32
DATA = simulate(N, 3, n_channels=60, standards="unlike", random_state=0)
IDS = [f"S{row:02}" for row in range(N)]


def frame(values, ids=IDS, axis=DATA.wavelengths):
    return pd.DataFrame(values, pd.Index(ids, name="id"), axis.round(3))


@pytest.fixture
def folder(tmp_path):
    """Two instruments that differ by an offset, with the values in the first one's file."""
    folder = tmp_path / "lab"
    folder.mkdir()
    bench = frame(DATA.X)
    bench.insert(0, "fat (%)", DATA.y)
    bench.to_csv(folder / "bench.csv")
    frame(DATA.X + 0.1).to_csv(folder / "handheld.csv")
    return folder


def test_untidy_exports_give_the_same_study(folder):
    (folder / "bench.csv").unlink()
    frame(DATA.X).to_excel(folder / "bench.xlsx")
    scans = [frame(DATA.X + 0.1 + step, [f"{i}_{n}" for i in IDS]) for n, step in [(1, 1), (2, -1)]]
    handheld = pd.concat(scans).sample(frac=1, random_state=0).iloc[:, ::2]
    handheld.to_csv(folder / "handheld.csv", sep=";", decimal=",")
    values = {"No": range(1001, 1001 + N), "Sample": IDS, "Fat [%]": DATA.y, "kind": "whole"}
    pd.DataFrame(values)[:0:-1].to_csv(folder / "References.csv", index=False)
    (folder / "notes.pdf").write_text("not data")

    study = load_data(folder)
    np.testing.assert_allclose(study.wavelengths, DATA.wavelengths[::2], atol=1e-3)
    np.testing.assert_allclose(study.spectra["bench"], DATA.X[:, ::2])
    np.testing.assert_allclose(study.spectra["handheld"], DATA.X[:, ::2] + 0.1)
    np.testing.assert_allclose(study.properties["Fat"], [np.nan, *DATA.y[1:]])
    assert study.units == {"Fat": "%"}
    case = scenario(study, target="fat", secondary="bench", n_standards=4)
    assert case.key == ("handheld", "bench", "Fat")
    assert (len(case.y), len(case.y_test), len(case.standards[0])) == (23, 8, 4)


def test_generic_standards_are_converted_as_their_instruments_samples(folder):
    (folder / "standards").mkdir()
    glass, _ = DATA.standards
    frame(100 * 10 ** -(DATA.X + 0.1)).to_csv(folder / "handheld.csv")
    frame(glass, list("abc")).to_csv(folder / "standards/bench.csv")
    frame(100 * 10 ** -(glass + 0.1), list("abc"))[::-1].to_csv(folder / "standards/handheld.csv")
    case = scenario(load_data(folder))
    np.testing.assert_allclose(case.X_again, case.X + 0.1)
    np.testing.assert_allclose(case.standards, [glass, glass + 0.1])
    assert list(case.kinds_of_standards()) == ["generic", "sample"]


def rewritten(change):
    def spoil(folder):
        change(frame(DATA.X)).to_csv(folder / "handheld.csv")

    return spoil


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: (folder / "handheld.csv").unlink(), "needs two instruments.*only bench"),
        (
            rewritten(lambda table: table.rename("other {}".format)),
            "No standard is in both.*'S00'.*'other S00'",
        ),
        (rewritten(lambda table: table[:7] + 1), "Only 7 samples .* need 8"),
        (rewritten(lambda table: table.rename(columns=lambda nm: nm / 8)), "do not overlap"),
        (rewritten(lambda table: table), "hold the same spectra"),
        (lambda folder: frame(DATA.X).to_csv(folder / "bench.csv"), "no reference values"),
        (lambda folder: (folder / "standards").mkdir(), "no standards for bench and handheld"),
        (lambda folder: (folder / "bench").mkdir(), "would both be called bench"),
    ],
)
def test_a_folder_that_cannot_serve_gets_one_message(folder, spoil, message):
    spoil(folder)
    with pytest.raises(ValueError, match=message):
        load_data(folder)


def test_a_property_with_a_slip_says_why_it_is_left_out(folder):
    bench = pd.read_csv(folder / "bench.csv")
    bench.insert(1, "ash", [*DATA.y[1:], "<0.1"])
    bench.to_csv(folder / "bench.csv", index=False)
    with pytest.raises(ValueError, match=r"column 'ash'.*<0\.1"):
        scenario(load_data(folder), target="ash")


def test_a_name_is_taken_or_refused(folder):
    (folder / "handheld.csv").rename(folder / "01.csv")
    assert scenario(load_data(folder, "bench", "01", "fat (%)")).key == ("bench", "01", "fat")
    assert scenario(load_data(folder, None, 1), secondary=1).key == ("bench", "01", "fat")
    for wrong, choices in [({"target": "moisture"}, "fat"), ({"primary": "m5"}, "01, bench")]:
        with pytest.raises(ValueError, match=f"must be one of {choices}; got"):
            load_data(folder, **wrong)


def test_a_further_instrument_that_cannot_serve_is_named_and_left_out(folder):
    frame(DATA.X + 0.2).to_csv(folder / "third.csv")
    frame(DATA.X, axis=DATA.wavelengths / 8).to_csv(folder / "visible.csv")
    with pytest.warns(UserWarning, match="visible was left out.*do not overlap"):
        assert list(load_data(folder).spectra) == ["bench", "handheld", "third"]


def test_ids_that_hardly_match_get_one_of_each(folder):
    ids = [*IDS[:3], *(f"{name}-dry.0" for name in IDS[3:])]
    frame(DATA.X + 0.1, ids).to_csv(folder / "handheld.csv")
    with pytest.raises(ValueError, match=r"Only 3 samples.*'S03' without.*'S03-dry.0' without"):
        load_data(folder)


@pytest.fixture
def awkward(tmp_path):
    """Ten samples of five channels, as counts, with tiny values and names that figures dislike."""
    data = simulate(10, n_channels=5, random_state=0)
    bench = frame(1e5 * data.X, IDS[:10], data.wavelengths)
    bench.insert(0, "water", [5.1, *[5.0] * 9])
    bench.insert(0, "cost_$_a_b_$ ($ per $)", 1e-4 * data.y)
    bench.to_csv(tmp_path / "台式.csv")
    other = 1e5 * Instrument(offset=0.05, gain=1.1).measure(data.X, data.wavelengths, 0)
    frame(other, IDS[:10], data.wavelengths).to_csv(tmp_path / "Micronir_OnSite_W_1700rep1.csv")
    return {"data": str(tmp_path), "primary": "台式", "n_components": 30}


def shown_by(kernel, chapter, parameters, folder):
    own = {key: value for key, value in parameters.items() if key in DEFAULTS[chapter]}
    notebook = execute_in(kernel, ROOT / f"notebooks/{chapter}.ipynb", folder, own)
    texts = (o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs(notebook))
    shown = "\n".join(texts)
    assert not re.search(r"(Runtime|User)Warning|check failed|\bnan\b", shown)
    return shown


@pytest.mark.parametrize("chapter", [*CHAPTERS, "trial"])
def test_a_chapter_takes_an_awkward_folder(kernel, chapter, awkward, tmp_path):
    shown = shown_by(kernel, chapter, awkward, tmp_path)
    assert chapter == "controls" or re.search(r"\[name \d\] is 台式\.", shown)


@pytest.mark.parametrize("chapter", CHAPTERS)
@pytest.mark.parametrize(
    "parameters",
    [
        {"data": "tablets", "secondary": 1, "n_components": 1, "n_standards": 2},
        {"data": ".", "gamma": 0, "n_components": 3, "protocol": "as-written"},
    ],
    ids=["tablets", "no penalty"],
)
def test_a_chapter_runs_at_the_ends_of_its_parameters(kernel, chapter, parameters, folder):
    (folder / "standards").mkdir()
    for name, glass in zip(["bench", "handheld"], DATA.standards, strict=True):
        frame(glass, list("abc")).to_csv(folder / f"standards/{name}.csv")
    assert "No remark on “the default case”" in shown_by(kernel, chapter, parameters, folder)
