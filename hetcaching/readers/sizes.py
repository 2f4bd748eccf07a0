"""Each file's size, from a column of a table or from a server's field of bytes."""

from collections.abc import Collection, Mapping, Sequence
from operator import itemgetter

import numpy as np

from ..util.checks import Floats
from ..util.words import several
from .decode.numerals import Numbers
from .decode.table import Column, Fault, Rows, Table, words

NO_SIZE = {"-": "0", "": "0"}
BYTES = words("bytes byte")
LARGEST = 1e30  # far beyond any file, and small enough to multiply by a count


def size_column(table: Table, size: Column) -> int | None:
    """Return the column of sizes that the user asked for, if any."""
    if size is None or size is False:
        return None
    if size is not True:
        return table.find("size", size)
    if table.size_field in table.header and table.size_field:
        return table.header.index(table.size_field)
    if table.is_log:
        lack = f"this log has no field of bytes sent ({table.size_field})"
    else:
        lack = "size=True takes the bytes from the log of a known server, and this is not one"
    raise table.question(f"{lack}; leave size= out, or pass size= one of {table.listing()}")


class Sizes:
    """The largest value that each file has had in a column, as the rows go by.

    It is the largest because a server often sends only part of a file, or none of it.
    """

    def __init__(self, table: Table, column: int, numbers: Numbers):
        self._table = table
        self._column = column
        self._numbers = numbers
        self._what = f"the size (column {table.label(column)})"
        # By the mark that is in doubt, as in 1.234, and then by the row's key.
        self._largest: dict[str, dict[str, float]] = {"": {}, ".": {}, ",": {}}

    def add(self, keys: list[str], lines: Sequence[int], rows: Rows) -> None:
        """Take in some rows. Those whose key is "" are for no file."""
        cells = list(map(itemgetter(self._column), rows))
        cells = list(map(NO_SIZE.get, cells, cells))
        if "".join(cells).isdecimal() and max(values := list(map(float, cells))) <= LARGEST:
            largest = self._largest[""]
            for key, value in zip(keys, values):
                if value > largest.get(key, 0.0):
                    largest[key] = value
        else:
            for key, line, cell in zip(keys, lines, cells):
                if key and cell.strip() not in NO_SIZE:
                    self._add_cell(key, line, cell)

    def _add_cell(self, key: str, line: int, cell: str) -> None:
        """Take in one size, however it is written."""
        value, doubt = self._numbers.read(cell, line, self._what)
        if value < 0:
            raise Fault(f"{self._what} is {cell.strip()}, which is negative", line)
        if value > LARGEST:
            raise Fault(f"{self._what} is {value:g}, which is too large", line)
        largest = self._largest[doubt]
        largest[key] = max(value, largest.get(key, 0.0))

    def of(self, files: Collection[str], renamed: Mapping[str, str]) -> Floats:
        """Return those files' sizes, given the keys that are not a file's name."""
        table, label = self._table, self._table.label(self._column)
        by_file: dict[str, float] = {}
        for doubt, largest in self._largest.items():
            scale = self._numbers.scale(doubt, whole=table.says(self._column, BYTES))
            for key, value in largest.items():
                file = renamed.get(key, key)
                by_file[file] = max(value / scale, by_file.get(file, 0.0))

        sizes = np.array([by_file.get(file, 0.0) for file in files])
        unknown = sizes == 0
        if unknown.all():
            raise Fault(f"no file has a size above zero in column {label}; leave size= out")
        table.notes.append(f"sizes from column {label}")
        if unknown.any():
            median = np.median(sizes[~unknown])
            sizes[unknown] = median
            some = several(int(unknown.sum()), "file")
            note = f"{some} with no size given the median, {median:,.15g}"
            table.notes.append(note)
            if unknown.mean() > 0.5:
                table.warnings.append(f"most files have no size in column {label}: {note}")
        return sizes
