"""A Sphinx extension that lists every section's prose for book/_static/search.js.

Sphinx's own index knows only which pages hold a word, so it cannot rank them by how often. It also
fetches each page for a snippet, which a browser refuses to a site that is opened as files.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

PROSE = (nodes.paragraph, nodes.caption, nodes.term)


def _text(node: nodes.Node) -> str:
    """What a reader sees of a node. A formula keeps its TeX, for MathJax to set."""
    if isinstance(node, nodes.math):
        return rf"\({node.astext()}\)"
    if isinstance(node, nodes.raw):
        return ""
    if isinstance(node, nodes.Text):
        return node.astext()
    if isinstance(node, nodes.row):
        return f"{_text(node[0])}: {_text(node[1])}"
    return "".join(map(_text, node.children))


def _is_part(node: nodes.Node) -> bool:
    """Whether a search can lead to this node: a section, or an entry of the API reference."""
    return isinstance(node, (nodes.section, addnodes.desc))


def _explains_a_term(row: nodes.row) -> bool:
    """Whether the first two cells read as "term: meaning". Other rows hold data."""
    return len(row) == 2 or (len(row) > 2 and _text(row[1]).endswith("."))


def _passages(parent: nodes.Element) -> Iterator[nodes.Element]:
    """The paragraphs and the rows of tables under a node, without those of the parts within it."""
    for node in parent.children:
        if not isinstance(node, nodes.Element) or _is_part(node) or isinstance(node, nodes.thead):
            continue
        if isinstance(node, nodes.row):
            if _explains_a_term(node):
                yield node
        elif isinstance(node, PROSE) and not node.next_node(nodes.paragraph):
            yield node
        elif "toctree-wrapper" not in node["classes"]:
            yield from _passages(node)


def _section(part: Any) -> dict[str, Any]:
    head = part[0]
    is_entry = isinstance(part, addnodes.desc)
    passages = list(_passages(part))
    return {
        "heading": head["fullname"] if is_entry else _text(head),
        "id": (head if is_entry else part)["ids"][0],
        "passages": [" ".join(_text(passage).split()) for passage in passages],
        "terms": [_text(row[0]) for row in passages if isinstance(row, nodes.row)],
    }


def setup(app: Sphinx) -> None:
    pages: dict[str, list[dict[str, Any]]] = {}

    def collect(_: Sphinx, name: str, _template: str, _context: object, tree: Any) -> None:
        if tree:
            pages[name] = [_section(part) for part in tree.findall(_is_part)]

    def write(_: Sphinx, failure: Exception | None) -> None:
        if not failure:
            script = f"const PAGES = {json.dumps(pages)};\n"
            Path(app.outdir, "sections.js").write_text(script, encoding="utf-8")

    app.connect("html-page-context", collect)
    app.connect("build-finished", write)
