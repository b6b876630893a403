"""No later command writes over a file that a model was fitted from."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from gct import TransferModel, fit_files, simulate, validate
from gct_lab.cli import main

DATA = simulate(20, n_test=18, n_channels=20, random_state=0)


def table(spectra, prefix, **columns):
    ids = pd.Index([f"{prefix}{row}" for row in range(len(spectra))], name="id")
    return pd.DataFrame(spectra, ids, DATA.wavelengths.round()).assign(**columns)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """From a sheet, a folder of scans, and a table of their values."""
    folder = tmp_path_factory.mktemp("fitted")
    table(DATA.X, "c", fat=DATA.y).to_excel(folder / "cal.xlsx", sheet_name="NIR")
    may = table(DATA.X_secondary[:6], "m", fat=DATA.y_test[:6])
    may[["fat"]].to_csv(folder / "may.csv")
    (folder / "scans").mkdir()
    for name, scan in may.drop(columns="fat").iterrows():
        scan.to_csv(folder / f"scans/{name}.csv", header=False)
    table(DATA.X_secondary[6:], "n", fat=DATA.y_test[6:]).to_csv(folder / "new.csv")
    updates = {"update": folder / "scans", "update_references": folder / "may.csv"}
    fit_files(f"{folder}/cal.xlsx:NIR", target="fat", **updates).save(folder / "model.json")
    return folder


@pytest.fixture(autouse=True)
def _in_a_copy(fitted, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(fitted, tmp_path / "moved"))


@pytest.mark.parametrize("command", ["predict -o", "validate --report"])
@pytest.mark.parametrize("file", ["cal.xlsx", "may.csv", "scans/m2.csv", "scans/../may.csv"])
def test_an_input_is_refused_as_an_output(command, file, capsys):
    name, flag = command.split()
    before = Path(file).read_bytes()
    assert main([name, "model.json", "new.csv", flag, file]) == 1
    assert "the model was fitted from" in capsys.readouterr().err
    assert Path(file).read_bytes() == before


def test_so_is_one_that_was_renamed_or_edited_and_in_python_too():
    model = TransferModel.load("model.json")
    shutil.copy("may.csv", "spring.csv")
    with open("may.csv", "a") as edited:
        edited.write("m9,4.2\n")
    for file in ("spring.csv", "may.csv"):
        with pytest.raises(ValueError, match=r"fitted from \(update-references: may\.csv\)"):
            validate(model, "new.csv", report=file)
        with pytest.raises(ValueError, match="fitted from"):
            model.save(file)


def test_an_earlier_output_is_replaced_even_under_an_inputs_name():
    os.makedirs("results/scans")
    for _ in range(2):
        assert main(["predict", "model.json", "new.csv", "-o", "results/may.csv"]) == 0
        TransferModel.load("model.json").save("results/scans/model.json")
