"""Comparisons and claims as tables, with the same words and marks in every chapter."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from companion.page.results import NEW_LINE, say, table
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
