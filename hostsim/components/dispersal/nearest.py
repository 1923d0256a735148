"""Dispersal to the 3 × 3 neighbourhood, as box sums in one sweep down the rows.

With weights w = h^mu, the females that reach site i are w(i) · Σ f(j) / Σw(j) over its
neighbours j, so nothing is scattered. Three passes follow each other a row apart through
a small circular window of rows, and a site crosses main memory once a generation:

    depart   offspring, their weights, and the hosts that leave
    share    each site's females per unit of weight around it
    arrive   the new state
"""

from hostsim.components.citations import HASSELL_COMINS_MAY, RIOLO
from hostsim.kernels.jit import kernel
from hostsim.kernels.lattice import (
    MIRROR,
    Lattice,
    band_rows,
    coming_capacity,
    destination,
    finish,
    interact,
    read_halo,
)
from hostsim.kernels.maths import power
from hostsim.kernels.primitives import Pointer, multiply_add
from hostsim.keys import Flag, Number, Share
from hostsim.registry import component

HALO = 2
HUGE = 1e300

Rows = tuple[int, int, int]
"""Where the rows above, at and below a row start in the window."""


@kernel
def window_rows(band: int) -> int:
    """Whole bands, so that none wraps, with room for the three rows that the passes lag."""
    return (2 * band + 2) // band * band


def window(stride: int, band: int) -> dict[str, int]:
    arrays = ("h", "f", "weights", "leaving", "shares")
    return dict.fromkeys(arrays, window_rows(band) * stride) | {"extreme": window_rows(band)}


@kernel
def _span(slot: int, slots: int, stride: int, wanted: int) -> tuple[Rows, int]:
    """The rows around `slot`, and how many can be worked as one span before any wraps."""
    above, below = slot - 1 if slot else slots - 1, slot + 1 if slot < slots - 1 else 0
    count = min(wanted, slots - 1 - slot) if 0 < slot < slots - 1 else 1
    return (above * stride, slot * stride, below * stride), count


@kernel
def _box(values: Pointer, rows: Rows, i: int, up: float, home: float, down: float) -> float:
    """Only adds: taking the home site away again would cancel."""
    above, here, below = values + (rows[0] + i), values + (rows[1] + i), values + (rows[2] + i)
    total = multiply_add(home, here[0], here[-1] + here[1])
    total = multiply_add(up, above[-1] + above[1] + above[0], total)
    return multiply_add(down, below[-1] + below[1] + below[0], total)


@kernel
def _depart(
    h: Pointer, capacity: Pointer, weights: Pointer, leaving: Pointer, n: int, mu: float,
    rate: float,
) -> None:  # fmt: skip
    if mu == 0 or mu == 1 or mu == 2:
        for i in range(n):
            hosts = h[i]
            weight = (hosts if mu >= 1 else 1.0) * (hosts if mu == 2 else 1.0)
            weights[i] = weight if weight < HUGE else HUGE
            leaving[i] = hosts * (rate if capacity[i] > 0 else 1.0)
    else:
        for i in range(n):
            hosts = h[i]
            weight = power(hosts, mu)
            weights[i] = weight if weight < HUGE else HUGE
            leaving[i] = hosts * (rate if capacity[i] > 0 else 1.0)


@kernel
def _share(f: Pointer, weights: Pointer, shares: Pointer, rows: Rows, n: int, home: float) -> int:
    """Count the sites whose ratio is out of a float's range, and leave their share at 0."""
    extreme = 0
    for i in range(n):
        females, total = f[rows[1] + i], _box(weights, rows, i, 1.0, home, 1.0)
        share = females / total
        sound = (total >= 1e-290) & (total < HUGE) & (share >= 1e-312) & (share <= HUGE)
        shares[rows[1] + i] = share if sound else 0.0
        extreme += (females > 0) & (not sound)
    return extreme


