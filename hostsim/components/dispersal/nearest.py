"""Dispersal to the 3 × 3 neighbourhood, as box sums in one sweep down the rows.

With weights w = h^mu, the females that reach site i are w(i) · Σ f(j) / Σw(j) over its
neighbours j, so nothing is scattered. Three passes follow each other a row apart through
a small circular window of rows, and a site crosses main memory once a generation:

    depart   offspring, their weights, and the hosts that leave
    share    each site's females per unit of weight around it
    arrive   the new state
"""

from typing import Any

import numpy as np

from hostsim.components.citations import HASSELL_COMINS_MAY, RIOLO
from hostsim.components.dispersal.emigration import fixed_shares
from hostsim.kernels.jit import kernel
from hostsim.kernels.lanes import (
    WIDTH,
    Lanes,
    either_side,
    filled,
    load,
    scale_add,
    store,
    total,
    where,
)
from hostsim.kernels.lattice import (
    MIRROR,
    Lattice,
    band_rows,
    coming_capacity,
    destination,
    destinations,
    finish,
    interact,
    read_halo,
)
from hostsim.kernels.maths import SMALLEST, power
from hostsim.kernels.primitives import Pointer
from hostsim.keys import Flag, Number, Share
from hostsim.registry import component

HALO = 2
HUGE = 1e300

Rows = tuple[int, int, int]
"""Where the rows above, at and below a row start in the window."""
Counts = tuple[float, float, float]
"""How often the row above, the home site and the row below count in a box sum."""
EVENLY = 1.0, 1.0, 1.0
Span = tuple[Rows, int]
"""Rows worked in one loop: the first, and the sites of all."""
Edges = tuple[int, int, int]
"""The width, and the columns where a step west or east of the grid ends; 0 for death."""


def window_size(band: int) -> int:
    """A power of two like a band, so that none wraps, with room for the rows still needed."""
    return 1 << (band + 2 * HALO - 1).bit_length()


def geometry(
    band: int, stride: int, boundary: str, inside: np.ndarray | None, include_home: bool
) -> dict[str, Any]:
    """`blocked` is each site's share of even moves that would leave the study area."""
    blocked = np.zeros((1, 1))
    if bounces := inside is not None and boundary != "absorbing":
        assert inside is not None
        height, width = inside.shape
        outside = ~inside[
            np.ix_(destinations(height, 1, boundary), destinations(width, 1, boundary))
        ]
        blocked = np.zeros((height, stride))
        for y, x in np.ndindex(3, 3):
            blocked[:, 1 : width + 1] += outside[y : y + height, x : x + width] / (8 + include_home)
    return {"slots": window_size(band), "blocked": blocked, "bounces": bounces}


def window(stride: int, band: int) -> dict[str, int]:
    slots = window_size(band)
    arrays = ("h", "f", "weights", "leaving", "shares")
    return dict.fromkeys(arrays, slots * stride) | {"extreme": slots}


@kernel
def _around(row: int, slots: int, stride: int) -> Rows:
    last = slots - 1
    return ((row - 1) & last) * stride, (row & last) * stride, ((row + 1) & last) * stride


@kernel
def _unwrapped(row: int, slots: int, wanted: int) -> int:
    """How many rows can be worked as one span before they or their neighbours wrap."""
    slot = row & (slots - 1)
    return min(wanted, slots - 1 - slot) if 0 < slot < slots - 1 else 1


@kernel
def _columns(values: Pointer, rows: Rows, i: int, counts: Counts) -> tuple[Lanes, Lanes]:
    """Sums of three rows: as a neighbour sees them, and as the site itself does."""
    outer = scale_add(counts[0], load(values, rows[0] + i), counts[2] * load(values, rows[2] + i))
    here = load(values, rows[1] + i)
    return outer + here, scale_add(counts[1], here, outer)  # a subtraction would cancel


@kernel
def _weigh(h: Pointer, weights: Pointer, n: int, mu: float) -> None:
    if mu == 0 or mu == 1 or mu == 2:
        for i in range(0, n, WIDTH):
            hosts = load(h, i)
            squared = where(hosts * hosts < HUGE, hosts * hosts, HUGE)
            store(weights, i, filled(1.0) if mu == 0 else hosts if mu == 1 else squared)
    else:
        for i in range(n):
            weight = power(h[i], mu)
            weights[i] = weight if weight < HUGE else HUGE


