"""Where G is convex, f is concave: it lies below its tangent planes, and no search is needed."""

import numpy as np
from scipy.special import gammaln, xlogy

from ..coverage import Coverage, Tabulated
from ..network import Network
from ..placement import evaluate
from ..util import clock
from ..util.checks import Floats
from .alternating import MAX_ROUNDS
from .results import JointSolution
from .tier import one_pass, slopes

TABLE_ERROR = 1e-10  # how far a table's rounding may move the bound. It is added to the bound.
QUICK_ROUNDS = 10  # as a rule, these reach the optimum itself, whatever the tolerance


def certify_poisson(net: Network, b: Floats, means: Floats) -> JointSolution:
    """Return b with its bound. By (J1) in book/joint.ipynb, f has the slopes t_i × missed_j."""
    missed = net.popularity * net.coverage.miss(b)
    value = min(float((net.popularity - missed).sum()), 1.0)
    rise = 0.0
    for mean, row, capacity in zip(means, b, net.capacities):
        rise += mean * _tangent_rise(missed, row, capacity)
    return JointSolution(b, value, min(value + rise, 1.0))


def solve_convex(net: Network, best: JointSolution, tol: float) -> JointSolution:
    """Solve tier after tier, until the tangent plane proves the placement or the time is up."""
    b = best.placement.copy()
    try:
        for rounds in range(MAX_ROUNDS):
            value = evaluate(net, b)
            gradient = (slopes(net, b, tier) for tier in range(net.tiers))
            rise = sum(map(_tangent_rise, gradient, b, net.capacities))
            bound = min(best.upper_bound, value + rise + TABLE_ERROR)
            best = JointSolution(b.copy(), value, max(bound, value))
            aim = 2 * TABLE_ERROR if rounds < QUICK_ROUNDS else tol
            if best.gap <= aim:
                break
            one_pass(net, b)
    except clock.OutOfTime:
        pass  # b may be half solved, but `best` has a copy from the last whole round
    return best


def is_convex(law: Coverage) -> bool:
    """Say whether G is known to be convex on the unit cube.

    A table is recognised if, given their total N, the covering stations fall into the tiers
    independently with chances w. Then G(z) = E[(w·z)^N], a convex function of a linear one.
    """
    if law.convex or not isinstance(law, Tabulated):
        return law.convex
    counts, p = law.counts, law.probabilities
    total = counts.sum(axis=1)
    means = p @ counts
    w = means / max(means.sum(), 1e-300)
    log_terms = xlogy(counts, w) - gammaln(counts + 1)
    multinomial = np.exp(gammaln(total + 1) + log_terms.sum(axis=1))
    _, same_total = np.unique(total, return_inverse=True)
    chance_of_total = np.bincount(same_total, p)[same_total]
    surplus = (p - chance_of_total * multinomial).clip(min=0)
    # Each row's surplus is missing from others of its total. Either moves two values of f, and
    # the rise of the plane by up to N times as much.
    close = 2 * surplus @ (2 + total) <= TABLE_ERROR
    no_row_twice = len(np.unique(counts, axis=0)) == len(counts)
    return close and no_row_twice


def _tangent_rise(slope: Floats, row: Floats, capacity: int) -> float:
    """Return the most that one tier can add to the tangent plane of f, given its slopes and shares.

    The plane is highest where the tier stores the files with the steepest slopes.
    """
    steepest = np.partition(slope, -capacity)[-capacity:].sum() if capacity else 0.0
    return max(float(steepest - slope @ row), 0.0)
