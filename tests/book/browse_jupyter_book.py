"""The site that jupyter-book build . -W makes, read as text. Run by make check-site."""

import json
import re
import sys
from urllib.parse import urljoin

import pytest
from book_copies import build, copy_the_book, run_in
from local_links import assert_local_links_live
from nbformat import v4, write

pytestmark = pytest.mark.xdist_group("plain_build")  # one worker, and so one build

AS_MAKE_BOOK = """
from nbformat import v4
from companion.build import build_site
cell = v4.new_markdown_cell("# Freshly run")
build_site({"index.ipynb": v4.new_notebook(cells=[cell])})
"""


def read(path):
    return path.read_text(encoding="utf-8")


def listed(clone):
    return re.findall(r"(?:root|file): (\S+)", read(clone / "_toc.yml"))


def searched(site):
    """The pages that the search knows."""
    return json.JSONDecoder().raw_decode(read(site / "sections.js").partition("= ")[2])[0]


@pytest.fixture
def site(plain_build):
    return plain_build / "_build/html"


def test_the_pages_are_those_of_the_contents(plain_build, site):
    pages = {page.relative_to(site).with_suffix("").as_posix() for page in site.rglob("*.html")}
    pages = {page for page in pages if not page.startswith("_static/")}
    assert pages == {*listed(plain_build), "index", "genindex", "search"}
    assert set(searched(site)) == set(listed(plain_build))


def test_no_local_link_is_dead(plain_build, site):
    for name in listed(plain_build):
        page = site / f"{name}.html"
        addresses = re.findall(r'<\w[^>]* (?:href|src)="([^"]+)"', read(page))
        assert_local_links_live(urljoin(page.as_uri(), address) for address in addresses)


def test_the_bibliography_has_every_cited_work(plain_build, site):
    sources = [*plain_build.glob("notebooks/*.ipynb"), *plain_build.glob("book/*.md")]
    cited = {key for path in sources for key in re.findall(r'"cite:(\w+)\\?"\)', read(path))}
    assert cited
    assert read(site / "book/references.html").count('class="citation"') >= len(cited)


def test_the_explorer_has_its_data_and_scripts(site):
    page = read(site / "notebooks/explorer.html")
    assert '<div class="explorer"><script type="application/json">' in page
    for script in ("_explorer/plotly.min.js", "_explorer/explorer.js"):
        assert f'src="../{script}"' in page
        assert (site / script).is_file()


def test_a_download_is_the_plain_notebook(plain_build, site):
    path = "notebooks/theory.ipynb"
    assert read(site / "_sources" / path) == read(plain_build / path)


def test_a_later_build_is_whole_and_keeps_nothing_of_make_books_run(tmp_path):
    """On a book of two tiny pages, which builds in a moment."""
    copy_the_book(tmp_path, "../elsewhere")
    contents = "format: jb-book\nroot: notebooks/index\nchapters:\n  - file: book/other\n"
    (tmp_path / "_toc.yml").write_text(contents)
    (tmp_path / "book/other.md").write_text("# Other")
    stored = v4.new_notebook(cells=[v4.new_markdown_cell("# As stored")])
    write(stored, tmp_path / "notebooks/index.ipynb")
    site = tmp_path / "_build/html"
    files = ["notebooks/index.html", "_sources/notebooks/index.ipynb", "sections.js"]

    run_in(tmp_path, sys.executable, "-c", AS_MAKE_BOOK)
    assert all("Freshly run" in read(site / file) for file in files)
    build(tmp_path)
    assert all("As stored" in read(site / file) for file in files)
    assert "Freshly run" not in read(site / "book/other.html")

    (tmp_path / "notebooks/index.ipynb").touch()
    build(tmp_path)
    assert set(searched(site)) == {"notebooks/index", "book/other"}
