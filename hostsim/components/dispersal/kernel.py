"""Dispersal by a kernel of distance, as sums over a field that the boundary extends.

As in `nearest`, the females that reach site i are w(i) · Σ K f(j) / Σ K w, so nothing is
scattered. The sums are direct: a Fourier transform would drown small densities in rounding.
"""

from typing import Any

import numpy as np

from hostsim.components.citations import CLARK
from hostsim.components.dispersal.emigration import fixed_shares
from hostsim.components.dispersal.kernel_shapes import SHAPES, folded, quadrant
from hostsim.kernels.jit import kernel
from hostsim.kernels.lanes import WIDTH, filled, load, scale_add, store
from hostsim.kernels.lattice import (
    ABSORBING,
    MIRROR,
    Lattice,
    coming_capacity,
    destinations,
    finish,
    interact,
)
from hostsim.kernels.maths import SMALLEST, power
from hostsim.kernels.primitives import Pointer
from hostsim.keys import Number, OneOf, Share
from hostsim.registry import component

Taps = tuple[Pointer, Pointer, int, int]
"""A kernel's quadrant, the length of each of its rows, and its reach along x and y."""
Field = tuple[Pointer, Pointer, Pointer, int]
"""The extended map, the column and row of the grid at each of its own, and its margin."""


def tables(
    width: int,
    height: int,
    boundary: str,
    shape: str,
    host_distance: float,
    parasitoid_distance: float,
) -> dict[str, Any]:
    distances = host_distance, parasitoid_distance
    both = [folded(quadrant(shape, each), width, height, boundary) for each in distances]
    margin = max(*both[0].shape, *both[1].shape) - 1
    return {
        "taps": np.concatenate([each.ravel() for each in both]),
        "lengths": np.concatenate(
            [((each > 0) * np.arange(1, each.shape[1] + 1)).max(axis=1) for each in both]
        ),
        "reaches": np.array([each.shape[::-1] for each in both]).ravel() - 1,
        "margin": margin,
        "columns": destinations(width, margin, boundary),
        "rows": destinations(height, margin, boundary),
    }


def workspace(
    width: int,
    height: int,
    stride: int,
    shape: str,
    host_distance: float,
    parasitoid_distance: float,
) -> dict[str, int]:
    reach = SHAPES[shape][1] * max(host_distance, parasitoid_distance) + 3
    margins = 2 * int(min(reach, max(width, height)))
    maps = dict.fromkeys(("h", "f", "weights", "moving", "sums"), height * stride)
    field = (height + margins + 1) * (stride + margins)
    return maps | {"extended": field, "blocked": 2 * height * stride + 1}


@kernel
def _gather(lattice: Lattice, source: Pointer, into: Pointer, taps: Taps, field: Field) -> None:
    """For each site, the mean of `source` over where its moves end; 0 past an absorbing edge."""
    weights, lengths, across, down = taps
    extended, columns, rows, margin = field
    stride, span = lattice.stride, lattice.stride + 2 * margin
    for y in range(margin - down, margin + lattice.height + down):
        line, row = extended + (y * span + 1), source + (max(rows[y], 0) * stride + 1)
        for x in range(lattice.width + 2 * margin):
            line[x] = row[columns[x]] if (columns[x] >= 0) & (rows[y] >= 0) else 0.0
    paired = extended + (lattice.height + 2 * margin) * span
    for y in range(lattice.height):
        out = into + y * stride
        for i in range(stride):
            out[i] = 0.0
        for dy in range(down + 1):
            above, below = extended + (margin + y - dy) * span, extended + (margin + y + dy) * span
            for x in range(span):
                paired[x] = above[x] + below[x] if dy else above[x]
            row = weights + dy * (across + 1)
            for i in range(0, stride, WIDTH):
                total = scale_add(row[0], load(paired, margin + i), filled(0.0))
                for dx in range(1, lengths[dy]):
                    sides = load(paired, margin + i - dx) + load(paired, margin + i + dx)
                    total = scale_add(row[dx], sides, total)
                store(out, i, load(out, i) + total)
        for i in range(lattice.width + 1, stride):
            out[i] = 0.0
        out[0] = 0.0


@kernel
def _scale_edges(lattice: Lattice, values: Pointer, factor: float) -> None:
    """A mirror has one image of an edge site and two of any other, which makes it lopsided."""
    width, height, stride = lattice.width, lattice.height, lattice.stride
    for y in range(height if lattice.boundary == MIRROR else 0):
        row = values + y * stride
        for x in range(stride if height > 1 and (y == 0 or y == height - 1) else 0):
            row[x] *= factor
        if width > 1:
            row[1], row[width] = row[1] * factor, row[width] * factor