@kernel
def _send_extreme(
    h: Pointer, rows: Rows, x: int, columns: tuple[int, int, int], mu: float, home: float,
    moving: float, target: int, arrived: Pointer,
) -> None:  # fmt: skip
    """Move one site's females to row `target` of its three, by weights relative to the best."""
    best = total = 0.0
    for j in range(9):
        if (j != 4 or home > 0) and columns[j % 3] > 0:
            best = max(best, h[rows[j // 3] + columns[j % 3]])
    left = middle = right = 0.0
    for j in range(9):
        weight = 1.0 if j != 4 else home
        if best > 0 and weight > 0:
            weight = power(h[rows[j // 3] + columns[j % 3]] / best, mu)
        total += weight
        if j // 3 == target:
            left, middle, right = middle, right, weight
    arrived[x - 1] += moving * left / total
    arrived[x] += moving * middle / total
    arrived[x + 1] += moving * right / total


@kernel
def _pull(y: int, lattice: Lattice) -> float:
    """How often the row before y counts. A mirror sends row 0's outward moves to row 1."""
    if lattice.boundary == MIRROR and lattice.height > 1 and y < 2:
        return 2.0 * y
    return 1.0


@kernel
def _fold(row: Pointer, width: int, west: int, east: int) -> None:
    """Bring back those who stepped into the padding. Column 0 stands for death."""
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
    scratch=window,
    halo=HALO,
)
def nearest(
    lattice: Lattice,
    host_rate: float,
    parasitoid_rate: float,
    mu: float,
    include_home: bool,
    h: Pointer,
    f: Pointer,
    weights: Pointer,
    leaving: Pointer,
    shares: Pointer,
    extreme: Pointer,
) -> None:
    """Hosts spread evenly over the 3 × 3 block, and females in proportion to h^mu."""
    width, height, stride = lattice.width, lattice.height, lattice.stride
    first, end, slots = lattice.first_row, lattice.end_row, window_rows(lattice.band)
    home = 1.0 if include_home else 0.0
    each_neighbour = 1 / (8 + home)
    west = destination(-1, width, lattice.boundary) + 1
    east = destination(width, width, lattice.boundary) + 1

    departed, shared, arrived, finished = first - HALO, first - 1, first, first
    while finished < end:
        at = (departed - first) % slots * stride
        if first <= departed < end:
            source, count = departed, band_rows(lattice, departed)
            interact(lattice, departed, h + at, f + at)
        else:
            source, count = read_halo(lattice, departed, h + at, f + at), 1
        capacity = coming_capacity(lattice, source)
        _depart(h + at, capacity, weights + at, leaving + at, count * stride, mu, host_rate)
        if west:
            for row in range(at, at + count * stride, stride):
                weights[row], weights[row + width + 1] = weights[row + west], weights[row + east]
        departed += count

        while shared < departed - 1:
            slot = (shared - first) % slots
            rows, count = _span(slot, slots, stride, departed - 1 - shared)
            found = _share(f, weights, shares, rows, count * stride, home)
            for k in range(count):
                extreme[slot + k] = found
            shared += count

        while arrived < shared - 1:
            slot = (arrived - first) % slots
            rows, count = _span(slot, slots, stride, shared - 1 - arrived)
            if lattice.boundary == MIRROR:
                count = max(1, min(count, height - 2 - arrived)) if arrived >= 2 else 1
            up, down = _pull(arrived, lattice), _pull(height - 1 - arrived, lattice)
            hosts, females = lattice.hosts + arrived * stride, lattice.females + arrived * stride
            at = rows[1]
            for i in range(count * stride):
                incoming = _box(leaving, rows, i, up, home, down)
                hosts[i] = multiply_add(each_neighbour, incoming, h[at + i] - leaving[at + i])
            for i in range(count * stride):
                incoming = weights[at + i] * _box(shares, rows, i, up, home, down)
                females[i] = multiply_add(
                    parasitoid_rate, incoming, (1 - parasitoid_rate) * f[at + i]
                )
            for k in range(count):
                for side in range(3):
                    origin = rows[side] // stride + k
                    if extreme[origin] == 0:
                        continue
                    around, _ = _span(origin, slots, stride, 1)
                    rate = parasitoid_rate * (up, 1.0, down)[side]
                    for x in range(1, width + 1):
                        if shares[around[1] + x] == 0 and f[around[1] + x] > 0:
                            columns = x - 1 if x > 1 else west, x, x + 1 if x < width else east
                            moving, row_k = rate * f[around[1] + x], females + k * stride
                            _send_extreme(h, around, x, columns, mu, home, moving, 2 - side, row_k)
                _fold(hosts + k * stride, width, west, east)
                _fold(females + k * stride, width, west, east)
            arrived += count

        while finished < end and finished + band_rows(lattice, finished) <= arrived:
            finish(lattice, finished)
            finished += lattice.band
