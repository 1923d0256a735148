"""A file's lines, whatever its encoding, line ends or compression."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hostsim.errors import BadInput

MAX_LINES = 2_000_000

Line = tuple[int, str]
"""Its number in the file, and its text."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}", "")
    | {"\N{MINUS SIGN}": "-"}
)


def encoding_of(start: bytes) -> str:
    if marked := [name for mark, name in _MARKS if start.startswith(mark)]:
        return marked[0]
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:  # a legacy code page: names and numbers are ASCII in all of them
        return "cp1252"
    return "utf-8-sig"


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """The file's bytes, unzipped. Failures become bad input."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path} is not a file.")
        with path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except (OSError, EOFError, zlib.error) as error:
        raise BadInput(f"can't read {path}: {getattr(error, 'strerror', None) or error}.") from None


def lines(path: Path, limit: int, comments: bool = False) -> Iterator[Line]:
    """Those that are not blank, as they are read. `limit` is in bytes."""
    too_large = BadInput(f"{path} is larger than the limit of {limit // 10**6:,} MB.")
    with reading(path) as file:
        if path.stat().st_size > limit:
            raise too_large
        start = file.read(2**16)
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise BadInput(f"{path} is a workbook or an archive: save its table as CSV.")
        file.seek(0)
        with io.TextIOWrapper(file, encoding_of(start), errors="replace") as text:
            for number, line in enumerate(iter(lambda: text.readline(limit + 1), ""), 1):
                if (limit := limit - len(line)) < 0:
                    raise too_large
                if number > MAX_LINES:
                    raise BadInput(f"{path} has more than the limit of {MAX_LINES:,} lines.")
                if "\0" in line:
                    raise BadInput(f"{path}, line {number}: this is not a text file.")
                line = (line if line.isascii() else line.translate(_LOOKALIKES)).rstrip("\n\x1a")
                if line.strip() and (comments or not is_comment(line)):
                    yield number, line


def is_comment(line: str) -> bool:
    """Not #REF!, #ff0000 or #2, which are cells."""
    return "#" in line[:20] and bool(re.match(r"\s*#+(\s|$)", line))


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 30 else cell[:30] + "…")
