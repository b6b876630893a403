"""A pytest plugin, loaded by conftest.py: what nbval checks beyond its own comparison of text."""

from collections.abc import Generator, Iterator
from typing import Any

import matplotlib.font_manager  # noqa: F401  its first scan prints a message
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile

from companion import BUILD
from companion.page.signals import failed_checks
from companion.site.availability import RUN_WITHOUT_CORN
from companion.site.changes import place, text_changes
from companion.site.kernel import NO_LABORATORY, PATIENCE
from companion.site.pictures import EXPLORER, faults
from companion.site.prose import is_default_case, misquoted

VERSIONS = "text/markdown"  # the trial names its libraries' versions in this kind of output
CHANGED = "A result has changed"
# These need nothing of gct_lab, and so are checked as if it had been deleted.
PAPERS_CHAPTERS = ["pls", "theory", "explorer", "replication", *RUN_WITHOUT_CORN]


class Cell(IPyNbCell):
    def runtest(self) -> None:
        self.output_timeout = PATIENCE  # nbval's five seconds are too few on a busy machine
        super().runtest()
        if failed := failed_checks(self.test_outputs):  # even if that failure was saved
            pytest.fail("\n".join(failed))
        if self.cell.execution_count is None and self.cell.source.strip():
            pytest.fail(
                "This cell was saved without having been run, so there is no result to compare. "
                "Run it and save, or use `make notebooks`."
            )

    def compare_outputs(self, fresh: list[Any], stored: list[Any]) -> bool:
        if failed_checks(fresh):
            return True  # no change to accept, but a failure that runtest reports
        found = faults(fresh, stored, BUILD / "changes" / f"{self.path.stem}-cell{self.cell_num}")
        skipped = (*self.parent.skip_compare, EXPLORER, VERSIONS)
        if not super().compare_outputs(fresh, stored, skipped):
            found += text_changes(fresh, stored) or self.comparison_traceback
        if found:
            pytest.fail("\n".join([f"{CHANGED}.", *found]))
        return True

    def repr_failure(self, error: pytest.ExceptionInfo[BaseException]) -> str:
        is_ours = error.errisinstance(pytest.fail.Exception)
        message = error.value if is_ours else super().repr_failure(error)
        return f"{place(self.parent.nb, self.cell)}\n{message}"


class Prose(pytest.Item):
    """The numbers in a notebook's text are those of its outputs, which the cells have checked."""

    parent: IPyNbFile

    def runtest(self) -> None:
        if found := misquoted(self.parent.nb):
            pytest.fail("\n".join([f"{CHANGED}.", *found]), pytrace=False)

    def reportinfo(self) -> tuple[Any, int, str]:
        return self.path, 0, self.nodeid


class Notebook(IPyNbFile):
    def collect(self) -> Iterator[pytest.Item]:
        for each in super().collect():
            same = {name: getattr(each, name) for name in ("name", "cell_num", "cell", "options")}
            yield Cell.from_parent(self, **same)
        yield Prose.from_parent(self, name="Prose")

    def setup(self) -> None:
        try:
            super().setup()
        except RuntimeError:  # a kernel dies if another program takes its port while it starts
            super().setup()
        if self.path.stem in PAPERS_CHAPTERS and is_default_case(self.nb):
            self.kernel.await_reply(self.kernel.execute_cell_input(NO_LABORATORY))


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(parent: pytest.Collector) -> Generator[None, list[Any], list[Any]]:
    found = yield
    return [
        Notebook.from_parent(parent, path=each.path) if isinstance(each, IPyNbFile) else each
        for each in found
    ]


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter: Any) -> Generator[None, Any, Any]:
    result = yield  # so that this line comes last
    if any(CHANGED in report.longreprtext for report in terminalreporter.stats.get("failed", [])):
        terminalreporter.write_line("If a change was meant, `make notebooks` accepts it.")
    return result
