"""The master problem: a linear programme that proposes prices, and placements to try.

It lets each knot mix the columns that have been tried for it, which no real placement can. It
only steers the search: whatever it returns, every bound comes from `dual_bound`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, linprog
from scipy.sparse import csr_array, vstack

from ...network import Network
from ...placement import empty_placement
from ...util import clock
from ...util.checks import Floats
from .bound import Columns, Rules, allowances
from .knots import Knots

SCALE = 1e4  # puts differences of 1e-10 above the linear solver's tolerances
PENALTY = 10.0  # for breaking a rule: more than any hit is worth, yet every programme is feasible
INHERITED = 4  # columns per knot, on average, that a child node starts with
LEAST_INHERITED = 300  # a programme with this many columns takes hardly longer than one with none
NUDGE = 3e-4  # columns this close to a share give the master the slope there
ZERO_WEIGHT = 1e-9  # a smaller weight is the linear solver's rounding


@dataclass
class Mixture:
    """The solved programme, dealt out to the files: each takes its `columns` with `weight`."""

    columns: Columns
    weight: Floats
    value: float  # the hit probability, if files could mix
    prices: Floats  # of the capacities, then of the rules
    profits: Floats  # each knot's highest profit among the columns tried
    promising: Columns  # those that come closest to it

    def placement(self, net: Network) -> Floats:
        """Store each file at the mean of its columns. Spare room goes to the most popular files."""
        b = empty_placement(net)
        for row, x, capacity in zip(b, self.columns.x, net.capacities):
            row += np.bincount(self.columns.file, self.weight * x, net.files).clip(max=1)
            spare = capacity - row.sum()
            if spare < 0:
                row *= capacity / row.sum()
            else:
                room = 1 - row[:capacity]
                left_over = spare - np.cumsum(room) + room  # once the files before are full
                row[:capacity] += left_over.clip(0, room)
        return b


def around(net: Network, knots: Knots, b: Floats) -> Columns:
    """Return a placement's columns and close neighbours. They make the first prices its own ν."""
    stored = knots.files[b[:, knots.files].any(axis=0)]
    steps = NUDGE * np.c_[np.zeros(net.tiers), np.eye(net.tiers), -np.eye(net.tiers)]
    x = (b[:, None, stored] + steps[:, :, None]).clip(0, 1).reshape(net.tiers, -1)
    file = np.tile(stored, steps.shape[1])
    return Columns(file, x, 1 - net.coverage.miss(x))


def mix(net: Network, knots: Knots, rules: Rules, columns: Columns) -> Mixture | None:
    """Find the best mixture of the columns. A knot's weights sum to at most its own.

    The variables are the columns' weights, then by how much each rule is broken. The rows are the
    capacities and the rules, whose multipliers are the prices, then the knots, whose multipliers
    are their profits. Return None if the linear solver fails.
    """
    hits = net.popularity[columns.file] * columns.hit
    uses = np.vstack([columns.x, *(rule.use(columns.file, columns.x) for rule in rules)])
    knot = knots.files.searchsorted(columns.file)
    mixing, row = np.unique(knot, return_inverse=True)
    n, priced = len(knot), len(uses)

    breaches = -np.eye(priced)[:, net.tiers :]
    priced_rows = csr_array(np.c_[uses, breaches])
    knot_rows = csr_array((np.ones(n), (row, np.arange(n))), shape=(len(mixing), n + len(rules)))
    left = vstack([priced_rows, knot_rows])
    right = np.append(allowances(net, rules), knots.weight[mixing])
    scale = SCALE * max(net.capacities)  # a file's worth falls as the caches grow
    cost = np.append(-scale * hits, np.full(len(rules), scale * PENALTY))
    result = _minimise(cost, left, right)
    if result is None:
        return None

    weight = result.x[:n]
    duals = (-result.ineqlin.marginals / scale).clip(min=0)
    prices = duals[:priced]
    profits = np.zeros(len(knots.files))
    profits[mixing] = duals[priced:]

    reduced_costs = (hits - profits[knot] - prices @ uses) * (weight <= ZERO_WEIGHT)
    best_first = np.argsort(-reduced_costs, kind="stable")
    inherited = max(INHERITED * len(mixing), LEAST_INHERITED)
    promising = columns.take(best_first[:inherited])

    used = np.flatnonzero(weight > ZERO_WEIGHT)
    dealt, dealt_weight = _deal(knots, rules, columns.take(used), weight[used])
    return Mixture(dealt, dealt_weight, -result.fun / scale, prices, profits, promising)


def _minimise(cost: Floats, left: csr_array, right: Floats) -> OptimizeResult | None:
    """Solve the linear programme, or return None."""
    # The first way is the fastest, but now and then it stumbles over nearly equal columns.
    for method, presolve in [("highs-ds", False), ("highs-ds", True), ("highs-ipm", True)]:
        options = {"presolve": presolve, "time_limit": clock.check()}
        result = linprog(cost, left, right, method=method, options=options)
        if result.success:
            return result
    return None


def _deal(knots: Knots, rules: Rules, columns: Columns, weight: Floats) -> tuple[Columns, Floats]:
    """Lay the columns end to end in order of popularity, and give each file one unit of length.

    Equal files that each take half of two columns might as well take one each. So the columns of
    equal knots are sorted together, which leaves few files mixing.
    """
    knot = knots.files.searchsorted(columns.file)
    taken = np.bincount(knot, weight, len(knots.files))
    spare = np.flatnonzero(taken < knots.weight)  # this weight goes to a column that stores nothing
    zeros = np.zeros((len(columns.x), len(spare)))
    columns = columns.join(Columns(knots.files[spare], zeros, zeros[0]))
    knot = np.append(knot, spare)
    weight = np.append(weight, (knots.weight - taken)[spare])
    weight *= (knots.weight / np.maximum(taken, knots.weight))[knot]  # undo any rounding upwards

    traits = np.vstack([knots.popularity, *(rule.files[knots.files] for rule in rules)])
    differs_from_last = np.diff(traits).any(axis=0)
    kind = np.append(0, np.cumsum(differs_from_last))
    order = np.lexsort((-columns.hit, kind[knot]))
    ends = np.cumsum(weight[order])
    # Cut where a column or a file ends, as far as anything is stored. Each piece is one weight.
    stored_until = ends[columns.hit[order] > 0].max(initial=0)
    last = min(stored_until + 1, len(knots.catalogue))
    cuts = np.union1d(ends[ends < last], np.arange(int(last) + 1))
    long = np.flatnonzero(np.diff(cuts) > ZERO_WEIGHT)
    middles = (cuts[long] + cuts[long + 1]) / 2
    dealt = columns.take(order[np.searchsorted(ends[:-1], middles)])
    return dealt._replace(file=middles.astype(int)), np.diff(cuts)[long]
