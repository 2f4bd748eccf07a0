"""Clean the rows of a station list: their tiers, repeats, missing positions and strays."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..spatial.flatmap import REACH, flatten, unwrapped
from ..spatial.stations import Stations
from ..util import checks
from ..util.checks import Floats, Ints
from ..util.words import several

STRETCH = 5  # times the area of the other stations' bounding box, from which strays are told
LISTED = 20  # rows whose lines a message gives
TOWN = 50_000.0  # metres around the middle, offered when a list is too wide for any flat map

Area = tuple[tuple[float, float], tuple[float, float]]  # (south, west), (north, east)


class Strays(NamedTuple):
    """What is wrong with the rows far from the rest, and an area that holds the rest."""

    told: str
    area: Area
    too_far: bool  # for a flat map


def from_rows(
    given: Floats, degrees: bool, labels: Sequence[str], lines: Ints, reading: str
) -> Stations:
    """Return the stations of checked rows. Rows of one tier at one position are merged."""
    tiers, names = ordered(labels)
    kept = distinct(given, degrees, tiers)
    merged, given = len(given) - len(kept), given[kept]
    stations = Stations(flatten(given, given)[0] if degrees else given, tiers[kept])
    checks.freeze(stations, tier_names=names, merged=merged, reading=reading)
    checks.freeze(stations, lines=lines[kept], degrees=given if degrees else None)
    return stations


def left_out(lines: Ints, unit: str, which: str = "with no position, or at 0, 0") -> str:
    """Return the warning about rows that cannot be stations."""
    return f"left out {_counted(lines, which, unit)}"


def has_position(degrees: Floats) -> NDArray[np.bool_]:
    """Say which rows have a position. 0, 0 is none, unless it is in a town made up around it."""
    placed = np.isfinite(degrees.sum(axis=1))
    others = placed & degrees.any(axis=1)
    return placed if others.any() and np.median(abs(degrees[others]).max(axis=1)) < 1 else others


def ordered(labels: Sequence[str]) -> tuple[Ints, tuple[str, ...]]:
    """Return each row's tier and the tiers' names, in an order that the rows' does not affect."""
    keys = {
        label: (False, float(label.replace(",", ".")), "")
        if re.fullmatch(r"[-+]?\d+([.,]\d+)?", label)
        else (True, 0.0, label.casefold())
        for label in sorted(set(labels), reverse=True)
    }
    names = {key: label for label, key in keys.items()}
    order = sorted(names)
    tiers = {label: order.index(key) for label, key in keys.items()}
    return np.array([tiers[label] for label in labels]), tuple(names[key] for key in order)


def distinct(given: Floats, degrees: bool, tiers: Ints) -> Ints:
    """Return the first row of each tier at each position."""
    places = np.column_stack([given[:, 0], given[:, 1] % 360]).round(11) if degrees else given
    return np.sort(np.unique(np.column_stack([tiers, places]), axis=0, return_index=True)[1])


def find_strays(given: Floats, degrees: bool, lines: Ints, unit: str) -> Strays | None:
    """Return the rows that are too far for a flat map, or the few that stretch it, if any."""
    places = unwrapped(given) if degrees else given[:, ::-1]
    middle = places[abs(places - np.median(places, axis=0)).sum(axis=1).argmin()]
    if degrees:
        xy, distance = flatten(places, middle[None])
    else:
        xy, distance = places, np.linalg.norm(places - middle, axis=1)
    too_far = degrees and not _fits(given)
    near = distance <= (REACH if too_far else np.inf)
    # The bulk is all but a quarter, or all but three. A stray is four times as far as any of them.
    ranked, stretch = np.sort(distance[near]), 1.0
    bulk = ranked[max(len(ranked) - max(3, len(ranked) // 4), len(ranked) // 2 + 1) - 1]
    close = distance <= 4 * bulk
    if bulk and close.sum() >= 3:
        sides = [np.maximum(np.ptp(xy[some], axis=0), bulk) for some in (near, near & close)]
        stretch = float(sides[0].prod() / sides[1].prod())
    if stretch >= STRETCH:
        near &= close
    elif not too_far:
        return None
    area, (north, east) = _box(places[near], degrees), places.T
    if degrees and not _fits(given[inside(area, north, east, degrees)]):
        area = _box(places[distance <= TOWN], degrees)
    rows = _counted(lines[~inside(area, north, east, degrees)], "far from the rest", unit)
    harm = (
        f"the stations pass the {REACH / 1000:g} km that a flat map reaches"
        if too_far
        else f"the map is stretched to {stretch:,.0f} times the area, and users are spread over "
        "all of it unless you give a region"
    )
    return Strays(f"with {rows}, {harm}", area, too_far)


def inside(area: Area, north: Any, east: Any, degrees: bool) -> Any:
    """Say whether places, or one place, lie in the area. It may span the 180th meridian."""
    (south, west), (top, right) = area
    if degrees:
        east, right = (east - west) % 360, right - west + 360 * (right < west)
        west = 0
    return (south <= north) & (north <= top) & (west <= east) & (east <= right)


def _fits(degrees: Floats) -> bool:
    return bool(flatten(degrees, degrees)[1].max() <= REACH)


def _box(places: Floats, degrees: bool) -> Area:
    """Return the bounding box, widened to round numbers."""
    steps = 1000 if degrees else 1
    south, west = (np.ceil(places.min(axis=0) * steps - 1.5) / steps).tolist()
    north, east = (np.floor(places.max(axis=0) * steps + 1.5) / steps).tolist()
    return (south, west), (north, east)


def _counted(lines: Ints, which: str, unit: str) -> str:
    """Return how many such rows there are, and the first of their lines."""
    first = ", ".join(map(str, lines[:LISTED])) + ", …" * (len(lines) > LISTED)
    return f"{several(len(lines), 'row')} {which} ({unit}{'s' * (len(lines) != 1)} {first})"