@kernel
def _share(f: Pointer, weights: Pointer, shares: Pointer, rows: Rows, n: int, home: float) -> float:
    """Where the ratio leaves a float's range, the share stays 0. Returns the females there."""
    counts, unshared = (1.0, home, 1.0), filled(0.0)
    before, (now, own) = filled(0.0), _columns(weights, rows, 0, counts)
    for i in range(0, n, WIDTH):
        after, next_own = _columns(weights, rows, i + WIDTH, counts)
        females, around = load(f, rows[1] + i), own + either_side(before, now, after)
        share = females / around
        sound = (around > 1e-290) & (around < HUGE) & (share > 1e-312) & (share < HUGE)
        store(shares, rows[1] + i, where(sound, share, 0.0))
        unshared = where(sound, unshared, unshared + females)
        before, now, own = now, after, next_own
    return total(unshared)


@kernel
def _arrive_hosts(
    hosts: Pointer, h: Pointer, leaving: Pointer, span: Span, counts: Counts, rate: float
) -> None:
    """`rate` times `leaving` move."""
    rows, n = span
    each = rate / (8 + counts[1])
    before, (now, own) = filled(0.0), _columns(leaving, rows, 0, counts)
    for i in range(0, n, WIDTH):
        after, next_own = _columns(leaving, rows, i + WIDTH, counts)
        staying = scale_add(-rate, load(leaving, rows[1] + i), load(h, rows[1] + i))
        store(hosts, i, scale_add(each, own + either_side(before, now, after), staying))
        before, now, own = now, after, next_own


@kernel
def _arrive_females(
    females: Pointer, f: Pointer, weights: Pointer, shares: Pointer, span: Span, counts: Counts,
    rate: float,
) -> None:  # fmt: skip
    rows, n = span
    before, (now, own) = filled(0.0), _columns(shares, rows, 0, counts)
    for i in range(0, n, WIDTH):
        after, next_own = _columns(shares, rows, i + WIDTH, counts)
        drawn = load(weights, rows[1] + i) * (own + either_side(before, now, after))
        store(females, i, scale_add(rate, drawn, (1 - rate) * load(f, rows[1] + i)))
        before, now, own = now, after, next_own


