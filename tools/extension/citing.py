"""The appendices on citing: this build's address and versions, and the list of references."""

import platform
from importlib import metadata

from docutils import nodes
from sphinx.application import Sphinx

from ..publishing import site_address
from .anchors import permalink

BUILT_WITH = ["numpy", "scipy", "matplotlib", "ipywidgets", "jupyter-book", "myst-nb", "sphinx"]


def setup(app: Sphinx) -> None:
    app.connect("source-read", _describe_build)
    app.connect("doctree-read", _list_references, priority=100)  # before the contents are gathered


def _describe_build(app: Sphinx, page: str, source: list[str]) -> None:
    if page != "book/citing":
        return
    if address := site_address():
        source[0] = source[0].replace("  note   =", f"  url    = {{{address}}},\n  note   =")
    lines = ["", "These pages were built with the following.", "", "| Package | Version |", "|-|-|"]
    lines.append(f"| Python | {platform.python_version()} |")
    lines += [f"| {package} | {metadata.version(package)} |" for package in BUILT_WITH]
    source[0] += "\n".join(lines)


def _list_references(app: Sphinx, tree: nodes.document) -> None:
    """Drop each entry's heading. It is there for JupyterLab, where only a heading is an anchor."""
    if app.env.docname != "book/references":
        return
    for entry in list(tree.findall(nodes.section))[1:]:
        key = entry["ids"][0]
        _heading, *text = entry.children
        link = permalink(key, "this reference")
        work = nodes.container("", link, *text, ids=[key], classes=["work"])
        entry.parent.replace(entry, work)
