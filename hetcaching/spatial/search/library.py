"""The files as a planner sees them: laid end to end, with the most requests per byte first.

A byte stands for any unit of size. Without sizes, every file is one byte long.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...util.checks import Floats, Ints


class Library:
    """The files that fit in some cache. A file's place in this order is its rank."""

    def __init__(self, popularity: Floats, sizes: Floats, largest_capacity: float):
        fitting = np.flatnonzero(sizes <= largest_capacity)
        density = popularity[fitting] / sizes[fitting]
        order = np.argsort(-density, kind="stable")
        self.files = fitting[order]  # the caller's index of each rank
        self.density = density[order]
        self.requests = popularity[self.files]
        self.sizes = sizes[self.files]
        self.starts = np.append(0, np.cumsum(self.sizes))  # and last, the end of the last file

    def rank_at(self, places: ArrayLike) -> Ints:
        """Return the ranks of the files that lie at these bytes, or the last beyond the end."""
        return np.searchsorted(self.starts[:-1], places, side="right") - 1

    def density_at(self, places: ArrayLike) -> Floats:
        """Return the requests per byte of the files that lie at these bytes."""
        return self.density[self.rank_at(places)]


def first_fit(order: Ints, sizes: Floats, capacity: float) -> Ints:
    """Take the files in this order, skip each that no longer fits, and return those taken."""
    # Rounded up to the capacity's last digit, sizes add exactly. Whole numbers stay as they are.
    digit = np.spacing(max(capacity, 1e-200))
    order = order[sizes[order] <= capacity]
    sizes = np.ceil(sizes[order] / digit) * digit
    taken = [order[:0]]
    while len(order):
        used = np.cumsum(sizes)
        count = np.searchsorted(used, capacity, side="right")
        taken.append(order[:count])
        capacity -= used[count - 1]
        rest = count + np.flatnonzero(sizes[count:] <= capacity)
        order, sizes = order[rest], sizes[rest]
    return np.concatenate(taken)
