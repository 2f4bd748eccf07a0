"""A figure for a page with no kernel: native inputs over frames that are drawn beforehand.

book/_static/explorer.js picks the frame. It knows nothing of the model.
"""

import base64
import json
import os
import re
from html import escape

from . import captions
from .inputs import Control
from .plot import Plot
from .source import code_panel


def building_book() -> bool:
    """Say whether output goes to a static page, where no kernel will answer."""
    return os.environ.get("HETCACHING_STATIC") == "1"


def static_html(plot: Plot) -> str:
    """Return the figure as HTML. Without scripts, it shows the default picture alone."""
    figure, all_settings = plot.canvas(), plot.page_settings()
    pictures = [svg_tags(plot.render(figure, settings, "svg")) for settings in all_settings]
    # Frames share their axes, labels and letters, so each SVG tag is stored only once.
    tags: dict[str, int] = {}
    store = {
        "frames": [[tags.setdefault(tag, len(tags)) for tag in picture] for picture in pictures],
        "tags": list(tags),
        "names": list(plot.page),
        "labels": [control.texts for control in plot.page.values()],
    }
    start = 0
    for control in plot.page.values():
        start = start * len(control.values) + control.start
    default = base64.b64encode(("<" + "<".join(pictures[start])).encode()).decode()
    name = escape(plot.name)
    inputs = "".join(_input(f"{name}-{k}", control) for k, control in enumerate(plot.page.values()))
    stored = json.dumps(store, separators=(",", ":")).replace("<", r"\u003c")
    return (
        f'<figure class="explorer" id="{name}">'
        f'<img class="dark-light" alt="{escape(plot.alt)}" '
        f'src="data:image/svg+xml;base64,{default}">'
        f'<form hidden autocomplete="off">{inputs}'
        '<button type="reset">Reset</button></form>'
        f'<figcaption>{captions.as_html(plot.caption)}<span class="screen-only">{_notes(plot)} '
        f'<a class="permalink" href="#{name}" aria-label="Link to this figure">#</a>'
        "</span></figcaption>"
        f'<script type="application/json">{stored}</script>'
        f"</figure>{code_panel(plot)}"
    )


def svg_tags(svg: bytes) -> list[str]:
    """Split a picture into tags, each without its "<"."""
    text = re.sub(r"<!--.*?-->", "", svg.decode(), flags=re.DOTALL)
    text = re.sub(r'<g id="[^"]*"', "<g", text[text.index("<svg") :])
    text = re.sub(r"(scale\([^)]*\))|(\.\d\d)\d+", r"\1\2", text)  # 0.01 pt is fine enough
    return [" ".join(tag.split()) for tag in text.split("<")[1:]]


def _notes(plot: Plot) -> str:
    """Return the caption's links. tools/extension writes what they point to."""
    notes = ""
    if plot.exported:
        notes += f' Download at the default settings: <a href="../figures/{plot.name}.pdf">PDF</a>,'
        notes += f' <a href="../figures/{plot.name}.csv">CSV</a>.'
    if len(plot.page) < len(plot.controls):
        notes += ' The <a href="index.html#run-it">live notebook</a> has more controls.'
    return notes


def _input(key: str, control: Control) -> str:
    if control.is_pair:
        return _pair_of_buttons(key, control)
    label = f'<label for="{key}">{escape(control.label)}</label>'
    if control.kind == "tick":
        return f'{label}<input id="{key}" type="checkbox"{" checked" * control.start}>'
    if control.kind == "menu":
        options = "".join(
            f'<option value="{k}"{" selected" * (k == control.start)}>{escape(text)}</option>'
            for k, text in enumerate(control.texts)
        )
        return f'{label}<select id="{key}">{options}</select>'
    return (
        f'{label}<input id="{key}" type="range" min="0" max="{len(control.values) - 1}" '
        f'value="{control.start}"><output for="{key}">{control.texts[control.start]}</output>'
    )


def _pair_of_buttons(key: str, control: Control) -> str:
    buttons = ""
    for position, text in enumerate(control.texts):
        checked = " checked" if position == control.start else ""
        radio = f'<input type="radio" name="{key}" value="{position}"{checked}>'
        buttons += f"<label>{radio}{escape(text)}</label>"
    label = f'<span class="label" id="{key}-label">{escape(control.label)}</span>'
    return f'{label}<div role="radiogroup" aria-labelledby="{key}-label">{buttons}</div>'
