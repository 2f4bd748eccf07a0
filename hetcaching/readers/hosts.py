"""Name the files of a server's log, from the hosts and URLs of its requests.

While the rows go by they are counted by a key: the URL and, after a NUL, the host. Whether the
host belongs in a name is known only at the end.
"""

import re
from collections.abc import Iterable, Mapping
from operator import itemgetter

from ..util.words import several
from .decode.table import Rows, Table
from .plausible import FEW

FULL_URL = re.compile(r"(?P<scheme>[a-zA-Z]+)://(?P<host>[^/?#]*)(?P<path>.*)", re.DOTALL)
PATH = re.compile("/")
PATH_OR_PLAIN_URL = re.compile(r"/|https?://[a-z0-9.-]*[a-z0-9]/")
TUNNEL = re.compile(r"([\w.-]+|\[[\w:.]+\]):\d+")  # what CONNECT asks for: a host and a port
USUAL_PORTS = {"http": ":80", "https": ":443"}
PATH_ALONE = "pass name='url'"


def with_hosts(table: Table, urls: list[str], rows: Rows) -> list[str]:
    """Return each row's key. A word that may be a host follows a second NUL."""
    hosts = list(map(itemgetter(table.header.index("host")), rows))
    if table.log and table.log.syntax == "text" and "word" in table.header:
        words = map(itemgetter(table.header.index("word")), rows)
        hosts = [f"{host}\0{word}" for host, word in zip(hosts, words)]
    if not any(hosts):
        return urls
    return [url and f"{url}\0{host}" for url, host in zip(urls, hosts)]


def file_names(table: Table, counts: Mapping[str, int], by_host: bool) -> dict[str, str]:
    """Return the name of each key that is not one as it stands. It is "" if there is no file.

    With `by_host`, files are named by host and path if there are several hosts.
    """
    settled = PATH_OR_PLAIN_URL if by_host else PATH
    keys = [key for key in counts if "\0" in key or not settled.match(key)]
    hosts = {key: _host(key) for key in keys}
    host_count = len(set(hosts.values()) - {""})
    names = {}
    for key in keys:
        url = _url(key)
        if not url.startswith("/"):
            names[key] = _other_name(url, by_host)
        elif host_count > 1:
            names[key] = hosts[key] + url
        else:
            names[key] = url

    tunnels = sum(counts[key] for key in keys if not names[key])
    if tunnels:
        _tell_of_tunnels(table, tunnels, sum(counts.values()))
    if host_count > 1:
        table.notes.append(f"{host_count:,} hosts, so files are named by host and path")
        _check_hosts(table, counts, hosts)
    _check_words(table, keys)
    return {key: name for key, name in names.items() if name != key}


def _url(key: str) -> str:
    return key.partition("\0")[0]


def _host(key: str) -> str:
    """Return a key's host in lower case, with no port."""
    _, host, *_ = f"{key}\0".split("\0")
    name, colon, port = host.rpartition(":")
    if colon and port.isdecimal():
        host = name
    return host.lower().removesuffix(".")


def _other_name(url: str, by_host: bool) -> str:
    """Return the name of what is not just a path, such as the full URL in a proxy's log."""
    if TUNNEL.fullmatch(url):
        return ""
    parts = FULL_URL.fullmatch(url)
    if not parts:
        return url
    path = "/" + parts["path"].removeprefix("/")
    if not by_host:
        return path
    scheme = parts["scheme"].lower()
    host = parts["host"].lower().removesuffix(USUAL_PORTS.get(scheme, "")).removesuffix(".")
    return f"{scheme}://{host}{path}"


def _tell_of_tunnels(table: Table, tunnels: int, requests: int) -> None:
    note = f"{several(tunnels, 'tunnel')} (CONNECT) left out"
    table.notes.append(note)
    if tunnels > FEW * requests:  # any server is asked for a few
        table.warnings.append(
            f"{note} of {requests:,} requests, since a proxy can neither see nor store the files "
            "in a tunnel; the result describes only the other requests"
        )


def _check_hosts(table: Table, counts: Mapping[str, int], hosts: Mapping[str, str]) -> None:
    """Warn where naming by host may have made several files of one."""
    hosted = [(_url(key), host) for key, host in hosts.items() if host]
    if table.log and table.log.unsure_host and (split := _shared(hosted)):
        path, one, other = split
        table.warnings.append(
            f"{table.log.unsure_host} was taken for the host, so {path[:80]!r} is one file at "
            f"{one!r} and another at {other!r}; if it is something else, such as a back end, "
            f"{PATH_ALONE}"
        )
    paths = {path for path, _ in hosted}
    hostless = sum(n for key, n in counts.items() if not hosts.get(key) and _url(key) in paths)
    if hostless > FEW * sum(counts.values()):
        table.warnings.append(
            f"the host is missing from {several(hostless, 'request')} for paths that others ask "
            f"for with a host, so those count as other files; if the hosts are one site, "
            f"{PATH_ALONE}, and otherwise have the server log the host of every request"
        )


def _check_words(table: Table, keys: list[str]) -> None:
    """Warn where a word that was not taken for the host may tell two sites' files apart."""
    parts = (key.split("\0") for key in keys if key.count("\0") == 2)
    merged = _shared((url, word) for url, host, word in parts if word and not host)
    if merged:
        path, one, other = merged
        table.warnings.append(
            f"the first field (or the second), such as {one!r} or {other!r}, may be a host, but "
            f"has no dot or port, so {path[:80]!r} counts as one file for both; if it is a host, "
            f"write a port after it on each line, as in '{one}:80', and if not, {PATH_ALONE}"
        )


def _shared(requests: Iterable[tuple[str, str]]) -> tuple[str, str, str] | None:
    """Return a path that is asked for at two hosts, and those hosts, if there is one."""
    first_host: dict[str, str] = {}
    for path, host in requests:
        if first_host.setdefault(path, host) != host:
            return path, first_host[path], host
    return None
