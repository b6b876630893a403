"""Shared by the tests, the doctests and nbval: no downloads, skips, and comparing figures."""

import os

import pytest
from threadpoolctl import threadpool_limits

from companion.site.availability import RUN_WITHOUT_CORN, anchor_data_dir, needs_corn, why_no_corn
from companion.site.kernel import ignore_matplotlib_settings
from gct import load_corn

os.environ["GCT_OFFLINE"] = "1"
anchor_data_dir()
ignore_matplotlib_settings()

VERSIONS = "text/markdown"  # the trial names its libraries' versions in this kind of output
CHANGED = "A result has changed"


def pytest_configure(config):
    if hasattr(config, "workerinput"):  # the workers share the cores
        threadpool_limits(1)
        os.environ["OMP_NUM_THREADS"] = "1"
    if config.getoption("nbval", False):
        teach_nbval()


def teach_nbval():
    """Have nbval refuse failed checks, compare figures and explorers, and say what changed."""
    import matplotlib.font_manager  # noqa: F401  its first scan prints a message
    from nbval.plugin import IPyNbCell

    from companion import BUILD
    from companion.page.signals import failed_checks
    from companion.site.changes import place, text_changes
    from companion.site.pictures import EXPLORER, faults

    compare_as_text, as_nbval_says = IPyNbCell.compare_outputs, IPyNbCell.repr_failure

    def compare_outputs(cell, fresh, stored):
        if failed := failed_checks(fresh):  # even if the same failure was saved from Jupyter
            pytest.fail("\n".join(failed))
        found = faults(fresh, stored, BUILD / "changes" / f"{cell.path.stem}-cell{cell.cell_num}")
        if not compare_as_text(
            cell, fresh, stored, (*cell.parent.skip_compare, EXPLORER, VERSIONS)
        ):
            found += text_changes(fresh, stored) or cell.comparison_traceback
        if found:
            pytest.fail("\n".join([f"{CHANGED}.", *found]))
        return True

    def repr_failure(cell, error):
        is_ours = error.errisinstance(pytest.fail.Exception)
        message = error.value if is_ours else as_nbval_says(cell, error)
        return f"{place(cell.parent.nb, cell.cell)}\n{message}"

    IPyNbCell.compare_outputs = compare_outputs
    IPyNbCell.repr_failure = repr_failure


@pytest.fixture(scope="session")
def corn():
    if reason := why_no_corn():
        pytest.skip(reason)
    return load_corn()


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    result = yield  # so that these lines come last
    passed = [report.nodeid for report in terminalreporter.stats.get("passed", [])]
    if any("run_on_simulated_data" in name for name in passed) and why_no_corn():
        chapters = ", ".join(RUN_WITHOUT_CORN)
        terminalreporter.write_line(
            f'Without the corn, these chapters ran with data = "simulated" instead: {chapters}.'
        )
    if any(CHANGED in report.longreprtext for report in terminalreporter.stats.get("failed", [])):
        terminalreporter.write_line("If a change was meant, `make notebooks` accepts it.")
    return result


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    notebooks = {item.path for item in items if item.path.suffix == ".ipynb"}
    with_corn = set(filter(needs_corn, notebooks))
    try:
        reason = why_no_corn() if with_corn else None
    except (FileNotFoundError, ValueError) as error:
        raise pytest.UsageError(str(error)) from None
    for item in items:
        if item.path in notebooks:  # its cells share a kernel, and so a worker
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
        if reason and item.path in with_corn:
            item.add_marker(pytest.mark.skip(reason=reason))
