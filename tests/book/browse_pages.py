"""Every built page on a desktop and a phone, loaded once for each. Run by make check-site."""

import subprocess
import sys

import pytest
from faults import find
from local_links import assert_local_links_live
from playwright.sync_api import expect

from companion import BUILD, ROOT
from companion.figures.style import FONT_SIZE

SITE = BUILD / "html"
PAGES = sorted(SITE.glob("[nb]*/*.html"))
VIEWS = {1280: "light", 390: "dark"}
DPI = 200  # of every figure; browse_code.py holds their text to FONT_SIZE
SMALLEST_TEXT = 9  # pixels
WIDEST_FIGURE = 620
SETTLE = """async () => {
  await window.MathJax?.startup?.promise;
  for (const details of document.querySelectorAll("article details")) details.open = true;
  document.body.offsetWidth;  // the layout, which asks for the fonts
  await document.fonts.ready;
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}"""
# The copy button's own script chooses the text. This only catches it on its way to the clipboard.
COPY_EXAMPLES = """blocks => blocks.map(block => {
  let copied;
  document.addEventListener("copy", event => { copied = event.target.value }, { once: true });
  block.querySelector(".copybtn").click();
  return copied;
})"""


def visits():
    for path in PAGES:
        for width in VIEWS:
            name = f"{path.stem}-{width}"
            yield pytest.param((path, width), id=name, marks=pytest.mark.xdist_group(name))


@pytest.fixture(scope="module", params=visits())
def page(browser, request):
    """A page with all its solutions and checks open."""
    path, width = request.param
    options = {"viewport": {"width": width, "height": 800}, "color_scheme": VIEWS[width]}
    with browser.new_context(offline=True, reduced_motion="reduce", **options) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("requestfailed", lambda request: errors.append(request.url))
        page.errors, page.width, page.on_phone = errors, width, width == min(VIEWS)
        page.goto(path.as_uri())
        page.evaluate(SETTLE)
        yield page


def test_every_page_of_the_contents_was_built():
    contents = (ROOT / "_toc.yml").read_text(encoding="utf-8")
    assert len(PAGES) == contents.count("file:") + 1


def test_no_request_or_script_fails(page):
    assert not page.errors
    # Without this link a browser asks the server for /favicon.ico.
    expect(page.locator("link[rel=icon]")).to_have_count(1)
    links = page.locator("a[href], link[rel=icon]")
    assert_local_links_live(links.evaluate_all("links => links.map(link => link.href)"))


def test_the_page_fits_the_window_and_takes_its_theme(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= page.width
    expect(page.locator("html")).to_have_attribute("data-theme", VIEWS[page.width])
    assert not find(page, "neighbourLinks")


def test_no_markup_shows(page):
    assert not find(page, "markup")


def test_equations_are_whole(page):
    assert not find(page, "equations")


def test_headings_shrink_by_level(page):
    assert not find(page, "headings")


def test_no_parameter_repeats_the_description_of_another(page):
    assert not find(page, "repeatedDescriptions")


def test_tables_and_code_are_whole_or_say_that_they_scroll(page):
    assert not find(page, "wrongSigns")
    assert not find(page, "touchingTables")
    assert not find(page, "printedRows")
    if not page.on_phone:
        assert not find(page, "cutTables") + find(page, "cutCode")


def test_figures_can_be_read(page):
    for picture in find(page, "pictures"):
        assert picture["pixels"], picture
        assert len(picture["alt"]) >= 20, picture
        text_height = FONT_SIZE / 72 * DPI * picture["shown"] / picture["pixels"]
        assert text_height >= SMALLEST_TEXT, picture
        assert picture["shown"] <= WIDEST_FIGURE, picture


def test_a_copied_example_runs(page, tmp_path):
    examples = page.locator("div.highlight:has(.gp)").evaluate_all(COPY_EXAMPLES)
    assert all(examples)
    assert examples or not page.url.endswith("api.html")
    if examples:
        script = f"for code in {examples!r}: exec(code, {{}})"  # each starts with no names
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_formula_keeps_its_punctuation_at_any_width(page):
    assert not find(page, "strayPunctuation")


def test_the_contents_lead_to_a_heading_and_get_out_of_the_way(page):
    links = page.locator("nav.page-toc li.toc-h2 > a")
    if not page.locator("article h2").count():
        assert not links.count()
        return
    if page.on_phone:
        page.locator(".secondary-toggle").click()
        expect(page.locator("dialog[open]")).to_be_visible()
    links.last.click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("article h2").last).to_be_in_viewport()
