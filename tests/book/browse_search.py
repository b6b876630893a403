"""The search, from the query to the word on its page. Run by make check-site."""

import re
from html import unescape
from urllib.parse import urlencode

import pytest
from faults import find
from playwright.sync_api import expect

from companion import BUILD

SITE = BUILD / "html"
PAGES = sorted(SITE.glob("[nb]*/*.html"))
HITS = "ul.search > li > a"


def search(page, query):
    page.goto(f"{(SITE / 'search.html').as_uri()}?{urlencode({'q': query})}")
    page.evaluate("async () => { await MathJax.startup.promise }")
    return page.locator(HITS)


def assert_readable(page):
    results = page.locator("#search-results")
    assert not re.search(r"\\[a-z(\[]|\$|Contents|<\w+", results.inner_text())
    expect(results.locator("mjx-merror")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def assert_a_mark_in_view(page):
    page.wait_for_function(
        """() => [...document.querySelectorAll("article .highlighted")].some(mark => {
          const { x, y, width, height } = mark.getClientRects()[0] ?? {};
          return width && document.elementFromPoint(x + width / 2, y + height / 2) === mark;
        })""",
        timeout=15_000,
    )


def test_a_word_leads_to_its_chapter(visit):
    page = visit("theory")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("update")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?q=update")
    page.evaluate("async () => { await MathJax.startup.promise }")
    first = page.locator("ul.search > li").first
    expect(first.locator("a").first).to_have_attribute("href", re.compile("^notebooks/updating"))
    expect(first.locator(".context .highlighted").first).to_contain_text("updat", ignore_case=True)
    assert_readable(page)
    assert not find(page, "faintMarks")
    first.locator("a").first.click()
    page.wait_for_url("**/updating.html*")
    assert_a_mark_in_view(page)
    assert not find(page, "faintMarks")


@pytest.fixture(scope="module")
def phone(browser):
    with browser.new_context(viewport={"width": 390, "height": 664}, offline=True) as context:
        yield context.new_page()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_every_page_is_found_by_its_title(phone, path):
    title = re.search("<title>(.*?) &#8212;", path.read_text(encoding="utf-8"))[1]
    first = search(phone, unescape(title)).first
    assert first.get_attribute("href").startswith(path.relative_to(SITE).as_posix())
    assert_readable(phone)
    first.click()
    phone.wait_for_url(f"**/{path.name}*")
    assert_a_mark_in_view(phone)


@pytest.mark.parametrize("query", ["Laplacian", "kennard_stone", "checksum", "repo2docker"])
def test_a_word_deep_in_a_page_comes_into_view(phone, query):
    search(phone, query)
    assert_readable(phone)
    phone.locator(".context a").last.click()
    phone.wait_for_url(re.compile("/(book|notebooks)/"))
    assert_a_mark_in_view(phone)


@pytest.mark.parametrize(
    ("query", "name", "sentence"),
    [
        ("gamma", "glossary", "The weight of the penalty"),
        ("γ", "glossary", "The weight of the penalty"),
        ('"Kennard-Stone"', "glossary", "A rule that picks samples"),
        ("Kennard Stone", "glossary", "A rule that picks samples"),
        ("kennard_stone", "api", "Pick samples that spread"),
        ("PDS", "glossary", "A direct standardization that maps each channel"),
        ("gct fit", "commands", "gct fit CAL"),
        ("--snv", "commands", "--snv: The standard normal variate"),
        ("OPUS", "files", "Bruker OPUS: The result"),
    ],
)
def test_the_first_hit_says_what_a_thing_is(phone, query, name, sentence):
    assert f"/{name}.html" in search(phone, query).first.get_attribute("href")
    assert phone.locator(".context").first.inner_text().splitlines()[-1].startswith(sentence)


def test_no_code_and_no_table_of_numbers_is_searched(phone):
    search(phone, "zzzz")
    sections = phone.evaluate("JSON.stringify(PAGES)")
    assert not re.findall(r"import \w+ as|def \w+\(|>>>|✓|\d times the memory", sections)


def test_going_back_finds_the_query_of_the_results(phone):
    search(phone, "placebo")
    field = phone.locator("article input[name=q]")
    field.fill("fleet")
    field.press("Enter")
    phone.wait_for_url(re.compile("q=fleet"))
    phone.go_back()
    expect(phone.locator(".search-summary")).to_contain_text("placebo")
    expect(field).to_have_value("placebo")


@pytest.mark.parametrize("query", ["zzzz", "(*", r"<img src=x> \(zzzz\)"])
def test_a_query_without_hits_stays_text(phone, query):
    expect(search(phone, query)).to_have_count(0)
    expect(phone.locator("#search-results")).to_have_text(f"No page has a section with “{query}”.")
