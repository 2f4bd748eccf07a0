"""How the paper's figures look. The chapters and `reproduce` both draw with these."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..controls import label_curves
from ..controls.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PINK, RED, legend, roomy

KEY = (
    "A scenario names the macro policy and then the small one: OPT is optimised, POP and H1 keep "
    "the most popular files, and H2 the next ones."
)
WORDS = {
    "OPT/OPT": "each tier optimised",
    "POP/OPT": "only small optimised",
    "OPT/H1": "only macro optimised",
    "POP/H1": "most popular in both",
    "POP/H2": "next popular in small",
}
LOOK: dict[str, dict[str, Any]] = {
    "OPT/OPT": {"color": BLUE, "marker": "o", "ls": "-", "ms": 7, "mfc": "none"},
    "POP/OPT": {"color": RED, "marker": "x", "ls": "--"},
    "OPT/H1": {"color": GREEN, "marker": "s", "ls": "-.", "ms": 6, "mfc": "none"},
    "POP/H1": {"color": PINK, "marker": "v", "ls": ":"},
    "POP/H2": {"color": ORANGE, "marker": "D", "ls": (0, (5, 1)), "ms": 4},
}
SPARE_LOOKS: list[dict[str, Any]] = [  # for scenarios that a reader adds
    {"color": color, "marker": marker}
    for color, marker in zip([INK, "#56b4e9", "#8c510a", GREY], "^P*h")
]
FILES_DRAWN = 15


def draw_policy(ax: Axes, shares: ArrayLike, u: float, stored: ArrayLike) -> None:
    """Draw shares laid end to end, the line at `u`, and the indices `stored` in colour."""
    ends, chosen = np.cumsum(shares), np.asarray(stored)
    slots = int(np.ceil(ends[-1] - 1e-9))
    for j, (start, end) in enumerate(zip([0, *ends], ends)):
        color, ink = (BLUE, "white") if j in chosen else ("#e6e6e6", INK)
        for row in range(slots):
            left, right = max(start - row, 0), min(end - row, 1)
            if right - left > 1e-9:
                ax.barh(row + 1, right - left, 0.75, left, color=color, edgecolor="white", lw=2)
                ax.text(left + 0.02, row + 1, f"$c_{{{j + 1}}}$", va="center", color=ink, size=14)
    ax.axvline(u, color=RED, lw=2.5, clip_on=False)
    ax.set(xlim=(0, 1), xlabel="$u$")
    ax.set(ylim=(slots + 0.5, 0.5), yticks=range(1, slots + 1), ylabel="cache slot")
    names = ", ".join(f"$c_{{{j + 1}}}$" for j in chosen)
    ax.set_title(f"At $u$ = {u:g} the cache stores {names}")
    ax.grid(False)


def draw_shares(
    ax: Axes, symbol: str, lines: Mapping[float, Any], bars: Mapping[float, Any], color: str = BLUE
) -> None:
    """Draw the small tier's shares of the first files, for several values of `symbol`."""
    files = np.arange(1, FILES_DRAWN + 1)
    for (value, shares), marker, dashes in zip(
        lines.items(), cycle("os^v"), cycle([":", "--", "-"])
    ):
        look: dict[str, Any] = {"color": INK, "marker": marker, "ls": dashes, "mfc": "white"}
        head = shares[:FILES_DRAWN]
        ax.plot(files[: len(head)], head, lw=1, label=f"{symbol} = {value:g}", **look)
    for value, shares in bars.items():
        head, rest = shares[:FILES_DRAWN], sum(shares[FILES_DRAWN:])
        label = f"{symbol} = {value:g} (slider)"
        ax.bar(files[: len(head)], head, color=color, alpha=0.5, label=label)
        if rest > 0.005:
            note = f"bars past file {FILES_DRAWN} sum to {rest:.2f}"
            ax.text(FILES_DRAWN + 0.4, 0.48, note, ha="right", color=GREY, size=10)
    ax.set(xlim=(0.3, FILES_DRAWN + 0.7), xticks=files, xlabel="file $j$, most popular first")
    ax.set(ylim=(-0.03, 1.05), ylabel="probability $b_{2j}$ of being stored")
    ax.legend(loc="upper right", bbox_to_anchor=(1, 0.95))


def draw_scenarios(ax: Axes, sweep: ArrayLike, curves: Mapping[str, Any], **look: Any) -> None:
    """Draw curves over a sweep, each scenario in its own colour and marker, with a legend.

    `look` holds further arguments of Matplotlib's ``plot``.
    """
    x = np.asarray(sweep)
    marked = abs(x - np.linspace(x[0], x[-1], 11)[:, None]).argmin(axis=1)
    spare = cycle(SPARE_LOOKS)
    for name, y in curves.items():
        own_look = LOOK.get(name) or next(spare)
        ax.plot(x, y, label=name, markevery=np.unique(marked).tolist(), **own_look | look)
    margin = 0.03 * (x[-1] - x[0])
    ax.set(xlim=(x[0] - margin, x[-1] + margin))
    ax.set(ylabel="hit probability $f$", ylim=roomy(0, 0.7, 0, *curves.values()))
    ax.locator_params("x", nbins=6)
    legend(ax, max(3, (len(curves) + 1) // 2))  # two rows fit above the axes


def draw_comparison(
    axes: list[Axes], label: str, sweep: ArrayLike, hits: Mapping[str, Any], shown: list[str]
) -> None:
    """Draw the scenarios `shown` in one panel, and OPT/OPT's lead over POP/OPT in a second."""
    ax, below = axes
    draw_scenarios(ax, sweep, {name: hits[name] for name in shown})
    ax.set(xlabel=label, ylim=roomy(0, 0.7, *hits.values()))
    lead = np.subtract(hits["OPT/OPT"], hits["POP/OPT"])
    below.fill_between(sweep, lead, color=PALE)
    below.plot(sweep, lead, color=INK)
    below.set(xlim=ax.get_xlim(), ylim=roomy(-0.025, 0.05, lead))
    below.locator_params("x", nbins=6)
    below.locator_params("y", nbins=4)
    below.set(xlabel=label, title="OPT/OPT minus POP/OPT")
    label_curves(ax, WORDS)
