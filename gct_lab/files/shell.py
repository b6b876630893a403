"""Writing commands that can be pasted into a shell."""

import re
import shlex
import sys
from pathlib import Path

PLAIN = re.compile(r"[\w./:%-][\w./:=%-]*")
SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


def quoted(text: str) -> str:
    """A word for any shell: Windows takes double quotes, but no single ones."""
    if PLAIN.fullmatch(text):
        return text
    if SPECIAL_IN_DOUBLE_QUOTES.search(text) and sys.platform != "win32":
        return shlex.quote(text)
    return f'"{text}"'


def quoted_path(path: Path) -> str:
    """With forward slashes, which Windows takes too."""
    text = path.as_posix()
    if text.startswith("-"):  # it would be taken for an option
        text = f"./{text}"
    return quoted(text)


def option(flag: str, value: str) -> str:
    """A value that looks like an option itself has to be joined to its flag."""
    separator = "=" if value.startswith("-") else " "
    return f"{flag}{separator}{quoted(value)}"
