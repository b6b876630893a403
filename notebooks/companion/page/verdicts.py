"""Comparisons and claims as tables, with the same words and marks in every chapter."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

import pandas as pd

from companion.page.results import NEW_LINE, display_as, say, table
from companion.paper.claims import CLAIMS, Judged
from companion.paper.resampling import CONFIDENCE, FAILS, HOLDS, UNDECIDED, HeldOut, compare

MARKS = {HOLDS: "✔", UNDECIDED: "?", FAILS: "✘"}
RATIO = f"ratio ({CONFIDENCE:.0%} interval)"


def marked(verdict: str) -> str:
    return f"{MARKS[verdict]} {verdict}"


def comparison_table(results: Sequence[HeldOut], pairs: Iterable[tuple[str, str]]) -> None:
    """For each pair of methods, the average ratio, and how the single scenarios come out."""
    rows = {}
    for first, second in pairs:
        verdicts = [compare([result], first, second).below() for result in results]
        rows[f"{first} / {second}"] = {
            RATIO: str(compare(results, first, second)),
            "better": verdicts.count(HOLDS),
            "undecided": verdicts.count(UNDECIDED),
            "worse": verdicts.count(FAILS),
        }
    table(pd.DataFrame(rows).T)
    say(
        f"The last three columns count the {len(results)} scenarios. Between equal methods, chance",
        f"alone would decide {(1 - CONFIDENCE) * len(results):.1f} of them on average.",
    )


def claims_table(judged: Mapping[str, Judged], further: Mapping[str, str] | None = None) -> None:
    """Each claim in our words and the paper's, with its verdict and evidence."""
    rows = {}
    for key, ((verdict, evidence), by_scenario) in judged.items():
        lines = evidence.split("; ")
        if len(by_scenario) > 1:
            counts = [f"{by_scenario.count(each)} {MARKS[each]}" for each in MARKS]
            lines.append(f"One by one, {len(by_scenario)} scenarios: {', '.join(counts)}")
        if further and key in further:
            lines.append(further[key])
        claim = f"{CLAIMS[key].wording}.{NEW_LINE}“{CLAIMS[key].papers_words}”"
        rows[claim] = {"verdict": marked(verdict), "evidence": NEW_LINE.join(lines)}
    table(pd.DataFrame(rows).T)


def linked_claims(judged: Mapping[str, Judged]) -> None:
    """A short list of the verdicts, each linked to its place in a list of the evidence."""
    verdicts, evidence, plain = [], [], []
    for place, (key, (outcome, _)) in enumerate(judged.items(), start=1):
        mark, wording = marked(outcome.verdict), CLAIMS[key].wording
        link = f'<a href="#evidence-{place}">evidence</a>'
        verdicts.append(f"<li><strong>{mark}:</strong> {escape(wording)} ({link}).</li>")
        lines = escape(outcome.evidence).replace("; ", "<br>")
        evidence.append(f'<li id="evidence-{place}">{lines}</li>')
        plain.append(f"{mark}: {wording}. {outcome.evidence}.")
    heading = "<p>The evidence: each ratio, and the limit that its whole interval has to keep.</p>"
    html = f"<ol>{''.join(verdicts)}</ol>{heading}<ol>{''.join(evidence)}</ol>"
    display_as({"text/plain": "\n".join(plain), "text/html": html})
