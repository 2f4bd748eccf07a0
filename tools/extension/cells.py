"""Fold the plumbing away. A cell's output comes after its code, as it does in the notebook.

In a figure's cell, whatever stands before `@explore` is the experiment, and stays in view. The tag
hide-input folds a whole cell, and remove-input shows no code at all. The tag show-input leaves a
cell as it is in the notebook.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

FIGURE_LABEL = "Show the code that draws the figure"
PACKAGED_FOLD = re.compile(r'(?s)<details class="code"><summary>.*?</summary>(.*?)</details>')


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _arrange_cells)


def _arrange_cells(app: Sphinx, tree: nodes.document) -> None:
    for cell in list(tree.findall(nodes.container)):
        if cell.get("nb_element") == "cell_code" and "tag_show-input" not in cell["classes"]:
            _arrange(cell)


def _arrange(cell: nodes.Element) -> None:
    if not cell.children or cell.children[0].get("nb_element") != "cell_code_source":
        _take_packaged_code(cell)  # the cell's own code was removed, so this goes too
        return
    source, *output = cell.children
    code = source.astext()
    has_figure = any('class="explorer"' in raw.astext() for raw in cell.findall(nodes.raw))
    plumbing = re.search(r"(?m)^@explore\b", code)
    hidden = cell.get("hide_mode") == "input"
    if hidden:
        del cell["hide_mode"]  # MyST-NB's own fold has a label that differs from its text

    if has_figure and re.fullmatch(r"[\w.]+\.show\(\)", code):
        cell[:] = output  # this line tells a reader nothing
    elif hidden:
        packaged = _take_packaged_code(cell)
        label = FIGURE_LABEL if has_figure and (plumbing or packaged) else "Show the code"
        cell[:] = [*_folded(label, source, *packaged), *output]
    elif has_figure and plumbing:
        experiment = code[: plumbing.start()].strip()
        drawing = code[plumbing.start() :]
        in_view = [_with_code(source, experiment)] if experiment else []
        cell[:] = [*in_view, *_folded(FIGURE_LABEL, _with_code(source, drawing)), *output]


def _take_packaged_code(cell: nodes.Element) -> list[nodes.raw]:
    """Remove the folds that the package's figures bring along, and return the code in them."""
    taken = []
    for output in cell.findall(nodes.raw):
        html = output.astext()
        taken += [nodes.raw("", code, format="html") for code in PACKAGED_FOLD.findall(html)]
        output[:] = [nodes.Text(PACKAGED_FOLD.sub("", html))]
    return taken


def _with_code(source: nodes.Element, code: str) -> nodes.Element:
    """Return a copy of a cell's input that holds other code."""
    copy = source.deepcopy()
    block = next(copy.findall(nodes.literal_block))
    block.rawsource = code  # Sphinx highlights a block only if this matches its text
    block[:] = [nodes.Text(code)]
    return copy


def _folded(label: str, *code: nodes.Element) -> list[nodes.Element]:
    opening = f'<details class="code"><summary>{label}</summary>'
    return [
        nodes.raw("", opening, format="html"),
        *code,
        nodes.raw("", "</details>", format="html"),
    ]
