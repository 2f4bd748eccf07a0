"""Where to branch, when the best mixture is one that no placement can match."""

import itertools
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...network import Network
from .bound import Rule, Rules
from .mixture import ZERO_WEIGHT, Mixture

CUTS = (0.5, 0.3, 0.7)  # where in a gap to try the threshold; the middle is furthest from both ends
MARGIN = 0.15  # of the gap: a file this near would slip across the threshold at little cost
CLEAR_FRACTION = 0.01  # a count this far from a whole number is always worth branching on


def split(net: Network, mixture: Mixture) -> Rules:
    """Return two rules. Every placement obeys one of them, and the mixture neither.

    A mixture may put a fractional number of files above a threshold, which no placement can. The
    rules round that number down and up. There are none if no such number is found.
    """
    worst = _most_overstated(net, mixture)
    if worst is None:
        return ()

    # The threshold goes into a wide gap between two of that file's shares in one tier.
    file, x, _ = mixture.columns
    points = np.sort(x[:, file == worst])
    gaps = np.diff(points)
    wide = np.argwhere(gaps > gaps.max() / 2).tolist()
    wide.sort(key=lambda at: -gaps[tuple(at)])

    candidates = []  # the best leaves out the fewest files near its threshold, and reaches furthest
    for (tier, k), place in itertools.product(wide, CUTS):
        threshold = points[tier, k] + place * gaps[tier, k]
        too_near = abs(x[tier] - threshold) < MARGIN * gaps[tier, k]
        counted = np.ones(net.files, dtype=bool)
        counted[file[too_near]] = False
        left_out = np.count_nonzero(~counted)

        weight_above = mixture.weight * (x[tier] >= threshold) * counted[file]
        above = np.bincount(file, weight_above, net.files)
        if leading := _leading(above, worst):
            counted[leading:] = False
            rounded_down = int(above[:leading].sum())
            at_most = Rule(counted, tier, threshold, rounded_down, +1)
            candidates.append((left_out, -leading, at_most))
    if not candidates:
        return ()
    _, _, at_most = min(candidates, key=lambda candidate: candidate[:2])
    at_least = replace(at_most, count=at_most.count + 1, sign=-1)
    return at_most, at_least


def _most_overstated(net: Network, mixture: Mixture) -> int | None:
    """Return the file whose mixed columns get most hits beyond their mean, if any gets more."""
    file, x, hit = mixture.columns
    mixing = np.flatnonzero(np.bincount(file) > 1)

    def mean(values: NDArray) -> NDArray:
        return np.bincount(file, mixture.weight * values)[mixing]

    mean_shares = np.array([mean(shares) for shares in x]).clip(max=1)
    real_hit = 1 - net.coverage.miss(mean_shares)
    overstated = net.popularity[mixing] * (mean(hit) - real_hit)
    if not (overstated > 1e-13).any():  # no more than rounding
        return None
    return int(mixing[overstated.argmax()])


def _leading(above: NDArray, worst: int) -> int:
    """Return a number of leading files over which `above` sums to a fraction; 0 if there is none.

    A rule on one file alone would just pass the mixture on to the next of similar popularity. So
    all files are best. Failing that, two files' fractions cancel: stop halfway between them.
    """
    totals = np.cumsum(above)
    own = abs(above[worst] - round(above[worst]))
    # The total moves by the worst file's own fraction, so on one side it is over a third of that.
    least = np.clip(own / 3, ZERO_WEIGHT, CLEAR_FRACTION)
    choices = np.flatnonzero(abs(totals - totals.round()) > least) + 1
    if not len(choices):
        return 0
    if choices[-1] == len(above):
        return len(above)
    return int(choices[len(choices) // 2])
