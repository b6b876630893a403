"""These files, read and matched: the intake of ``gct fit``, and of the book's trial."""

from collections.abc import Mapping

from gct_lab.intake import grids, update_samples
from gct_lab.intake.grids import Selection
from gct_lab.intake.inputs import Inputs, convert, read, setting_the_grid, speaking_for_secondaries
from gct_lab.intake.sources import Source
from gct_lab.remarks import Remarks


def read_and_match(sources: Mapping[str, Source], selection: Selection, remarks: Remarks) -> Inputs:
    """Bring the files to one grid and quantity, and join their samples by id."""
    as_read = read(sources)
    leading, *_ = speaking_for_secondaries(sources)
    candidates = setting_the_grid(sources, as_read)
    matched, grid = grids.match(as_read, leading, candidates, selection, remarks)
    inputs = convert(sources, as_read, matched, grid, selection, remarks)
    return update_samples.add(inputs, sources, matched, remarks)
