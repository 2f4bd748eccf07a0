"""Go through a table's rows, and add up each file's requests."""

import itertools
import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from ..util import limits
from ..util.checks import Floats
from ..util.words import several
from .decode.numerals import Numbers
from .decode.table import Batch, Fault, Table
from .guess.columns import counts_whole_things
from .hosts import file_names, with_hosts
from .plausible import FEW, TOTAL
from .sizes import Sizes

ROUNDING = 0.005  # by which a total of rounded shares may miss their sum, relative to both


@dataclass
class Tally:
    """What the rows came to. The files are in the order of their first appearance."""

    counts: Mapping[str, float]
    rows: int  # that were counted
    sizes: Floats | None = None
    order: NDArray[np.int32] | None = None


def count_requests(
    table: Table, name: int, by_host: bool, sizes: Sizes | None, keep_order: bool
) -> Tally:
    """Count each file's rows in a log.

    The rows are counted by a key, and only the distinct keys are turned into files' names. So the
    usual log is read with no Python loop over its rows.
    """
    counts: Counter[str] = Counter()
    key_numbers: dict[str, int] = defaultdict(itertools.count().__next__)
    order = array("i")  # the number of each row's key
    gaps = first_gap = 0
    for lines, rows in _within_limits(table, counts):
        keys = list(map(str.strip, map(itemgetter(name), rows)))
        if by_host:
            keys = with_hosts(table, keys, rows)
        counts.update(keys)
        if "" in counts:
            first_gap = first_gap or lines[keys.index("")]
            if not table.gaps:
                raise Fault(f"the name ({table.label(name)}) is empty", first_gap)
            gaps += counts.pop("")
        if sizes:
            sizes.add(keys, lines, rows)
        if keep_order:
            order.fromlist(list(map(key_numbers.__getitem__, keys)))

    if gaps:
        _tell_of_gaps(table, gaps, first_gap, counts.total())
    renamed = file_names(table, counts) if by_host else {}
    files = _added_up(counts, renamed)
    if not files:
        raise Fault(f"no {table.unit} holds a request")
    tally = Tally(files, files.total())
    if sizes:
        tally.sizes = sizes.of(files, renamed)
    if keep_order:
        position = {file: index for index, file in enumerate(files)}
        file_of_key = [position.get(renamed.get(key, key), -1) for key in key_numbers]
        requested = np.array(file_of_key, np.int32)[np.asarray(order)]
        tally.order = requested[requested >= 0]
    return tally


def _tell_of_gaps(table: Table, gaps: int, first: int, requests: int) -> None:
    note = f"{several(gaps, table.unit)} with no request left out, first {table.unit} {first}"
    table.notes.append(note)
    if requests and gaps > FEW * requests:  # every busy server logs a few
        table.warnings.append(note)


def _added_up(counts: Counter[str], renamed: Mapping[str, str]) -> Counter[str]:
    """Return the counts by file, given the keys that are not a file's name. "" names no file."""
    if not renamed:
        return counts
    files: Counter[str] = Counter()
    for key, requests in counts.items():
        files[renamed.get(key, key)] += requests
    del files[""]
    return files


def add_counts(
    table: Table, count: int, name: int | None, sizes: Sizes | None, numbers: Numbers
) -> Tally:
    """Add up each name's counts in a table, without a row that is their total."""
    counts: dict[str, float] = {}
    doubtful: dict[str, dict[str, float]] = {".": {}, ",": {}}  # by the mark that is in doubt
    read, file, line = 0, "", 0
    what = f"the count (column {table.label(count)})"
    for lines, rows in _within_limits(table, counts):
        files = []
        for line, row in zip(lines, rows):
            read += 1
            file = str(read) if name is None else row[name].strip()
            files.append(file)
            if table.gaps and not row[count]:
                raise Fault(f"{what} is empty; for a log, pass name= and count=False", line)
            value, doubt = numbers.read(row[count], line, what)
            if value < 0:
                raise Fault(f"{what} is {row[count].strip()}, which is negative", line)
            if not file:
                raise Fault(f"the count {row[count].strip()} has no name", line)
            counts[file] = counts.get(file, 0.0) + (0.0 if doubt else value)
            if doubt:
                doubtful[doubt][file] = doubtful[doubt].get(file, 0.0) + value
        if sizes:
            sizes.add(files, lines, rows)

    for doubt, values in doubtful.items():
        scale = numbers.scale(doubt, counts_whole_things(table, count))
        for each, value in values.items():
            counts[each] += value / scale
    if read > len(counts):
        table.notes.append(f"{read:,} rows added up to {len(counts):,} names")
    top = file if TOTAL.fullmatch(file) else max(counts.items(), key=itemgetter(1), default=[""])[0]
    called_total = read > 2 and TOTAL.fullmatch(top)
    if called_total and math.isclose(2 * counts[top], sum(counts.values()), rel_tol=ROUNDING):
        del counts[top]
        read -= 1
        table.notes.append(f"the total {f'on line {line}' if top == file else repr(top)} left out")
    return Tally(counts, read, sizes.of(counts, {}) if sizes else None)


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
