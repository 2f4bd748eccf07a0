"""Formulas and the numbers in prose: tags, punctuation, and the comments that tie results."""

from docutils import nodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _keep_tags, priority=100)
    app.connect("doctree-read", _drop_comments, priority=100)
    app.connect("doctree-read", _hold_punctuation)
    app.connect("doctree-read", _notice_captions)


def _keep_tags(app: Sphinx, tree: nodes.document) -> None:
    r"""Leave the numbering to \tag, which works in Jupyter too."""
    for node in tree.findall(nodes.math_block):
        node["nowrap"] = True  # Sphinx's own wrapping would put the tag where none is allowed
        node[:] = [nodes.Text(rf"\[{node.astext()}\]")]


def _drop_comments(app: Sphinx, tree: nodes.document) -> None:
    """Remove the comments that tie numbers to their computation; see tests/prose.py."""
    for node in list(tree.findall(nodes.raw)):
        if node.astext().startswith("<!--") and isinstance(node.parent, nodes.TextElement):
            node.parent.remove(node)


def _hold_punctuation(app: Sphinx, tree: nodes.document) -> None:
    """Keep a line from breaking between a formula and the comma or stop after it."""
    for node in list(tree.findall(nodes.math)):
        parent = node.parent
        at = parent.index(node)
        after = parent[at + 1] if at + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and after[:1] in tuple(".,;:?)"):
            held = nodes.inline("", "", node.deepcopy(), nodes.Text(after[0]), classes=["nowrap"])
            parent[at : at + 2] = [held, nodes.Text(after[1:])]


def _notice_captions(app: Sphinx, tree: nodes.document) -> None:
    """Load MathJax also on a page whose only formulas are in its cells' outputs."""
    if any('class="math"' in node.astext() for node in tree.findall(nodes.raw)):
        app.env.domaindata["math"]["has_equations"][app.env.docname] = True
