"""What a chapter calls to begin, and to show a result."""

from companion.page.preamble import begin
from companion.page.results import alert, check, quote, say, show, table

__all__ = ["alert", "begin", "check", "quote", "say", "show", "table"]
