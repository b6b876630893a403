"""The head of the page that ``companion.rerun paper`` writes: the verdicts on a reader's data."""

from html import escape
from typing import Any

import nbformat
import pandas as pd

from companion.page.preamble import NOT_THE_PAPER
from companion.paper import verdicts
from companion.paper.scenarios import all_scenarios, described, scenario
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
    settings = verdicts.Settings(*(parameters[name] for name in verdicts.Settings._fields))
    study = load_data(parameters["data"], warn=False)
    choices = {name: parameters[name] for name in ("primary", "secondary", "target", "protocol")}
    case = scenario(study, **choices, n_standards=settings.n_standards)
    cases = list(all_scenarios(study, parameters["protocol"], settings.n_standards))

    everywhere = verdicts.outcomes(cases, settings)
    rows = {
        verdicts.CLAIMS[key]: {
            f"{case.target}, {case.primary} → {case.secondary}": (
                f"{'✔' if passed else '✘'} {evidence}"
            ),
            "all scenarios": verdicts.tally(everywhere[key]),
        }
        for key, (passed, evidence) in verdicts.tests(case, settings).items()
    }
    introduction = (
        f"{described(case)} The models have {lvs(settings.n_components)} and "
        f"γ = {settings.gamma:g}, under the protocol “{parameters['protocol']}”. A scenario is one "
        "property, from one instrument to another."
    )
    cautions = verdicts.cautions(case, settings)
    if not study.glass:
        cautions.insert(0, NO_GENERIC_STANDARDS)
    if parameters["data"] == "simulated":
        cautions.insert(0, NOT_THE_PAPER)
    parts = [
        _paragraph(introduction),
        pd.DataFrame(rows).T.to_html(border=0, classes="tex2jax_ignore"),
        *(_paragraph(text, "alert") for text in cautions),
        _paragraph(verdicts.RULES),
    ]
    # As an output, the readers' names are not taken for Markdown.
    output = nbformat.v4.new_output("display_data", {"text/html": "\n".join(parts)})
    cell = nbformat.v4.new_code_cell(
        "# python -m companion.rerun computed these verdicts.",
        outputs=[output],
        metadata={"tags": ["remove-input"]},
    )
    return [nbformat.v4.new_markdown_cell(OPENING), cell]
