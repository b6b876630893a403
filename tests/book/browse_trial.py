"""The trial's page as someone else opens it: on a phone, on a desktop and on paper."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from faults import find
from playwright.sync_api import expect

from gct import Instrument, simulate

TARGET, INSTRUMENT = "cost_$_a_b_$", "台式_Micronir_OnSite_W_1700rep1_with_a_very_long_name"
SCREEN = 800  # pixels high
STICKING_OUT = """[...document.body.querySelectorAll("*")].filter((each) =>
    each.getBoundingClientRect().right > innerWidth + 1 || each.scrollWidth > each.clientWidth + 1
    && each.clientWidth > 0).map((each) => each.outerHTML.slice(0, 80))"""

pytestmark = pytest.mark.xdist_group("trial's pages")


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    home = tmp_path_factory.mktemp("pages")
    data = simulate(24, n_channels=30, random_state=0)
    rng = np.random.default_rng(0)
    secondaries = {
        "works": Instrument(offset=0.1).measure(data.X, data.wavelengths, 0),
        "fails": rng.normal(0.5, 0.1, data.X.shape),
    }
    for outcome, spectra in secondaries.items():
        (home / outcome).mkdir()
        for name, values in {"bench": data.X, INSTRUMENT: spectra}.items():
            table = pd.DataFrame(values, columns=data.wavelengths.round(2)).rename("S{}".format)
            table.insert(0, f"other_{TARGET}_of_a_long_name", rng.normal(size=24))
            table.insert(0, TARGET, data.y)
            table.to_csv(home / outcome / f"{name}.csv", index_label="id")
    for chapter, name, data in [
        ("paper", "works", "works"),
        ("paper", "fails", "fails"),
        ("data", "chapter", "works"),
    ]:
        words = ["-m", "companion.rerun", chapter, name, "-p", "data", data]
        subprocess.run([sys.executable, *words], cwd=home, check=True)
    return home


@pytest.mark.parametrize(("width", "media"), [(390, "screen"), (1280, "screen"), (720, "print")])
@pytest.mark.parametrize(
    ("outcome", "first"), [("works", "The transfer of"), ("fails", "No method was shown")]
)
def test_the_page_is_whole(browser, pages, outcome, first, width, media):
    with browser.new_context(viewport={"width": width, "height": SCREEN}, offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.emulate_media(media=media)
        page.goto((pages / f"{outcome}.html").as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [page.url]
        assert not page.evaluate(STICKING_OUT)
        assert not find(page, "headings")
        assert page.evaluate("document.documentElement.scrollHeight") <= 10 * SCREEN
        answer = page.locator("p").first
        expect(answer).to_contain_text(re.compile(f"^{first}.*{re.escape(TARGET)}.*{INSTRUMENT}"))
        expect(answer).to_be_in_viewport()
        assert page.evaluate("[...document.images].filter((each) => each.naturalWidth).length") == 4
        page.get_by_role("link", name="The paper's claims").click()
        expect(page.get_by_role("heading", name="The paper's claims")).to_be_in_viewport()
        page.get_by_role("link", name="evidence").last.click()
        expect(page.locator(":target")).to_contain_text("DS, samples")


def test_two_dollars_in_a_name_are_no_formula_in_a_chapter(browser, pages):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((pages / "chapter.html").as_uri())
        expect(page.locator("mjx-container").first).to_be_visible()
        expect(page.locator("table").first).to_contain_text(TARGET)
        expect(page.locator(".said", has_text=f"Here {TARGET} moves")).to_have_count(1)
        assert not find(page, "strayPunctuation")
