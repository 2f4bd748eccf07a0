"""The one check of a result, whatever the format: what is implausible, and what to pass.

Each question yields a warning if it has one. None changes the result, but where the whole file
belies the choice of a column, it is refused. `guessed` says that the reader made that choice.
"""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import islice, pairwise

import numpy as np

from ..util.checks import Floats
from .decode.delimited import ONE_COLUMN
from .decode.table import Fault, Table, mostly, words
from .guess import axes, columns
from .guess.layout import NEARLY_ALL

LONG_LOG = 100  # requests, among which some file is all but sure to repeat
FEW = 0.01  # of the rows; a long file has that many namesakes or odd lines and is still right
MANY_REPEATS = 0.1  # of the rows, and over three: more like a log than a table of counts
SERIES = 5  # rows; fewer may well have the counts 1, 2, 3
TOP = 5  # rows of a log, among which a title may stand
COINCIDENCE = 20  # times the common divisor; below it, sums such as 5 = 3 + 1 + 1 are usual
TOTAL = re.compile(r"(?i)(grand )?(total|totals|totale|totaal|sum|summe|gesamt|all|overall):?")
NEGATIVE = ({"s", "south", "sur", "sul", "sud"}, {"w", "west", "o", "oeste", "ouest"})
OTHER_UNITS = {"km", "kilometres", "kilometers", "ft", "feet", "mi", "miles", "cm", "deg", "rad"}
TITLE = re.compile(r"(?i)# .*|(file ?)?name|title|ur[il]|path")
SEVERAL = re.compile(r"(?i)[ |:](counts?|views|hits|bytes|size)$")  # how a header ends
LOG_LINE = re.compile(r'.*(\{\\?"[\w.-]+\\?":|\d:\d\d:\d\d\S* \S+ \S+ \S)')

Tally = Mapping[str, float]  # each name's count


def check_log(
    table: Table, counts: Tally, name: int | None, size: int | None, guessed: bool
) -> Iterator[str]:
    """Yield the warnings about the requests that were counted by the names in that column."""
    requests, first = sum(counts.values()), list(islice(counts, LONG_LOG))
    if guessed and not table.is_log and requests == len(counts) > 1:
        if others := columns.possible_counts(table, name, size):
            raise columns.which_count(table, others)
        table.notes.append("no name repeats, so if these are counts, pass count=")
    yield from _about_the_top(table, counts, name or 0)
    if len(counts) > NEARLY_ALL * requests and (requests >= LONG_LOG or mostly(LOG_LINE, first)):
        yield (
            f"almost no name repeats: {requests:,} requests are for {len(counts):,} files, such as "
            f"{first[0][:80]!r}, so this is probably a misreading. If that is more than a file's "
            "name, pass separator= and name=, or cut the rest from each line; if it is another "
            "column, name=; and if the rows hold counts, count="
        )
    cut = {name: n for name, n in counts.items() if name.endswith("?") and "://" in name}
    if sum(cut.values()) > FEW * requests:
        yield (
            f"{sum(cut.values()):,} of {requests:,} requests are for URLs that end at the '?', "
            f"such as {next(iter(cut))[:80]!r}. Squid cuts the query off, so different files count "
            "as one; log with `strip_query_terms off`, or remove those lines"
        )


def check_counts(
    table: Table,
    counts: Tally,
    rows: int,
    name: int | None,
    count: int,
    size: int | None,
    guessed: bool,
) -> Iterator[str]:
    """Yield the warnings about the counts that were read from that many rows of those columns."""
    repeats, label = rows - len(counts), table.label(count)
    sure = columns.says_count(table, count) and words(table.header[count]) <= columns.KNOWN
    if guessed and repeats > max(3, MANY_REPEATS * rows) and not (sure or table.is_log):
        raise columns.which_count(table, [count])  # such as "retry_count" in a log
    yield from _about_a_total(counts)
    if guessed and _is_serial(table.sample(count)):
        yield (
            f"the counts in column {label} look like a serial number; if each "
            "row is one request, pass name= and count=False, and otherwise pass count=" + table.hint
        )
    elif repeats > FEW * rows:
        yield (
            f"names repeat in a table of counts, so {rows:,} rows were added up to "
            f"{len(counts):,} names. If the counts are running totals, keep only the last "
            "row of each file; if different files share a name, pass name= a column that tells "
            "them apart"
        )
    if guessed and (rivals := columns.rivals(table, count, name, size)):
        yield (
            f"{table.listing(rivals)} could be the count as well; pass "
            f"count={table.label(rivals[0])} if so, or else count={label}"
        )


