"""The head of the page that ``companion.rerun paper`` writes: the verdicts on a reader's data."""

from html import escape
from typing import Any

import nbformat
import pandas as pd

from companion.page.preamble import NOT_THE_PAPER
from companion.page.verdicts import marked
from companion.paper import claims
from companion.paper.scenarios import scenario
from companion.sources import load_data
from companion.wording import lvs

OPENING = """# Does the paper hold on this data?

This page repeats the experiments of *Graph-based calibration transfer* (Nikzad-Langerodi and
Sobieczky, 2021). Its method, GCT-PLS, carries a PLS calibration from a primary instrument to a
secondary one, by a penalty on how standards differ between them. An LV is one of the model's latent
variables, and the RMSEP is its typical error on samples that it has not seen. The verdicts come
first, and the experiments follow."""
NO_GENERIC_STANDARDS = (
    "Without generic standards, this data cannot test the paper's central claim: that standards "
    "which are unlike the samples will do."
)


def _paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind} tex2jax_ignore">{escape(text)}</p>'


def verdict_cells(parameters: dict[str, Any]) -> list[nbformat.NotebookNode]:
    """Judge the paper's claims. ``parameters`` has a value for each of the chapters' names."""
    count, gamma = parameters["n_components"], parameters["gamma"]
    study = load_data(parameters["data"], warn=False)
    names = ("primary", "secondary", "target", "protocol", "n_standards")
    case = scenario(study, **{name: parameters[name] for name in names})
    judged = claims.judge_all(claims.evidence([case], n_components=count, gamma=gamma))
    rows = {
        claims.CLAIMS[key].wording: {"verdict": marked(verdict), "evidence": evidence}
        for key, ((verdict, evidence), _) in judged.items()
    }
    introduction = f"{case.described()} The models have {lvs(count)} and γ = {gamma:g}."
    cautions: list[str] = []
    if not study.generic:
        cautions.insert(0, NO_GENERIC_STANDARDS)
    if parameters["data"] == "simulated":
        cautions.insert(0, NOT_THE_PAPER)
    parts = [
        _paragraph(introduction),
        pd.DataFrame(rows).T.to_html(border=0, classes="tex2jax_ignore"),
        *(_paragraph(text, "alert") for text in cautions),
    ]
    # As an output, the readers' names are not taken for Markdown.
    output = nbformat.v4.new_output("display_data", {"text/html": "\n".join(parts)})
    cell = nbformat.v4.new_code_cell(
        "# python -m companion.rerun computed these verdicts.",
        outputs=[output],
        metadata={"tags": ["remove-input"]},
    )
    return [nbformat.v4.new_markdown_cell(OPENING), cell]
