"""Best response: each station in turn stores the files that add most, given its neighbours.

Files are numbered here from the most popular down.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...util.checks import Floats, Ints
from ..zones import Zones
from .library import first_fit

# Work is counted in pairs of a zone and a file that a station looks at, never in seconds.
WORK = 20_000_000_000  # for the whole search
WORK_A_TURN = 50_000  # stands for the fixed cost of one station's turn
MOST_PAIRS = 1_000_000_000  # of a round, and of the table of copies
ZONES_A_STATION = 64  # on average; a sample is not made thinner than this to save time
FEWEST_ROUNDS, MOST_ROUNDS = 8, 100
BATCH = 2**17  # pairs that are looked at together
NOISE = 2.0  # at first, a gain is multiplied by a random number from 1 to 1 + NOISE


class Responses:
    """A search that starts from "most popular". `best` holds the best caches that it has seen."""

    def __init__(self, zones: Zones, popularity: Floats, sizes: Floats, capacities: Floats):
        self._popularity = popularity
        self._sizes = sizes
        self._capacities = capacities
        self._equal = np.ptp(sizes) == 0
        self._rng = np.random.default_rng(0)
        zones = self._affordable(zones)
        work = zones.reach.nnz * len(popularity) + WORK_A_TURN * len(capacities)
        self._rounds = min(max(WORK // work, FEWEST_ROUNDS), MOST_ROUNDS)

        by_station = zones.reach.tocsc()
        self._zones = np.split(by_station.indices.astype(np.intp), by_station.indptr[1:-1])
        # Whole numbers of this size add exactly in single precision, in whatever order.
        self._users = zones.users.astype(np.float32)
        self._active = np.flatnonzero(np.diff(by_station.indptr) * (capacities >= sizes.min()))
        self._kind = np.min_scalar_type(np.diff(zones.reach.indptr).max(initial=0))  # most copies
        # A plain round never loses, so the first one works on `best` itself.
        self.best = [first_fit(np.arange(len(sizes)), sizes, capacity) for capacity in capacities]
        self._start_from(self.best)

    def steps(self) -> Iterator[float]:
        """Give one station its turn at each step, and yield the share of the search that is done.

        Two plain rounds give a good plan early. Noise that fades then leads out of that local
        optimum, and the last rounds are plain again.
        """
        plain = max(self._rounds // 10, 2)
        fading = np.linspace(NOISE, 0, self._rounds - 2 - plain, endpoint=False)
        record = 0.0
        for done, noise in enumerate([0, 0, *fading, *[0] * plain]):
            order = np.argsort(self._rng.random(len(self._active)), kind="stable")
            for turn, station in enumerate(self._active[order]):
                yield (done + turn / len(order)) / self._rounds
                self._respond(station, noise)
            if (served := self._rerank()) >= record:
                record, self.best = served, self._caches.copy()

    def _start_from(self, caches: list[Ints]) -> None:
        """Count the copies of each file in reach of each zone."""
        self._caches = caches
        self._copies = np.zeros((len(self._users), len(self._popularity)), self._kind)
        self._unseen = np.zeros(len(self._users), int)  # from this file on, a zone has no copies
        for station in self._active:
            own, cache = self._zones[station], caches[station]
            self._copies[own[:, None], cache] += 1
            self._unseen[own] = np.maximum(self._unseen[own], cache.max() + 1)

    def _respond(self, station: int, noise: float) -> None:
        own, old = self._zones[station], self._caches[station]
        # Of the files that none of its zones can see, only the most popular can be chosen.
        files = min(self._unseen[own].max() + len(old), len(self._popularity))
        files = files if self._equal else len(self._popularity)
        held = np.zeros(files, self._kind)
        held[old] = 1
        gains = self._popularity[:files] * self._users_with(held, own)  # no other copy in reach
        if noise:
            gains *= 1 + noise * self._rng.random(files)
        if self._equal:
            new = _largest(gains, len(old))
        else:
            order = np.argsort(-gains / self._sizes, kind="stable")
            new = np.sort(first_fit(order, self._sizes, self._capacities[station]))
            new = max(new, old, key=lambda cache: gains[cache].sum())

        change = -held.astype(int)
        change[new] += 1
        changed = np.flatnonzero(change)
        self._copies[own[:, None], changed] += change[changed].astype(self._kind)
        self._unseen[own] = np.maximum(self._unseen[own], new[-1] + 1)
        self._caches[station] = new

    def _rerank(self) -> float:
        """Give the holders that reach most users the most popular file, and so on down.

        That never loses, and no single station could do it. Return the requests then served.
        """
        none = np.zeros(self._unseen.max(initial=1), self._kind)
        reached = self._users.sum() - self._users_with(none, np.arange(len(self._users)))
        order = np.argsort(-reached, kind="stable") if self._equal else np.arange(len(reached))
        rank, caches = np.argsort(order), self._caches.copy()
        for station in self._active:
            caches[station] = np.sort(rank[caches[station]])
        self._start_from(caches)
        return math.fsum(self._popularity[: len(order)] * reached[order])

    def _users_with(self, copies: NDArray, zones: Ints) -> NDArray[np.float32]:
        """Return, for each of the first files, the users in these zones with that many copies."""
        users = np.zeros(len(copies), np.float32)
        batch = 1 + BATCH // len(copies)
        for start in range(0, len(zones), batch):
            part = zones[start : start + batch]
            equal = self._copies[part, : len(copies)] == copies
            users += self._users[part] @ equal.astype(np.float32)
        return users

    def _affordable(self, zones: Zones) -> Zones:
        """Return the zones, or a sample of them that is small enough to search on."""
        most_zones = MOST_PAIRS // len(self._popularity)
        most_links = max(most_zones, ZONES_A_STATION * zones.reach.shape[1])
        sample, crowd = zones, 1
        while len(sample.users) > most_zones or sample.reach.nnz > most_links:
            crowd += 1 + crowd // 4
            # To keep the sample fair, a zone of under `crowd` users gets that many, or none.
            kept = np.flatnonzero(self._rng.random(len(zones.users)) * crowd < zones.users)
            sample = Zones(zones.reach[kept], np.maximum(zones.users[kept], crowd), zones.everyone)
        return sample


def _largest(values: Floats, count: int) -> Ints:
    """Return the places of the largest values, in order of place. The first of equals wins."""
    least = np.partition(values, -count)[-count]
    chosen = values > least
    chosen[np.flatnonzero(values == least)[: count - np.count_nonzero(chosen)]] = True
    return np.flatnonzero(chosen)
