"""The decorator `explore`, and the figure with controls that it makes."""

import base64
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..util import checks
from . import captions
from .frames import building_book, static_html
from .inputs import UNSET, Control, control
from .live import live_figure, view_of
from .plot import Plot, takes_axes

# The keywords of `explore` that declare no control. Its docstring explains them.
OPTIONS = ("labels", "alt", "panels", "height", "margins", "page", "name", "ahead", "exported")


class Explorer(Plot):
    """A figure with controls, as `explore` makes it."""

    def __repr__(self) -> str:
        return f"<{self.name}: call .show() in a notebook>"

    def show(self) -> None:
        """Display the figure with its controls. Viewers with no kernel get the default picture."""
        from IPython.display import display

        bundle: dict[str, Any] = {"text/plain": captions.as_text(self.caption)}
        if building_book():
            bundle["text/html"] = static_html(self)
        else:
            try:
                bundle |= view_of(live_figure(self))
            except ModuleNotFoundError as error:
                print(f"Install {error.name} to get the controls of this figure.")
        has_widget = any("widget" in kind for kind in bundle)
        try:
            bundle["image/png"] = base64.b64encode(self.image()).decode()
        except Exception as error:
            if not has_widget:
                raise
            bundle["text/plain"] = f"{self.name} failed: {error!r}"  # the widget says more
        display(bundle, raw=True, metadata={"image/png": {"width": 580, "alt": self.alt}})


def explore(function: Callable[..., Any] | None = None, /, **keywords: Any) -> Any:
    """Turn a function that draws into a figure with controls, as ``ipywidgets.interact`` would.

    The function takes Matplotlib axes, and then one argument per control. It can also draw with
    ``plt.plot`` and the like, and then needs no axes. Its defaults are where the controls start.
    Its docstring is the caption, with Markdown's bold, italics, code and ``$`` mathematics. If it
    raises an exception in a live notebook, that shows under the figure, and the controls keep
    working.

    A keyword that names an argument of the function declares a control:

    - a tuple ``(min, max)`` or ``(min, max, step)`` is a slider;
    - a list, range or array gives the values: a slider for numbers, and otherwise a menu;
    - a dict is a menu that shows its keys and passes its values;
    - a bool is a tick box.

    A slider or a menu with only two values shows as a pair of buttons.

    The following keywords are options, unless the function has an argument of the same name.

    Parameters
    ----------
    labels
        A dict from a control's name to the words beside it.
    alt
        What the picture shows, for readers who cannot see it. By default, the caption.
    panels
        A number of panels, one above the other, or a list of their relative heights. With more
        than one, the function gets a list of axes.
    height
        In inches, 3.7 by default. The width is 5.4.
    margins
        ``(left, top)`` in inches. By default they fit the labels; fixed ones redraw faster.
    page
        The controls of a static page: a list of names, or a dict from a name to fewer values, or
        to None for all of them. By default, every control. Each combination is drawn beforehand,
        and more than 200 are refused.
    name
        The figure's anchor on a page. By default, the function's name with hyphens.
    ahead
        Whether a live figure first tries each of the page's settings, to fill the caches of a
        slow function.
    exported
        Whether the site holds a PDF and a CSV file of this name, for the caption to link to.

    Examples
    --------
    >>> @explore(power=range(1, 4))
    ... def curve(ax, power=2):
    ...     y = [x**power for x in range(4)]
    ...     ax.plot(y)
    ...     return y
    >>> curve.data(power=3)
    [0, 1, 8, 27]
    """
    if function is None:
        return lambda function: explore(function, **keywords)
    if not callable(function):
        raise TypeError(f"explore takes a function, and its controls by keyword, got {function!r}")
    axes = ["axes"] if takes_axes(function, keywords) else []
    arguments = list(inspect.signature(function).parameters.values())[len(axes) :]
    defaults = {arg.name: UNSET if arg.default is arg.empty else arg.default for arg in arguments}
    declared = {key: keywords[key] for key in keywords if key in defaults or key not in OPTIONS}
    options = {key: keywords[key] for key in keywords if key not in declared}
    try:
        inspect.signature(function).bind(*axes, **declared)
    except TypeError as error:
        raise TypeError(
            f"explore calls the function with the axes and then the controls {list(declared)}, "
            f"which does not fit: {error}"
        ) from None

    labels, page = options.pop("labels", None) or {}, options.pop("page", None)
    _among_controls("labels", labels, declared)
    controls = {}
    for key, values in declared.items():
        label = labels.get(key, values.label if isinstance(values, Control) else key)
        controls[key] = control(values, label, defaults.get(key, UNSET))
    on_page = controls if page is None else _page_controls(page, controls)

    if isinstance(panels := options.get("panels", 1), int):
        panels = [1] * checks.whole("panels", panels, 1, 20)
    options["panels"] = tuple(checks.array("panels", panels, 1, low=1e-3, most=20))
    options["height"] = checks.number("height", options.get("height", 3.7), 1.5, 50)
    own_name = getattr(function, "__name__", "figure").strip("_<>").replace("_", "-")
    caption = " ".join((function.__doc__ or "").split())
    options["name"] = options.get("name") or own_name
    options["alt"] = options.get("alt") or captions.as_text(caption) or options["name"]
    figure = Explorer(function, controls, on_page, caption, **options)
    if page is not None or figure.ahead:
        figure.page_settings()  # refuse too large a grid here, and not only in the book's build
    return figure


def _page_controls(
    page: Mapping[str, Any] | Iterable[str], controls: Mapping[str, Control]
) -> dict[str, Control]:
    if not isinstance(page, Mapping):
        page = dict.fromkeys([page] if isinstance(page, str) else page)
    _among_controls("page", page, controls)
    return {
        key: controls[key]
        if fewer is None
        else control(fewer, controls[key].label, controls[key].default)
        for key, fewer in page.items()
    }


def _among_controls(option: str, names: Iterable[str], controls: Iterable[str]) -> None:
    if unknown := [name for name in names if name not in controls]:
        raise ValueError(f"{option} names {unknown[0]!r}, but the controls are {list(controls)}")
