"""What only the book needs: the paper's experiments, the figure layouts and the build.

This is not part of the installed package, and it changes with the book.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]  # of the repository
BUILD = ROOT / "_build"
