"""What each command does. Only ``fit`` loads scikit-learn."""

import re
import shlex
import sys
from pathlib import Path
from typing import Any

import numpy as np

from gct._arrays import check_count
from gct._files.cells import some
from gct._files.reading import locate, read_spectra
from gct._files.spectra import Spectra
from gct._files.writing import as_text, check_outputs, csv_text, write_whole
from gct._lab import grids
from gct._lab.matching import average_repeats
from gct._lab.model import TransferModel
from gct._paper.kennard_stone import kennard_stone


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def _ids(spectra: Spectra) -> list[str]:
    """Pass on the reader's notes, and return a name for each spectrum."""
    for note in spectra.notes + ["no ids, so the spectra are numbered from 1"] * (not spectra.ids):
        _say(f"Note: {spectra.source}: {note}.")
    return spectra.ids or [str(row + 1) for row in range(len(spectra.values))]


def fit(output: str, **options: Any) -> None:
    from gct._lab.workflow import fit_files

    outputs = {"model": output, "plot": options["plot"], "report": options["report"]}
    inputs = [options[role] for role in ("calibration", "references", "primary")]
    check_outputs(outputs, inputs + options["secondary"])
    model = fit_files(**options)
    model.save(output)
    print(model.summary)
    print("Wrote", " and ".join(filter(None, outputs.values())))


def predict(model: str, spectra: str, output: str | None, **options: str | None) -> None:
    transfer = TransferModel.load(model)
    check_outputs({"output": output}, [model, spectra])
    new = transfer.read(spectra, **{name: value for name, value in options.items() if value})
    result, ids = transfer.predict(new), _ids(new)
    if change := grids.describe(new, transfer.wavelengths):
        _say(f"Note: {change}")
    for warning in transfer.warnings:
        _say(f"Warning from the fit: {warning}")

    names, columns = [*transfer.targets], [*result.values.reshape(len(ids), -1).T]
    if transfer.monitor:
        names += ["outlier", "t2_outlier", "q_outlier", "t2", "q"]
        columns += [
            flags.astype(int) for flags in (result.flagged, result.t2_flagged, result.q_flagged)
        ]
        columns += [result.t2, result.q]
    if transfer.uncertainty:
        names += [f"{target}_{end}" for target in transfer.targets for end in ("low", "high")]
        columns += [*transfer.intervals_of(result).reshape(len(ids), -1).T]
    text = csv_text(["id", *names], ids, columns)
    if output:  # Excel takes a file for UTF-8 only if it has the mark
        write_whole(output, text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))
    else:
        sys.stdout.write(text)
    if count := np.count_nonzero(result.flagged):
        _say(
            f"Warning: {count} of {len(new.values)} spectra are unlike the calibration "
            "(outlier = 1). Do not rely on their predictions."
        )


def validate(model: str, spectra: str, **options: Any) -> None:
    from gct._lab import validation

    print(validation.validate(model, spectra, **options).summary)
    if options["report"]:
        print("Wrote", options["report"])


def show(file: str, plot: str | None, **options: Any) -> None:
    if plot is not None:
        from gct._lab import plots

        plot = plot or f"{locate(file)[0].resolve().stem}.png"
        plots.check_format(plot)
        check_outputs({"plot": plot}, [file])
    spectra = read_spectra(file, **options)
    lines = [f"{spectra.source}: {spectra}", f"Read as: {spectra.layout}"]
    lines += ["The axis is a Raman shift."] * spectra.raman
    lines += [f"Values: {spectra.values.min():.4g} to {spectra.values.max():.4g}"]
    lines += [f"Ids: {some(spectra.ids or []) or 'none'}"]
    lines += [f"Other columns: {some(list(spectra.metadata), 30) or 'none'}"]
    print(*lines, *(f"Note: {note}." for note in spectra.notes), sep="\n")
    if plot:
        plots.write(plot, plots.spectra_figure(spectra))
        print("Wrote", plot)


def standards(calibration: str, n: int, **options: Any) -> None:
    spectra = read_spectra(calibration, **options)
    means, names, _ = average_repeats(spectra.values, _ids(spectra))
    check_count("-n", n, 1, len(names))
    print(*(as_text(names[i]) for i in kennard_stone(means, n, "centre")), sep="\n")
    _say("Measure these samples on both instruments. If you cannot do all, start from the top.")


def _quoted(path: Path) -> str:
    """A path for any shell: Windows takes forward slashes and double quotes, but no single ones."""
    text = path.as_posix()
    text = f"./{text}" if text.startswith("-") else text
    if sys.platform != "win32" and re.search(r'["$`\\!]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./:-]+", text) else f'"{text}"'


def example(folder: str) -> None:
    from gct._cli.example import TARGET, write_example

    paths = write_example(folder)
    paths |= {name: paths["new"].with_name(name) for name in ("model.json", "report.html")}
    path = {role: _quoted(file) for role, file in paths.items()}
    print(
        f"Wrote four files of simulated spectra to {folder}. Now try:\n\n"
        f"gct fit {path['calibration']} --target {TARGET} --primary {path['primary']} "
        f"--secondary {path['secondary']} -o {path['model.json']}\n"
        f"gct validate {path['model.json']} {path['new']} --report {path['report.html']}\n"
        f"gct predict {path['model.json']} {path['new']}"
    )
