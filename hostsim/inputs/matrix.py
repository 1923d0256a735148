"""A matrix as CSV or plain text, perhaps under a title, with a header row or an index column."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hostsim.errors import BadInput
from hostsim.inputs.cells import delimiter_of, is_word, split
from hostsim.inputs.raster import Raster, check_size
from hostsim.inputs.rows import RowReader, spread_over
from hostsim.inputs.text import Line

INDEX_NAMES = ("", "row", "rows", "y", "index", "id", "y/x", "y\\x", "unnamed: 0")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
SUSPICIOUS = 5
"""A row or column that counts 1, 2, 3, ... this far may well be labels."""


def read(path: Path, text: Iterator[Line]) -> Raster:
    body, size = list[Line](), 0
    for line in text:
        if line[1].strip(',;|" \t'):
            size = size or len(split(line[1], delimiter_of([line[1]]))) * (len(body) >= 10)
        body.append(line)
        check_size(path, len(body) - 50, size - 1)
    filled = [line for line in body if line[1].strip(',;|" \t')]
    if not filled:
        raise BadInput(f"{path} is empty.")
    sample = spread_over(filled[len(filled) // 2 :] if len(filled) < 20 else filled[10:])
    delimiter = delimiter_of([line for _, line in sample])

    header: list[str] = []
    width = len(split(filled[-1][1], delimiter))
    while len(filled) > 1 and _is_heading(
        cells := split(filled[0][1], delimiter), width, delimiter
    ):
        header = cells if sum(map(bool, cells)) >= width - 1 else []
        body, filled = [line for line in body if line[0] > filled[0][0]], filled[1:]
    firsts = [split(line[:200], delimiter)[0] for _, line in filled]
    if not header and _is_numbered_header(path, filled, firsts, delimiter):
        header, firsts = split(filled[0][1], delimiter), firsts[1:]
        body, filled = [line for line in body if line[0] > filled[0][0]], filled[1:]
    trailing = all(line.rstrip(" ").endswith(delimiter) for _, line in filled) and delimiter != " "
    short = len(header) == width - 1 and not trailing  # as R leaves its row names without a heading
    skip = int(width > 1 and (short or _has_index(path, header, firsts)))

    values, empty = _rows(path, filled, delimiter, skip)
    _refuse_list_of_points(path, header[skip:], values)
    names = ([""] * values.shape[1] + header)[-values.shape[1] :]
    named = np.array([bool(name) for name in names])
    used = np.flatnonzero(~empty.all(axis=0) | named)
    columns = slice(used[0], used[-1] + 1) if len(used) else slice(0)
    gaps = empty[:, columns].any()  # without any, empty edges are only a spreadsheet's margins
    first, last = 0 if header or gaps else filled[0][0], body[-1][0] + 1 if gaps else filled[-1][0]
    if doubtful := [
        n for n in sorted({n for n, _ in body} - {n for n, _ in filled}) if first < n < last
    ]:
        raise BadInput(
            f"{path}, line {doubtful[0]}: this row is empty. If it is part of the map, write NA in "
            "one of its cells; if not, delete it."
        )
    return Raster(values if gaps else values[:, columns])


def _refuse_list_of_points(path: Path, header: list[str], values: np.ndarray) -> None:
    named = {name.lower()[:3] for name in header[:2]} in ({"x", "y"}, {"lon", "lat"})
    if values.shape[1] == 3 and len(values) >= 6 and not named:
        x, y = (np.unique(values[:, k]).size for k in (0, 1))
        named = min(x, y) > 1 and x * y == len(values) == len(np.unique(values[:, :2], axis=0))
    if named and values.shape[1] <= 4:
        raise BadInput(
            f"{path} looks like a list of points, with x and y as its first columns. "
            "Save the map as an ASCII grid or a GeoTIFF."
        )


def _rows(path: Path, text: list[Line], delimiter: str, skip: int) -> tuple[np.ndarray, np.ndarray]:
    """The values, and which cells are empty."""
    reader, rows, blanks = RowReader(path, spread_over(text), delimiter), [], []
    for row, line in enumerate(text, 1):
        cells = split(line[1], delimiter)[skip:]
        rows.append(reader.read(line, row, cells))
        blanks.append(
            np.array([not cell for cell in cells]) if "" in cells else np.zeros(len(cells), bool)
        )
        check_size(path, row, len(cells))
    lengths = [len(row) for row in rows]
    usual = max(dict.fromkeys(lengths), key=lengths.count)
    for row, (line, length) in enumerate(zip(text, lengths, strict=True), 1):
        if length != usual:
            raise BadInput(
                f"{path}, row {row} (line {line[0]}), column {min(length, usual) + 1}: "
                f"the row has {length} cells, and others have {usual}."
            )
    return np.array(rows), np.array(blanks)


def _is_heading(cells: Sequence[str], width: int, delimiter: str) -> bool:
    """A title, or names of columns. A row of numbers with stray words is neither."""
    written = [cell for cell in cells if cell]
    if _are_names(written):
        return True
    mostly_words = _are_names(written[:1]) and 2 * sum(map(is_word, written)) >= len(written)
    if delimiter == " ":  # a title's words are cells then
        return mostly_words and (len(written) != width or (width > 2 and _are_names(written[:2])))
    return mostly_words and len(written) < width


def _are_names(cells: Sequence[str]) -> bool:
    """Words that differ. A dash, or one word again and again, stands for values instead."""
    worded = all(is_word(c) and any(map(str.isalpha, c)) and not _ERROR.fullmatch(c) for c in cells)
    return worded and len(set(cells)) == len(cells)


def _counts(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def _is_numbered_header(path: Path, text: list[Line], firsts: list[str], delimiter: str) -> bool:
    top = split(text[0][1], delimiter)
    if len(text) < 2 or len(top) < 2:
        return False
    below, corner = split(text[1][1], delimiter), top[0].lower() in INDEX_NAMES
    if corner and _counts(top[1:]) and (_counts(firsts[1:]) or _are_names(firsts[1:])):
        return True
    if corner and not top[0] and _evenly_spaced(top[1:]) and _evenly_spaced(firsts[1:]):
        raise _doubt(path, "row and column", "coordinates", "NA in the corner")
    if not _counts(top):
        return False
    marked = all(not cell.isdecimal() for cell in below)
    if len(below) == len(top) + 1 or (top[0] == "0" and marked):  # as R and pandas write them
        return len(below) == len(top) or _counts(firsts[1:]) or is_word(firsts[1])
    if len(top) >= (3 if top[0] == "0" else SUSPICIOUS):
        raise _doubt(path, "row", "a header", f"its first number as {top[0]}.0")
    return False


def _has_index(path: Path, header: list[str], firsts: list[str]) -> bool:
    if _are_names(firsts) and (header or len(firsts) > 1):
        return True
    if header and header[0].lower() in INDEX_NAMES and header[1:2] != ["x"]:
        return any(firsts)
    if _counts(firsts) and len(firsts) >= (3 if header or firsts[0] == "0" else SUSPICIOUS):
        if header and header[0].rstrip("01") == header[1].rstrip("12"):  # V1, V2, ...
            return False
        raise _doubt(path, "column", "an index", f"its first number as {firsts[0]}.0")
    return False


def _evenly_spaced(cells: Sequence[str]) -> bool:
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False
    return len(steps) > 1 and steps[0] != 0 and np.allclose(steps, steps[0], 1e-3, 0)


def _doubt(path: Path, part: str, labels: str, fix: str) -> BadInput:
    return BadInput(
        f"{path}: its first {part} could be {labels}. If so, delete that; if it is part of the "
        f"map, write {fix}."
    )
