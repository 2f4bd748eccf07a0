"""The dual bound: put a price on capacity, and bound what each file could earn on its own.

At prices ν ≥ 0, a file stored with probabilities x = (x_1, …, x_L) earns the profit
a_j (1 − G(1 − x)) − ν·x. No placement's hit probability exceeds ν·K plus the sum of the files'
highest profits. This module encloses the highest profit of each knot, by boxes with a proved
ceiling: (J3) and (J4) in book/joint.ipynb. The proof of `solve_joint` rests on this module, on
`knots` and on the search losing no node; the rest only steers.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...coverage import Coverage
from ...network import Network
from ...util import clock
from ...util.checks import Floats, Ints
from .knots import Knots

PIECES = 4  # a box that cannot be ruled out is cut into this many
BATCH = 2**16  # corners handled at once, which keeps the arrays small and the time limit close


@dataclass(frozen=True)
class Rule:
    """A branch: of these `files`, at most or at least `count` have x_tier ≥ `threshold`.

    It reads sign × (their number) ≤ sign × count, and gets a price like a capacity.
    """

    files: NDArray[np.bool_]
    tier: int
    threshold: float
    count: int
    sign: int  # +1 for at most, −1 for at least

    def use(self, file: Ints, x: Floats) -> Floats:
        """Return what each file, stored at its column of x, adds to the left side."""
        counted = self.files[file] & (x[self.tier] >= self.threshold)
        return float(self.sign) * counted

    def edges(self) -> Ints:
        """Return the neighbours that this rule tells apart. They have to be knots."""
        before = np.flatnonzero(np.diff(self.files))
        return np.append(before, before + 1)


Rules = tuple[Rule, ...]


def allowances(net: Network, rules: Rules) -> Floats:
    """Return the right sides of the priced constraints: the capacities, then the rules."""
    counts = [rule.sign * rule.count for rule in rules]
    return np.array([*net.capacities, *counts], dtype=float)


class Columns(NamedTuple):
    """Ways to store files: `file[k]` with the shares `x[:, k]`, found with chance `hit[k]`."""

    file: Ints
    x: Floats
    hit: Floats

    def take(self, which: Ints) -> "Columns":
        return Columns._make(part[..., which] for part in self)

    def join(self, other: "Columns") -> "Columns":
        return Columns._make(np.hstack(pair) for pair in zip(self, other))


class Boxes(NamedTuple):
    """Parts of the knots' cubes [0, 1]^L of shares. In each, the rules charge one `fee`."""

    knot: Ints
    low: Floats
    width: Floats
    fee: Floats

    def take(self, which: NDArray[np.bool_] | slice) -> "Boxes":
        return Boxes._make(part[..., which] for part in self)


def dual_bound(
    net: Network, knots: Knots, rules: Rules, prices: Floats, slack: float
) -> tuple[float, Floats, Columns]:
    """Bound the hit probability of all placements that obey the rules.

    The bound is within `slack` of the best that these prices and knots allow. The `edges` of the
    rules must be knots. Also return each knot's highest profit found, and the column that earns it.
    """
    count = len(knots.files)
    profits = np.zeros(count)  # to begin with, store nothing
    ceilings = np.zeros(count)
    columns = Columns(knots.files, np.zeros((net.tiers, count)), np.zeros(count))
    batch = BATCH // 2**net.tiers
    stack = [_first_boxes(net, knots, rules, prices)]
    while stack:
        clock.check()
        boxes = stack.pop()
        if not len(boxes.knot):
            continue
        if len(boxes.knot) > batch:
            stack.append(boxes.take(slice(batch, None)))
            boxes = boxes.take(slice(batch))

        a = knots.popularity[boxes.knot]
        best, hidden = _examine(net.coverage, boxes, a, prices[: net.tiers], profits, columns)
        ceiling = best + hidden.sum(axis=0)
        done = ceiling <= profits[boxes.knot] + slack * a  # the files' a sum to 1
        np.maximum.at(ceilings, boxes.knot[done], ceiling[done])
        least_certain_axis = hidden[:, ~done].argmax(axis=0)
        stack.append(_cut(boxes.take(~done), least_certain_axis))
    bound = prices @ allowances(net, rules) + knots.weight @ ceilings
    return float(bound), profits, columns


