"""Stations from a table of latitudes and longitudes, or of x and y in metres."""

import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..spatial import cleaning
from ..spatial.flatmap import flatten, unwrapped
from ..spatial.stations import Stations, from_rows
from ..util.checks import Ints
from ..util.words import several
from .decode.numerals import Numbers
from .decode.table import Column, Fault, Table
from .formats import Options, open_table
from .guess.axes import DEGREES, GRID, KNOWN, OPENCELLID, choose_axes, is_opencellid, lists_stations
from .guess.columns import lists_requests
from .plausible import check_degrees, check_metres
from .positions import BLANK, Kept, SiteOf, read_rows

CELLS = 256  # an LTE cell's identity is its eNodeB's number times this, plus its own
SPREAD = 2000.0  # metres from its site's centre, beyond which a row may be of another site


def read_stations(
    path: str | os.PathLike[str],
    tier: str | int | None = None,
    *,
    latitude: str | int | None = None,
    longitude: str | int | None = None,
    x: str | int | None = None,
    y: str | int | None = None,
    area: ArrayLike | None = None,
    site: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
) -> Stations:
    """Read a list of stations, such as an export from OpenCelliD.

    Positions are latitude and longitude in degrees, or x and y in metres. Degrees are put on a
    flat map (see `Stations.project`), so all stations must lie within 900 km of their centre. Rows
    of one tier at one position are one station. A ``UserWarning`` tells of rows that were left out
    for having no position or no tier, of strays that stretch the map, of cells that share a base
    station, and of a likely misreading.

    Parameters
    ----------
    path
        A table as text, GeoJSON or JSON Lines, plain or compressed with gzip, bzip2, xz or zip; or
        an .xlsx workbook. For other formats, see `Stations.from_degrees`.
    tier
        The column of tiers, by heading (in any case) or position from 0. By default it is the one
        headed "tier"; with none, there is one tier. Tiers are put in order: numbers by size, then
        names alphabetically, ignoring case.
    latitude, longitude, x, y
        The columns of the position, if their headings are not the usual ones. For two numbers in
        one cell, pass only the axis that comes first.
    area
        ``((south, west), (north, east))``: keep only the rows inside. For a file in metres it is in
        metres, and so has y before x.
    site
        A column. Rows of one tier that share its value are one station, at their mean position.
        ``"enodeb"`` does so for OpenCelliD's LTE cells, and ``False`` keeps those apart unwarned.
    header, encoding, decimal, separator
        As for `read_popularity`.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or too large, with the file, the line and the cause.
    """
    wanted = {"latitude": latitude, "longitude": longitude, "x": x, "y": y}
    chosen = [tier, *wanted.values(), None if site == "enodeb" else site]
    options = Options(KNOWN, chosen, header, requests=False)
    with open_table(path, options, encoding, separator) as table:
        if is_opencellid(table):
            table.header = OPENCELLID.split()
        if lists_requests(table) and not lists_stations(table):
            table.hint = ". This looks like a file of requests; are the two files swapped?"
        if tier is None and "tier" in map(str.casefold, table.header):
            tier = "tier"
        tier_at = table.find("tier", tier)
        site_of, site_at = _site_of(table, site)
        axes = choose_axes(table, wanted, {tier_at, site_at})
        degrees = "latitude" in axes
        rows = read_rows(Numbers(table, decimal, not degrees), axes, area, tier_at, site_of)
        if degrees:
            table.warnings += check_degrees(table, rows.given, axes)
        else:
            table.warnings += check_metres(table, rows.given, axes, x is None and y is None)
        tiers, _ = cleaning.ordered(rows.labels)
        kept = cleaning.distinct(rows.given, degrees, tiers)
        if strays := cleaning.find_strays(rows.given[kept], degrees, rows.lines[kept], table.unit):
            message = f"{strays.told}; to keep only the rest, pass area={strays.area}"
            if strays.too_far:
                raise Fault(message)
            table.warnings.append(message)
        if site_of and site is not None:
            _gather(table, rows, _first_rows(rows.sites, tiers), site_at)
        elif site_of and (bases := len(set(_first_rows(rows.sites, tiers)[kept]))) < len(kept):
            table.warnings.append(
                f"{len(kept):,} stations are cells of {several(bases, 'base station')}, and "
                "each gets a cache of its own; pass site='enodeb' for one cache per base station, "
                "or site=False to keep the cells"
            )
        order = DEGREES if degrees else GRID
        content = " and ".join(f"{axis} in column {table.label(axes[axis])}" for axis in order)
        content += ", in metres" * (not degrees)
        content += ", one tier" if tier_at is None else f", tiers in column {table.label(tier_at)}"
        reading = table.reading(path, content)
        return from_rows(rows.given, degrees, rows.labels, rows.lines, reading)


def _site_of(table: Table, site: Column) -> tuple[SiteOf | None, int | None]:
    """Return how to tell a row's site, by default its eNodeB, and the column that holds it."""
    headings = [heading.casefold() for heading in table.header]
    by_enodeb = isinstance(site, str) and site.casefold() == "enodeb" and "enodeb" not in headings
    if site is not None and site is not False and not by_enodeb:
        at = table.find("site", site) or 0
        return (lambda row: "" if BLANK.fullmatch(row[at].strip()) else row[at].strip()), at
    needed = [headings.index(h) for h in ("radio", "mcc", "net", "cell") if h in headings]
    if by_enodeb and len(needed) < 4:
        raise table.question(
            "site='enodeb' needs OpenCelliD's columns radio, mcc, net and cell; "
            f"pass site= one of {table.listing()}"
        )

    def enodeb(row: Sequence[str]) -> str:
        radio, country, network, cell = (row[i].strip() for i in needed)
        known = radio.upper() == "LTE" and cell.isdecimal() and len(cell) < 20
        return f"{country} {network} {int(cell) // CELLS}" if known else ""

    return (enodeb if len(needed) == 4 and site is not False else None), None


def _first_rows(sites: Sequence[str], tiers: Ints) -> Ints:
    """Return for each row the first one of its tier at its site. A row with no site is alone."""
    first: dict[tuple[str, int], int] = {}
    keys = enumerate(zip(sites, tiers.tolist()))
    return np.array([first.setdefault(key, row) if key[0] else row for row, key in keys])


def _gather(table: Table, rows: Kept, first: Ints, column: int | None) -> None:
    """Move the rows of each site to their mean position, where they will be merged."""
    before = rows.given
    places = unwrapped(before) if rows.degrees else before
    offsets = np.column_stack([np.bincount(first, axis) for axis in (places - places[first]).T])
    rows.given = before[first] + offsets[first] / np.bincount(first)[first, None]
    old, new = (flatten(each, before)[0] if rows.degrees else each for each in (before, rows.given))
    moved = np.linalg.norm(new - old, axis=1)
    table.notes.append(f"sites by {'eNodeB' if column is None else table.label(column)}")
    if alone := rows.sites.count(""):
        kind = "are not LTE cells" if column is None else "name no site"
        table.warnings.append(f"rows that {kind} stay stations of their own: {alone:,} of them")
    if column is not None and moved.max() > SPREAD:
        table.warnings.append(
            f"{table.unit} {rows.lines[moved.argmax()]} is {moved.max() / 1000:.1f} km from the "
            "centre of its site; if different sites share a value, pass site= a column that tells "
            "them apart"
        )