@kernel
def _send_extreme(
    lattice: Lattice, site: int, movers: float, h: Pointer, mu: float, taps: Taps, field: Field
) -> bool:
    """Weigh a site's moves against the best in reach. Returns whether no hosts are in reach."""
    weights, lengths, across, down = taps
    _, columns, rows, margin = field
    y, x = margin + site // lattice.stride, margin + site % lattice.stride - 1
    best = around = 0.0
    for sweep in range(3):
        for dy in range(-down, down + 1):
            for dx in range(1 - lengths[abs(dy)], lengths[abs(dy)]):
                weight = weights[abs(dy) * (across + 1) + abs(dx)]
                if rows[y + dy] < 0 or columns[x + dx] < 0 or weight == 0:
                    continue
                target = rows[y + dy] * lattice.stride + columns[x + dx] + 1
                if sweep == 0:
                    best = max(best, h[target])
                    continue
                weight *= power(h[target] / best, mu) if best > 0 else 1.0
                if sweep == 1:
                    around += weight
                else:
                    lattice.females[target] += movers * (weight / around if best > 0 else weight)
    return best == 0


@component(
    "dispersal",
    "kernel",
    {
        "shape": OneOf("exponential", "exp(−r/s), exp(−r²/s²) or (1 + r²/s²)⁻²", tuple(SHAPES)),
        "host_distance": Number(1, "the mean distance of moving hosts, in sites", high=50),
        "parasitoid_distance": Number(1, "the same for females, where hosts are even", high=50),
        "host_rate": Share(1, "share of hosts that move"),
        "parasitoid_rate": Share(1, "share of females that move"),
        "mu": Number(1, "μ, how strongly females seek sites rich in hosts", high=1e300),
    },
    citation=CLARK,
    prepare=tables,
    scratch=workspace,
    emigrants=fixed_shares,
)
def by_kernel(
    lattice: Lattice, host_rate: float, parasitoid_rate: float, mu: float,
    taps: Pointer, lengths: Pointer, reaches: Pointer, margin: int, columns: Pointer, rows: Pointer,
    h: Pointer, f: Pointer, weights: Pointer, moving: Pointer, sums: Pointer, extended: Pointer,
    blocked: Pointer,
) -> None:  # fmt: skip
    """Movers land by a kernel of distance r, and females also in proportion to h^mu."""
    stride, n, field = (
        lattice.stride,
        lattice.height * lattice.stride,
        (extended, columns, rows, margin),
    )
    host_taps = taps, lengths, reaches[0], reaches[1]
    after = reaches[1] + 1
    female_taps = taps + after * (reaches[0] + 1), lengths + after, reaches[2], reaches[3]
    hosts, females = lattice.hosts, lattice.females
    bounces = lattice.masked != 0 and lattice.boundary != ABSORBING
    richest = 0.0
    for y in range(0, lattice.height, lattice.band):
        interact(lattice, y, h + y * stride, f + y * stride)
    for i in range(n):
        richest = max(richest, h[i])

    # One call of _gather serves every sum, so that it compiles once.
    for task in range(0 if bounces and not blocked[2 * n] else 2, 5):
        into, kernel_taps = sums, host_taps if task == 0 or task == 2 else female_taps
        if task < 2:  # once: each species' share of moves that end outside the study area
            into, blocked[2 * n] = blocked + task * n, 1.0
            for i in range(n):
                moving[i] = lattice.outside[i]
        elif task == 2:
            for y in range(lattice.height):
                capacity, row = coming_capacity(lattice, y), y * stride
                for i in range(row, row + stride):
                    moving[i] = h[i] * (host_rate if capacity[i - row] > 0 else 1.0)
                    hosts[i] = h[i] - moving[i] + (moving[i] * blocked[i] if bounces else 0.0)
        elif task == 3:
            for i in range(n):
                females[i] = (1 - parasitoid_rate) * f[i]
                moving[i] = weights[i] = power(h[i] / richest if richest > 0 else 0.0, mu)
            if mu == 0:
                continue
        else:
            for i in range(n):
                movers, around = parasitoid_rate * f[i], sums[i] if mu > 0 else 1.0
                moving[i], even = movers / around, mu == 0
                if not (around > 1e-200 and moving[i] < 1e300):
                    moving[i] = 0.0
                    if movers >= SMALLEST:
                        even = _send_extreme(lattice, i, movers, h, mu, female_taps, field)
                females[i] += movers * blocked[n + i] if even and bounces else 0.0

        arriving = task == 2 or task == 4
        _scale_edges(lattice, moving, 2.0 if arriving else 1.0)
        _gather(lattice, moving, into, kernel_taps, field)
        if arriving:
            _scale_edges(lattice, sums, 0.5)
            state = hosts if task == 2 else females
            for i in range(n):
                state[i] += sums[i] if task == 2 else sums[i] * weights[i]
    for y in range(0, lattice.height, lattice.band):
        finish(lattice, y)
