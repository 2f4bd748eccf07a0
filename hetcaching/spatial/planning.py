"""A plan made station by station on a known map, with a proved upper bound."""

import warnings
from dataclasses import dataclass
from time import monotonic

import numpy as np
from numpy.typing import ArrayLike

from ..coverage import PPP
from ..names import PerTier, in_tier_order
from ..network import Network
from ..popularity import Popularity, request_shares
from ..util import checks, clock, limits
from ..util.checks import Floats, Ints
from ..util.progress import progress
from ..util.words import several
from .disks import checked_disks, checked_sizes
from .measure import check_reach, radii_and_spots
from .search.ceiling import Ceiling
from .search.library import Library, first_fit
from .search.responses import Responses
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
    sizes: Floats | None = None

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
    radius: PerTier,
    capacities: PerTier,
    *,
    sizes: ArrayLike | None = None,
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
    a = request_shares("popularity", popularity)
    names = popularity.names if isinstance(popularity, Popularity) else None
    if sizes is None:
        lengths = np.ones(len(a))
        capacities = in_tier_order("capacities", capacities, stations.tier_names)
        disks = np.array(Network(a, PPP(np.ones(len(radii))), capacities).capacities, float)
    else:
        lengths = checked_sizes(sizes, len(a), names)
        disks = checked_disks(capacities, stations, lengths)
    slots = disks[stations.tiers]
    checks.fits("the list of stations", len(slots), limits.PLAN_STATIONS)
    if sizes is None:
        checks.fits("the plan (stations × capacity)", int(slots.sum()), limits.CACHE_ROWS)

    zones, fresh = find_zones(stations, radii, spots), None
    means = np.bincount(stations.tiers, zones.users @ zones.reach) / zones.everyone
    check_reach(stations, radii, spots, means, region is not None or users is not None)
    if users is None:
        fresh = find_zones(stations, *radii_and_spots(stations, radii, region, None, draw=1))

    library = Library(a, lengths, slots.max())
    ranking, files, a = library.files, len(a), library.requests
    kept = None if sizes is None else lengths
    found, bound, late = _search(zones, library, slots, deadline)

    def scored(caches: list[Ints]) -> Plan:
        """Return the plan of these caches, scored on the fresh spots if its own flatter it."""
        stored, shares = zones.availability(caches)
        check = shares if fresh is None else fresh.availability(caches)[1]
        if a[stored] @ (shares - check) > FLATTERY:
            shares = check
        value, chosen = float(a[stored] @ shares), tuple(ranking[cache] for cache in caches)
        availability = dict(zip(ranking[stored].tolist(), shares.tolist()))
        return Plan(chosen, value, max(bound, value), stations, files, names, availability, kept)

    plans = [scored(found)]
    for order in np.arange(len(a)), np.lexsort((ranking, -a)):
        alike = [np.sort(first_fit(order, library.sizes, disk)) for disk in disks]
        plans.append(scored([alike[tier] for tier in stations.tiers]))
    plan = max(plans, key=lambda each: each.hit_probability)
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
    zones: Zones, library: Library, slots: Floats, deadline: float
) -> tuple[list[Ints], float, bool]:
    """Return the caches, the bound, and whether the time ran out."""
    most_room = (zones.reach @ slots).max(initial=0)
    if most_room == 0 or not library.requests.any():
        ranks = np.arange(len(library.files))
        return [first_fit(ranks, library.sizes, capacity) for capacity in slots], 0.0, False
    tried = library.rank_at(SPARE_FILES * most_room - 0.5) + 1
    size = zones.reach.nnz * int(tried)
    checks.fits("the search (zones × stations in reach × files tried)", size, limits.PLAN_SEARCH)

    responses = Responses(zones, library.requests[:tried], library.sizes[:tried], slots)
    ceiling = Ceiling(zones, library, slots)
    steps = 0
    with progress("Planning", 100, " steps") as bar:
        # The two advance side by side, so that an early stop finds both under way.
        for done in responses.steps():
            while steps < done * ceiling.affordable_steps:
                ceiling.step()
                steps += 1
            bar.update(int(100 * done) - bar.n)
            if late := monotonic() >= deadline:
                break
    return responses.best, ceiling.bound(), late
