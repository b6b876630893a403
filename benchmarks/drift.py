"""Follow the milk sensor through its weeks, into results/: make updates."""

import sys

from companion.contest.drift import drift_study
from companion.contest.studies import store

if __name__ == "__main__":
    try:
        store("drift", drift_study())
    except (FileNotFoundError, ValueError) as error:
        sys.exit(f"The milk by week keeps its stored scores. {error}")
