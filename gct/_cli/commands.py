"""What each command does. Only ``fit`` and preprocessing load scikit-learn."""

import shlex
import sys
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import check_count
from gct._files.reading import read_spectra
from gct._files.spectra import Spectra
from gct._files.writing import as_text, check_output, csv_text, write_whole
from gct._lab import grids
from gct._lab.matching import average_repeats
from gct._lab.model import TransferModel
from gct._paper.kennard_stone import kennard_stone


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def _read(path: str) -> Spectra:
    spectra = read_spectra(path)
    for note in spectra.notes + ["no ids, so the spectra are numbered from 1"] * (not spectra.ids):
        _say(f"Note: {spectra.source}: {note}.")
    return spectra


def _ids(spectra: Spectra) -> list[str]:
    return spectra.ids or [str(row + 1) for row in range(len(spectra.values))]


def fit(output: str, **options: Any) -> None:
    roles = ("calibration", "references", "primary", "secondary")
    check_output(output, map(options.get, roles))
    if options["plot"] and Path(options["plot"]).resolve() == Path(output).resolve():
        raise ValueError(f"The model and the plot cannot both be {output}. Give two names.")
    from gct._lab.workflow import fit_files

    model = fit_files(**options)
    model.save(output)
    print(model.summary)
    print("Wrote", " and ".join(filter(None, [output, options["plot"]])))


def predict(model: str, spectra: str, output: str | None) -> None:
    transfer = TransferModel.load(model)
    if output:
        check_output(output, [model, spectra])
    new = _read(spectra)
    result = transfer.predict(new)
    if change := grids.describe(new, transfer.wavelengths):
        _say(f"Note: {change}")
    for warning in transfer.warnings:
        _say(f"Warning from the fit: {warning}")

    columns = {
        "outlier": result.flagged,
        "t2_outlier": result.t2_flagged,
        "q_outlier": result.q_flagged,
    }
    table: dict[str, Any] = {name: flags.astype(int) for name, flags in columns.items()}
    table = table | {"t2": result.t2, "q": result.q} if transfer.monitor else {}
    text = csv_text(["id", transfer.target, *table], _ids(new), [result.values, *table.values()])
    if output:  # Excel takes a file for UTF-8 only if it has the mark
        write_whole(output, text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))
    else:
        sys.stdout.write(text)
    if count := np.count_nonzero(result.flagged):
        _say(
            f"Warning: {count} of {len(new.values)} spectra are unlike the calibration "
            "(outlier = 1). Do not rely on their predictions."
        )


def standards(calibration: str, n: int) -> None:
    spectra = _read(calibration)
    means, names, _ = average_repeats(spectra.values, _ids(spectra))
    check_count("-n", n, 1, len(names))
    print(*(as_text(names[i]) for i in kennard_stone(means, n, "centre")), sep="\n")
    _say("Measure these samples on both instruments. If you cannot do all, start from the top.")


def example(folder: str) -> None:
    from gct._cli.example import TARGET, write_example

    paths = write_example(folder)
    paths |= {name: paths["new"].with_name(name) for name in ("model.json", "model.png")}
    path = {role: shlex.quote(str(file)) for role, file in paths.items()}
    print(
        f"Wrote four files of simulated spectra to {folder}. Now try:\n\n"
        f"gct fit {path['calibration']} --target {TARGET} --primary {path['primary']} "
        f"--secondary {path['secondary']} -o {path['model.json']} --plot {path['model.png']}\n"
        f"gct predict {path['model.json']} {path['new']}"
    )
