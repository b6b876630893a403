"""The built site in a real browser with no network. Run by make check-site, not by make test."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[2] / "_build/html"
PAGES = sorted(SITE.glob("[nb]*/*.html"))
VIEWS = [(1280, "light"), (375, "dark")]
FAULTS = """() => {
  const article = document.querySelector("article"), all = s => [...article.querySelectorAll(s)];
  const prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, mjx-container, script").forEach(node => node.remove());
  return {
    "raw markup": prose.textContent.match(/\\\\[a-z(\\[]|\\$|\\{\\w+(:\\w+)?\\}|\\bnan\\b/g) || [],
    "unset equations": all(".math").filter(e => !e.querySelector("mjx-container")).length,
    "bad equations": all("mjx-merror").length,
    "empty numbers": all(".pasted-text").filter(e => !e.textContent.trim()).length,
    "bad pictures": all("img").filter(e => !e.naturalWidth || e.alt.length < 20).map(e => e.src),
    "overflow": Math.max(document.documentElement.scrollWidth - innerWidth, 0),
  };
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Install Chromium, and put it on the PATH."
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-quic", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


def test_every_page_of_the_contents_was_built():
    contents = (SITE.parents[1] / "_toc.yml").read_text(encoding="utf-8")
    assert len(PAGES) == contents.count("file:") + 1


@pytest.mark.parametrize(("width", "theme"), VIEWS)
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page(browser, path, width, theme):
    size = {"width": width, "height": 800}
    with browser.new_context(viewport=size, color_scheme=theme, offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("requestfailed", lambda request: errors.append(request.url))
        page.goto(path.as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        assert page.locator("html").get_attribute("data-theme") == theme
        assert not {name: found for name, found in page.evaluate(FAULTS).items() if found}
        assert not errors
        links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    for link in map(urlsplit, set(links)):
        if link.scheme == "file":
            target = Path(url2pathname(link.path))
            assert target.is_file()
            if link.fragment:
                assert f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8"), link
