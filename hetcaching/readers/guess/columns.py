"""Decide which column of a table names the files, and which, if any, counts their requests."""

import re

from ..decode.table import NUMBER, NUMERIC, Column, Fault, Table, is_index, mostly, words

NAMES = (  # the best first
    "name title filename file url uri path page video movie content item object product resource "
    "key book song titel titre titulo título nombre nom datei id"
)
WHOLE = words(
    "count counts cnt n num requests hits views pageviews downloads plays streams visits clicks "
    "accesses likes votes anzahl aufrufe vues visitas"
)
COUNTS = WHOLE | words("popularity frequency freq weight weights probability prob share total")
PLAINLY = words("count counts requests popularity frequency")  # what the reader itself asks for
TIMES = words("time timestamp ts date datetime epoch created updated year month day hour")
PEOPLE = words("user client customer session ip author host")
SIZES = words("size filesize bytes byte kb mb gb length len duration latency ms seconds id ids")
NEVER = TIMES | SIZES | words("index idx rank no nr isbn code status port version price age rating")
FILLERS = words("request requested view of number per")
KNOWN = (words(NAMES) | COUNTS | NEVER | PEOPLE | FILLERS) - {"no"}
WHOLE_NUMBER = re.compile(r"(\d+|[1-9]\d?\d?([,.'’\s]\d{3})+)([.,]0+)?$")
ADDRESS = re.compile(r"(?!\d+(\.\d{3}){3}$)\d+(\.\d+){3}$")  # but 1.234.567.890 is a count
MOMENT = re.compile(r"\[?\d+[-/.:]\w+[-/.:]\d+(?![\d.])([ T:]|$)|[12]\d{9}(\d{3})*([.,]\d+)?$")


def choose(
    table: Table, counts: Column, names: Column, size: int | None
) -> tuple[int | None, int | None]:
    """Return the columns of counts and of names, given the user's choices. Either may be None."""
    log = counts is False
    count, name = None if log else table.find("count", counts), table.find("name", names)
    if count is not None and count == name:
        raise Fault(f"count and name are both column {table.label(count)}", table.top)
    if size is not None and size in (count, name):
        other = "count" if size == count else "name"
        raise Fault(f"size and {other} are both column {table.label(size)}", table.top)
    if table.is_log and count is None and (log or "count" not in table.header):  # W3C allows one
        return None, table.header.index("url") if name is None else name
    used = [i for i in range(len(table.header)) if any(table.sample(i)) or table.header[i]]
    used = [i for i in used if i != size]
    if not used:
        raise table.question("the column of sizes is the only one, so nothing names the files")
    if len(used) > 1 and table.headed and _unnamed_index(table, used[0]):
        used = used[1:]
    if count is None and not log:
        count = _count(table, [i for i in used if i != name], name)
    others = [i for i in used if i != count]
    if name is None and others:
        name = others[0] if len(others) == 1 else _name(table, others)
    elif name is None and count and _unnamed_index(table, 0):
        name = 0
    return count, name


def lists_requests(table: Table) -> bool:
    """Say whether a table is a known log, has one column, or has a heading of counts or URLs."""
    headed = (WHOLE | words("url uri title")) & words(*table.header)
    return table.is_log or len(table.header) == 1 or bool(headed)


def rivals(table: Table, count: int, *taken: int | None) -> list[int]:
    """Return the other columns that could hold the counts, unless a heading leaves no doubt."""
    if words(table.header[count]) <= PLAINLY | FILLERS:
        return []
    others = possible_counts(table, count, *taken)
    others = [i for i in others if not is_index(table.sample(i)) and not _unnamed_index(table, i)]
    return [i for i in others if mostly(WHOLE_NUMBER, table.sample(i))]


def counts_whole_things(table: Table, count: int) -> bool:
    """Say whether the heading promises whole numbers, so that 1.234 is over a thousand."""
    return table.says(count, WHOLE) and words(table.header[count]) <= KNOWN


def _count(table: Table, columns: list[int], name: int | None) -> int | None:
    """Return the column of counts, or None for a log. Ask where that is not plain."""
    headed = [i for i in columns if says_count(table, i)]
    if len(columns) == 1 and name is None:
        return headed[0] if headed else None
    headed = [i for i in headed if mostly(NUMBER, table.sample(i))] or headed * (name is None)
    if len(headed) > 1:
        raise which_count(table, headed)
    if headed or name is not None:
        return headed[0] if headed else None
    if len(columns) == 3 and is_index(table.sample(columns[0])):
        columns = columns[1:]
    possible = [i for i in possible_counts(table) if i in columns]
    others = [i for i in columns if i not in possible]
    if len(possible) == len(others) == 1 and _is_tally(table, others[0], possible[0]):
        return possible[0]
    if possible := [i for i in possible if not mostly(ADDRESS, table.sample(i))]:
        raise which_count(table, possible)
    raise table.question(
        "no column looks like counts. If each row is one request, pass name= the column of the "
        f"files, and otherwise count=. The columns are {table.listing()}"
    )


def possible_counts(table: Table, *taken: int | None) -> list[int]:
    """Return the other columns of numbers that are not known to be other things than counts."""
    columns = [i for i in range(len(table.header)) if i not in taken]
    numeric = [i for i in columns if mostly(NUMBER, table.sample(i)) and not _is_time(table, i)]
    return [i for i in numeric if not table.says(i, NEVER | PEOPLE | words(NAMES))]


def which_count(table: Table, columns: list[int]) -> Fault:
    """Return the error that asks which of some columns holds the counts, if any."""
    return table.question(
        f"which column holds the counts? Pass count= one of {table.listing(columns)}; "
        "or, if each row is one request, pass name= and count=False"
    )


def _is_tally(table: Table, name: int, count: int) -> bool:
    """Say whether two columns could be names and counts. A size or an id recurs with its name."""
    names = table.sample(name)
    recurs = len(set(zip(names, table.sample(count)))) == len(set(names)) < len(names)
    return not (recurs or _is_time(table, name) or table.says(name, PEOPLE))


def says_count(table: Table, index: int) -> bool:
    """Say whether a heading means counts: "views per day" does, "total time" does not."""
    plainly = table.says(index, WHOLE - {"n", "num"})
    return table.says(index, COUNTS) and not table.says(index, SIZES if plainly else NEVER)


def _name(table: Table, columns: list[int]) -> int:
    """Return the column of names: by its heading, or else the only one that holds text."""
    fit = [i for i in columns if any(table.sample(i))]
    fit = [i for i in fit if not (table.says(i, PEOPLE) or _is_time(table, i))]
    for word in NAMES.split():
        found = [i for i in fit if table.says(i, {word}) and not table.says(i, NEVER - {"id"})]
        exact = [i for i in found if words(table.header[i]) == {word}]
        found = exact or [i for i in found if words(table.header[i]) <= KNOWN - COUNTS]
        if word != "id" and len(fit) > 1:  # "title" is better than "book_id"
            found = [i for i in found if not table.says(i, {"id"})]
        if len(found) == 1:
            return found[0]
    text = [i for i in fit if not mostly(NUMERIC, table.sample(i))]
    if len(text) != 1:
        raise table.question(
            f"which column names the files? Pass name= one of {table.listing(columns)}"
        )
    return text[0]


def _is_time(table: Table, index: int) -> bool:
    return table.says(index, TIMES) or mostly(MOMENT, table.sample(index))


def _unnamed_index(table: Table, index: int) -> bool:
    unnamed = table.header[index].casefold() in ("", "unnamed: 0")
    return unnamed and all(map(str.isdecimal, table.sample(index)))
