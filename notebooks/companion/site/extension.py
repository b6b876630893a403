"""The Sphinx extension that makes the whole site of the plain chapters and manual."""

import gc
import shutil
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from companion.site.github import buttons, find_repository
from companion.site.markup import notebook_to_myst, to_myst
from companion.site.obtaining import PLACE, offer_repository

AFTER_THE_CONTENTS = 901  # sphinx-external-toc reads _toc.yml at the priority 900


def configure(app: Sphinx, config: Config) -> None:
    """Read only what _toc.yml lists, and add the buttons that suit this clone."""
    pages = [*config.external_site_map, *config.external_site_map.globs()]
    suffixes = ["", *config.source_suffix]  # an entry may have its suffix already
    config.include_patterns = [page + suffix for page in pages for suffix in suffixes]
    config.html_theme_options |= buttons(find_repository(Path(app.srcdir)))


def translate(app: Sphinx, page: str, source: list[str]) -> None:
    """Turn a page into MyST. Sphinx passes the text in a list, so that it can be replaced."""
    text = app.config.executed_notebooks.get(page, source[0])
    if PLACE in text:
        clone = Path(app.srcdir)
        directions = offer_repository(clone, find_repository(clone), Path(app.outdir))
        text = text.replace(PLACE, directions)
    is_notebook = Path(app.env.doc2path(page)).suffix == ".ipynb"
    source[0] = notebook_to_myst(text) if is_notebook else to_myst(text)


def finish_site(app: Sphinx, failure: Exception | None) -> None:
    if failure:
        return
    site = Path(app.outdir)
    for page, text in app.config.executed_notebooks.items():
        if page in app.env.found_docs:  # its download button gives what the page shows
            (site / f"_sources/{page}.ipynb").write_text(text, encoding="utf-8")
    for picture in site.glob("_images/*"):
        if picture.name not in app.builder.images.values():  # left by an earlier build
            picture.unlink()

    scripts = site / "_explorer"  # not in _static, since only two pages load them
    scripts.mkdir(exist_ok=True)
    plotly = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    for script in (Path(app.srcdir, "book/explorer.js"), Path(str(plotly))):
        shutil.copyfile(script, scripts / script.name)


def prepare_site(app: Sphinx) -> None:
    if app.builder.format == "html":  # the link checker shares the folder, and must leave it alone
        app.setup_extension("companion.site.search")
        app.connect("build-finished", finish_site)


def setup(app: Sphinx) -> None:
    # By page, the text of a notebook that stands in for the stored one.
    app.add_config_value("executed_notebooks", default={}, rebuild="")
    app.connect("config-inited", configure, priority=AFTER_THE_CONTENTS)
    app.connect("builder-inited", prepare_site)
    # The search needs every page, and no file's date tells which outputs were shown last time.
    app.connect("env-get-outdated", lambda *_: app.env.found_docs)
    app.connect("source-read", translate)

    gc.disable()  # Sphinx keeps nearly all that it makes, so looking for garbage only takes time
    app.connect("build-finished", lambda *_: gc.enable())
