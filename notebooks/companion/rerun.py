"""Rerun a chapter with other parameters, into a notebook and a page with the new numbers.

The name "paper" stands for the trial of a transfer, which also writes its tables and figures.
"""

import argparse
import logging
import re
import sys
from pathlib import Path
from typing import Any

from companion import ROOT

TEXTS = {"data", "primary", "secondary", "target", "options"}  # even if they look like numbers
INTERRUPTED = 130  # as a shell reports Ctrl-C


def _value(name: str, text: str) -> int | float | str | None:
    """Read a value as papermill's -p does, but leave a name as it is."""
    if name in TEXTS:
        return text
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return {"True": True, "False": False, "None": None}.get(text, text)


def _parse(words: list[str]) -> tuple[str, str, dict[str, Any]]:
    """The chapter, the outputs' name without a suffix, and the parameters."""
    chapters = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
    parser = argparse.ArgumentParser(prog="python -m companion.rerun", description=__doc__)
    parser.add_argument("chapter", type=lambda name: Path(name).stem, choices=[*chapters, "paper"])
    parser.add_argument("output", help="the name of both files, without .ipynb and .html")
    parser.add_argument("-p", nargs=2, metavar=("NAME", "VALUE"), help="set a parameter")
    parameters = {}
    while "-p" in words[:-2]:  # argparse would take a value such as --snv for a flag
        place = words.index("-p")
        _, name, text = words[place : place + 3]
        parameters[name] = _value(name, text)
        del words[place : place + 3]
    arguments = parser.parse_args(words)
    chapter = arguments.chapter
    if chapter == "paper":
        chapter, parameters = "trial", {"data": "corn"} | parameters
    return chapter, re.sub(r"\.(ipynb|html)$", "", arguments.output), parameters


def main() -> None:
    chapter, stem, parameters = _parse(sys.argv[1:])
    try:
        from companion.site.standalone import rerun  # slow to load, so Ctrl-C may come meanwhile

        *others, last = rerun(chapter, stem, parameters)
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        logging.disable()  # asyncio would report the cell that it was waiting for
        print("Interrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    print(f"Wrote {', '.join(others)} and {last}")


if __name__ == "__main__":
    main()