@kernel
def _send_extremes(
    h: Pointer, f: Pointer, shares: Pointer, rows: Rows, edges: Edges, mu: float, home: float,
    rate: float, target: int, arrived: Pointer, blocked: Pointer, bounces: bool,
) -> None:  # fmt: skip
    """Move a row's unshared females to row `target` of its three, weighing against the best."""
    width, west, east = edges
    for x in range(1, width + 1):
        females = f[rows[1] + x]
        if shares[rows[1] + x] > 0 or females < SMALLEST:
            continue
        columns = x - 1 if x > 1 else west, x, x + 1 if x < width else east
        best = around = left = middle = right = 0.0
        for j in range(9):
            if j != 4 or home > 0:
                best = max(best, h[rows[j // 3] + columns[j % 3]])
        for j in range(9):
            weight = 1.0 if j != 4 else home
            if best > 0 and weight > 0:
                weight = power(h[rows[j // 3] + columns[j % 3]] / best, mu)
            around += weight
            if j // 3 == target:
                left, middle, right = middle, right, weight
        moving = rate * females / around
        arrived[x - 1] += moving * left
        arrived[x] += moving * middle
        arrived[x + 1] += moving * right
        if bounces and target == 1 and best == 0:
            arrived[x] += rate * females * blocked[x]


@kernel
def _pull(y: int, lattice: Lattice) -> float:
    """How often the row before y counts. A mirror sends row 0's outward moves to row 1."""
    if lattice.boundary == MIRROR and lattice.height > 1 and y < 2:
        return 2.0 * y
    return 1.0


@kernel
def _fold(row: Pointer, edges: Edges) -> None:
    """Bring back those who stepped into the padding."""
    width, west, east = edges
    if west:
        row[west] += row[0]
        row[east] += row[width + 1]
    row[0] = row[width + 1] = 0.0


@component(
    "dispersal",
    "nearest",
    {
        "host_rate": Share(0.2, "share of hosts that move"),
        "parasitoid_rate": Share(0.8, "share of females that move"),
        "mu": Number(1, "μ, how strongly females seek sites rich in hosts", high=1e300),
        "include_home": Flag(True, "whether movers may land on their own site"),
    },
    citation=f"{HASSELL_COMINS_MAY}; {RIOLO}",
    prepare=geometry,
    scratch=window,
    halo=HALO,
    emigrants=fixed_shares,
)
def nearest(
    lattice: Lattice,
    host_rate: float,
    parasitoid_rate: float,
    mu: float,
    include_home: bool,
    slots: int,
    blocked: Pointer,
    bounces: bool,
    h: Pointer,
    f: Pointer,
    weights: Pointer,
    leaving: Pointer,
    shares: Pointer,
    extreme: Pointer,
) -> None:
    """Hosts spread evenly over the 3 × 3 block, and females in proportion to h^mu."""
    width, height, stride = lattice.width, lattice.height, lattice.stride
    first, end = lattice.first_row, lattice.end_row
    home = 1.0 if include_home else 0.0
    west = destination(-1, width, lattice.boundary) + 1
    east = destination(width, width, lattice.boundary) + 1
    edges, any_extreme = (width, west, east), False
    # h itself serves where a pass would only copy or scale it.
    patchy, weighed = lattice.patchy, mu != 1 or west > 0
    weights, leaving = weights if weighed else h, leaving if patchy else h
    leaving_rate = 1.0 if patchy else host_rate

    departed, shared, arrived, finished = first - HALO, first - 1, first, first
    while finished < end:
        at = _around(departed - first, slots, stride)[1]
        if first <= departed < end:
            source, count = departed, band_rows(lattice, departed)
            interact(lattice, departed, h + at, f + at)
        else:
            source, count = read_halo(lattice, departed, h + at, f + at), 1
        if patchy:
            capacity = coming_capacity(lattice, source)
            for i in range(0, count * stride, WIDTH):
                rate = where(load(capacity, i) > 0.0, host_rate, 1.0)
                store(leaving, at + i, rate * load(h, at + i))
        if weighed:
            _weigh(h + at, weights + at, count * stride, mu)
        if west:
            for row in range(at, at + count * stride, stride):
                weights[row], weights[row + width + 1] = weights[row + west], weights[row + east]
        departed += count

        while shared < departed - 1:
            rows = _around(shared - first, slots, stride)
            count = _unwrapped(shared - first, slots, departed - 1 - shared)
            unshared = _share(f, weights, shares, rows, count * stride, home)
            for y in range(shared, shared + count):
                extreme[(y - first) & (slots - 1)] = unshared
            any_extreme |= unshared > 0
            shared += count

        while arrived < shared - 1:
            rows = _around(arrived - first, slots, stride)
            count = _unwrapped(arrived - first, slots, shared - 1 - arrived)
            if lattice.boundary == MIRROR:  # the two rows at each edge count differently
                count = max(1, min(count, height - 2 - arrived)) if arrived >= 2 else 1
            counts = _pull(arrived, lattice), home, _pull(height - 1 - arrived, lattice)
            hosts, females = lattice.hosts + arrived * stride, lattice.females + arrived * stride
            span = rows, count * stride
            if counts == EVENLY:  # as a constant it costs no multiplications
                _arrive_hosts(hosts, h, leaving, span, EVENLY, leaving_rate)
                _arrive_females(females, f, weights, shares, span, EVENLY, parasitoid_rate)
            else:
                _arrive_hosts(hosts, h, leaving, span, counts, leaving_rate)
                _arrive_females(females, f, weights, shares, span, counts, parasitoid_rate)

            stuck, even_rate = blocked + arrived * stride, parasitoid_rate if mu == 0 else 0.0
            for i in range(count * stride if bounces else 0):
                hosts[i] += leaving_rate * leaving[rows[1] + i] * stuck[i]
                females[i] += even_rate * f[rows[1] + i] * stuck[i]
            for k in range(3 * count if any_extreme else 0):
                row, side = divmod(k, 3)
                origin = arrived + row + side - 1 - first
                if extreme[origin & (slots - 1)] > 0:
                    rate = parasitoid_rate * (1.0 if side == 1 else counts[side])
                    around, into = _around(origin, slots, stride), females + row * stride
                    _send_extremes(
                        h,
                        f,
                        shares,
                        around,
                        edges,
                        mu,
                        home,
                        rate,
                        2 - side,
                        into,
                        stuck + row * stride,
                        bounces,
                    )
            for row in range(0, count * stride, stride):
                _fold(hosts + row, edges)
                _fold(females + row, edges)
            arrived += count

        while finished < end and finished + band_rows(lattice, finished) <= arrived:
            finish(lattice, finished)
            finished += lattice.band
