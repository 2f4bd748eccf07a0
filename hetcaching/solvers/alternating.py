"""The paper's heuristic for the joint problem: solve one tier after another, again and again."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..network import Network
from ..placement import ROUNDING, checked_placement, empty_placement, evaluate, with_names
from ..util import checks, clock
from ..util.checks import Floats
from ..util.progress import progress
from .results import AlternatingSolution, Solution
from .tier import optimise

TOL = 1e-12
MAX_ROUNDS = 1000


def solve_alternating(
    net: Network,
    placement: ArrayLike | Solution | None = None,
    *,
    tol: float = TOL,
    max_rounds: int = MAX_ROUNDS,
) -> AlternatingSolution:
    """Solve Problem 1 for each tier in turn, tier 0 first, until a whole round gains nothing.

    No step lowers the hit probability. The end point need not be the joint optimum: see
    `solve_joint`.

    Parameters
    ----------
    net
        The network.
    placement
        Where to start; from empty caches, by default.
    tol
        Stop after a round that gains no more than this.
    max_rounds
        Stop after this many rounds in any case, with a ``RuntimeWarning``.
    """
    b = empty_placement(net) if placement is None else checked_placement(net, placement)
    tol = checks.number("tol", tol)
    max_rounds = checks.whole("max_rounds", max_rounds, 1)
    result = alternate(net, Solution(b, evaluate(net, b)), max_rounds, tol)
    if not result.converged:
        gained = result.history[-1] - result.history[-1 - net.tiers]
        warnings.warn(
            f"solve_alternating did not converge within max_rounds={max_rounds}: "
            f"the last round gained {gained:.1e}, and tol is {tol:g}",
            RuntimeWarning,
            stacklevel=2,
        )
    return with_names(net, result)


def alternate(net: Network, start: Solution, rounds: int, tol: float = TOL) -> AlternatingSolution:
    """Run the heuristic, overwriting `start`. If the time runs out, return what it has so far."""
    b = start.placement
    history = [start.hit_probability]
    converged = False
    try:
        with progress("Solving tier by tier", rounds, " rounds") as bar:
            for _ in range(rounds):
                for tier in range(net.tiers):
                    history.append(_step(net, tier, b, history[-1]))
                gained = history[-1] - history[-1 - net.tiers]
                converged = gained <= tol
                if converged:
                    break
                bar.update()
    except clock.OutOfTime:
        pass  # the step that was cut short has put its row back
    return AlternatingSolution(b, history[-1], np.array(history), converged)


def _step(net: Network, tier: int, b: Floats, value: float) -> float:
    """Solve one tier, and return the new hit probability. On a tie, a full row stays as it was."""
    clock.check()
    before = b[tier].copy()
    was_full = before.sum() >= net.capacities[tier] - ROUNDING
    keep = False
    try:
        optimise(net, tier, b)
        new = evaluate(net, b)
        keep = new > value or not was_full
    finally:  # also on `clock.OutOfTime`, which leaves the row unfinished
        if not keep:
            b[tier] = before
    return max(new, value)
