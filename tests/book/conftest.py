"""The corn as a study, a kernel, a plain build of the site, and a browser with no network."""

import shutil
from contextlib import contextmanager, nullcontext

import pytest
from book_copies import build, copy_the_book

from companion import BUILD
from companion.site.kernel import Kernel
from companion.sources.corn import as_study

VIEWS = {"desktop": (1280, "light"), "phone": (390, "dark")}
FEW_DEALS = "import companion.paper.resampling; companion.paper.resampling.PREDICTIONS = 1"
PHONE_BELOW = 720  # pixels; where book.css changes its layout


@pytest.fixture(scope="session")
def corn(corn):
    return as_study(corn)


@pytest.fixture(scope="session")
def quick_kernel():
    """Starts a kernel that deals the folds only a few times, for tests that judge no verdict."""

    @contextmanager
    def start():
        with Kernel() as kernel:
            kernel.run(FEW_DEALS)
            yield kernel

    return start


@pytest.fixture(scope="session")
def kernel(quick_kernel):
    with quick_kernel() as kernel:
        yield kernel


@pytest.fixture
def _builds_in_the_same_kernel(kernel, monkeypatch):
    monkeypatch.setattr("companion.site.running.Kernel", lambda: nullcontext(kernel))


@pytest.fixture(scope="session")
def plain_build(tmp_path_factory):
    """A clone that is not from GitHub and holds a reader's files, after jupyter-book build . -W."""
    clone = tmp_path_factory.mktemp("clone")
    copy_the_book(clone, "https://git.example.org/lab/gct.git")
    (clone / "README.md").write_text("# Not a page")
    (clone / "my_data").mkdir()
    for rerun in ("mine.ipynb", "my_data/trial.ipynb"):
        shutil.copy(clone / "notebooks/trial.ipynb", clone / rerun)
    build(clone)
    return clone


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Install Chromium, and put it on the PATH."
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-quic", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture(params=VIEWS.values(), ids=list(VIEWS))
def visit(browser, request):
    """Opens a chapter: on a light desktop, and on a dark phone with a touch screen."""
    width, theme = request.param
    on_phone = width < PHONE_BELOW
    options = {"color_scheme": theme, "has_touch": on_phone, "offline": True}
    with browser.new_context(viewport={"width": width, "height": 800}, **options) as context:
        page, errors = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on_phone = on_phone

        def open_chapter(name):
            page.goto((BUILD / f"html/notebooks/{name}.html").as_uri())
            return page

        yield open_chapter
        assert not errors
