"""Popularity from a table of counts or a log of requests."""

import itertools
import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from operator import itemgetter

import numpy as np

from ..popularity import Popularity
from ..util import checks, limits
from ..util.words import several
from .decode.numerals import Numbers
from .decode.table import Batch, Fault, Table
from .formats import Options, open_table
from .guess import axes, columns
from .plausible import FEW, TOTAL, check_counts, check_log

ROUNDING = 0.005  # by which a total of rounded shares may miss their sum, relative to both


def read_popularity(
    path: str | os.PathLike[str],
    count: str | int | None = None,
    name: str | int | None = None,
    *,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
) -> Popularity:
    """Read a table of names and counts, or a log with one request per line.

    Repeated names add up, and names stay text. A single column is a log, unless its heading or
    `count` says that it holds counts; the files are then named "1", "2", …. A log with several
    columns is read by giving `name`. Those of Apache, nginx, Squid, IIS, CloudFront, Traefik and
    Caddy need no arguments, and name files by host and path if they have several hosts. The
    result's ``reading`` says what was decided, and a likely misreading gives a ``UserWarning``.

    Parameters
    ----------
    path
        A table as text, a server's log or JSON Lines, plain or compressed with gzip, bzip2, xz or
        zip; or an .xlsx workbook.
    count
        The column of counts, by heading (in any case) or position from 0. ``False`` says that
        there is none: each row is one request.
    name
        The column, or the key in JSON, that names the files. In a server's log, ``"url"`` leaves
        the host out.
    header
        Whether the table has a row of headings. By default this is worked out.
    encoding
        Such as ``"cp1250"``, should the reading show a wrong guess.
    decimal
        ``"."`` or ``","``, for numbers such as 1.234 that the file leaves in doubt.
    separator
        What stands between cells. ``" "`` means any run of white space, and ``"\\n"`` that each
        line is one cell. By default this is worked out.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or too large, with the file, the line and the cause.
    """
    options = Options(columns.KNOWN, [count, name], header, requests=True)
    with open_table(path, options, encoding, separator) as table:
        numbers = Numbers(table, decimal)
        if count is None and name is None and axes.lists_stations(table):
            table.warnings.append(
                "this looks like a list of stations; are the two files swapped? If not, pass name="
            )
        count_at, name_at = columns.choose(table, count, name)
        by_host = table.is_log and name is None and count_at is None
        if count_at is None:
            tally, content = _log(table, name_at or 0, by_host), "a log of requests"
            table.warnings += check_log(table, tally, name_at, count is None)
        else:
            tally, rows = _counts(table, count_at, name_at, numbers)
            content = f"counts in column {table.label(count_at)}"
            table.warnings += check_counts(table, tally, rows, name_at, count_at, count is None)
        if name_at is not None and len(table.header) > 1 and not by_host:
            content += f" for the names in column {table.label(name_at)}"
        if not 0 < (total := sum(tally.values())) < math.inf:
            raise Fault(f"the counts sum to {total:g}, so they give no popularity")
    counts = np.fromiter(tally.values(), float, len(tally))
    result = Popularity(tuple(tally), counts / counts.sum(), counts, table.reading(path, content))
    checks.freeze(result, popularity=result.popularity, counts=counts)
    return result


def _log(table: Table, name: int, by_host: bool) -> Mapping[str, float]:
    """Count each name's rows. Unless they have hosts, no Python loop runs over the rows."""
    tally: Counter[str] = Counter()
    gaps = first_gap = 0
    host_of = itemgetter(table.header.index("host") if by_host else name)
    for lines, rows in _within_limits(table, tally):
        names = list(map(str.strip, map(itemgetter(name), rows)))
        if by_host and any(map(host_of, rows)):
            names = [url and f"{url}\0{host}" for url, host in zip(names, map(host_of, rows))]
        tally.update(names)
        if "" in tally:
            first_gap = first_gap or lines[names.index("")]
            if not table.gaps:
                raise Fault(f"the name ({table.label(name)}) is empty", first_gap)
            gaps += tally.pop("")
    if not tally:
        raise Fault(f"no {table.unit} holds a request")
    if gaps:
        unit = table.unit
        note = f"{several(gaps, unit)} with no request left out, first {unit} {first_gap}"
        table.notes.append(note)
        if gaps > FEW * tally.total():  # every busy server logs a few
            table.warnings.append(note)
    return _by_host(table, tally) if by_host else tally


def _by_host(table: Table, tally: Mapping[str, int]) -> Mapping[str, int]:
    """Name the files by host and path if there are several hosts, and otherwise by path."""
    if not (given := {key.partition("\0")[2] for key in tally}) - {""}:
        return tally
    hosts = {host: re.sub(r"\.?(:\d+)?$", "", host.lower()) for host in given}  # with no port
    if (count := len(set(hosts.values()) - {""})) > 1:
        table.notes.append(f"{count:,} hosts, so files are named by host and path")
    named: Counter[str] = Counter()
    for key, requests in tally.items():
        url, _, host = key.partition("\0")
        named[hosts[host] + url if count > 1 and url.startswith("/") else url] += requests
    return named


def _counts(table: Table, count: int, name: int | None, numbers: Numbers) -> tuple[dict, int]:
    """Return each name's counts added up, without a row that is their total, and how many rows."""
    tally: dict[str, float] = {}
    doubtful: dict[str, dict[str, float]] = {".": {}, ",": {}}
    read, file, line = 0, "", 0
    what = f"the count (column {table.label(count)})"
    for lines, rows in _within_limits(table, tally):
        for line, row in zip(lines, rows):
            read += 1
            file = str(read) if name is None else row[name].strip()
            if table.gaps and not row[count]:
                raise Fault(f"{what} is empty; for a log, pass name= and count=False", line)
            value, doubt = numbers.read(row[count], line, what)
            if value < 0:
                raise Fault(f"{what} is {row[count].strip()}, which is negative", line)
            if not file:
                raise Fault(f"the count {row[count].strip()} has no name", line)
            tally[file] = tally.get(file, 0.0) + (0.0 if doubt else value)
            if doubt:
                doubtful[doubt][file] = doubtful[doubt].get(file, 0.0) + value
    for doubt, values in doubtful.items():
        scale = numbers.scale(doubt, columns.counts_whole_things(table, count))
        for each, value in values.items():
            tally[each] += value / scale
    if read > len(tally):
        table.notes.append(f"{read:,} rows added up to {len(tally):,} names")
    top = file if TOTAL.fullmatch(file) else max(tally.items(), key=itemgetter(1), default=[""])[0]
    called_total = read > 2 and TOTAL.fullmatch(top)
    if called_total and math.isclose(2 * tally[top], sum(tally.values()), rel_tol=ROUNDING):
        del tally[top]
        read -= 1
        table.notes.append(f"the total {f'on line {line}' if top == file else repr(top)} left out")
    return tally, read


def _within_limits(table: Table, tally: dict) -> Iterator[Batch]:
    """Yield the rows for as long as the tally that they fill is within the limits on names."""
    names = text = 0
    for batch in table.batches:
        yield batch
        text += sum(map(len, itertools.islice(reversed(tally), len(tally) - names)))
        names = len(tally)
        if names > limits.NAMES or text > limits.NAME_TEXT:
            most = f"{limits.NAMES:,} distinct ones or {limits.NAME_TEXT:,} characters in all"
            raise Fault(f"the names pass the limit of {most}")
