"""From a placement or a plan to what each station stores, as a table to hand on."""

import csv
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..placement import ROUNDING, sample_caches, whole_sum
from ..popularity import Popularity
from ..util import checks, limits
from ..util.checks import Floats, Ints, Seed
from ..util.progress import progress
from ..util.writing import write_whole
from .planning import Plan
from .stations import Stations


def write_caches(
    path: str | os.PathLike[str],
    stations: Stations,
    placement: ArrayLike | Plan,
    names: Iterable[str] | Popularity | None = None,
    rng: Seed = None,
) -> list[list[str]]:
    """Write every station's cache as CSV, and return one list of names per station.

    The table has one row per station and file: the station's number from 0, its tier, its position
    as it was given, its line in the file it was read from, and the file's name. A station that
    stores nothing has no row. A name that a spreadsheet would run as a formula, such as
    ``=SUM(A1)``, is written with an apostrophe before it; the lists returned are unchanged.

    Parameters
    ----------
    path
        The file to write. It is replaced whole or not at all, and keeps its permissions.
    stations
        From `read_stations`, or a `Stations` of your own.
    placement
        An (L, J) array with one row per tier, each summing to a whole number of files, from which
        the caches are drawn. Or the result of `solve_stations` for these stations, whose caches
        are written as they are.
    names
        One name per file, or the `Popularity` that has them. By default they are the plan's own
        names if it has any, and otherwise "0", "1", …, the columns of the placement.
    rng
        A seed or a NumPy ``Generator``, for the draws.
    """
    checks.instance("stations", stations, Stations, "a Stations")
    generator = checks.generator(rng)
    if isinstance(placement, Plan):
        same_places = np.array_equal(placement.stations.positions, stations.positions)
        if not (same_places and np.array_equal(placement.stations.tiers, stations.tiers)):
            raise ValueError("stations must be those for which the plan was made, in that order")
        if isinstance(names, Popularity) and placement.names not in (None, names.names):
            raise ValueError("names are not those that the plan was made from; leave them out")
        files = _names(placement.names if names is None else names, placement.files)
        stored, sizes = placement.caches, placement.sizes
    else:
        b = checks.array("placement", placement, 2, -ROUNDING, 1 + ROUNDING)
        files, stored = _names(names, b.shape[1]), _drawn(stations, b, generator)
        sizes = None
    caches = [[files[j] for j in cache.tolist()] for cache in stored]
    write_whole(Path(path).expanduser(), _table(stations, caches, stored, sizes))
    return caches


def _drawn(stations: Stations, b: Floats, generator: np.random.Generator) -> tuple[Ints, ...]:
    """Return one random cache per station, if the placement is one for these stations."""
    if len(b) != len(stations.tier_names):
        raise ValueError(
            f"placement must have one row for each of the stations' tiers {stations.tier_names}, "
            f"got shape {b.shape}"
        )
    capacities = [whole_sum(f"placement[{tier}]", row) for tier, row in enumerate(b)]
    sizes = np.bincount(stations.tiers)
    checks.fits("the table (stations × capacity)", int(sizes @ capacities), limits.CACHE_ROWS)
    draws = [iter(sample_caches(row, size, generator)) for row, size in zip(b, sizes)]
    return tuple(next(draws[tier]) for tier in stations.tiers)


def _names(names: Iterable[str] | Popularity | None, files: int) -> list[str]:
    names = names.names if isinstance(names, Popularity) else names
    if isinstance(names, str) or not isinstance(names, Iterable | None):
        raise TypeError(f"names must be a list with one name per file, got {type(names).__name__}")
    result = list(map(str, range(files) if names is None else names))
    checks.one_each("names", result, "column of the placement", files)
    return result


def _table(
    stations: Stations, caches: list[list[str]], stored: tuple[Ints, ...], sizes: Floats | None
) -> bytes:
    """Return the CSV, with the byte-order mark by which Excel knows UTF-8."""
    columns: dict[str, Iterable] = {
        "station": range(len(caches)),
        "tier": (_as_text(stations.tier_names[tier]) for tier in stations.tiers),
    }
    if stations.degrees is None:
        columns["x"], columns["y"] = stations.positions.T.tolist()
    else:
        columns["latitude"], columns["longitude"] = stations.degrees.T.tolist()
    if stations.lines is not None:
        columns["line"] = stations.lines.tolist()
    cells = {name: _as_text(name) for name in set().union(*caches)}
    content = io.BytesIO()
    with (
        io.TextIOWrapper(content, "utf-8-sig", newline="") as text,
        progress("Writing caches", len(caches), " stations") as bar,
    ):
        writer = csv.writer(text)
        writer.writerow([*columns, "file"] + ["size"] * (sizes is not None))
        for cache, files, *station in zip(caches, stored, *columns.values()):
            rows = [[*map(str, station), cells[name]] for name in cache]
            if sizes is not None:
                for row, size in zip(rows, sizes[files].tolist()):
                    row.append(str(size).removesuffix(".0"))
            writer.writerows(rows)
            bar.update()
        text.flush()
        return content.getvalue()


def _as_text(name: str) -> str:
    """Return the name with an apostrophe wherever a spreadsheet would see a formula begin.

    That includes after a semicolon or a tab, where spreadsheets in many countries split a line.
    """
    return re.sub(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@＝＋－＠])""", r"\1'", name)
