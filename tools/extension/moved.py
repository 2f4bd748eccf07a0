"""Keep an anchor that has moved or been renamed. `moved_anchors` in _config.yml lists them.

The old page gets a note with a link, which shows only at that anchor. moved.js follows the link.
"""

from typing import Any

from sphinx.application import Sphinx
from sphinx.util import logging

from .anchors import linkable

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    app.add_config_value("moved_anchors", {}, "html")
    app.connect("html-page-context", _add_notes)


def _add_notes(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    for old, place in app.config.moved_anchors.get(page, {}).items():
        home, _, anchor = place.partition("#")
        home = home or page
        anchor = anchor or old
        if anchor not in linkable(app.env, home):
            logger.warning(f"#{old} has moved to {place}, but is not there", location=page)
            continue
        address = f"{app.builder.get_relative_uri(page, home)}#{anchor}"
        link = f'<a href="{address}">{app.env.titles[home].astext()}</a>'
        note = f'<p class="moved screen-only" id="{old}">This has a new place in {link}.</p>'
        context["body"] = note + context["body"]
