"""Measure gct beside its peers, and print a table of the ratios: make bench."""

import argparse
import logging
import os
import platform
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import kennard_stone as peer
import numpy as np
import pandas as pd
from ikpls.numpy import PLS
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import GridSearchCV

from companion import BUILD, ROOT
from companion.contest import dipls
from companion.figures.style import GCT, panels
from companion.paper.scenarios import scenario
from companion.site.availability import why_no_corn
from companion.sources import load_data
from companion.wording import number
from gct import GCTPLS, GCTPLSCV, TransferModel, kennard_stone, simulate
from measure import peak_bytes, problem, seconds

Lines = Iterator[tuple[str, str, str]]  # the work, our figure, and the ratio


def shown(time: float) -> str:
    return number(time, "s", digits=3) if time >= 1 else number(1000 * time, "ms", digits=3)


def beside(ours: float, theirs: float, name: str) -> tuple[str, str]:
    """Our time, and its ratio to another of the same turns, which is shown too."""
    return shown(ours), f"{number(ours / theirs)} of {name} ({shown(theirs)})"


def corn(scratch: Path) -> Lines:
    if reason := why_no_corn():
        print(f"Skipping the corn benchmarks. {reason}", file=sys.stderr)
        return
    data = load_data("corn")
    case = scenario(data)
    X, y = case.X, case.y
    primary, secondary = case.standards
    ours, theirs = seconds(
        lambda: GCTPLS().fit(X, y, case.standards),
        lambda: PLSRegression(2, scale=False).fit(X, y),
        rounds=500,
    )
    work = "`GCTPLS.fit`, corn (60 × 700, 3 standards, 2 LVs)"
    yield work, *beside(ours, theirs, "scikit-learn's `PLSRegression`")
    np.savez(scratch / "corn.npz", X=X, y=y, primary=primary, secondary=secondary)
    command = [dipls.PYTHON, ROOT / "benchmarks/diplslib_fit.py", scratch / "corn.npz"]
    theirs = float(subprocess.check_output(command).split()[-1])
    yield "the same", *beside(ours, theirs, "diPLSlib's `GCTPLS`")

    standards = case.sample_standards(10)
    shared, default = seconds(
        lambda: GCTPLS(3, shared_loadings=True).fit(X, y, standards),
        lambda: GCTPLS(3).fit(X, y, standards),
        rounds=500,
    )
    work = "`GCTPLS.fit` with shared loadings, corn, 10 standards, 3 LVs"
    yield work, *beside(shared, default, "the time without")

    search = GridSearchCV(PLSRegression(scale=False), {"n_components": range(1, 16)})
    Y = np.transpose([scenario(data, target=name).y for name in data.properties])
    ours, theirs, updated, four = seconds(
        lambda: GCTPLSCV().fit(X, y, standards),
        lambda: search.fit(X, y),
        lambda: GCTPLSCV().fit(X, y, X_update=case.X_again[:10], y_update=y[:10]),
        lambda: GCTPLSCV().fit(X, Y, standards),
        rounds=9,
    )
    name = "`GridSearchCV` over 1 to 15 LVs of `PLSRegression`, 5 folds"
    yield "`GCTPLSCV.fit`, corn, 10 standards", *beside(ours, theirs, name)
    yield "the same, four properties", *beside(four, ours, "the time of one")
    yield "one property, 10 update samples", *beside(updated, ours, "the time with standards")


def large(scratch: Path) -> Lines:
    X, y, standards = problem(20_000, 4_000, 30)
    np.save(scratch / "X.npy", X)
    mapped = np.load(scratch / "X.npy", mmap_mode="r")
    fits = [partial(GCTPLS(20).fit, values, y, standards) for values in (X, mapped)]
    *ours, theirs = seconds(*fits, lambda: PLS(scale_X=False, scale_Y=False).fit(X, y, 20))
    works = ["`GCTPLS.fit`, 20,000 × 4,000, 30 standards, 20 LVs", "the same, X memory-mapped"]
    for work, time, fit in zip(works, ours, fits, strict=True):
        figure, ratio = beside(time, theirs, "ikpls")
        yield work, figure, f"{ratio}; extra memory {peak_bytes(fit) / X.nbytes:.2f} of X"


def growth(scratch: Path) -> Lines:
    steps = {
        "10,000 to 100,000 samples": [(10_000, 1_000), (100_000, 1_000)],
        "10,000 to 100,000 channels": [(1_000, 10_000), (1_000, 100_000)],
    }
    for name, shapes in steps.items():
        fits = [partial(GCTPLS(10).fit, *problem(n, d, 10)) for n, d in shapes]
        small, big = seconds(*fits)
        less, more = map(peak_bytes, fits)
        figure, ratio = beside(big, small, "the smaller size")
        yield f"`GCTPLS.fit`, 10 LVs, {name}", figure, f"{ratio}; {more / less:.1f} of its memory"


