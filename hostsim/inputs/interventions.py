"""A control plan: sprays and releases, by generation and site."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hostsim.errors import BadInput, unknown
from hostsim.inputs.keys import Content, ContentKey
from hostsim.inputs.tables import Row, read_table
from hostsim.keys import Integer, Key, Number, Share, spell

COLUMNS: dict[str, Key] = {
    "generation": Integer(0, "when it first happens"),
    "every": Integer(0, "generations between repeats; 0 for once"),
    "x": Integer(-1, "the site's column; -1 for everywhere"),
    "y": Integer(-1, "its row"),
    "host_survival": Share(1, "the share of hosts that a spray leaves"),
    "parasitoid_survival": Share(1, "the same for females"),
    "hosts": Number(0, "hosts released in each site"),
    "parasitoids": Number(0, "females released in each site"),
}
GENERATION, EVERY, X, Y, HOST_SURVIVAL, FEMALE_SURVIVAL, NEW_HOSTS, NEW_FEMALES = range(8)
LONGEST_LIST = 2000


@dataclass(frozen=True)
class ControlPlan:
    table: np.ndarray
    """A row per intervention, with `COLUMNS`."""
    places: Sequence[str]

    def check_sites(self, width: int, height: int, inside: np.ndarray | None) -> None:
        x, y = self.table[:, [X, Y]].astype(int).T
        faulty, why = (x >= width) | (y >= height), f"outside the {width} × {height} grid"
        if inside is not None and not faulty.any():
            faulty, why = (x >= 0) & ~inside[y, x], "a no-data cell of the map"
        if faulty.any():
            k = int(faulty.argmax())
            raise BadInput(f"{self.places[k]}: x={x[k]}, y={y[k]} is {why}. Sites count from 0.")

    def last_release(self, generations: int) -> int:
        """The last generation, within a run, in which anyone is added. -1 for none."""
        rows = self.table[self.table[:, NEW_HOSTS:].any(axis=1)]
        first, every = rows[rows[:, GENERATION] <= generations, :2].astype(int).T
        return int((first + (generations - first) // np.maximum(every, 1) * every).max(initial=-1))

    def as_csv(self) -> bytes:
        rows = (",".join(spell(v) if v >= 0 else "" for v in row) for row in self.table.tolist())
        return "\n".join([",".join(COLUMNS), *rows, ""]).encode()


@dataclass(frozen=True)
class Interventions(ContentKey):
    def describe(self) -> str:
        return "a list such as [{generation:50,parasitoids:4}], or a CSV table"

    def from_file(self, path: Path, name: str) -> Content:
        shares = [name for name, key in COLUMNS.items() if isinstance(key, Share)]
        plan = _checked(read_table(path, COLUMNS, {"females": "parasitoids"}, True, shares))
        return Content.from_file(plan, name, plan.as_csv, ".csv")

    def from_value(self, value: Any) -> Content | None:
        if not (isinstance(value, list) and all(isinstance(row, dict) for row in value)):
            return None
        if len(value) > LONGEST_LIST:
            raise BadInput(f"interventions: a list may have {LONGEST_LIST:,} rows. Use a CSV file.")
        rows = [
            Row(f"interventions, row {k}", {n: v for n, v in row.items() if v is not None})
            for k, row in enumerate(value, 1)
        ]
        return Content.inline(_checked(rows), [row.values for row in rows])


def _checked(rows: list[Row]) -> ControlPlan:
    table = np.tile(np.array([key.default for key in COLUMNS.values()], float), (len(rows), 1))
    order = {name: k for k, name in enumerate(COLUMNS)}
    for into, (where, values) in zip(table, rows, strict=True):
        for name, value in values.items():
            if name not in COLUMNS:
                raise unknown(f"key in {where}:", str(name), COLUMNS)
            into[order[name]] = COLUMNS[name].check(f"{where}, column {name}", value)
        if "generation" not in values:
            raise BadInput(f"{where}: it has no generation.")
        if ("x" in values) != ("y" in values):
            raise BadInput(f"{where}: give both x and y for a site, or neither for everywhere.")
        if all(order[name] < HOST_SURVIVAL for name in values):
            raise BadInput(
                f"{where}: it does nothing. Give any of {', '.join([*COLUMNS][HOST_SURVIVAL:])}."
            )
    return ControlPlan(table, [row.where for row in rows])
