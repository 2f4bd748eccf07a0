"""Recognise a file's format by its content, and open it as a table."""

import itertools
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ..util import checks
from .decode.delimited import ONE_COLUMN, SPACES, all_rows, top_lines
from .decode.records import json_table
from .decode.serverlogs import known_log
from .decode.table import SAMPLE, Fault, Table, is_index
from .decode.text import Text
from .decode.unpack import blocks
from .decode.workbook import is_workbook, sheet_lines
from .guess.layout import Layout, Options, lay_out
from .guess.separators import WEAK, guess_layout

NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", SPACES: "spaces", ONE_COLUMN: "one column"}
WHOLE_LINES = r"separator='\n' if each line is one name"


@contextmanager
def open_table(
    path: str | os.PathLike[str], options: Options, encoding: str | None, separator: str | None
) -> Iterator[Table]:
    """Open a table, and give its warnings once it has been read.

    A `Fault` becomes a ValueError that names the file. The warnings so far may explain it.
    """
    _check(path, options.header, encoding, separator)
    file, table = Path(path).expanduser(), Table()
    try:
        with ExitStack() as stack:
            if is_workbook(file):
                lines = stack.enter_context(closing(sheet_lines(file, table)))
                _delimited(table, lines, "\t", options)
                del table.notes[1]  # the tabs are not the user's
            else:
                text = Text(stack.enter_context(closing(blocks(file))), encoding)
                if not separator and (
                    found := known_log(text, options.chosen, options.sizes) or json_table(text)
                ):
                    table = found
                else:
                    _delimited(table, text.batches(), separator, options)
                table.notes.insert(0, text)  # its encoding may show only on the last line
            yield table
    except Fault as fault:
        where = f"{file}, {table.unit} {fault.line}" if fault.line else file
        raise ValueError(". Note: ".join([f"{where}: {fault.cause}", *table.warnings])) from None
    except RecursionError:
        raise ValueError(f"{file}: it is nested too deeply") from None
    except MemoryError:
        raise ValueError(f"{file}: there is not enough memory to read it") from None
    if table.warnings:  # the stack level is that of the line that called the reader
        warnings.warn("\n".join(f"{file}: {text}" for text in table.warnings), stacklevel=4)


def _delimited(
    table: Table, batches: Iterator[list[str]], separator: str | None, options: Options
) -> None:
    """Fill the table from lines whose cells stand between separators."""
    lines = top_lines(batches)
    if lines and (declared := re.fullmatch(r'"?sep=([^\w" ])"?\1*', lines[0], re.IGNORECASE)):
        separator, lines[0] = separator or declared[1], ""
    filled = [i for i, line in enumerate(lines, 1) if line.strip()][:SAMPLE]
    layout = _layout(table, lines[: max(filled, default=0)], separator, options)
    headings = layout.headings
    table.first = [row for row in layout.data if row[1] != headings or len(headings) == 1]
    if not table.first:
        raise Fault(f"the file has {'only a header' if layout.header else 'no rows'}")
    table.separator, table.headed = layout.splitter.separator, bool(layout.header)
    table.notes.append(NAMES.get(table.separator, f"separator {table.separator!r}"))
    if table.separator in WEAK and not separator and options.requests:
        table.hint = f". Or pass {WHOLE_LINES}"
    start, cells = layout.data[0]
    # Between spaces, an empty cell makes a row short, so the first row is no measure of the rest.
    top, model = max(layout.data[: 2 if table.separator == SPACES else 1], key=lambda r: len(r[1]))
    table.top, table.header = layout.header or top, headings or [""] * len(model)
    begins = min(start, table.top)
    if title := [i for i in filled if i < begins and lines[i - 1].strip(table.separator)]:
        where = f"lines {title[0]} to {title[-1]}" if title[1:] else f"line {title[0]}"
        table.notes.append(f"title on {where} skipped")
    table.notes.append(f"header on line {table.top}" if table.headed else "no header")
    if len(cells) == len(table.header) + 1 and cells[-1] and is_index(table.sample(0)):
        table.header.insert(0, "")  # R writes no cell at all above its row numbers
    rest = itertools.chain([lines[start - 1 :]], batches)
    table.batches = all_rows(table, layout.splitter, rest, start)


def _layout(table: Table, lines: list[str], separator: str | None, options: Options) -> Layout:
    """Return the layout for the user's separator, or else the likeliest, and tell of a rival."""
    if separator == "\n":
        return lay_out(lines, ONE_COLUMN, options)
    if separator and (given := lay_out(lines, separator, options)).consistency:
        return given
    best, rival = guess_layout(lines, options)
    found = best.splitter.separator
    if separator and found != ONE_COLUMN:
        raise Fault(
            f"separator={separator!r} splits none of the first lines; "
            f"pass separator={found!r}, or {WHOLE_LINES}"
        )
    if rival and not separator:
        table.warnings.append(
            f"{lines[rival.data[0][0] - 1].strip()[:60]!r} can be read in two ways; pass "
            f"separator={rival.splitter.separator!r} if that stands between columns, or "
            + (WHOLE_LINES if found == ONE_COLUMN else f"separator={found!r}")
            + ", which is how it was read"
        )
    return best


def _check(path: object, header: object, encoding: str | None, separator: str | None) -> None:
    checks.instance("path", path, str | os.PathLike, "a file's name or path")  # type: ignore[arg-type]
    if header is not None:
        checks.instance("header", header, bool, "True, False or None")
    try:
        "a".encode("ascii" if encoding is None else encoding)
    except (LookupError, TypeError):
        raise ValueError(f"encoding must be one such as 'cp1250', got {encoding!r}") from None
    if separator is not None:
        checks.instance("separator", separator, str, "text such as ';', '::' or ' '")
        if not re.fullmatch('\n|[^"\r\n\0]+', separator):
            raise ValueError(f"separator must be '\\n' or text with no quote, got {separator!r}")
