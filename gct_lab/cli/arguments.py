"""The command line's arguments."""

import argparse
import shlex
from collections.abc import Mapping
from functools import partial
from typing import Any

from gct import __version__

FILES = (
    "Spectra may be CSV, text, Excel, MATLAB, JCAMP-DX, OPUS, SPC, OMNIC, or a folder of files. "
    "Name a sheet or a variable after a colon, as in corn.mat:m5spec."
)


def _savgol(text: str) -> list[int]:
    try:
        window, order, derivative = map(int, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("give three whole numbers, as in 11,2,1") from None
    return [window, order, derivative]


def _for_a_file(text: str) -> tuple[str, str]:
    """FILE=VALUE is for one role or one file, and a bare VALUE for all."""
    file, _, value = text.rpartition("=")
    return file, value


def _add_reading_arguments(parser: argparse.ArgumentParser, several_files: bool = False) -> None:
    advice = (
        "Each holds for all files, or for one role or file, as in --quantity secondary=reflectance."
    )
    group = parser.add_argument_group(
        "to overrule how a file is read", advice if several_files else None
    )
    add = partial(group.add_argument)
    if several_files:
        add = partial(add, action="append", type=_for_a_file)
    add("--orientation", metavar="WAY", help="rows or columns: what one spectrum is")
    add(
        "--id-column", metavar="NAME", help="the heading of the ids, their column's number, or none"
    )
    add("--encoding", metavar="NAME", help="of a text file, such as cp1250")
    add("--unit", help="of the axis: nm, um, cm-1, raman (a shift) or channel")
    add(
        "--quantity",
        metavar="NAME",
        help="absorbance, reflectance, transmittance, %%R, %%T or intensity",
    )


def _add_span_arguments(parser: argparse.ArgumentParser) -> None:
    add = partial(parser.add_argument, action="append", metavar="LOW-HIGH")
    add("--range", help="keep only these wavelengths; may be repeated")
    add("--exclude", help="leave out these wavelengths, or a single one; may be repeated")


def add_fit_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments of ``fit_files``, under its names."""
    add = parser.add_argument
    add("calibration", metavar="CAL", help="calibration spectra from the primary instrument")
    add(
        "--target",
        required=True,
        action="append",
        metavar="NAME",
        help="a column of reference values; repeat it for several",
    )
    add("--primary", metavar="FILE", help="the standards on the primary instrument")
    add(
        "--secondary",
        action="append",
        metavar="FILE",
        help="the same standards on the secondary; repeat it for a fleet",
    )
    add(
        "--update",
        action="append",
        metavar="FILE",
        help="samples on the secondary with reference values, in place of standards or beside "
        "them; repeat it for each batch",
    )
    add(
        "--update-references",
        action="append",
        metavar="FILE",
        help="a table of their reference values by id, if they have none; one for all, or one each",
    )
    add(
        "--components",
        dest="n_components",
        type=int,
        metavar="N",
        help="use the paper's method with N latent variables, instead of tuning; needs --gamma",
    )
    add("--gamma", type=float, help="the weight of the paper's penalty, such as 1e6")
    _add_intake_arguments(parser)


def _add_intake_arguments(parser: argparse.ArgumentParser) -> None:
    """Those that say how the files are read and preprocessed."""
    add = parser.add_argument
    add("--references", metavar="FILE", help="a table of reference values by id, if CAL has none")
    add(
        "--preprocess",
        choices=["auto"],
        help="let the held-out error choose among none, SNV and a derivative",
    )
    add("--snv", action="store_true", help="apply the standard normal variate to all spectra")
    add(
        "--savgol",
        type=_savgol,
        metavar="W,O,D",
        help="apply a Savitzky-Golay filter after that: window, order, derivative, as in 11,2,1",
    )
    _add_reading_arguments(parser, several_files=True)
    _add_span_arguments(parser)


def parse_intake(text: str) -> dict[str, Any]:
    """Read those flags from one line of text. A backslash is a part of a path, as on Windows."""
    parser = argparse.ArgumentParser(prog="", add_help=False, exit_on_error=False)
    _add_intake_arguments(parser)
    try:
        flags, unknown = parser.parse_known_args(shlex.split(text.replace("\\", "\\\\")))
    except (argparse.ArgumentError, ValueError) as error:
        raise ValueError(f"The options {text!r} cannot be read: {error}.") from None
    if unknown:
        known = ", ".join(f"--{name.replace('_', '-')}" for name in vars(flags))
        raise ValueError(f"The options do not take {' '.join(unknown)}, but only {known}.")
    return vars(flags)


def fit_inputs(arguments: Mapping[str, Any]) -> list[str | None]:
    """The files among those arguments, with None for one that was not given."""
    files = [arguments[name] for name in ("calibration", "references", "primary")]
    for name in ("secondary", "update", "update_references"):
        files += arguments[name] or []
    return files


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gct",
        description="Transfer a calibration from one spectrometer to another.",
        epilog="To try it on simulated files: gct example demo",
    )
    parser.add_argument("--version", action="version", version=f"gct {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str, epilog: str | None = FILES) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, epilog=epilog)

    fit = command("fit", "make a model for the secondary instrument, or from CAL alone for its own")
    add_fit_arguments(fit)
    fit.add_argument(
        "-o", "--output", required=True, metavar="MODEL", help="the JSON file to write"
    )
    fit.add_argument("--plot", metavar="FILE", help="also write diagnostics (.png, .pdf or .svg)")
    fit.add_argument("--report", metavar="FILE", help="also write a report, as one HTML page")

    predict = command("predict", "apply a model to spectra from the secondary instrument")
    predict.add_argument("model", metavar="MODEL", help="a file that gct fit wrote")
    predict.add_argument("spectra", metavar="SPECTRA", help="the new spectra")
    predict.add_argument(
        "-o", "--output", metavar="FILE", help="write the CSV here, not to the screen"
    )
    _add_reading_arguments(predict)

    validate = command("validate", "compare a model's predictions with reference values")
    validate.add_argument("model", metavar="MODEL", help="a file that gct fit wrote")
    validate.add_argument("spectra", metavar="SPECTRA", help="new samples on the secondary")
    validate.add_argument(
        "--references",
        metavar="FILE",
        help="a table of reference values by id, if SPECTRA has none",
    )
    validate.add_argument("--report", metavar="FILE", help="also write a report, as one HTML page")
    _add_reading_arguments(validate, several_files=True)

    show = command("show", "say what is read from a file, how, and what is left out")
    show.add_argument("file", metavar="FILE", help="the spectra")
    show.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="PICTURE",
        help="draw the spectra (.png, .pdf or .svg; by default FILE's name with .png)",
    )
    _add_reading_arguments(show)
    _add_span_arguments(show)

    standards = command("standards", "list the samples to measure on the secondary instrument")
    standards.add_argument("calibration", metavar="CAL", help="the calibration spectra")
    standards.add_argument("-n", type=int, default=10, help="how many (default: 10)")
    _add_reading_arguments(standards)
    _add_span_arguments(standards)

    example = command("example", "write simulated files, and show commands to try on them", None)
    example.add_argument("folder", metavar="DIR", help="where to put them")
    return parser
