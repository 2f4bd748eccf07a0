"""A plan made station by station on a known map, with a proved upper bound."""

import heapq
import warnings
from dataclasses import dataclass
from time import monotonic

import numpy as np
from numpy.typing import ArrayLike

from ..coverage import PPP
from ..network import Network
from ..popularity import Popularity, request_shares
from ..util import checks, clock, limits
from ..util.checks import Floats, Ints
from ..util.progress import progress
from ..util.words import several
from .ceiling import Ceiling
from .measure import check_reach, radii_and_spots
from .responses import Responses
from .stations import Stations
from .zones import Zones, find_zones

SPARE_FILES = 3  # the search tries this many files for each slot of the best served user
FLATTERY = 0.0005  # by which the planning spots may overstate what fresh ones get


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The result of `solve_stations`.

    Attributes
    ----------
    caches
        One array of file indices per station, its most popular file first. Every cache is full.
    hit_probability
        The share of requests that these caches serve.
    upper_bound
        No plan for this map and these users does better, be it random or not. This is proved, up
        to rounding.
    names
        The files' names, if the plan was made from a `Popularity`, and otherwise None.
    """

    caches: tuple[Ints, ...]
    hit_probability: float
    upper_bound: float
    stations: Stations  # for which the plan was made
    files: int
    # Plans that version 1.1 pickled have neither of these, and so get the defaults.
    names: tuple[str, ...] | None = None
    availability: dict[int, float] | None = None  # of a stored file: the share of users in reach

    @property
    def gap(self) -> float:
        """The most that any other plan could gain, `upper_bound` − `hit_probability`."""
        return self.upper_bound - self.hit_probability

    def score(self, requests: ArrayLike | Popularity) -> float:
        """Return the hit probability of the same caches and users under other requests.

        A `Popularity` is matched by name, and a file that the plan never saw is a miss. Plain
        weights are in the plan's own order, one per file.
        """
        if self.availability is None:
            raise ValueError(
                "this plan cannot be scored, because version 1.1 stored it without its users; "
                "make it again with solve_stations"
            )
        a = request_shares("requests", requests)
        if not isinstance(requests, Popularity):
            checks.one_each("requests", a, "file of the plan", self.files)
            return float(a[list(self.availability)] @ list(self.availability.values()))
        if self.names is None:
            raise ValueError(
                "requests cannot be matched by name, because the plan was made from plain "
                "weights; make it from a Popularity, or pass weights in the plan's own order"
            )
        by_name = {self.names[file]: share for file, share in self.availability.items()}
        if set(self.names).isdisjoint(requests.names):
            doubt = f"no name matches, as in {self.names[0]!r} and {requests.names[0]!r}"
            advice = 'If only one log names hosts, read both by path alone, with name="url"'
            warnings.warn(f"{doubt}. {advice}", stacklevel=2)
        return float(a @ [by_name.get(name, 0.0) for name in requests.names])

    def __repr__(self) -> str:
        size = several(len(self.caches), "station")
        return f"Plan({size}, hit_probability={self.hit_probability:.6f}, gap={self.gap:.1e})"


def solve_stations(
    popularity: ArrayLike | Popularity,
    stations: Stations,
    radius: ArrayLike,
    capacities: ArrayLike,
    *,
    region: ArrayLike | None = None,
    users: ArrayLike | None = None,
    time_limit: float = 60.0,
) -> Plan:
    """Choose each station's files on a known map, and prove how much any other plan could gain.

    Stations take turns to store what their neighbours lack, with noise that fades. The plan need
    not be the best, but it is never worse than storing the most popular files everywhere. The
    search does a set amount of work, so the result is the same on every run that ends in time.

    For given `users`, the hit probability and the bound are exact statements about those users.
    A region is replaced by the 562,500 spots of `measure_coverage`, and the bound is proved for
    those spots. For the region itself, add their sampling error: its standard deviation is under
    0.0007, and it exceeds 0.005 with a chance under 10⁻¹². The plan is also scored on as many fresh
    spots. If they get over 0.0005 less, theirs is the hit probability reported, which keeps it
    within about 0.002 of what the region gets, and usually far closer.

    Parameters
    ----------
    popularity, capacities
        As for `Network`. A plan made from a `Popularity` keeps its names.
    stations, radius, region, users
        As for `measure_coverage`.
    time_limit
        Seconds after which the search stops, with a ``RuntimeWarning``. The plan is then the best
        found, and the bound is still true. Mapping the users before the search and scoring the
        plan after it are not cut short; for a city they take a few seconds.

    Examples
    --------
    Two stations reach the same user, so they store different files.

    >>> pair = Stations([[0, 0], [100, 0]])
    >>> plan = solve_stations([5, 3, 2], pair, 80, 1, users=[[50, 0]])
    >>> sorted(cache.tolist() for cache in plan.caches), round(plan.upper_bound, 6)
    ([[0], [1]], 0.8)
    >>> plan.score([1, 1, 2])
    0.5
    """
    time_limit = clock.checked_limit(time_limit)
    deadline = monotonic() + time_limit
    radii, spots = radii_and_spots(stations, radius, region, users)
    net = Network(popularity, PPP(np.ones(len(radii))), capacities)  # only to check the two
    slots = np.array(net.capacities)[stations.tiers]
    checks.fits("the list of stations", len(slots), limits.PLAN_STATIONS)
    checks.fits("the plan (stations × capacity)", slots.sum(), limits.CACHE_ROWS)

    zones, fresh = find_zones(stations, radii, spots), None
    means = np.bincount(stations.tiers, zones.users @ zones.reach) / zones.everyone
    check_reach(stations, radii, spots, means, region is not None or users is not None)
    if users is None:
        fresh = find_zones(stations, *radii_and_spots(stations, radii, region, None, draw=1))

    ranking = np.argsort(-net.popularity, kind="stable")
    a = net.popularity[ranking]
    names = popularity.names if isinstance(popularity, Popularity) else None
    found, bound, late = _search(zones, a, slots, deadline)

    def scored(caches: list[Ints]) -> Plan:
        """Return the plan of these caches, scored on the fresh spots if its own flatter it."""
        stored, shares = zones.availability(caches)
        check = shares if fresh is None else fresh.availability(caches)[1]
        if a[stored] @ (shares - check) > FLATTERY:
            shares = check
        value, chosen = float(a[stored] @ shares), tuple(ranking[cache] for cache in caches)
        availability = dict(zip(ranking[stored].tolist(), shares.tolist()))
        return Plan(chosen, value, max(bound, value), stations, net.files, names, availability)

    popular = [np.arange(capacity) for capacity in slots]
    plan = max(scored(found), scored(popular), key=lambda each: each.hit_probability)
    if late:
        warnings.warn(
            f"solve_stations stopped early, because time_limit={time_limit:g} s ran out. The best "
            f"plan is between {plan.hit_probability:.6f} and {plan.upper_bound:.6f}, "
            f"a gap of {plan.gap:.1e}",
            RuntimeWarning,
            stacklevel=2,
        )
    return plan


def _search(
    zones: Zones, popularity: Floats, slots: Ints, deadline: float
) -> tuple[list[Ints], float, bool]:
    """Return the caches, the bound, and whether the time ran out."""
    most_slots = int((zones.reach @ slots).max(initial=0))
    if most_slots == 0:
        return [np.arange(capacity) for capacity in slots], 0.0, False
    candidates = min(SPARE_FILES * most_slots, len(popularity))
    size = zones.reach.nnz * candidates
    checks.fits("the search (zones × stations in reach × files tried)", size, limits.PLAN_SEARCH)

    responses = Responses(zones, popularity[:candidates], slots)
    ceiling = Ceiling(zones, popularity, slots, candidates)
    with progress("Planning", 100, " steps") as bar:
        # The two advance side by side, so that an early stop finds both under way.
        for done in heapq.merge(responses.steps(), ceiling.steps()):
            bar.update(int(100 * done) - bar.n)
            if late := monotonic() >= deadline:
                break
    return responses.best, ceiling.bound(), late
