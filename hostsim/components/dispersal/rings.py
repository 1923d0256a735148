"""Dispersal in parcels to randomly drawn sites, ring by ring outward.

Parcels land on a field that is wider than the grid by the reach, and the boundary then
folds its margin back. Every ring has a multiple of four sites, so draws come in fours.
"""

from functools import cache
from typing import Any

import numpy as np

from hostsim.components.citations import REIGADA_AGUIAR, REIGADA_ARAUJO_AGUIAR
from hostsim.components.dispersal.emigration import (
    crowded_shares,
    emigration_keys,
    female_emigrants,
    host_emigrants,
)
from hostsim.kernels.jit import kernel
from hostsim.kernels.lattice import (
    Lattice,
    coming_capacity,
    destinations,
    finish,
    interact,
    surviving,
)
from hostsim.kernels.philox import HOST_MOVES, PARASITOID_MOVES, WORD, WORD_BITS, random_words
from hostsim.kernels.primitives import Pointer, as_integers
from hostsim.keys import Number, OneOf, Share
from hostsim.registry import component

BATCH = 256
"""Sites that draw side by side, so that their random words come from one vector loop."""


@cache
def ring_table(reach: float, field_width: int) -> dict[str, np.ndarray]:
    """Offsets in the field by distance, and for each four of them their ring's place and size."""
    dy, dx = np.mgrid[-int(reach) : int(reach) + 1, -int(reach) : int(reach) + 1].reshape(2, -1)
    squared = dx**2 + dy**2
    order = np.argsort(squared, kind="stable")
    order = order[(squared[order] > 0) & (np.sqrt(squared[order]) <= reach)]
    rings, starts, sizes = np.unique(squared[order], return_index=True, return_counts=True)
    return {
        "offsets": (dy * field_width + dx)[order],
        "ring_starts": starts.repeat(sizes // 4),
        "ring_sizes": sizes.repeat(sizes // 4),
        "radii": np.sqrt(rings).repeat(sizes // 4),
    }


def geometry(
    width: int, height: int, boundary: str, host_reach: float, parasitoid_reach: float,
    on_empty: str, inside: np.ndarray | None,
) -> dict[str, Any]:  # fmt: skip
    reach = max(host_reach, parasitoid_reach)
    margin = int(reach)
    table = ring_table(reach, width + 2 * margin)
    columns, rows = destinations(width, margin, boundary), destinations(height, margin, boundary)
    return table | {
        "margin": margin,
        "columns": columns,
        "rows": rows,
        "outside": np.zeros(1) if inside is None else 1.0 * ~inside[np.ix_(rows, columns)],
        "bounces": inside is not None and boundary != "absorbing",
        "host_fours": int(np.sum(table["radii"] <= host_reach)),
        "parasitoid_fours": int(np.sum(table["radii"] <= parasitoid_reach)),
        "females_continue": on_empty == "continue",
    }


def workspace(
    width: int, height: int, stride: int, host_reach: float, parasitoid_reach: float
) -> dict[str, int]:
    margins = 2 * int(max(host_reach, parasitoid_reach))
    field = (width + margins) * (height + margins)
    grid = height * stride
    return {"h": grid, "f": grid, "landed": field, "accepts": field, "batch": 8 * BATCH}


@kernel
def _mark_accepting(
    lattice: Lattice, resource: Pointer, period: int, accepts: Pointer, edge: Any
) -> None:
    """A parcel is spent where there is `resource`, and past an absorbing edge."""
    margin, columns, rows = edge
    width, field_width = lattice.width, lattice.width + 2 * margin
    for y in range(lattice.height + 2 * margin):
        line = accepts + y * field_width
        if rows[y] < 0:
            for x in range(field_width):
                line[x] = 1.0
            continue
        row = resource + (rows[y] % period * lattice.stride + 1)
        for x in range(width):
            line[margin + x] = row[x] > 0
        for k in range(2 * margin):
            x = k if k < margin else k + width
            line[x] = line[margin + columns[x]] if columns[x] >= 0 else 1.0


@kernel
def _fold(lattice: Lattice, landed: Pointer, state: Pointer, edge: Any) -> None:
    """Add the field to the state, and leave it empty."""
    margin, columns, rows = edge
    width, field_width = lattice.width, lattice.width + 2 * margin
    for y in range(lattice.height + 2 * margin):
        line = landed + y * field_width
        if rows[y] >= 0:
            row = state + (rows[y] * lattice.stride + 1)
            for x in range(width):
                row[x] += line[margin + x]
            for k in range(2 * margin):
                x = k if k < margin else k + width
                row[columns[x]] += line[x] if columns[x] >= 0 else 0.0
        for x in range(field_width):
            line[x] = 0.0


@kernel
def _send_batch(
    lattice: Lattice, count: int, batch: Pointer, landed: Pointer, accepts: Pointer,
    choosy: bool, table: Any, fours: int, share: float, purpose: int,
    outside: Pointer, bounces: bool,
) -> None:  # fmt: skip
    """Take `count` sites outward together, dropping each once it has sent everyone."""
    offsets, ring_starts, ring_sizes, radii = table
    emigrants, unsent = batch, batch + BATCH
    sites = as_integers(batch + 2 * BATCH)
    places, words = sites + BATCH, sites + 2 * BATCH
    for four in range(fours):
        if four % 4 == 0:
            for j in range(count):
                a, b, c, d = random_words(lattice, sites[j], purpose, four // 4)
                words[j], words[BATCH + j], words[2 * BATCH + j], words[3 * BATCH + j] = a, b, c, d
        ring, size = offsets + ring_starts[four], np.uint64(ring_sizes[four])
        parcel, word_of = share / radii[four], words + four % 4 * BATCH
        going = 0
        for j in range(count):
            word, left, total, place = np.uint64(word_of[j]), unsent[j], emigrants[j], places[j]
            for _ in range(4):
                word = (word & WORD) * size  # the next digit of the word, in base `size`
                target = place + ring[word >> WORD_BITS]
                given = parcel if parcel < left else left
                landed[place if bounces and outside[target] > 0 else target] += given * total
                left -= given * accepts[target] if choosy else given
            unsent[j] = left
            going += left > 0
        if going == 0:
            return
        if four % 4 == 3 and going < count:
            going = 0
            for j in range(count):
                left = unsent[j]
                emigrants[going], unsent[going] = emigrants[j], left
                sites[going], places[going] = sites[j], places[j]
                going += left > 0
            count = going


@kernel
def _fill_batch(
    lattice: Lattice, start: int, leaving: Pointer, batch: Pointer, margin: int
) -> tuple[int, int]:
    """Gather sites with emigrants from site `start` on. Returns their count and the next site."""
    width = lattice.width
    sites = as_integers(batch + 2 * BATCH)
    count, site, y, x = 0, start, start // width, start % width
    while count < BATCH and y < lattice.height:
        emigrants = leaving[y * lattice.stride + x + 1]
        batch[count], batch[BATCH + count] = emigrants, 1.0
        sites[count], sites[BATCH + count] = site, (y + margin) * (width + 2 * margin) + x + margin
        count += emigrants > 0
        site, x = site + 1, x + 1
        if x == width:
            y, x = y + 1, 0
    return count, site


@component(
    "dispersal",
    "rings",
    emigration_keys(0.5, 0.5)
    | {
        "host_reach": Number(3.61, "farthest ring for hosts, in sites", high=100),
        "parasitoid_reach": Number(3, "farthest ring for females, in sites", high=100),
        "host_share": Share(0.05, "share of emigrant hosts in a parcel at distance 1"),
        "parasitoid_share": Share(0.25, "share of emigrant females in a parcel at distance 1"),
        "on_empty": OneOf(
            "die", "what females do when drawn to a site without hosts", ("die", "continue")
        ),
    },
    citation=f"{REIGADA_ARAUJO_AGUIAR}; {REIGADA_AGUIAR}",
    prepare=geometry,
    scratch=workspace,
    emigrants=crowded_shares,
)
def rings(
    lattice: Lattice,
    host_rate: float, host_tolerance: float, host_share: float, host_fours: int,
    parasitoid_rate: float, parasitoid_tolerance: float, parasitoid_share: float,
    parasitoid_fours: int, retaining_hosts: float, females_continue: bool,
    offsets: Pointer, ring_starts: Pointer, ring_sizes: Pointer, radii: Pointer,
    margin: int, columns: Pointer, rows: Pointer, outside: Pointer, bounces: bool,
    h: Pointer, f: Pointer, landed: Pointer, accepts: Pointer, batch: Pointer,
) -> None:  # fmt: skip
    """Crowded sites send emigrants outward, in parcels of share/r to random sites of each ring."""
    stride, height, threshold = lattice.stride, lattice.height, lattice.threshold
    hosts, females = lattice.hosts, lattice.females
    table, edge = (offsets, ring_starts, ring_sizes, radii), (margin, columns, rows)

    for y in range(0, height, lattice.band):
        interact(lattice, y, h + y * stride, f + y * stride)

    for species in range(2):
        if species == 0:
            for y in range(height):
                capacity, row = coming_capacity(lattice, y), y * stride
                for i in range(row, row + stride):
                    emigrants = host_emigrants(h[i], capacity[i - row], host_rate, host_tolerance)
                    hosts[i], h[i] = h[i] - emigrants, emigrants
            state, leaving, fours, share, purpose = hosts, h, host_fours, host_share, HOST_MOVES
            resource, period = lattice.next_capacity, lattice.capacity_period
            choosy = lattice.patchy != 0
        else:
            for y in range(height):
                capacity, row = coming_capacity(lattice, y), y * stride
                for i in range(row, row + stride):
                    hosts[i] = surviving(hosts[i], threshold) if capacity[i - row] > 0 else 0.0
            for i in range(height * stride):
                emigrants = female_emigrants(
                    f[i], hosts[i], parasitoid_rate, parasitoid_tolerance, retaining_hosts
                )
                females[i], f[i] = f[i] - emigrants, emigrants
            state, leaving, fours, share = females, f, parasitoid_fours, parasitoid_share
            purpose, resource, period, choosy = PARASITOID_MOVES, hosts, height, females_continue

        if choosy:
            _mark_accepting(lattice, resource, period, accepts, edge)
            field = (lattice.width + 2 * margin) * (height + 2 * margin)
            for i in range(field if lattice.masked else 0):  # a parcel is spent there too
                accepts[i] = max(accepts[i], outside[i])
        site = 0
        while site < lattice.width * height:
            count, site = _fill_batch(lattice, site, leaving, batch, margin)
            _send_batch(
                lattice,
                count,
                batch,
                landed,
                accepts,
                choosy,
                table,
                fours,
                share,
                purpose,
                outside,
                bounces,
            )
        _fold(lattice, landed, state, edge)

    for i in range(height * stride):
        females[i] = females[i] if hosts[i] > 0 else 0.0
    for y in range(0, height, lattice.band):
        finish(lattice, y)
