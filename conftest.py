"""Shared by the tests, the doctests and nbval: no downloads, and skips for missing corn data."""

import os

import pytest

from companion.availability import needs_corn, why_no_corn
from gct import load_corn

os.environ["GCT_OFFLINE"] = "1"


@pytest.fixture(scope="session")
def corn():
    if reason := why_no_corn():
        pytest.skip(reason)
    return load_corn()


def pytest_collection_modifyitems(items):
    notebooks = {item.path for item in items if item.path.suffix == ".ipynb"}
    with_corn = set(filter(needs_corn, notebooks))
    try:
        reason = why_no_corn() if with_corn else None
    except (FileNotFoundError, ValueError) as error:
        raise pytest.UsageError(str(error)) from None
    for item in items:
        if reason and item.path in with_corn:
            item.add_marker(pytest.mark.skip(reason=reason))
