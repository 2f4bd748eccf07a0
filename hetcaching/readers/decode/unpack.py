"""From a file on disk to its bytes: decompressed, whole and within the limit."""

import bz2
import gzip
import io
import lzma
import re
import reprlib
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any

from ...util import limits
from ...util.progress import progress
from .table import Fault

BLOCK = 2**20  # bytes handed on at once
DAMAGED = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
SIGNATURES = {
    "an .xls workbook or one with a password": rb"\xd0\xcf\x11\xe0",
    "a PDF": rb"%PDF-",
    "Parquet": rb"PAR1\x15",
    "Arrow or Feather": rb"ARROW1\0",
    "a GeoPackage or SQLite database": rb"SQLite format 3\0",
    "a shapefile": rb"\0\0\x27\x0a\0",
    "compressed with Zstandard, 7-Zip or RAR": rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a",
    "a tar archive": rb"(?s).{257}ustar[\0 ][0 ][0\0]",
    "an archive inside an archive": rb"PK\x03\x04|\x1f\x8b",
}
MEMBERS = {  # zips that are a format of their own, by a file that they hold
    "a spreadsheet's or another program's own format": r"\[Content_Types\]\.xml|mimetype",
    "a shapefile": r".*\.shp",
    "KML (KMZ)": r".*\.kml",
}


def foreign(kind: str) -> Fault:
    """Return the error for a format that is not read."""
    return Fault(
        f"this is {kind}, which is not read; open it with another program, such as pandas or "
        "GeoPandas, and save it as CSV, or pass the columns of stations to Stations.from_degrees"
    )


def check_size(size: int, most: int) -> None:
    """Refuse content beyond its limit."""
    if size > most:
        raise Fault(f"the content is above the limit of {most:,} bytes")


def blocks(path: Path) -> Generator[bytes]:
    """Yield the decompressed bytes in blocks."""
    size, read = path.stat().st_size, 0
    with path.open("rb") as file, progress(f"Reading {path.name}", size or None, "B") as bar:
        try:
            for block in _unpacked(file):
                for kind, signature in SIGNATURES.items():
                    if not read and re.match(signature, block):
                        raise foreign(kind)
                read += len(block)
                check_size(max(size, read), limits.INPUT_BYTES)
                yield block
                bar.update(file.tell() - bar.n if size else len(block))
        except DAMAGED as error:
            raise Fault(f"damaged or unreadable ({error})") from None


def _unpacked(file: io.BufferedReader) -> Iterator[bytes]:
    """Return the blocks of the file's content, whatever its name says it is."""
    start = file.peek(10)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", start):
        return _streams(file, bz2.BZ2Decompressor)
    if start.startswith(b"\xfd7zXZ\0"):
        return _streams(file, lzma.LZMADecompressor)
    content: Any = gzip.open(file) if start.startswith(b"\x1f\x8b") else file  # noqa: SIM115
    if start.startswith((b"PK\3\4", b"PK\5\6")):
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not re.search("^__MACOSX/|/$", name)]
        for kind, member in MEMBERS.items():
            if any(re.fullmatch(member, name) for name in names):
                raise foreign(kind)
        if len(names) != 1:
            raise Fault(f"a zip must hold one file, got {reprlib.repr(names)}")
        content = archive.open(names[0])
    return iter(lambda: content.read(BLOCK), b"")


def _streams(file: io.BufferedReader, decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Yield every stream of a bzip2 or xz file. Python's own readers stop silently at a bad one."""
    stream, block = decompressor(), b""
    while True:
        data = b""
        if stream.eof:
            data, stream = stream.unused_data, decompressor()
            while not (data := data.lstrip(b"\0")):  # padding may follow a stream
                if not (data := file.read(BLOCK)):
                    yield block
                    return
        elif stream.needs_input and not (data := file.read(BLOCK)):
            raise EOFError("the file ends in the middle of a compressed stream")
        block += stream.decompress(data, BLOCK - len(block))
        if len(block) == BLOCK:
            yield block
            block = b""
