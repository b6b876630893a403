"""The stored studies say which version of the method made each row."""

import pandas as pd
import pytest

import gct
from companion.contest import studies


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", sorted(studies.RESULTS.glob("*.csv")), ids=lambda path: path.stem)
def test_one_version_made_each_stored_study(path):
    assert len(studies.stored(path.stem)) == pd.read_csv(path)["version"].count()


def test_a_partial_rerun_with_a_changed_method_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "RESULTS", tmp_path)
    source = tmp_path / "__init__.py"
    monkeypatch.setattr(gct, "__file__", str(source))
    source.write_text("gamma = 1")
    studies.store("trial", pd.DataFrame({"set": ["corn", "soil"], "score": [1.0, 2.0]}))
    source.write_text("gamma = 2")
    studies.store("trial", pd.DataFrame({"set": ["corn"], "score": [3.0]}))
    with pytest.warns(UserWarning, match=r"mixes versions.*made soil"):
        assert studies.stored("trial").to_numpy().tolist() == [["corn", 3.0], ["soil", 2.0]]
