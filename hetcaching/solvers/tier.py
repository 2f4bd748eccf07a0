"""Problem 1, the best placement for one tier, solved by Theorem 1."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..gains import Gains
from ..network import Network
from ..placement import checked_placement, empty_placement, evaluate, with_names
from ..util import checks, clock
from ..util.checks import Floats
from .results import Solution, TierSolution


def solve_tier(
    net: Network, tier: int, placement: ArrayLike | Solution | None = None
) -> TierSolution:
    """Return the best placement for one tier while the others stay fixed, by Theorem 1.

    Where the optimum is not unique, this is one of the optima. Files that have the same popularity,
    and the same shares in the other tiers, get equal shares if they gain anything; rounding may
    decide any other tie. Slots that can gain nothing go to the most popular of the remaining files.

    Parameters
    ----------
    net
        The network.
    tier
        The tier to optimise, counted from 0.
    placement
        What the other tiers store; nothing, by default. The row of `tier` is replaced.

    Examples
    --------
    >>> from hetcaching import PPP, zipf
    >>> solve_tier(Network(zipf(100, 1.0), PPP([0.5]), [1]), 0)
    TierSolution(hit_probability=0.164886, nu=0.0987171)
    """
    b = empty_placement(net) if placement is None else checked_placement(net, placement)
    tier = checks.whole("tier", tier, 0, net.tiers - 1)
    optimise(net, tier, b)

    # A placement always fits the gain curves that it was solved with, even wrong ones. So the
    # conditions are checked against the slope of the hit probability itself.
    x = b[tier]
    gain = slopes(net, b, tier)
    nu = float((gain * (x < 1)).max())
    lower = np.maximum(nu - gain, 0) * (x == 0)
    upper = np.maximum(gain - nu, 0) * (x == 1)
    violations = {
        "capacity": abs(x.sum() - net.capacities[tier]),  # (5)
        "bounds": max(-x.min(), x.max() - 1),  # (6)
        "lower_sign": -lower.min(),  # (7)
        "upper_sign": -upper.min(),  # (8)
        "lower_slackness": abs(lower * x).max(),  # (9)
        "upper_slackness": abs(upper * (x - 1)).max(),  # (10)
        "stationarity": abs(nu - gain - lower + upper).max(),  # (11)
    }
    residuals = {name: max(0.0, float(value)) for name, value in violations.items()}
    solution = TierSolution(b, evaluate(net, b), nu, lower, upper, residuals)
    return with_names(net, solution)


def slopes(net: Network, b: Floats, tier: int) -> Floats:
    """Return the derivative of the hit probability, equation (2), in each share of one tier."""
    stored = np.flatnonzero(b.any(axis=0))
    x = np.hstack([np.zeros((net.tiers, 1)), b.take(stored, axis=1)])  # column 0: any other file
    derivative = net.coverage.miss(x, tier, order=1)
    result = net.popularity * derivative[0]
    result[stored] = net.popularity[stored] * derivative[1:]
    return result


def one_pass(net: Network, b: Floats) -> None:
    """Overwrite each row of b in turn with its optimum, tier 0 first."""
    for tier in range(net.tiers):
        optimise(net, tier, b)


def optimise(net: Network, tier: int, b: Floats) -> None:
    """Overwrite one row of b with its optimum. `clock.OutOfTime` leaves that row unfinished."""
    b[tier] = 0
    capacity = net.capacities[tier]
    gains = net.coverage.gains(net.popularity, b, tier)
    useful = gains.at(0.0) > -np.inf
    count = int(np.count_nonzero(useful))
    if count <= capacity:  # there is room for every file that gains anything, and ν = 0
        useful_then_popular = np.lexsort((-net.popularity, ~useful))
        b[tier, useful_then_popular[:capacity]] = 1
    elif capacity > 0:
        _fill(b[tier], gains, capacity, count)


def _fill(row: Floats, gains: Gains, capacity: int, useful: int) -> None:
    """Find the level log ν at which equation (15) fills the capacity: equation (17).

    The search keeps a level that stores too much and one that stores too little. A file that gets
    the same share at both is settled, and takes no further part.
    """
    low, high = _bracket(gains, capacity, useful)
    files = np.flatnonzero(gains.at(0.0) > low)
    less = gains.inverse(high, files, np.zeros(len(files)))
    more = gains.inverse(low, files, less)
    room = float(capacity)
    known = {low: more.sum() - room, high: less.sum() - room}

    def excess(level: float) -> float:
        nonlocal files, more, less, room
        if level in known:
            return known[level]
        clock.check()
        x = gains.inverse(level, files, less)
        over = x.sum() - room
        if over >= 0:
            more = x
        if over <= 0:
            less = x
        settled = more <= less
        if 4 * np.count_nonzero(settled) > len(files):  # dropping fewer is not worth the copying
            row[files[settled]] = less[settled]
            room -= less[settled].sum()
            files, more, less = files[~settled], more[~settled], less[~settled]
        return over

    brentq(excess, low, high, xtol=1e-15, maxiter=1000)
    # The two levels now agree to rounding. Shares still differ where a gain curve is flat at ν,
    # and there any mixture is optimal: take the one that fills the capacity.
    spread = more.sum() - less.sum()
    weight = np.clip((room - less.sum()) / spread, 0, 1) if spread > 0 else 0.0
    row[files] = (less + weight * (more - less)).clip(0, 1)


def _bracket(gains: Gains, capacity: int, useful: int) -> tuple[float, float]:
    """Return a level that stores at least the capacity, and one that stores less.

    At the n-th largest of the gains g_j(x), n files get a share of x or more.
    """

    def largest(n: int, x: float) -> float:
        return float(np.partition(gains.at(x), -n)[-n])

    n = min(4 * capacity, useful)  # any n > capacity will do; this one keeps the bracket narrow
    low = max(largest(capacity, 1.0), largest(n, capacity / (n - 0.5)))
    high = largest(capacity, 0.0)
    margin = 1e-13 * (1000 + abs(low) + abs(high))  # well above the rounding of a logarithm
    return low - margin, high + margin
