"""Given a separator, work out from a file's first rows where its table begins, and its header.

`lay_out` has the steps in their order. The appendix "Your files" shows what they amount to.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile
from numbers import Integral

from ..decode.delimited import ONE_COLUMN, SPACES, Splitter
from ..decode.table import MISSING, NUMBER, NUMERIC, Column, Row, column, mostly, words

PREAMBLE = 30  # rows above a table at most; the details of an export fit, and data rarely pass
NEARLY_ALL = 0.9  # of the rows, which leaves room for a title, a total and a few faults
POSITION = r"(?i:(SRID=\d+;|MULTI)*POINT[ ZM]*\()|\( *-?\d+\.\d|\{.*[:=]|[NSEW] ?\d+[° ]\d"
VALUE = re.compile(f"{NUMERIC.pattern}|{POSITION}")  # how no heading begins
YEAR = re.compile(r"(19|20)\d\d")  # the one number that is usual as a heading
UNIQ_COUNT = re.compile(r" {2,}\d+ \S")  # how `uniq -c` begins a line
IDENTIFIER = re.compile(r"(?!.*[(){}])[^.\s]*[\d/_]|\S*/")  # a number, an id or a path: no word


class Options:
    """What the reader and its user have said about a table."""

    def __init__(
        self,
        known: set[str],
        chosen: list[Column],
        header: bool | None,
        requests: bool,
        sizes: bool = False,
    ):
        given = [each for each in chosen if isinstance(each, str | Integral)]
        given = [each for each in given if not isinstance(each, bool)]
        self.sizes = sizes  # whether a known log's field of bytes is wanted
        # The user's columns, by position or by heading in lower case.
        self.chosen = {each.strip().casefold() if isinstance(each, str) else each for each in given}
        self.known = known | self.chosen  # words and headings by which a header is recognised
        self.header = header
        self.requests = requests  # whether they are wanted, so that a whole line may be one name


@dataclass
class Layout:
    """One way to see the first lines as a table."""

    splitter: Splitter
    header: int  # its line, or 0 if there is none
    headings: list[str]
    data: list[Row]
    known_headings: int
    consistency: float  # the share of rows that split into the usual number of cells


def lay_out(lines: list[str], separator: str, options: Options) -> Layout:
    """Return the layout for one separator."""
    splitter = Splitter(separator)
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in splitter.numbered(lines)]
    rows = [(line, cells) for line, cells in rows if any(cells)]

    # 1. Set the comments aside.
    rows = (_below_sentences if separator == SPACES else _below_comments)(rows, options.known)

    # 2. Between spaces, the words of a name are one cell.
    if separator == SPACES:
        splitter = replace(splitter, around=_around_name([cells for _, cells in rows], lines))
        rows = [(line, splitter.joined(cells)) for line, cells in rows]
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1 or not _is_comment(cells))
    consistency = max((widths[n] for n in widths if n > 1), default=0) / (widths.total() or 1)

    # 3. Of the rows at which a table could begin, the header is the one with most known headings.
    starts = _possible_starts(rows, separator)
    headers = [] if options.header is False else starts
    if headers := [i for i in headers if options.header or _is_header(rows, i, options.known)]:
        known = {i: _count_known(rows[i][1], options.known) for i in headers}
        at = max(headers, key=lambda i: (known[i], sum(map(bool, rows[i][1]))))
        return Layout(splitter, *rows[at], rows[at + 1 :], known[at], consistency)

    # 4. With no header to show where the table begins, only a gap or a comment sets a title apart.
    at = next((i for i in starts if not _is_comment(rows[i][1])), 0)
    at = at if at and _is_apart(rows, at) else 0
    return Layout(splitter, 0, [], rows[at:], 0, consistency)


def throughout(
    pattern: re.Pattern[str], rows: list[list[str]], index: int, share: float = NEARLY_ALL
) -> bool:
    """Say whether nearly all rows have a cell at that index that begins with the pattern."""
    cells = [row[index] for row in rows if -len(row) <= index < len(row)]
    missing = sum(bool(MISSING.fullmatch(cell)) for cell in cells)
    found = sum(bool(pattern.match(cell)) for cell in cells)
    return found > 0 and found >= share * (len(rows) - missing)


def _below_comments(rows: list[Row], known: set[str]) -> list[Row]:
    """Return the rows below the first comments, or from the one that may hold the headings."""
    widest = max((len(cells) for _, cells in rows if cells[0][:1] != "#"), default=0)
    marked = list(takewhile(lambda row: re.match("#.", row[1][0]), rows[:PREAMBLE]))
    too_wide = [i + 1 for i, (_, cells) in enumerate(marked) if len(cells) > widest > 0]
    comments = [i for i, (_, cells) in enumerate(marked) if widest and _is_comment(cells)]
    likeliest = max(comments, key=lambda i: (_count_known(rows[i][1], known), i), default=0)
    return rows[max([likeliest, *too_wide]) :]


def _below_sentences(rows: list[Row], known: set[str]) -> list[Row]:
    """Return the rows below the comments and sentences that head a table of spaces."""
    widths = Counter(len(cells) for _, cells in rows if cells[0][:1] != "#")
    if not widths:
        return rows
    (width, often), end = widths.most_common(1)[0], 0
    for end, (line, cells) in enumerate(rows[: PREAMBLE + 1]):
        headings = _count_known(cells, known) > 1
        if cells[0] == "#" and headings and len(cells) == width + 1:  # NumPy's "# lat lon"
            return [(line, cells[1:]), *rows[end + 1 :]]
        fits = len(cells) == width or (headings and len(cells) == width - 1)  # R's header is short
        apart = end == 0 and len(rows) > 1 and _is_apart(rows, 1)
        prose = often > len(rows) / 2 and not any(map(NUMERIC.match, cells))
        if cells[0] != "#" and (fits or not (cells[0].startswith("#") or apart or prose)):
            break
    return rows[end:]


def _around_name(rows: list[list[str]], lines: list[str]) -> tuple[int, int] | None:
    """Return how many columns stand before and after a name with spaces in it, if there is one.

    Those after it hold numbers, and those before it identifiers.
    """
    rows = rows[1:] if len(rows) > 1 and not any(map(NUMERIC.match, rows[0])) else rows
    widths = sorted(map(len, rows)) or [0]
    least, most = widths[len(widths) // 10], widths[-1 - len(widths) // 10]  # of nearly all rows
    identifiers = [i for i in range(most) if throughout(IDENTIFIER, rows, i)]
    if mostly(UNIQ_COUNT, lines) and not any(identifiers):
        return 1, 0
    # If all lines have as many spaces, a short row has an empty cell, and not a short name.
    spaces = {line.strip().count(" ") for line in lines if line.strip()}
    if least < 2 or (least > 2 and (least == most or spaces == {most - 1})):
        return None
    after = 0
    while after < least - 1 and throughout(NUMBER, rows, -1 - after):
        after += 1
    before = max((i + 1 for i in identifiers if i < least - after - 1), default=0)
    names = [row[before] for row in rows if len(row) > before]
    return (before, after) if before + after and not mostly(NUMBER, names) else None


def _possible_starts(rows: list[Row], separator: str) -> list[int]:
    """Return the rows that are fuller than all above, are set apart or follow a few sentences."""
    starts, fullest = [], 0
    if separator == ONE_COLUMN:
        prose = [bool(re.search(r"\D \S|\S \D", cells[0])) for _, cells in rows]
        if 0 < (count := sum(prose)) < min(PREAMBLE, len(rows) / 2) and all(prose[:count]):
            starts.append(count)
    for i, (_, cells) in enumerate(rows[:PREAMBLE]):
        filled = sum(map(bool, cells))
        split = len(cells) > 1 or separator == ONE_COLUMN
        if split and (filled > fullest or _is_apart(rows, i)):
            starts.append(i)
        fullest = max(fullest, filled)
    return starts


def _is_header(rows: list[Row], at: int, known: set[str]) -> bool:
    """Say whether a row holds headings. The first rule that applies decides."""
    cells = rows[at][1]
    known_headings = _count_known(cells, known)

    # 1. A row with a value in it is data, except for years beside a known heading.
    values = [cell for cell in cells if VALUE.match(cell) and cell.casefold() not in known]
    if values and not (known_headings and all(map(YEAR.fullmatch, values))):
        return False

    # 2. Two known headings make a header.
    if known_headings > 1:
        return True

    # 3. Below rows that may be data, a word among numbers is a fault to report, not a header.
    for _, above in rows[:at]:
        width = sum(map(bool, above)) if _is_apart(rows, at) else len(above)
        if not known_headings and width >= len(cells) and any(map(NUMERIC.match, above)):
            return False

    # 4. One heading will do: a word above values, or a known one that is not also in the data.
    # Where exports were joined, the whole header recurs.
    below = rows[at + 1 :]
    data = [row for row in below if row[1] != cells or len(cells) == 1]
    return any(
        (mostly(VALUE, column(data, i)) and cell not in column(data, i))
        or (_count_known([cell], known) and cell not in column(below, i))
        for i, cell in enumerate(cells)
        if not MISSING.fullmatch(cell)
    )


def _is_comment(cells: list[str]) -> bool:
    """Say whether a row is a comment. "#cats,5" and "# 1 Crush,5" are data."""
    return cells[0].startswith("# ") and not any(map(VALUE.match, [cells[0][2:], *cells[1:]]))


def _is_apart(rows: list[Row], at: int) -> bool:
    """Say whether a row follows a gap or a comment."""
    return rows[at][0] > rows[at - 1][0] + 1 or rows[at - 1][1][0].startswith("# ")


def _count_known(cells: list[str], known: set[str]) -> int:
    """Return how many cells are known headings, or are made of known words."""
    plain = [cell for cell in cells if re.fullmatch(r"\w[\w ()\[\]°]*", cell)]
    worded = [cell for cell in plain if words(cell) and words(cell) <= known]
    return sum(cell.casefold() in known or cell in worded for cell in filter(None, cells))
