"""ESRI ASCII grids, read and written."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from hostsim.errors import BadInput
from hostsim.inputs.cells import MISSING, delimiter_of, split
from hostsim.inputs.raster import USUAL_NODATA, Raster, check_size
from hostsim.inputs.rows import RowReader, spread_over
from hostsim.inputs.text import Line, lines, quoted

_KEY = re.compile(
    r'[\s"]*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata_value)\b'
    r'[\s",;|:=]+(.*)',
    re.IGNORECASE,
)


def has_header(head: Sequence[Line]) -> bool:
    keys = (found[1].lower() for _, line in head if (found := _KEY.match(line)))
    return any(key in ("ncols", "nrows") for key in keys)


def read(path: Path, text: Iterator[Line]) -> Raster:
    header: dict[str, float] = {}
    body: list[Line] = []
    for number, line in itertools.dropwhile(lambda line: not _KEY.match(line[1]), text):
        if not line.strip(",;| \t"):
            continue
        if not (found := _KEY.match(line)):
            body = [(number, line)]
            break
        key, cell = found[1].lower().replace("centre", "center"), found[2][:200].strip('",;| \t')
        try:
            header[key] = math.nan if cell.lower() in MISSING else float(cell.replace(",", "."))
        except ValueError:
            raise BadInput(
                f"{path}, line {number}: {key} is {quoted(cell)}, not a number."
            ) from None
    rows, columns = (_count(path, header, key) for key in ("nrows", "ncols"))
    check_size(path, rows, columns)
    transform = _transform(path, header, rows)

    values = _values(path, body + [line for line in text if line[1].strip(",;| \t")], rows, columns)
    nodata = header.get("nodata_value", USUAL_NODATA)
    # The extreme of a float32 is written with different digits in the header and the cells.
    values[np.isclose(values, nodata, 1e-5 if abs(nodata) > 1e30 else 0, 0)] = np.nan
    return Raster(values, transform, _projection(path))


def _count(path: Path, header: dict[str, float], key: str) -> int:
    if not (header.get(key, 0) >= 1 and header[key].is_integer()):
        raise BadInput(f"{path}: its header needs {key}, a whole number of 1 or more.")
    return int(header[key])


def _transform(path: Path, header: dict[str, float], rows: int) -> tuple[float, ...]:
    if not header.keys() - {"ncols", "nrows", "nodata_value"}:
        return ()
    sizes = [header.get(key, header.get("cellsize", math.nan)) for key in ("dx", "dy")]
    if not all(0 < size < math.inf for size in sizes):
        raise BadInput(f"{path}: its header needs a cellsize above 0.")
    west, south = (
        header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", math.nan) - size / 2)
        for axis, size in zip("xy", sizes, strict=True)
    )
    if not math.isfinite(west + south):
        raise BadInput(f"{path}: its header needs xllcorner and yllcorner, or their centres.")
    return sizes[0], 0.0, west, 0.0, -sizes[1], south + rows * sizes[1]


def _values(path: Path, body: list[Line], rows: int, columns: int) -> np.ndarray:
    delimiter = delimiter_of([line for _, line in spread_over(body)])
    if delimiter == "\t" or (delimiter == "," and columns == 1):
        delimiter = " "  # a grid has no empty cells
    reader, parts, total = RowReader(path, spread_over(body), delimiter), [], 0
    for row, line in enumerate(body, 1):
        parts.append(reader.read(line, row, split(line[1].rstrip(",;| \t"), delimiter)))
        if (total := total + len(parts[-1])) > 2 * rows * columns + 100:
            break
    lengths = np.array([len(part) for part in parts])
    ends = lengths.cumsum()
    # Some programs wrap rows, or ignore them. Either leaves the lines in a regular pattern.
    regular = len(set(lengths[:-1])) <= 1 or np.count_nonzero(ends % columns == 0) == rows
    if total == rows * columns and regular and (len(parts) != rows or (lengths == columns).all()):
        return np.concatenate(parts).reshape(rows, columns)
    if (lengths != columns).any() and (len(parts) == rows or columns in lengths):
        row = int(np.argmax(lengths != columns))
        column = min(lengths[row], columns) + 1
        raise BadInput(
            f"{path}, row {row + 1} (line {body[row][0]}), column {column}: "
            f"the row has {lengths[row]} cells, and ncols is {columns}."
        )
    raise BadInput(
        f"{path}: its header promises {rows} rows of {columns} cells, "
        f"and it has {len(body)} rows, with {total} cells{' or more' * (len(parts) < len(body))}."
    )


def _projection(path: Path) -> str:
    """From the .prj beside it."""
    plain = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    for suffix in (".prj", ".PRJ"):
        with suppress(BadInput):
            return "\n".join(line for _, line in lines(plain.with_suffix(suffix), 100_000))
    return ""


def written(raster: Raster) -> Iterator[str]:
    """The lines of a grid, which must not be rotated."""
    rows, columns = raster.values.shape
    dx, _, x, _, dy, y = raster.transform or (1, 0, 0, 0, -1, rows)
    yield from (f"ncols {columns}", f"nrows {rows}")
    yield from (f"xllcorner {min(x, x + columns * dx)!r}", f"yllcorner {min(y, y + rows * dy)!r}")
    square = math.isclose(abs(dx), abs(dy), rel_tol=1e-9)
    yield from [f"cellsize {abs(dx)!r}"] if square else [f"dx {abs(dx)!r}", f"dy {abs(dy)!r}"]
    yield f"NODATA_value {USUAL_NODATA}"
    for row in raster.values[:: 1 if dy < 0 else -1, :: 1 if dx > 0 else -1]:
        yield " ".join(map(repr, row.tolist())).replace("nan", str(USUAL_NODATA))
