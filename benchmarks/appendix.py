"""Write the measurements into the speed appendix, between the comments that mark their places."""

import re
from collections.abc import Iterable, Mapping

from .timing import Row

# The few rows that a reader needs: what each means, and how its name begins in the full tables.
HEADLINES = {
    "All Poisson tiers at once, 10,000 files, beside CVXPY": "`solve_joint`, PPP, J = 10,000",
    "One M-or-none tier, 10,000 files, beside CVXPY": "`solve_tier`, M-or-none, J = 10,000",
    "The proven M-or-none optimum, a million files": "`solve_joint`, M-or-none, J = 1,000,000",
    "A plan for the book's town, station by station": "`solve_stations`, the book's town",
    "A plan for a city, with a million files": (
        "`solve_stations`, the city with a million files of equal size"
    ),
    "Reading a web server's log of 10 million lines": (
        "`read_popularity`, a log of 10 million lines, Apache's"
    ),
    "Following a slider in JupyterLab": "A slider step",
}


def with_results(page: str, groups: Mapping[str, list[Row]], machine: str) -> str:
    """Return the appendix with these results, which are grouped under their headings."""
    rows = sorted(row for group in groups.values() for row in group)  # 10,000 before 10,000,000
    headlines = [(meaning, _headline(rows, name)) for meaning, name in HEADLINES.items()]
    tables = [f"### {heading}\n\n{_table(group)}" for heading, group in groups.items()]
    page = _fill(page, "headlines", f"{_table(headlines)}\n\n{machine}.")
    return _fill(page, "tables", "\n\n".join(tables))


def _headline(rows: list[Row], name: str) -> str:
    """Return what the first row of this name measured, without the targets in its brackets."""
    measured = next(measured for work, measured in rows if work.startswith(name))
    return re.sub(r" \(.*\)$", "", measured)


def _table(rows: Iterable[Row]) -> str:
    lines = [f"| {work} | {measured} |" for work, measured in rows]
    return "\n".join(["| Work | Measured |", "|---|---|", *lines])


def _fill(page: str, name: str, text: str) -> str:
    start, end = f"<!-- {name}, from make bench -->", f"<!-- end of {name} -->"
    before, _, after = re.split(f"(?s)({start}.*{end})", page)
    return f"{before}{start}\n\n{text}\n\n{end}{after}"
