"""The report of ``gct fit``, with predictions for new spectra at its end."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gct import TransferModel, fit_files
from gct_lab.door import (
    add_fit_arguments,
    check_output,
    fit_inputs,
    html_table,
    rounded,
    split_by_target,
    write_whole,
)


def predictions(model: TransferModel, path: str) -> pd.DataFrame:
    """Each spectrum's predictions, with their 90% intervals where the model has them."""
    spectra = model.read(path)
    result = model.predict(spectra)
    by_target = split_by_target(model, result)
    table = pd.DataFrame(index=spectra.ids or range(1, len(spectra.values) + 1))
    for predicted in by_target:
        table[predicted.target] = predicted.values
    if model.uncertainty:
        for predicted in by_target:
            table[f"{predicted.target}_low"] = predicted.low
            table[f"{predicted.target}_high"] = predicted.high
    flags = ["yes" if flag else "" for flag in result.flagged]
    return table.map(rounded, digits=4).assign(outlier=flags)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m companion.report", description=__doc__)
    add_fit_arguments(parser)
    parser.add_argument("--new", metavar="FILE", help="secondary spectra to predict")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the page to write")
    options = vars(parser.parse_args())
    output, new = options.pop("output"), options.pop("new")
    try:
        check_output(output, [*fit_inputs(options), new])
        with TemporaryDirectory() as scratch:
            report = Path(scratch, "report.html")
            model = fit_files(**options, report=report)
            page = report.read_text(encoding="utf-8")
        if new:
            table = predictions(model, new).rename(index=str)
            page += html_table("Predictions", [["id", *table.columns], *table.itertuples()])
        write_whole(output, page.encode())
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {output}")


if __name__ == "__main__":
    main()
