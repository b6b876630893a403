"""The paper's chapters on a reader's folder of exports."""

import re
import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest

from companion import ROOT
from companion.paper.scenarios import scenario
from companion.rerun import PAPER
from companion.site.kernel import Kernel
from companion.site.prose import outputs
from companion.site.running import execute_in
from companion.sources import load_data
from gct import simulate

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
        (rewritten(lambda table: table.rename("other {}".format)), "No sample is in both files"),
        (rewritten(lambda table: table[:9] + 1), "Only 9 samples .* need 16"),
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


def test_the_paper_on_one_page(folder, tmp_path):
    name = "<i>$a^$"
    (folder / "handheld.csv").rename(folder / f"{name}.csv")
    frame(DATA.X[1:] + 0.2, IDS[1:]).to_csv(folder / "third.csv")
    options = ["-p", "data", "lab", "-p", "primary", "bench", "-p", "n_standards", "3"]
    command = [sys.executable, "-m", "companion.rerun", "paper", "mine", *options]
    command += ["-p", "n_components", "4"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    page, *_ = (tmp_path / "mine.html").read_text(encoding="utf-8").split("<script>")

    assert page.index("Two LVs transfer, and a third does not") < page.index("data:image/png")
    assert "3 sample standards, picked from the calibration" in page
    assert name not in page
    assert not re.search(
        r"default case|Cargill|moisture|mp6|src=.http", re.sub('base64,[^"]*', "", page)
    )
    assert page.count("in bench.csv were left out") == 1
    assert page.count("have run out of rank") == 1
    for anchor in re.findall(r'href="#([^"]+)"', page):
        assert f'id="{anchor}"' in page
    nbformat.validate(nbformat.read(tmp_path / "mine.ipynb", as_version=4))


@pytest.mark.parametrize(
    "parameters",
    [
        {"data": "tablets", "secondary": 1, "n_components": 1, "n_standards": 2},
        {"data": "simulated", "gamma": 0, "n_components": 3, "protocol": "as-written"},
    ],
)
def test_the_chapters_run_at_the_ends_of_their_parameters(parameters, tmp_path):
    with Kernel() as kernel:
        for name in PAPER:
            path = ROOT / f"notebooks/{name}.ipynb"
            source = nbformat.read(path, as_version=4).cells[1].source
            own = {key: value for key, value in parameters.items() if f"{key} =" in source}
            shown = str(outputs(execute_in(kernel, path, tmp_path, own)))
            assert not re.search(
                r"RuntimeWarning|✘|\bnan\b(?![\w+/])", re.sub(r"[\w+/=]{200,}", "", shown)
            )
