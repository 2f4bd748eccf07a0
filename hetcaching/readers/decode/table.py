"""What every format gives the readers: a header, a sample, and rows with their line numbers."""

import numbers
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

SAMPLE = 200  # first rows, from which the layout and the columns are judged
NUMBER = re.compile(r"[-+−]?[\d.,][\d.,'’\s]*([eE][-+]?\d+)?$")
NUMERIC = re.compile(r"[-+−\[]?[.,]?\d")  # how numbers, dates and times begin
MISSING = re.compile(r"|n/?a|nan|null|none|-?inf(inity)?|[-–?]+|#[A-Z/0]+[!?]", re.IGNORECASE)

Row = tuple[int, list[str]]  # a line number and its cells
Column = str | int | None
Rows = Sequence[Sequence[str]]
Batch = tuple[Sequence[int], Rows]  # line numbers, and the rows that begin on them


class Fault(Exception):
    """What is wrong in a user's file, and on which line. `open_table` makes it a ValueError."""

    def __init__(self, cause: str, line: int | None = None):
        self.cause, self.line = cause, line


@dataclass
class Table:
    """An open table, whatever its format."""

    header: list[str] = field(default_factory=list)  # one per column; "" where the file has none
    first: Sequence[Row] = ()  # the sample, stripped
    batches: Iterable[Batch] = ()  # all rows, unstripped and no narrower than the header
    notes: list[object] = field(default_factory=list)  # what was decided, for the `reading`
    top: int | None = None  # the line of the header, or else of the first row
    headed: bool = True
    separator: str = ""
    unit: str = "line"  # what the rows' numbers count
    gaps: bool = False  # whether this format may have rows that hold no request
    is_log: bool = False  # whether it is a known log, with the columns "url" and "host"
    size_field: str = ""  # the heading under which a known log keeps the bytes sent
    geometry: int | None = None  # the column in which this format keeps positions
    crs: str = ""  # their coordinate system, if that is not in degrees
    hint: str = ""  # another way to read the file, offered with every question
    warnings: list[str] = field(default_factory=list)

    def question(self, text: str) -> Fault:
        """Return the error that asks the user about the columns."""
        return Fault(text + self.hint, self.top)

    def reading(self, path: str | os.PathLike[str], content: str) -> str:
        """Return the sentence that says how the file was read."""
        return f"Read {os.path.basename(path)} as {content} ({'; '.join(map(str, self.notes))})."

    def sample(self, index: int) -> list[str]:
        """Return the first cells of a column."""
        return column(self.first, index)

    def says(self, index: int, some: set[str]) -> bool:
        """Say whether a column's heading has one of those words."""
        return bool(some & words(self.header[index]))

    def label(self, index: int) -> str:
        """Return a column as one would pass it: its heading in quotes, or else its position."""
        heading = self.header[index]
        return repr(heading) if heading and self.header.count(heading) == 1 else str(index)

    def listing(self, indices: Iterable[int] | None = None) -> str:
        """Return some columns, or all, each with its first value."""
        shown = list(range(len(self.header)) if indices is None else indices)
        entries = [f"{self.label(i)} ({', '.join(self.sample(i)[:1])[:30]})" for i in shown[:30]]
        return ", ".join(entries) + ", …" * (len(shown) > 30)

    def find(self, argument: str, wanted: Column) -> int | None:
        """Return the column that the user chose, by heading in any case or by position."""
        if wanted is None:
            return None
        if isinstance(wanted, bool) or not isinstance(wanted, str | numbers.Integral):
            raise TypeError(f"{argument} must be a heading or a position from 0, got {wanted!r}")
        key = wanted.strip().casefold() if isinstance(wanted, str) else wanted
        found = [i for i, heading in enumerate(self.header) if key in (i, heading.casefold())]
        if len(found) != 1:
            what = "several columns" if found else "no column"
            choices = self.listing()
            raise self.question(f"{argument}={wanted!r} matches {what}; choose from {choices}")
        return found[0]


def mostly(pattern: re.Pattern[str], cells: list[str]) -> bool:
    """Say whether most of the cells that hold something begin with the pattern."""
    filled = [cell for cell in cells if not MISSING.fullmatch(cell)]
    return sum(bool(pattern.match(cell)) for cell in filled) > len(filled) / 2


def column(rows: Sequence[Row], index: int) -> list[str]:
    """Return one cell of each row that is wide enough."""
    return [cells[index] for _, cells in rows if index < len(cells)]


def is_index(cells: list[str]) -> bool:
    """Say whether the cells just number the rows, from 0 or from 1."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def words(*headings: str) -> set[str]:
    """Return the words in some headings: "viewCount (all)" gives view, count and all."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", " ".join(headings))
    return set(re.findall(r"[^\W_]+", spaced.casefold()))
