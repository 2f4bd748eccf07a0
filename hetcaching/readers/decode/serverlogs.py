"""The logs that are known. In each, a line is one request, so no column has to be guessed.

Every such log has the columns "url" and "host", beside any that it names itself.
"""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import itemgetter

from .delimited import SPACES, Splitter
from .records import DECODER, Records, filled_lines, flat, table_of
from .table import SAMPLE, Batch, Table
from .text import Text

LEAST_SHARE = 0.1  # of a text log's first lines; a server that starts says much else
DOMAIN = r"[\w.-]+\.[a-zA-Z]{2,}"
# Up to the bracket after the time, and from there to the end of "GET /path HTTP/1.1".
TIME = r'[^"\n]*:\d\d:\d\d(?:\.\d+)?(?: ?[-+]\d\d:?\d\d|Z)?\] '
REQUEST = r'"[A-Z][A-Z-]* +(?!HTTP/)(?P<url>[^ \t\n"]++.*?)(?: HTTP/[0-9.]+)? ?(?<!\\)"(?!\S)'
CLF = TIME + REQUEST
USUAL = r"[!#-~]++ - - \[.{26}\] "  # how most lines begin; trying this first halves the work
HOST_FIRST = (  # before "client - user [time]" or, as lighttpd has it, in the place of the dash
    rf'(?:(?:[^"\n]*? )??(?P<host>{DOMAIN}|[\w.-]+(?=:\d))(?::\d+)?'
    r"(?= (?:(?:\S+, )*\S+ \S+ )?\S+ \[))?"
)
BEGINNING = f"(?:{USUAL}|{HOST_FIRST}{TIME})"
HOST_NEXT = rf'{TIME}"?(?:(?P<host>{DOMAIN}|[\d.]+)(?::\d+)?|-|_|localhost)"? {REQUEST}'
AGENT = r'"[^"\n]*" "[^"\n]*"(?: \S+)*? (?:host=)?"?'  # from the referrer up to a host
HOST_LAST = rf' \d+ \S+ (?:{AGENT})?(?P<host>{DOMAIN})[:\d"]*(?!\S)'
SENT = r'(?= "?(?:\d{3}|-)"? "?(?P<bytes>[^\s"]*)|)'  # after the request and the status
SQUID_START = r"(?:|.*? )[0-9]{9,13}+[.0-9]*+ ++-?[0-9]++ [!-~]++ [A-Z_]++/[0-9-]++ "
SQUID = SQUID_START + "[0-9]++ "
SQUID_REQUEST = r"[A-Z_]+ (?!error:|- )(?P<url>[^ \n]++) (?P<host>)"  # a proxy's URL holds the host


@dataclass(frozen=True)
class Log:
    """How a kind of log is recognised, and where its host and path are."""

    name: str
    syntax: str  # "JSON", "W3C" or "text"
    mark: str  # a pattern that is in each request's line, or in the header of a W3C log
    line: str = ""  # in text: the pattern of a request, with the groups "url" and "host"
    sized: str = ""  # the same with the group "bytes", which is slower
    size: str = "bytes"  # the field of the bytes sent
    paths: tuple[str, ...] = ()  # otherwise: the fields, of which the first with a value counts
    hosts: tuple[str, ...] = ()
    query: str = ""  # the field of the query string, if the path lacks it
    columns: bool = False  # whether choosing a position makes it a table between spaces


LOGS = (  # the first that fits is taken
    Log(
        "Traefik's JSON",
        "JSON",
        r'"(DownstreamStatus|ClientHost|ClientAddr|StartUTC)":|"msg": ?""',
        size="DownstreamContentSize",
        paths=("RequestPath",),
        hosts=("RequestHost", "RequestAddr"),
    ),
    Log(
        "Caddy's JSON",
        "JSON",
        r'handled request|http\.log\.access|"resp_headers":',  # errors repeat the request
        size="size",
        paths=("request.uri",),
        hosts=("request.host",),
    ),
    Log(
        "W3C's extended log format",
        "W3C",
        r"#Fields:[^,;]*$",
        size="sc-bytes",
        paths=("cs-uri", "cs-url", "cs-uri-stem"),
        hosts=("x-host-header", "cs-host", "cs(Host)", "s-sitename"),
        query="cs-uri-query",
    ),
    Log(
        "Common Log Format, host last",
        "text",
        CLF + HOST_LAST,
        line=f"{CLF}(?:{HOST_LAST})?",
        sized=f"{CLF}{SENT}(?:{HOST_LAST})?",
    ),
    Log(
        "Common or Combined Log Format",
        "text",
        TIME + '"',
        line=BEGINNING + REQUEST,
        sized=BEGINNING + REQUEST + SENT,
    ),
    Log(
        "Common Log Format, host after time",
        "text",
        HOST_NEXT,
        line=HOST_NEXT,
        sized=HOST_NEXT + SENT,
        columns=True,
    ),
    Log(
        "Squid's log format",
        "text",
        SQUID,
        line=SQUID + SQUID_REQUEST,
        sized=SQUID_START + r"(?P<bytes>\S++) " + SQUID_REQUEST,
        columns=True,
    ),
)


