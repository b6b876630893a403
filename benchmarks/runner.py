"""What the studies of the data sets share: finding the data, and working side by side."""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar

from tqdm import tqdm

from companion.contest.cases import Case, cases_of, sharing_a_fit

T = TypeVar("T")
STANDARD_COUNTS = (5, 10)
MOST_WORKERS = 8


def available(names: Iterable[str]) -> list[str]:
    """Return the sets whose data can be had, and say why the others cannot."""
    found = []
    for name in names:
        try:
            next(cases_of(name, min(STANDARD_COUNTS), splits=[0]))
            found.append(name)
        except (FileNotFoundError, ValueError) as error:
            print(f"Could not get {name}. {error}", file=sys.stderr)
    return found


def in_parallel(
    work: Callable[[list[Case]], list[T]], cases: Iterable[Case], title: str
) -> list[T]:
    """Do the work for each group of cases that share a fit, and join the results.

    Each of several processes works on one thread.
    """
    os.environ["OMP_NUM_THREADS"] = "1"
    n_workers = min(os.cpu_count() or 1, MOST_WORKERS)
    groups = sharing_a_fit(cases)
    with ProcessPoolExecutor(n_workers, get_context("spawn")) as pool:
        by_group = tqdm(pool.map(work, groups), desc=title, total=len(groups), disable=None)
        return [result for results in by_group for result in results]
