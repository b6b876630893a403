"""What only the build and the checks need. No chapter imports it."""

import sys

# nbformat would load this optional checker of web addresses, and never use it. That takes two
# seconds, so it is marked as missing.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
