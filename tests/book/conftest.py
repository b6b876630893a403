"""The corn as a study, and a browser with no network for the browse_ files."""

import shutil

import pytest

from companion import BUILD
from companion.sources.corn import as_study

VIEWS = {"desktop": (1280, "light"), "phone": (390, "dark")}
PHONE_BELOW = 720  # pixels; where book.css changes its layout


@pytest.fixture(scope="session")
def corn(corn):
    return as_study(corn)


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