def _first_boxes(net: Network, knots: Knots, rules: Rules, prices: Floats) -> Boxes:
    """Cut each knot's cube at the thresholds, and keep the boxes that may earn something."""
    knot = np.arange(len(knots.files))
    low = np.zeros((net.tiers, len(knot)))
    high = np.ones((net.tiers, len(knot)))
    priced = [(rule, price) for rule, price in zip(rules, prices[net.tiers :]) if price > 0]
    for rule, _ in priced:
        i, at = rule.tier, rule.threshold
        ruled = rule.files[knots.files[knot]]
        cut = np.flatnonzero(ruled & (low[i] < at) & (at <= high[i]))
        upper_low, upper_high = low[:, cut], high[:, cut]
        upper_low[i] = at
        high[i, cut] = at - 1e-15  # so that each box lies on one side
        knot = np.append(knot, knot[cut])
        low = np.hstack([low, upper_low])
        high = np.hstack([high, upper_high])
    fee = np.zeros(len(knot))
    for rule, price in priced:
        fee += price * rule.use(knots.files[knot], low)

    # A file is hit with probability at most Σ_i E[N_i] x_i. This rules out most of a long tail.
    means = [net.coverage.miss(np.zeros((net.tiers, 1)), i, 1) for i in range(net.tiers)]
    slope = np.array(means) * knots.popularity[knot] - prices[: net.tiers, None]
    ceiling = np.maximum(slope * low, slope * high).sum(axis=0) - fee
    return Boxes(knot, low, high - low, fee).take(ceiling > 0)


def _examine(
    law: Coverage, boxes: Boxes, a: Floats, nu: Floats, profits: Floats, columns: Columns
) -> tuple[Floats, Floats]:
    """Return each box's profit at its best corner, and the most that each axis can add to that.

    A corner that sets a record for its knot is written into `profits` and `columns`.
    """
    # Knots of similar popularity keep the same boxes. G is evaluated once for each such shape.
    first = np.append(True, np.diff(np.vstack([boxes.low, boxes.width])).any(axis=0))
    shape = np.cumsum(first) - 1
    low, width = boxes.low[:, first], boxes.width[:, first]
    tiers = law.tiers
    corners = np.array(list(itertools.product([0.0, 1.0], repeat=tiers))).T[:, :, None]
    x = np.minimum(low[:, None] + corners * width[:, None], 1)  # (tier, corner, shape)
    flat = x.reshape(tiers, -1)
    hit = (1 - law.miss(flat)).reshape(x.shape[1:])
    rent = (nu @ flat).reshape(x.shape[1:])
    profit = a * hit.take(shape, axis=1) - rent.take(shape, axis=1)

    best = profit.max(axis=0) - boxes.fee
    np.maximum.at(profits, boxes.knot, best)
    record = np.flatnonzero(best == profits[boxes.knot])
    knot = boxes.knot[record]
    corner = profit[:, record].argmax(axis=0)
    columns.x[:, knot] = x[:, corner, shape[record]]
    columns.hit[knot] = hit[corner, shape[record]]

    # At a fraction t of the way along an axis, the profit is at most 4t(1 − t) × bulge above its
    # chord. G has no negative coefficient, so its curvature is largest at the lowest corner.
    # If every edge along the axis falls by `fall` or more, going that far also costs t × fall.
    # The most that is left, over all t, is (bulge − fall/4)² / bulge.
    hidden = np.empty((tiers, len(shape)))
    for i in range(tiers):
        curvature = law.miss(low, i, order=2)
        bulge = a * (curvature * width[i] ** 2 / 8)[shape]
        faces = profit.reshape(2**i, 2, -1, len(shape))
        edges = (faces[:, 1] - faces[:, 0]).reshape(-1, len(shape))
        fall = np.maximum(edges.min(axis=0), -edges.max(axis=0)).clip(min=0)
        hidden[i] = np.maximum(bulge - fall / 4, 0) ** 2 / np.maximum(bulge, 1e-300)
    return best, hidden


def _cut(boxes: Boxes, axis: Ints) -> Boxes:
    """Cut each box along its axis. All first pieces come first, so that equals stay together."""
    along = axis == np.arange(len(boxes.low))[:, None]
    width = boxes.width / np.where(along, PIECES, 1)
    low = np.hstack([boxes.low + piece * along * width for piece in range(PIECES)])
    knot = np.tile(boxes.knot, PIECES)
    fee = np.tile(boxes.fee, PIECES)
    return Boxes(knot, low, np.tile(width, PIECES), fee)