def trial(scratch: Path) -> Lines:
    times = []
    for n_samples in (200, 2000):
        data = simulate(1, n_test=n_samples, n_channels=1000, random_state=0)
        folder = scratch / f"trial-{n_samples}"
        folder.mkdir()
        for name, spectra in {"bench": data.X_primary, "handheld": data.X_secondary}.items():
            table = pd.DataFrame(spectra, columns=data.wavelengths.round(2))
            table.insert(0, "analyte", data.y_test)
            table.rename("S{}".format).to_csv(folder / f"{name}.csv", index_label="id")
        words = ["-m", "companion.rerun", "paper", scratch / "trial", "-p", "data", folder]
        start = perf_counter()
        subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)
        times.append(perf_counter() - start)
    small, large = times
    yield (
        "The trial, 1,000 channels, 200 to 2,000 samples",
        *beside(large, small, "the smaller size"),
    )


def selection(scratch: Path) -> Lines:
    X = problem(20_000, 700, 1)[0]
    pick = partial(kennard_stone, X, 1000)
    square_bytes = X.itemsize * len(X) ** 2
    ratio = f"extra memory {peak_bytes(pick) / square_bytes:.2f} of an n × n matrix"
    yield "Kennard-Stone, 1,000 of 20,000 × 700", shown(seconds(pick)[0]), ratio
    X = X[:2000]
    ours, theirs = seconds(
        lambda: kennard_stone(X, 1000), lambda: peer.train_test_split(X, train_size=1000)
    )
    yield "Kennard-Stone, 1,000 of 2,000 × 700", *beside(ours, theirs, "the kennard-stone package")


def prediction(scratch: Path) -> Lines:
    for d in (125, 700):
        X, y, standards = problem(1000, d, 10)
        axis = 1100 + 2 * np.arange(d)
        model, file = scratch / "model.json", scratch / "new.csv"
        estimator = GCTPLSCV().fit(X[:100], y[:100], standards)
        TransferModel.from_estimator(estimator, axis).save(model)
        rows = [",".join(f"{value:.6f}" for value in row) for row in X]
        with file.open("w") as stream:
            print("id", *axis, sep=",", file=stream)
            stream.writelines(f"s{i},{rows[i % len(rows)]}\n" for i in range(100_000))
        run = partial(subprocess.run, check=True, capture_output=True)
        ours, theirs = seconds(
            partial(run, [sys.executable, "-m", "gct", "predict", model, file]),
            partial(run, [sys.executable, "-c", f"import pandas; pandas.read_csv({str(file)!r})"]),
        )
        work = f"`gct predict`, 100,000 × {d} from CSV"
        yield work, *beside(ours, theirs, "`pandas.read_csv`, each as a whole process")


def tuning(scratch: Path) -> Lines:
    """Plot the time of GCTPLSCV as one size grows and the others stay at their middle value."""
    sizes = {
        "n": ("Samples", [30, 100, 300, 1000, 3000, 10_000, 30_000]),
        "d": ("Channels", [100, 300, 1000, 3000, 10_000, 30_000, 100_000]),
        "k": ("Standards", [3, 10, 30, 100, 300]),
    }
    figure, axes = panels(3, 1, 5.4, sharey=True)
    for ax, (key, (label, values)) in zip(axes, sizes.items(), strict=True):
        shapes = ({"n": 100, "d": 1000, "k": 10} | {key: value} for value in values)
        fits = (partial(GCTPLSCV(progress=False).fit, *problem(**shape)) for shape in shapes)
        times = [seconds(fit, rounds=1)[0] for fit in fits]
        ax.loglog(values, times, "o-", color=GCT)
        ax.set_xlabel(label)
        # The last two steps make a factor of ten.
        work = f"`GCTPLSCV.fit`, {values[-3]:,} to {values[-1]:,} {label.lower()}"
        yield work, *beside(times[-1], times[-3], "the smaller size")
    axes[1].set_ylabel("Time of a fit (s)")
    BUILD.mkdir(exist_ok=True)
    figure.savefig(BUILD / "tuning_time.png", dpi=200)


def main() -> None:
    jobs: list[Callable[[Path], Lines]] = [
        corn,
        large,
        growth,
        selection,
        prediction,
        tuning,
        trial,
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[job.__name__ for job in jobs])
    if only := parser.parse_args().only:
        jobs = [job for job in jobs if job.__name__ == only]
    warnings.simplefilter("ignore", UserWarning)
    logging.disable(logging.INFO)  # the kennard-stone package logs each call
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Ratio |\n| --- | --- | --- |")
    with TemporaryDirectory() as scratch:
        for job in jobs:
            for line in job(Path(scratch)):
                print("|", " | ".join(line), "|", flush=True)


if __name__ == "__main__":
    main()
