"""Turn each mention of a result, a figure or an equation into a link.

This works on a page's HTML, so it reaches captions and tables too. A mention with no target is a
warning, which fails `make book`. To write a number that means something else, make it a formula,
as in `$(4)$` or `their Theorem $2$`, or code.
"""

import re
from collections.abc import Callable
from html import escape
from typing import Any

from bs4 import BeautifulSoup
from bs4.element import NavigableString
from sphinx.application import Sphinx
from sphinx.util import logging

from .anchors import NUMBER, RESULTS, places

WHOLE = rf"{NUMBER}(?!\w|[.,]\d)"
MORE = rf"(?:(?:,\s+|,?\s+(?:and|or|to)\s+|–){WHOLE})+"
MENTION = re.compile(
    rf"\b(?P<one>{RESULTS}|Figure)\s+(?P<number>{WHOLE})"
    rf"|\b(?P<several>{RESULTS}|Figure)s\s+{WHOLE}{MORE}"
    rf"|(?<!\w)\({NUMBER}\)"
)
NOT_PROSE = (
    "a, code, pre, script, style, form, summary, h1, h2, h3, h4, .math, .sig, "
    ".result-name, figcaption > b:first-child"
)

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _link_page)


def link_mentions(html: str, address_of: Callable[[str], str | None]) -> str:
    """Return the HTML with links. `address_of` takes a name such as "Figure 4" or "(K1)"."""

    def link(name: str, text: str) -> str:
        address = address_of(name)
        return f'<a class="mention" href="{address}">{text}</a>' if address else text

    def replace(found: re.Match[str]) -> str:
        mention = found[0]
        if kind := found["several"]:
            return re.sub(WHOLE, lambda number: link(f"{kind} {number[0]}", number[0]), mention)
        if kind := found["one"]:
            return link(f"{kind} {found['number']}", mention)
        return link(mention, mention)  # an equation

    page = BeautifulSoup(html, "html.parser")
    for text in page.find_all(string=MENTION):
        in_prose = not (text.parent and text.parent.css.closest(NOT_PROSE))
        if type(text) is NavigableString and in_prose:  # a comment is of a subclass
            linked = MENTION.sub(replace, escape(text, quote=False))
            text.replace_with(BeautifulSoup(linked, "html.parser"))
    return str(page)


def _link_page(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    addresses = {
        name: f"{app.builder.get_relative_uri(page, home)}#{anchor}"
        for name, home, anchor in places(app.env)
    }

    def address_of(name: str) -> str | None:
        if name not in addresses:
            advice = "if the number means something else, write it between dollar signs"
            logger.warning(f"{name} is mentioned but not in the book; {advice}", location=page)
        return addresses.get(name)

    if tree:
        context["body"] = link_mentions(context["body"], address_of)
