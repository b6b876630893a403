"""The buttons for GitHub and Binder on a built site, read as text. Run by make check-site."""

import re

import pytest
from book_copies import build, copy_the_book

BUTTON = re.compile(r'<a href="(http[^"]+)" target="_blank"\s+class="btn ')
PASSWORD = "made-up-password"


def behind_the_buttons(clone):
    """The addresses behind every page's buttons, by the path of the page's source."""
    links = {}
    for source in [*clone.glob("notebooks/*.ipynb"), *clone.glob("book/*.md")]:
        path = source.relative_to(clone)
        page = (clone / "_build/html" / path).with_suffix(".html")
        links[path.as_posix()] = BUTTON.findall(page.read_text(encoding="utf-8"))
    return links


def directions(clone):
    page = (clone / "_build/html/book/rerunning.html").read_text(encoding="utf-8")
    return re.search('(?s)id="getting-the-repository".*?</section>', page)[0]


def test_a_clone_from_github_has_buttons_and_keeps_its_password(tmp_path):
    copy_the_book(tmp_path, f"https://ann:{PASSWORD}@github.com/lab/gct.git")
    build(tmp_path)
    links = behind_the_buttons(tmp_path)
    assert {"notebooks/theory.ipynb", "book/api.md"} <= set(links)
    for path, addresses in links.items():
        if path.endswith(".ipynb"):
            assert (
                addresses.pop(0)
                == f"https://mybinder.org/v2/gh/lab/gct/HEAD?urlpath=lab/tree/{path}"
            )
        repository, source, issue = addresses
        assert repository == "https://github.com/lab/gct"
        assert source == f"{repository}/blob/HEAD/{path}?plain=1"
        assert issue.startswith(f"{repository}/issues/new?")
    assert "https://github.com/lab/gct.git" in directions(tmp_path)
    files = [file for file in (tmp_path / "_build").rglob("*") if file.is_file()]
    assert not [file for file in files if PASSWORD.encode() in file.read_bytes()]


@pytest.mark.xdist_group("plain_build")
def test_a_clone_from_elsewhere_has_none(plain_build):
    links = behind_the_buttons(plain_build)
    assert links
    assert not any(links.values())
    assert "ask whoever gave you this site" in directions(plain_build)
