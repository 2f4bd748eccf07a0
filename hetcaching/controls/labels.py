"""Words beside the curves of a figure, so that nobody has to look them up in a legend."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.optimize import isotonic_regression


def label_curves(ax: Axes, words: Mapping[str, str] | None = None, room: float = 1.75) -> None:
    """Write each curve's label beside its right end, in place of a legend.

    Call this last, once the axes have their limits and scales. `words` maps a curve's label to
    a line of words under it. The labels get `room` inches, which every panel gives up.
    """
    words = words or {}
    curves = [line for line in ax.lines if not str(line.get_label()).startswith("_")]
    if (old_legend := ax.get_legend()) is not None:
        old_legend.remove()
    figure = ax.figure
    assert isinstance(figure, Figure)
    width, height = figure.get_size_inches()
    if figure.get_layout_engine() is None:  # otherwise the layout makes the room
        for panel in figure.axes:
            box = panel.get_position()
            panel.set_position((box.x0, box.y0, 1 - room / width - box.x0, box.height))
    if not curves:
        return

    labels = [str(curve.get_label()) for curve in curves]
    labels = [f"{label}\n{words[label]}" if label in words else label for label in labels]
    ax.autoscale_view()  # limits that were left open are otherwise settled only on drawing
    to_axes = ax.transData + ax.transAxes.inverted()
    ends = np.array([to_axes.transform(_right_end(curve)) for curve in curves]).clip(0, 1)
    box = ax.get_position()
    text_heights = np.array([0.07 + 0.15 * len(label.splitlines()) for label in labels])  # inches
    levels = _spread(ends[:, 1], text_heights / (box.height * height))
    marker_x, text_x = 1 + np.array([0.2, 0.3]) / (box.width * width)

    for curve, label, (end_x, end_y), level in zip(curves, labels, ends, levels):
        leader = Line2D([end_x, marker_x], [end_y, level], markevery=[1])
        leader.update_from(curve)  # its colour and marker tell apart curves that end together
        leader.set(transform=ax.transAxes, clip_on=False, label="", linestyle="-", linewidth=0.6)
        figure.add_artist(leader)
        ax.text(text_x, level, label, transform=ax.transAxes, va="center", size=9.5)


def _right_end(curve: Line2D) -> Any:
    """Return the curve's rightmost point that is drawn."""
    points = np.asarray(curve.get_xydata())
    points = points[np.isfinite(points).all(axis=1)]
    return points[points[:, 0].argmax()] if len(points) else (0, 0)


def _spread(wanted: Any, sizes: Any) -> Any:
    """Return the centres nearest to those wanted at which boxes of these sizes do not overlap."""
    order = np.argsort(-wanted.round(6), kind="stable")[::-1]  # of equals, the first is on top
    stacked = np.cumsum(sizes[order]) - sizes[order] / 2
    # Each box may be lifted off the stack, but by no less than the one below it.
    lifts = isotonic_regression(wanted[order] - stacked).x
    centres = np.empty_like(wanted)
    centres[order] = stacked + lifts.clip(-sizes[order[0]] / 2, max(1 - sizes.sum(), 0))
    return centres
