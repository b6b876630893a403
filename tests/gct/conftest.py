"""These tests run as if gct_lab had been deleted, since gct needs nothing of it."""

import sys

import pytest

import gct


@pytest.fixture(scope="module", autouse=True)
def _no_laboratory():
    loaded = [name for name in sys.modules if name.startswith("gct_lab.")]
    with pytest.MonkeyPatch.context() as patch:
        for name in ["gct_lab", *loaded]:
            patch.setitem(sys.modules, name, None)
        for name, module in gct._MODULES.items():
            if module == "gct_lab":
                patch.delitem(vars(gct), name, raising=False)
        yield
