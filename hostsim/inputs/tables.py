"""A table with named columns of numbers."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from hostsim.errors import BadInput, suggest
from hostsim.inputs.cells import DELIMITERS, MISSING, Numbers, is_word, split
from hostsim.inputs.text import Line, lines, quoted

MAX_ROWS, MAX_BYTES = 100_000, 20 * 10**6
LABELS = ("", "id", "index", "name", "label", "note", "notes", "comment", "comments")
"""Columns that may hold numbers even in a strict table."""
_SUMMARY = re.compile(r"(grand |sub)?(total|sum|mean|average)s?:?", re.IGNORECASE)


class Row(NamedTuple):
    where: str
    values: dict[str, float]
    """Without the empty cells."""


def read_table(
    path: Path,
    columns: Collection[str],
    aliases: Mapping[str, str] | None = None,
    strict: bool = False,
) -> list[Row]:
    """Other columns are ignored, unless they look misspelt or, if `strict`, hold numbers."""
    text = _records(list(lines(path, MAX_BYTES)))
    if len(text) > MAX_ROWS + 50:
        raise BadInput(f"{path} has more than the limit of {MAX_ROWS:,} rows.")
    known = {name.replace("_", ""): name for name in columns}
    known |= {alias.replace("_", ""): name for alias, name in (aliases or {}).items()}

    def names(line: str, delimiter: str) -> list[str]:
        """In any case and spacing, and without a unit in brackets."""
        plain = (re.sub(r"\(.*\)|[\s_.-]", "", cell.lower()) for cell in split(line, delimiter))
        return [known.get(name, name) for name in plain]

    candidates = [(k, d) for d in DELIMITERS for k in range(min(50, len(text)))]
    scores = [len(set(names(text[k][1], d)) & set(columns)) for k, d in candidates]
    if not any(scores):
        raise BadInput(f"{path} has no header row with any of the columns {', '.join(columns)}.")
    if any(score for score, (_, d) in zip(scores, candidates, strict=True) if d != " "):
        scores = [
            s * (d != " ") for s, (_, d) in zip(scores, candidates, strict=True)
        ]  # not a title's words
    first, delimiter = max(
        zip(scores, candidates, strict=True),
        key=lambda found: (found[0], len(split(text[found[1][0]][1], found[1][1]))),
    )[1]
    header, written = names(text[first][1], delimiter), split(text[first][1], delimiter)
    rows = [(n, cells) for n, line in text[first + 1 :] if any(cells := split(line, delimiter))]
    numbered = (line.startswith(f'"{k}"') for k, (_, line) in enumerate(text[first + 1 :], 1))
    if all(numbered) and all(len(cells) == len(header) + 1 for _, cells in rows):
        header, written = ["", *header], ["", *written]  # R's row names have no heading
    numeric = {
        k
        for _, cells in rows
        if strict
        for k, cell in enumerate(cells)
        if cell.lower() not in MISSING and not is_word(cell.rstrip(" %"))
    }
    _check_header(f"{path}, row {text[first][0]}", header, written, columns, numeric)
    return _read_rows(path, header, rows, columns, "" if delimiter == ";" else ".")


def _records(text: list[Line]) -> list[Line]:
    """Lines joined where a quoted cell runs over several."""
    records: list[tuple[int, list[str]]] = []
    open_quote = False
    for number, line in text:
        if open_quote:
            records[-1][1].append(line)
            open_quote = line.count('"') % 2 == 0
        else:
            records.append((number, [line]))
            open_quote = line.count('"') % 2 == 1 and bool(re.search(r'(^|[,;\t|]) ?"[^"]*$', line))
    return text if open_quote else [(number, " ".join(parts)) for number, parts in records]


def _check_header(
    where: str,
    header: Sequence[str],
    written: Sequence[str],
    columns: Collection[str],
    numeric: set[int],
) -> None:
    absent = [name for name in columns if name not in header]
    for k, (name, cell) in enumerate(zip(header, written, strict=True)):
        if name in columns:
            if header.count(name) > 1:
                raise BadInput(f"{where}: the column {name} appears twice.")
        elif name in LABELS or name.startswith("unnamed"):
            continue
        elif k in numeric or get_close_matches(name[:100], absent, cutoff=0.87):
            raise BadInput(
                f"{where}: unknown column {quoted(cell)}.{suggest(name, columns)} "
                f"Valid: {', '.join(columns)}, note."
            )


def _read_rows(
    path: Path,
    header: list[str],
    rows: list[tuple[int, list[str]]],
    columns: Collection[str],
    usual_mark: str,
) -> list[Row]:
    used = [k for k, name in enumerate(header) if name in columns]
    named = max(k for k, name in enumerate(header) if name) + 1
    for number, cells in rows:
        if total := [cell for cell in cells if _SUMMARY.fullmatch(cell)]:
            raise BadInput(
                f"{path}, row {number}: {quoted(total[0])} marks a summary. Delete the row."
            )
        if len(cells) < named or any(cells[named:]):
            raise BadInput(
                f"{path}, row {number}, column {min(len(cells), named) + 1}: the row has "
                f"{len(cells)} cells, and the header {named}."
            )
    numbers = Numbers((cells[k].rstrip(" %") for _, cells in rows for k in used), usual_mark)
    table = []
    for number, cells in rows:
        where, values = f"{path}, row {number}", {}
        for k in used:
            value = numbers.read(
                cells[k].removesuffix("%").rstrip(), f"{where}, column {k + 1} ({header[k]})"
            )
            if not math.isnan(value):
                values[header[k]] = value / 100 if cells[k].endswith("%") else value
        if values:
            table.append(Row(where, values))
    if not table:
        raise BadInput(f"{path} has a header and no rows.")
    return table