def known_log(text: Text, chosen: Iterable[object], sizes: bool) -> Table | None:
    """Return the table of one of the `LOGS`, if the text is one, given the user's columns."""
    if re.match(r'\[\s*\{\s*"', text.start):  # a list in JSON, whose lines mean nothing
        return None
    readers = {"JSON": _json_log, "W3C": _w3c_log, "text": _text_log}
    by_position = any(column != 0 and not isinstance(column, str) for column in chosen)  # 0 is url
    logs = (log for log in LOGS if not (log.columns and by_position))
    for log in logs:
        if table := readers[log.syntax](text, replace(log, line=log.sized) if sizes else log):
            table.size_field = log.size
            return table
    return None


def _json_log(text: Text, log: Log) -> Table | None:
    """Read one object per line. Docker, syslog or Caddy's console may put words before it."""
    mark = re.compile(log.mark)

    def record(line: str) -> dict[str, str]:
        if mark.search(line) and "{" in line:
            with suppress(json.JSONDecodeError):
                return _with_address(flat(DECODER.decode(line[line.index("{") :])), log)
        return {}

    key = f'"{log.paths[0].split(".")[-1]}":'
    likely = (line for line in text.start.split("\n") if key in line)
    if key not in text.start or not any(map(record, itertools.islice(likely, SAMPLE))):
        return None
    records = ((at, record(line)) for at, line in filled_lines(text.batches(log=True)))
    return replace(table_of(records, log.name), is_log=True)


def _w3c_log(text: Text, log: Log) -> Table | None:
    """Read a file whose "#Fields:" lines name the columns. With no path, it is just a table."""
    if not (headers := list(filter(re.compile(log.mark).match, text.first_lines))):
        return None
    is_log = any(field in log.paths for line in headers for field in line.split())

    def records() -> Records:
        fields: list[str] = []
        for at, line in filled_lines(text.batches(log=True)):
            cells = line.split("\t") if "\t" in line else line.split()
            if cells[0][:1] != "#":
                if '"' in line and "\t" not in line:
                    cells = Splitter(SPACES).quoted(line)
                record = dict(zip(fields, cells)) if len(cells) == len(fields) else {}
                yield at, _with_address(record, log) if is_log else record
            elif cells[0].startswith("#Fields:"):  # it recurs at each restart, and may change
                fields = line.split()[1:]

    return replace(table_of(records(), log.name), is_log=is_log)


def _with_address(cells: dict[str, str], log: Log) -> dict[str, str]:
    """Return a request's fields with its "url" and "host", or nothing if it is no request."""
    if not (url := _first(cells, log.paths)):
        return {}
    if (query := cells.get(log.query, "-")) != "-" and "?" not in url:
        url += "?" + query.lstrip("?")
    cells["url"], cells["host"] = url, _first(cells, log.hosts)
    return cells


def _first(cells: dict[str, str], fields: tuple[str, ...]) -> str:
    for field in fields:
        if field in cells and cells[field] != "-":
            return cells[field]
    return ""


def _text_log(text: Text, log: Log) -> Table | None:
    top = text.first_lines
    marked = sum(bool(re.match(log.mark, line)) for line in top)
    if marked <= LEAST_SHARE * len(top) or not re.search(f"(?m)^{log.line}", text.start):
        return None
    pattern = re.compile(rf"(?:{log.line})?.*\n")
    header = [group for group in ("url", "host", "bytes") if group in pattern.groupindex]
    batches = _requests(text, pattern, header)
    lines, rows = first = next(batches)
    sample = [(line, list(row)) for line, row in zip(lines, rows)]
    hint = ". Or pass separator=' ' for the log's other columns"
    batches = itertools.chain([first], batches)
    return Table(header, sample, batches, [log.name], gaps=True, is_log=True, hint=hint)


def _requests(text: Text, pattern: re.Pattern[str], header: list[str]) -> Iterator[Batch]:
    """Yield each line's URL and host. The URL is "" where a line holds no request."""
    done, columns = 0, itemgetter(*(pattern.groupindex[group] - 1 for group in header))
    for lines in text.batches(log=True):
        rows = list(map(columns, pattern.findall("\n".join([*lines, ""]))))
        if all(map(itemgetter(0), rows)):
            yield range(done + 1, done + 1 + len(rows)), rows
        elif filled := [i for i, line in enumerate(lines) if line.strip()]:
            yield [done + 1 + i for i in filled], [rows[i] for i in filled]
        done += len(lines)
