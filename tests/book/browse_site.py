"""The built site in a real browser with no network. Run by make check-site, not by make test."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from local_links import assert_local_links_live
from playwright.sync_api import expect

from companion import ROOT
from companion.paper.methods import rms
from companion.paper.scenarios import scenario
from companion.site.standalone import as_page
from companion.wording import number

SITE = Path(__file__).parents[2] / "_build/html"


@pytest.mark.parametrize(("width", "height"), [(390, 664), (1280, 720)])
def test_the_first_screen_has_the_verdict_and_a_link_to_start(browser, width, height):
    with browser.new_context(viewport={"width": width, "height": height}, offline=True) as context:
        page = context.new_page()
        page.goto((SITE / "index.html").as_uri())
        verdict = page.locator("article p", has=page.locator("strong", has_text="The verdict"))
        expect(verdict).to_be_in_viewport(ratio=1)
        expect(page.locator("article a[href^='quickstart.html']").first).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("path", sorted(SITE.glob("*.html")), ids=lambda path: path.stem)
def test_the_pages_outside_the_contents_have_the_icon(path):
    icon = re.search('<link rel="icon" href="(.*?)"', path.read_text(encoding="utf-8"))
    assert (SITE / icon[1]).is_file()


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_reruns_links_reach_the_site(path):
    page = as_page(nbformat.read(path, as_version=4))
    assert not re.search(r'href="[\w./-]+\.(ipynb|md)', page)
    assert_local_links_live(re.findall(r'href="(file:[^"]+)"', page))


def test_the_menu_of_chapters(visit):
    page = visit("theory")
    link = page.locator(".bd-docs-nav a", has_text="Proof of principle")
    button = page.locator(".primary-toggle")
    expect(button).to_have_count(1)
    if not page.on_phone:
        button.click()
        expect(link).not_to_be_in_viewport()
    button.click()
    expect(link).to_be_in_viewport()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Proof of principle")


def test_a_solution_opens(visit):
    page = visit("theory")
    answer = page.locator(".sd-dropdown", has_text="Solution").first.locator(".sd-card-body")
    expect(answer).to_be_hidden()
    page.get_by_text("Solution", exact=True).first.click()
    expect(answer).to_be_visible()


@pytest.fixture
def lab(tmp_path):
    """The address of make lab's server, on a copy of one chapter."""
    shutil.copy(SITE.parents[1] / "notebooks/proof_of_principle.ipynb", tmp_path / "copy.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = os.urandom(16).hex()
    options = [f"--ServerApp.root_dir={tmp_path}", f"--port={port}", "--ip=127.0.0.1"]
    options += ["--no-browser", f"--IdentityProvider.token={token}"]
    folders = {f"JUPYTERLAB_{name}_DIR": str(tmp_path) for name in ("SETTINGS", "WORKSPACES")}
    command = [sys.executable, "-m", "companion.lab", *options]
    with subprocess.Popen(command, env=os.environ | folders) as server:
        for _ in range(600):
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", port)):
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/lab/tree/copy.ipynb?token={token}"
        server.terminate()


def test_a_rerun_in_jupyterlab_words_its_own_result(browser, lab, corn):
    case = scenario(corn, target="protein")
    sentence = f"GCT-PLS has an RMSEP of {number(rms(case.errors(case.gct())))}"
    with browser.new_context(viewport={"width": 1280, "height": 4000}) as context:
        page = context.new_page()
        page.goto(lab)
        expect(page.get_by_text("| Idle")).to_be_visible(timeout=60_000)
        page.locator(".cm-line", has_text='protocol = "recovered"').click()
        page.keyboard.press("End")
        page.keyboard.insert_text('\ntarget = "protein"')
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        expect(page.locator(".said", has_text=sentence)).to_have_count(1, timeout=60_000)
        expect(page.get_by_text("No remark on “the default case” applies").last).to_be_visible()


def test_jupyterlab_hides_a_solution_until_it_is_asked_for(browser, lab):
    with browser.new_context(viewport={"width": 1280, "height": 12_000}) as context:
        page = context.new_page()
        page.goto(lab)
        collapsed = page.locator(".jp-CodeCell", has=page.locator(".jp-OutputPlaceholder"))
        expect(collapsed).to_have_count(3, timeout=60_000)
        expect(collapsed.locator(".jp-OutputArea-output").filter(visible=True)).to_have_count(0)
        shown = page.locator(".jp-OutputArea-output").filter(visible=True)
        before = shown.count()
        for part in ("Input", "Output"):
            collapsed.last.locator(f".jp-{part}Placeholder .jp-Placeholder-content").click()
        expect(shown).not_to_have_count(before)
