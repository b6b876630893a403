"""Timing, memory and test data for the benchmarks."""

import tracemalloc
from collections.abc import Callable
from statistics import median
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Job = Callable[[], object]


def seconds(*jobs: Job, rounds: int = 3) -> list[float]:
    """The median time of each job. They take turns, so that a busy moment hits all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, record in zip(jobs, times, strict=True):
            start = perf_counter()
            job()
            record.append(perf_counter() - start)
    return [median(record) for record in times]


def peak_bytes(job: Job) -> int:
    """The most memory that Python and NumPy allocate during a job."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def problem(n: int, d: int, k: int) -> tuple[Array, Array, tuple[Array, Array]]:
    """Simulated spectra of 40 bands with noise, a property, and k standards."""
    rng = np.random.default_rng(0)
    bands = np.exp(-(((np.linspace(0, 1, d) - rng.uniform(size=(40, 1))) / 0.02) ** 2))
    amounts = rng.uniform(size=(n + k, 40)) * 0.85 ** np.arange(40)
    X = amounts @ bands
    for rows in np.array_split(X, 50):
        rows += rng.normal(0, 1e-3, rows.shape)
    secondary = 1.02 * X[n:] + rng.normal(0.01, 1e-3, (k, d))
    return X[:n], amounts[:n, :10].sum(axis=1) + rng.normal(0, 0.01, n), (X[n:], secondary)
