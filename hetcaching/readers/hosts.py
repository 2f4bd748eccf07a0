"""Name the files of a server's log, from the hosts and URLs of its requests."""

import re
from collections.abc import Mapping
from operator import itemgetter

from .decode.table import Rows, Table


def with_hosts(table: Table, urls: list[str], rows: Rows) -> list[str]:
    """Return a key for each row: its URL and, after a NUL, its host. With no URL, it is ""."""
    host_of = itemgetter(table.header.index("host"))
    if not any(map(host_of, rows)):
        return urls
    return [url and f"{url}\0{host}" for url, host in zip(urls, map(host_of, rows))]


def file_names(table: Table, counts: Mapping[str, int]) -> dict[str, str]:
    """Name the files by host and path if there are several hosts, and otherwise by path."""
    if not (given := {key.partition("\0")[2] for key in counts}) - {""}:
        return {}
    hosts = {host: re.sub(r"\.?(:\d+)?$", "", host.lower()) for host in given}  # with no port
    if (count := len(set(hosts.values()) - {""})) > 1:
        table.notes.append(f"{count:,} hosts, so files are named by host and path")
    named = {}
    for key in counts:
        url, _, host = key.partition("\0")
        named[key] = hosts[host] + url if count > 1 and url.startswith("/") else url
    return named
