"""Run the notebook "Transfer your own calibration" on a reader's files, into one HTML page."""

import argparse
import sys

from nbconvert import HTMLExporter

from companion.build import ROOT, execute
from gct._cli.arguments import add_fit_arguments
from gct._files.writing import check_output, write_whole

PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Calibration transfer report</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f3f4f5; padding: 1rem }
img { max-width: 100% }
table { border-collapse: collapse; display: block; overflow-x: auto }
th, td { padding: 0.2em 0.8em; border-bottom: 1px solid #ddd; text-align: right }
.anchor-link { display: none }
</style>
<h1>Calibration transfer report</h1>
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m companion.report", description=__doc__)
    add_fit_arguments(parser)
    parser.add_argument("--new", metavar="FILE", help="secondary spectra to predict")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the page to write")
    parameters = vars(parser.parse_args())
    output = parameters.pop("output")
    roles = ("calibration", "references", "primary", "secondary", "new")
    try:
        check_output(output, map(parameters.get, roles))
        print("Running the notebook", file=sys.stderr)
        notebook = execute(ROOT / "notebooks/own_data.ipynb", parameters=parameters)
        notebook.cells = [
            cell for cell in notebook.cells if "book-only" not in cell.metadata.get("tags", [])
        ]
        exporter = HTMLExporter(
            template_name="basic", exclude_input=True, exclude_output_prompt=True
        )
        write_whole(output, (PAGE + exporter.from_notebook_node(notebook)[0]).encode())
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {output}")


if __name__ == "__main__":
    main()
