"""A declared figure: the function that draws it, its controls and its layout."""

import inspect
import io
import itertools
import math
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import matplotlib.style
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .inputs import Control
from .style import STYLE, WIDTH, stacked_axes

Settings = Mapping[str, Any]

MOST_FRAMES = 200
# Dates and version numbers would make two exports of one figure differ.
METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "png": {},
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
}


def takes_axes(function: Callable[..., Any], controls: Container[str]) -> bool:
    """Say whether the function has a first argument for the axes, which is not a control."""
    return any(name not in controls for name in list(inspect.signature(function).parameters)[:1])


@contextmanager
def _lent_to_pyplot(figure: Figure) -> Iterator[None]:
    """Make this the figure on which `plt.plot` draws. Showing it is left to us."""
    canvas, show = figure.canvas, plt.show
    manager = FigureManagerBase(canvas, max(plt.get_fignums(), default=0) + 1)
    vars(manager)["_cidgcf"] = None  # plt.close("all") expects it
    plt.sca(figure.axes[0])
    plt.show = lambda *_, **__: None
    try:
        yield
    finally:
        plt.show = show
        plt.close(figure)
        figure.set_canvas(canvas)  # closing may take it away, with its cache of typeset text


@dataclass(frozen=True, eq=False, repr=False)
class Plot:
    """All that the live widget and the static page need to know. `explore` explains the fields."""

    function: Callable[..., Any]
    controls: Mapping[str, Control]
    page: Mapping[str, Control]
    caption: str
    name: str
    alt: str
    panels: tuple[float, ...]
    height: float
    margins: tuple[float, float] | None = None
    ahead: bool = False
    exported: bool = False

    def data(self, **settings: Any) -> Any:
        """Return what the figure's function returns: by custom, the numbers behind the picture.

        Controls that are not named keep their default.
        """
        with matplotlib.style.context(["default", STYLE]):
            return self.draw(self.canvas(), settings)

    def image(self, format: str = "png", dpi: int = 130, **settings: Any) -> bytes:
        """Return the picture as the bytes of a ``"png"``, ``"pdf"`` or ``"svg"`` file."""
        if format not in METADATA:
            raise ValueError(f"format must be one of {', '.join(METADATA)}, got {format!r}")
        return self.render(self.canvas(), settings, format, dpi=dpi)

    def canvas(self) -> Figure:
        figure = Figure(figsize=(WIDTH, self.height), facecolor="white")
        FigureCanvasAgg(figure)
        return figure

    def draw(self, figure: Figure, settings: Settings) -> Any:
        """Wipe the figure, and call the function on fresh axes."""
        defaults = {name: control.default for name, control in self.controls.items()}
        if unknown := sorted(settings.keys() - defaults):
            raise TypeError(f"{self.name} has no control {unknown[0]!r}; it has {list(defaults)}")
        for ax in figure.axes:  # far quicker than letting `clear` reset them
            figure.delaxes(ax)
        figure.clear()
        axes = stacked_axes(figure, self.panels, self.margins)
        given = [axes if len(axes) > 1 else axes[0]] if takes_axes(self.function, defaults) else []
        with _lent_to_pyplot(figure):
            result = self.function(*given, **(defaults | dict(settings)))
            if not axes[0].has_data() and plt.get_fignums() and plt.gcf() is not figure:
                plt.close()
                raise ValueError(
                    f"{self.name} drew on a figure of its own; leave out plt.figure and "
                    "plt.subplots, and give explore the options height and panels"
                )
        return result

    def render(self, figure: Figure, settings: Settings, format: str, **options: Any) -> bytes:
        file = io.BytesIO()
        with matplotlib.style.context(["default", STYLE]):
            self.draw(figure, settings)
            figure.savefig(file, format=format, metadata=METADATA[format], **options)
        return file.getvalue()

    def page_settings(self) -> list[Settings]:
        """Return every combination of the static page's controls, the last varying fastest."""
        sizes = {name: len(control.values) for name, control in self.page.items()}
        if (frames := math.prod(sizes.values())) > MOST_FRAMES:
            grid = " × ".join(f"{size} of {name}" for name, size in sizes.items())
            longest = max(sizes, key=lambda name: sizes[name])
            values = self.page[longest].values
            fewer = values[:: math.ceil(len(values) / 5)]
            raise ValueError(
                f"{self.name} needs {frames:,} frames for a static page ({grid}), and the limit is "
                f"{MOST_FRAMES}; choose fewer controls or values for the page, as in "
                f"page={ {longest: list(fewer)} }"
            )
        combinations = itertools.product(*(control.values for control in self.page.values()))
        return [dict(zip(self.page, values)) for values in combinations]