def check_degrees(table: Table, given: Floats, found: axes.Axes) -> Iterator[str]:
    """Yield the warnings about latitudes and longitudes, as they were read from those columns."""
    north = [heading for heading in table.header if words(heading) & axes.AXES["latitude"]]
    if words(*north) & {"min", "minutes"} and not (given % 1).any():
        advice = "load the file, add them up and pass them to Stations.from_degrees"
        raise Fault(f"degrees and minutes stand in columns of their own; {advice}", table.top)
    sides = axes.hemispheres(table, found)
    for axis, values, negative in zip(axes.DEGREES, given.T, NEGATIVE):
        said = [table.header[found[axis]], *(table.sample(sides[axis]) if axis in sides else [])]
        if values.min() >= 0 and (marks := negative & words(*said)):
            yield (
                f"the {axis}s are marked {min(marks).upper()!r} but were read as positive, so the "
                "map may be mirrored; if they are south or west, give them a minus sign"
            )


def check_metres(table: Table, given: Floats, found: axes.Axes, guessed: bool) -> Iterator[str]:
    """Yield a warning if x and y have another unit, or look like degrees."""
    x, y = found["x"], found["y"]
    said = words(table.header[x], table.header[y])
    small = (np.sort(np.quantile(abs(given), NEARLY_ALL, axis=0)) <= [90, 180]).all()
    fine = not np.allclose(given, given.round(1), rtol=0)  # finer than anyone gives metres
    # A building's plan starts near its own corner, and a unit square in degrees is open sea.
    local = given.min() >= 0 and (given.max() <= 1 or (4 * given.min(0) <= given.max(0)).all())
    doubt = (
        f"{table.listing(dict.fromkeys([x, y]))} seem not to be in metres; for degrees, pass "
        f"latitude={table.label(y)}, longitude={table.label(x)}. Otherwise convert them, and "
        "head them 'x (m)' and 'y (m)'"
    )
    if guessed and (said & OTHER_UNITS or (axes.like_a_town(given) and not said & axes.METRES)):
        raise Fault(doubt, table.top)
    if said & OTHER_UNITS or (small and fine and not local and not said & axes.METRES):
        yield doubt


def _about_the_top(table: Table, counts: Tally, name: int) -> Iterator[str]:
    """Ask whether a log's first rows are a title, or its one heading stands for several."""
    gaps = [above for above, row in pairwise(table.first) if row[0] > above[0] + 1]
    gaps = [] if table.headed else gaps
    for row, cell in zip(table.first[:TOP], table.sample(name)):
        if counts.get(cell) == 1 and (TITLE.fullmatch(cell) or gaps == [row]):
            yield f"line {row[0]}, {cell[:80]!r}, counts as a file; if it is a title, delete it"
    if table.separator == ONE_COLUMN and SEVERAL.search(table.header[0]):
        yield f"{table.label(0)} may head several columns; if so, put tabs between them"


def _about_a_total(counts: Tally) -> Iterator[str]:
    values = np.fromiter(counts.values(), float, len(counts))
    top, at = float(values.max()), int(values.argmax())
    name = next(islice(counts, at, None))
    parts = values[:at], values[at + 1 :], np.delete(values, at)  # a mean may follow it
    is_sum = top < 2**53 and any(len(p) >= 3 and math.isclose(top, p.sum()) for p in parts)
    thousandths = (round(1000 * count) for count in values)
    if is_sum and top > 0 and 1000 * top >= COINCIDENCE * math.gcd(*thousandths):
        yield f"the top file, {name!r}, is the sum of other rows; if it is a total, delete it"
    elif TOTAL.fullmatch(name):
        yield f"the top file, {name!r}, looks like a total, but is not the sum; delete it if it is"


def _is_serial(cells: list[str]) -> bool:
    """Say whether numbers are like 07, or mostly rise by one, if a little out of order."""
    values = [int(cell[:18]) for cell in cells if cell.isdecimal()]
    if any(re.fullmatch(r"0\d+", cell) for cell in cells):
        return True
    if len(values) < SERIES or len(set(values)) < NEARLY_ALL * len(values):
        return False
    return bool(np.median(np.diff(sorted(values))) == 1 and np.median(np.diff(values)) > 0)
