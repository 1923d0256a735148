"""The lattice as compiled code sees it: one C struct, passed to every stage.

A map is a flat array of rows, `stride` apart. Site x is column x + 1. The other columns
are empty padding, so a loop can run over several rows as one span. Rows are worked in
bands that fit the processor's cache, and a thread owns a strip of whole bands.
"""

import ctypes
from ctypes import c_double, c_int64, c_void_p
from typing import Any

import numpy as np
from numba import types
from numba.core.datamodel.models import RecordModel
from numba.extending import register_model

from hostsim.kernels.jit import kernel
from hostsim.kernels.lanes import WIDTH
from hostsim.kernels.primitives import Pointer, call, prefetch

BOUNDARIES = ("absorbing", "reflecting", "mirror", "periodic")
ABSORBING, REFLECTING, MIRROR, PERIODIC = range(4)

UNBOUNDED = 1e280
"""A population larger than this has overflowed. The margin keeps every sum finite."""

# What is summed over sites in each generation.
SERIES = (
    "host_density",
    "parasitoid_density",
    "host_occupancy",
    "parasitoid_occupancy",
    "outbreak_share",
    "male_density",
    "habitat_share",
    "mean_capacity",
)
HOSTS, FEMALES, HOST_SITES, FEMALE_SITES, OUTBREAKS, MALES, HABITAT_SITES, CAPACITY = range(8)
TALLIES = len(SERIES)

FLOATS, INTEGERS = types.CPointer(types.float64), types.CPointer(types.int64)

_FIELDS = {
    # Shape, and this thread's strip of rows
    "width height stride band piece boundary first_row end_row halo": types.int64,
    "strips strip yield_core": types.int64,
    "barriers_passed": INTEGERS,  # by strip, a cache line apart
    # Time and chance
    "seed replicate generation window_start ended": types.int64,
    "threshold damage_threshold brood_size low_brood_size": types.float64,
    # State, and its sums over the window
    "hosts females host_sums female_sums": FLOATS,
    # Landscape. Rows repeat with a period, so a regular one stays in the cache.
    # A capacity of 0 means no habitat, and infinity no limit.
    "fecundity high_quality capacity next_capacity": FLOATS,
    "quality_period capacity_period": types.int64,
    "sites high_sites": types.float64,
    "patchy": types.int64,  # whether a capacity can be 0
    "plain": types.int64,  # whether all capacities are infinite, and all broods alike
    "masked": types.int64,  # whether some sites are outside the study area
    "outside": FLOATS,  # 1 on those
    "usual_fecundity": FLOATS,  # under noise
    # The control plan
    "interventions": FLOATS,
    "intervention_order intervention_starts": INTEGERS,
    "last_release": types.int64,
    # Offspring of the rows just outside the strip
    "halo_hosts halo_females": FLOATS,
    # Output: tallies by band, series by generation, frames by slot
    "tallies series": FLOATS,
    "frames": types.CPointer(types.float32),
    "first_frame frame_step frame_slots": types.int64,
    # The stages' addresses (0 if absent) and parameters
    "interact renew disperse weather sample adjust record": types.int64,
    "interact_values renew_values disperse_values weather_values sample_values": INTEGERS,
}
_MEMBERS = [(name, kind) for names, kind in _FIELDS.items() for name in names.split()]
_C_TYPES: dict[Any, Any] = {types.int64: c_int64, types.float64: c_double}


class Lattice(ctypes.Structure):
    _fields_ = tuple((name, _C_TYPES.get(kind, c_void_p)) for name, kind in _MEMBERS)


class _Struct(types.Record):
    """A record that may hold pointers, for which NumPy has no dtype."""

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))


register_model(_Struct)(RecordModel)

LATTICE = _Struct(
    [(name, {"type": kind, "offset": getattr(Lattice, name).offset}) for name, kind in _MEMBERS],
    ctypes.sizeof(Lattice),
    aligned=True,
)


@kernel
def destination(position: int, size: int, boundary: int) -> int:
    """Where a move to `position` along an axis ends; -1 if the mover dies."""
    if 0 <= position < size:
        return position
    if boundary == ABSORBING:
        return -1
    if boundary == PERIODIC or size == 1:
        return position % size
    if boundary == REFLECTING:
        position %= 2 * size
        return min(position, 2 * size - 1 - position)
    position %= 2 * size - 2
    return min(position, 2 * size - 2 - position)


def destinations(size: int, margin: int, boundary: str) -> np.ndarray:
    """For each position from `margin` before the grid to as far past it."""
    code = BOUNDARIES.index(boundary)
    return np.array([destination(p, size, code) for p in range(-margin, size + margin)])


@kernel
def tally(lattice: Lattice, y: int) -> Pointer:
    """The sums of the band that holds row y."""
    return lattice.tallies + y // lattice.band * TALLIES


@kernel
def coming_capacity(lattice: Lattice, y: int) -> Pointer:
    """From row y on, the capacities that dispersers find."""
    return lattice.next_capacity + y % lattice.capacity_period * lattice.stride


@kernel
def qualities(lattice: Lattice, y: int) -> Pointer:
    """From row y on, 1 for high quality and 0 for low."""
    return lattice.high_quality + y % lattice.quality_period * lattice.stride


@kernel
def band_rows(lattice: Lattice, y: int) -> int:
    """The rows in the band that starts at row y."""
    return min(lattice.band, lattice.height - y)


@kernel
def interact(lattice: Lattice, y: int, h: Pointer, f: Pointer) -> None:
    """Write the offspring of the band at row y to h and f, and count its males."""
    tally(lattice, y)[MALES] = call(lattice.interact, lattice, y, band_rows(lattice, y), h, f)


@kernel
def fetch_ahead(lattice: Lattice, start: int, count: int) -> None:
    """Ask main memory for what will be needed soon, while the equations keep the processor busy."""
    ahead = lattice.band * lattice.stride
    for i in range(start, start + count, WIDTH):
        prefetch(lattice.hosts, i + ahead)
        prefetch(lattice.females, i + ahead)
        if lattice.generation >= lattice.window_start:
            prefetch(lattice.host_sums, i)
            prefetch(lattice.female_sums, i)


@kernel
def read_halo(lattice: Lattice, y: int, h: Pointer, f: Pointer) -> int:
    """Copy the offspring of row y, just outside the strip. Returns the row they are from."""
    above = y < lattice.first_row
    at = (lattice.halo + y - (lattice.first_row if above else lattice.end_row)) * lattice.stride
    halo_hosts, halo_females = lattice.halo_hosts + at, lattice.halo_females + at
    for i in range(lattice.stride):
        h[i], f[i] = halo_hosts[i], halo_females[i]
    return max(destination(y, lattice.height, lattice.boundary), 0)


@kernel
def surviving(density: float, threshold: float) -> float:
    """Zero below the threshold. NaN passes, to be reported."""
    return 0.0 if density < threshold else density


@kernel
def finish(lattice: Lattice, y: int) -> None:
    """Hand the band at row y back to the engine, once everyone has arrived in it."""
    call(lattice.record, lattice, y)
