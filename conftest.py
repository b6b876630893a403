"""Shared by the tests, the doctests and nbval: no downloads, and skips without the corn."""

import os

import pytest
from threadpoolctl import threadpool_limits

from companion.site.availability import (
    RUN_WITHOUT_CORN,
    anchor_data_dir,
    ignore_matplotlib_settings,
    needs_corn,
    why_no_corn,
)
from gct import load_corn

os.environ["GCT_OFFLINE"] = "1"
anchor_data_dir()
ignore_matplotlib_settings()


def pytest_configure(config):
    if hasattr(config, "workerinput"):  # the workers share the cores
        threadpool_limits(1)
        os.environ["OMP_NUM_THREADS"] = "1"
    if config.getoption("nbval", False):
        config.pluginmanager.import_plugin("companion.site.notebook_check")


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
