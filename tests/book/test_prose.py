"""A chapter's prose stays true when it runs with other parameters."""

import ast
import re
from pathlib import Path

import nbformat
import pytest

from companion.contest.scores import TOO_LOW
from companion.page.defaults import DEFAULTS
from companion.page.signals import QUOTES
from companion.site.availability import needs_corn
from companion.site.prose import (
    REMARK,
    SPAN,
    drop_false_remarks,
    fill,
    is_default_case,
    outputs,
    quoted,
)
from companion.site.running import execute_in
from gct_lab.cli.example import write_example

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {path.stem: path for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}
# Every parameter differs from its default.
RERUNS = {
    "appendix": {"n_standards": 5},
    "comparison": {"n_splits": 2, "first_split": 2},
    "explorer": {"protocol": "as-written", "n_standards": 3},
    "fleet": {"data": "simulated", "primary": "mp5", "target": "oil", "n_standards": 3},
    "index": {"protocol": "as-written"},
    "pls": {"seed": 1},
    "quickstart": {"standards": "unlike", "n_components": 1, "gamma": 0},
    "replication": {"n_splits": 1, "seed": 1},
    "theory": {"gamma": 10, "n_components": 2, "n_standards": 2},
    "tuning": {"n_standards": 3, "n_splits": 1},
    "updating": {"primary": "mp6", "secondary": "mp5", "target": "oil", "n_updates": 3},
}


def stored(name):
    return nbformat.read(NOTEBOOKS[name], as_version=4)


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def shown(notebook):
    texts = (
        output.get("text") or output.get("data", {}).get("text/plain", "")
        for output in outputs(notebook)
    )
    return "\n".join(texts)


def spans_outside_remarks(notebook):
    return [span.group() for span in SPAN.finditer(REMARK.sub("", prose(notebook)))]


def defaults(name):
    parameters = ast.parse(next(c.source for c in stored(name).cells if c.cell_type == "code"))
    return {line.targets[0].id: ast.literal_eval(line.value) for line in parameters.body}


@pytest.fixture
def rerun(kernel, tmp_path, request):
    def run(name, **parameters):
        if needs_corn(NOTEBOOKS[name]):
            request.getfixturevalue("corn")
        notebook = execute_in(kernel, NOTEBOOKS[name], tmp_path, parameters)
        drop_false_remarks(notebook)
        return notebook

    return run


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_default_case_is_the_parameters_cell(name):
    assert DEFAULTS[name] == defaults(name)
    assert is_default_case(stored(name))


@pytest.mark.parametrize("name", RERUNS)
def test_only_remarks_depend_on_the_parameters(rerun, name):
    assert all(RERUNS[name][key] != value for key, value in defaults(name).items())
    notebook = rerun(name, **RERUNS[name])
    assert spans_outside_remarks(notebook) == spans_outside_remarks(stored(name))
    assert "default case" not in prose(notebook)
    assert "the two sides differ" not in shown(notebook)


def test_a_quick_start_that_transfers_nothing_claims_no_success(rerun):
    notebook = rerun("quickstart", gamma=0, n_components=1)
    plain, transferred = re.findall(r"PLS: (RMSEP .*)", shown(notebook))
    assert plain == transferred
    assert "{'gct__n_components': 1}" in shown(notebook)
    assert "removes most of the error" in prose(stored("quickstart"))
    assert "removes most of the error" not in prose(notebook)


def test_a_front_page_that_misses_the_papers_numbers_does_not_claim_them(rerun):
    notebook = rerun("index", protocol="as-written")
    assert float(re.search(r"GCT-PLS +(\S+)", shown(notebook))[1]) > 0.3
    assert "the paper's three numbers" in prose(stored("index"))
    assert "the paper's three numbers" not in prose(notebook)


@pytest.mark.parametrize("settings", [{}, {"n_components": 2, "gamma": 1e6}])
def test_a_readers_own_files_are_not_called_simulated(rerun, tmp_path, settings):
    files = {role: str(path) for role, path in write_example(tmp_path).items()}
    given = {role: files[role] for role in ("calibration", "primary", "secondary")}
    notebook = rerun("own_data", **given, **settings)
    alts = " ".join(cell.metadata.get("alt", "") for cell in notebook.cells)
    assert "simulated" in prose(stored("own_data"))
    assert "simulated" not in prose(notebook) + alts
    assert "simulated files" not in shown(notebook)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("fleet", {"data": "."}, "data must be one of corn, simulated"),
        ("fleet", {"n_standards": 61}, "n_standards must be from 2 to 60"),
        ("updating", {"n_updates": 60}, "n_updates must be from 1 to 57"),
        ("appendix", {"n_standards": 2}, "n_standards must be from 3 to 60"),
    ],
)
def test_a_value_that_a_chapter_cannot_honour_is_refused(rerun, name, parameters, message):
    with pytest.raises(ValueError, match=message):
        rerun(name, **parameters)


def test_the_threshold_in_the_chapter_that_needs_no_helpers():
    assert f"seldom {TOO_LOW:g} times as large" in prose(stored("own_data"))


def test_one_name_with_two_values_stops_the_build():
    def quoting(*values):
        return {"cells": [{"outputs": [{"data": {QUOTES: {"too_low": v}}} for v in values]}]}

    assert quoted(quoting("5%", "5%")) == {"too_low": "5%"}
    with pytest.raises(ValueError, match=r"too_low is quoted as 5% and as 1\.5"):
        fill(quoting("5%", "1.5"))
