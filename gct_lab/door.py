"""All that the book's helpers may use of the laboratory, beyond its public names."""

from gct_lab.cli.arguments import add_fit_arguments, fit_inputs, parse_intake
from gct_lab.files.folder import HIDDEN, NOT_SPECTRA
from gct_lab.files.options import NAMES as READING_OPTIONS
from gct_lab.files.shell import option, quoted, quoted_path
from gct_lab.files.spectra import Table
from gct_lab.files.writing import as_text, check_output, write_whole
from gct_lab.intake.sources import describe_file
from gct_lab.model.preprocessing import Preprocessing, choose, usual_choices
from gct_lab.model.transfer_model import split_by_target
from gct_lab.routes.samples import MatchedSamples, columns_in
from gct_lab.wording.numbers import rounded
from gct_lab.wording.reports import table as html_table

__all__ = [
    "HIDDEN",
    "NOT_SPECTRA",
    "READING_OPTIONS",
    "MatchedSamples",
    "Preprocessing",
    "Table",
    "add_fit_arguments",
    "as_text",
    "check_output",
    "choose",
    "columns_in",
    "describe_file",
    "fit_inputs",
    "html_table",
    "option",
    "parse_intake",
    "quoted",
    "quoted_path",
    "rounded",
    "split_by_target",
    "usual_choices",
    "write_whole",
]
