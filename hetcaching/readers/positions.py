"""Read each row's position, and keep those inside the user's area."""

import re
import reprlib
import sys
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..spatial.cleaning import Area, has_position, inside, left_out
from ..spatial.stations import FARTHEST
from ..util import checks, limits
from ..util.checks import Floats, Ints
from ..util.words import several
from .decode.numerals import Numbers, angle, pair
from .decode.table import MISSING, Fault
from .guess.axes import DEGREES, GRID, Axes, hemispheres

RANGES = {"latitude": (-90, 90), "longitude": (-180, 360)}
BLANK = re.compile(rf"{MISSING.pattern}|\\N", re.IGNORECASE)  # the last is a database's NULL
DECIMAL = re.compile(r"[-+−]?[\d.,]+([eE][-+]?\d+)?")

SiteOf = Callable[[Sequence[str]], str]  # a row's site, which is "" if it has none


@dataclass
class Kept:
    """The rows that have a position inside the area."""

    given: Floats  # latitude and longitude, or x and y
    degrees: bool
    lines: Ints
    labels: list[str]  # the tiers, as written
    sites: list[str]


def read_rows(
    numbers: Numbers, axes: Axes, area: ArrayLike | None, tier: int | None, site_of: SiteOf | None
) -> Kept:
    """Read a table's rows. Those that are sure to lie outside the area are not held in memory."""
    table, degrees, read = numbers.table, "latitude" in axes, 0
    order, box = DEGREES if degrees else GRID, None if area is None else _area(area, degrees)
    values, lines, absent = array("d"), array("q"), array("q")
    doubts, labels, sites = [], [], []
    sides = hemispheres(table, axes)

    def within(first: Any, second: Any) -> Any:
        north, east = (first, second) if degrees else (second, first)
        return not box or inside(box, north, east, degrees)

    for starts, batch in table.batches:
        read += len(batch)
        for line, row in zip(starts, batch):
            if not (cells := _cells(axes, order, row, line)):
                absent.append(line)
                continue
            first, doubt = _number(numbers, cells[0], line, order[0])
            second, other_doubt = _number(numbers, cells[1], line, order[1])
            if len(sides) == 2:  # a lone one is in doubt, and is left to the check
                first, second = map(_signed, (first, second), (row[sides[axis]] for axis in order))
            if doubt or other_doubt or first == second == 0 or within(first, second):
                for axis, value in zip(order, (first, second)):
                    low, high = RANGES.get(axis, (-FARTHEST, FARTHEST))
                    if not low <= value <= high:
                        cause = f"{axis} must be from {low:g} to {high:g}, got {value:g}"
                        raise Fault(cause, line)
                values.extend((first, second))
                doubts += [doubt, other_doubt]
                lines.append(line)
                labels.append("0" if tier is None else sys.intern(row[tier].strip()))
                sites.append(site_of(row) if site_of else "")
        if len(lines) > limits.STATIONS:
            raise Fault(
                f"more rows than the limit of {limits.STATIONS:,}; "
                "keep one town or region with area=((south, west), (north, east))",
                lines[limits.STATIONS],
            )

    scales = {doubt: numbers.scale(doubt) for doubt in ("", ".", ",")}
    given = (np.array(values) / np.fromiter(map(scales.get, doubts), float)).reshape(-1, 2)
    placed = has_position(given) if degrees else np.ones(len(given), bool)
    stored, kept = np.array(lines, np.int64), np.flatnonzero(placed & within(*given.T))
    if (missing := np.union1d(np.array(absent, np.int64), stored[~placed])).size:
        table.warnings.append(left_out(missing, table.unit))
        table.notes.append(f"{several(len(missing), 'row')} with no position left out")
    if (blank := [i for i in kept if not labels[i]]) and len(blank) < len(kept):
        table.warnings.append(left_out(stored[blank], table.unit, "with no tier"))
        table.notes.append(f"{several(len(blank), 'row')} with no tier left out")
        kept, read = np.setdiff1d(kept, blank), read - len(blank)
    if not kept.size:
        where = f" inside area={box}, which is ((south, west), (north, east))" if box else ""
        some = table.listing(sorted(set(axes.values())))
        raise Fault(f"no row has a position{where}; the first is {some}")
    if box:
        table.notes.append(f"{several(read - len(missing) - len(kept), 'row')} outside the area")
    labels, sites = [labels[i] for i in kept], [sites[i] for i in kept]
    if not all(labels):
        raise Fault("the tier is empty in every row", stored[kept[0]])
    if extra := list(dict.fromkeys(labels))[limits.TIERS :]:
        line = stored[kept[labels.index(extra[0])]]
        raise Fault(f"more tiers than the limit of {limits.TIERS}", line)
    return Kept(given[kept], degrees, stored[kept], labels, sites)


def _cells(axes: Axes, order: tuple[str, str], row: Sequence[str], line: int) -> tuple[str, ...]:
    """Return the row's two coordinates in that order, or nothing if it has no position."""
    first, second = row[axes[order[0]]].strip(), row[axes[order[1]]].strip()
    if BLANK.fullmatch(first) or BLANK.fullmatch(second) or first.endswith(" EMPTY"):
        return ()
    if axes[order[0]] != axes[order[1]]:
        return first, second
    if not (found := pair(first)):
        raise Fault(f"{reprlib.repr(first)} is not a position", line)
    first, second, east_first = found
    swap = order == DEGREES if east_first else tuple(axes) != order
    return (second, first) if swap else (first, second)


def _number(numbers: Numbers, cell: str, line: int, axis: str) -> tuple[float, str]:
    if axis in DEGREES and not DECIMAL.fullmatch(cell):
        if (degrees := angle(cell, axis)) is not None:
            return degrees, ""
        if any(angle(cell, other) for other in DEGREES):
            raise Fault(f"{cell!r} is no {axis}; are the columns swapped?", line)
    return numbers.read(cell, line, axis)


def _signed(value: float, side: str) -> float:
    return -abs(value) if side.strip().upper().startswith(("S", "W")) else value


def _area(area: ArrayLike, degrees: bool) -> Area:
    most = 540 if degrees else 2 * FARTHEST
    corners = checks.array("area", area, 2, -most, most)
    rule = "area must be ((south, west), (north, east))"
    if corners.shape != (2, 2):
        raise ValueError(f"{rule}, got shape {corners.shape}")
    (south, west), (north, east) = corners.tolist()
    # West may exceed east only across the 180th meridian.
    if south > north or (west > east and not (degrees and west - east > 180)):
        raise ValueError(f"{rule}, with the smaller numbers first, got {corners.tolist()}")
    return (south, west), (north, east)
