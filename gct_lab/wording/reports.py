"""Self-contained HTML reports: the verdict and the warnings, the figures, and the inputs."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from html import escape

from matplotlib.figure import Figure

from gct import __version__
from gct._engine import NOT_COVERED
from gct_lab.files.reading import PathLike
from gct_lab.files.writing import write_whole
from gct_lab.model.fitting import Fitted, UpdateScans
from gct_lab.model.transfer_model import TransferModel, expected_errors
from gct_lab.records import InputFile
from gct_lab.wording import plots
from gct_lab.wording.numbers import rounded
from gct_lab.wording.summary import served
from gct_lab.wording.verdicts import Account

HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
@page { margin: 16mm }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 50rem; margin: auto; padding: 1rem }
p, li, pre, .inputs td:last-child { overflow-wrap: anywhere }
h2 { break-after: avoid; margin-top: 1.4em }
.verdict { font-size: 1.1em; font-weight: 600 }
.warnings { border-left: 4px solid #b3261e; padding-left: 1.6em }
pre { white-space: pre-wrap; font-size: 0.85em }
figure, tr { break-inside: avoid; margin: 0.5rem 0 }
figure { display: flex; align-items: start }
svg { min-width: 0; max-width: 100%; height: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 0.15em 0.9em 0.15em 0; border-bottom: 1px solid #ccc; text-align: left }
.statistics td + td { white-space: nowrap }
/* A table that is too wide scrolls, and has a shadow on the side where it goes on. */
@media screen { section { overflow-x: auto; background:
  linear-gradient(white, white) right / 1em no-repeat local,
  linear-gradient(to left, #999, white) right / 1em no-repeat } }
@media screen and (max-width: 40rem) {
  figure { flex-wrap: wrap; justify-content: center; gap: 0.5rem }
  table { font-size: 0.85em }
  .inputs tr:first-child { display: none }
  .inputs td { display: block; overflow-wrap: anywhere }
  .inputs td:first-child { font-weight: 600 }
  .inputs td:not(:last-child) { border: 0; padding-bottom: 0 }
}
@media print { body { font-size: 10pt; padding: 0 } }
</style>
"""


def _elements(tag: str, texts: Iterable[str], attributes: str = "") -> str:
    """Every text reaches the page through here, so none can be taken for markup."""
    return "".join(f"<{tag}{attributes}>{escape(text)}</{tag}>\n" for text in texts)


def table(title: str, rows: Sequence[Sequence[str]], kind: str = "") -> str:
    """A titled table, whose first row is its header. Its kind is a class of the style sheet."""
    header, *body = rows
    cells = [_elements("th", header), *(_elements("td", row) for row in body)]
    lines = "".join(f"<tr>{row}</tr>" for row in cells)
    return _elements("h2", [title]) + f'<section class="{kind}"><table>{lines}</table></section>'


def _headlines(texts: Iterable[str]) -> str:
    return _elements("p", texts, ' class="verdict"')


def _update_table(target: str, scans: UpdateScans) -> str:
    rows = [["Sample", "Measured", "Predicted without it", "Error", "Used"]]
    for name, reference, predicted, left_out in zip(
        scans.names, scans.reference, scans.predicted, scans.left_out, strict=True
    ):
        error = rounded(predicted - reference, sign="+")
        used = "no: see the warnings" if left_out else "yes"
        rows.append([name, f"{reference:g}", rounded(predicted, 4), error, used])
    return table(f"The update samples for {target}", rows)


def _figures(rows: Iterable[Sequence[Figure]]) -> str:
    drawn = (f"<figure>{''.join(map(plots.as_svg, row))}</figure>" for row in rows)
    return "<h2>Figures</h2>" + "".join(drawn)


def _page(
    title: str,
    verdicts_html: str,
    warnings: Sequence[str],
    sections_html: Iterable[str],
    model: TransferModel,
    inputs: Mapping[str, InputFile],
) -> bytes:
    doubts = f'<ul class="warnings">{_elements("li", warnings)}</ul>'
    files = [[role, file["name"], file["sha256"]] for role, file in inputs.items()]
    files.append(["the model's numbers", "", model.checksum])
    summary = [line for line in model.summary.splitlines() if not line.startswith("Warning: ")]
    parts = [
        HEAD + _elements("title", [title]) + _elements("h1", [title]),
        _elements("p", [f"Written by gct {__version__} on {date.today().isoformat()}."]),
        "<h2>Verdict</h2>" + verdicts_html,
        "<h2>Warnings</h2>" + (doubts if warnings else _elements("p", ["None."])),
        *sections_html,
        "<h2>The model</h2>" + _elements("pre", ["\n".join(summary)]),
        table("Inputs", [["Role", "File", "SHA-256"], *files], "inputs"),
    ]
    return "\n".join(parts).encode(errors="replace")


def write_fit(path: PathLike, model: TransferModel, fitted: Fitted) -> None:
    verdicts = [
        f"For {target}, expect an RMSEP of about {rounded(error)} on {served(fitted)}."
        for target, error in expected_errors(model).items()
    ]
    uncovered = [name for target, name in enumerate(model.targets) if not fitted.covers(target)]
    if not model.uncertainty:
        verdicts.append("The paper's method gives no estimate of its error.")
    elif uncovered == model.targets:
        verdicts.append(NOT_COVERED)
    elif uncovered:
        verdicts.append(f"{NOT_COVERED} That holds only for {', '.join(uncovered)}.")
    if model.warnings:
        verdicts.append("Read the warnings, then validate it.")
    else:
        verdicts.append("The model is not validated yet.")
    sections = [_figures(plots.fit_parts(model, fitted))]
    updates = zip(model.targets, fitted.updates, strict=False)  # there may be none
    sections += [_update_table(target, scans) for target, scans in updates if len(scans.names)]
    title = "Calibration transfer report" if fitted.inputs.is_transfer else "Calibration report"
    inputs = model.provenance["inputs"]
    write_whole(path, _page(title, _headlines(verdicts), model.warnings, sections, model, inputs))


def write_validation(
    path: PathLike, model: TransferModel, account: Account, inputs: Mapping[str, InputFile]
) -> None:
    verdicts = ""
    for wording in account.wordings:
        verdicts += _headlines([wording.headline])
        verdicts += _elements("p", [wording.evidence, wording.advice])
    if advice := account.advice:
        verdicts += _elements("p", [advice.opening]) + _elements("pre", advice.commands)
        verdicts += _elements("p", advice.closing)
    notes = [account.heading, *account.remarks.distinct_notes()]
    sections = [
        table("Statistics", account.table(), "statistics"),
        _elements("p", account.worst_samples()),
        _figures(plots.validation(each.target, each.points) for each in account.verdicts),
        "<h2>The validation samples</h2>" + _elements("p", notes),
    ]
    of_the_fit = {f"fit: {role}": file for role, file in model.provenance.get("inputs", {}).items()}
    warnings, files = account.remarks.distinct_warnings(), {**inputs, **of_the_fit}
    write_whole(path, _page("Validation report", verdicts, warnings, sections, model, files))
