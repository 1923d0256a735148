"""Dispersal that couples no sites."""

from hostsim.components.citations import NICHOLSON_BAILEY, REIGADA_AGUIAR
from hostsim.components.dispersal.emigration import (
    crowded_shares,
    emigration_keys,
    female_emigrants,
    host_emigrants,
)
from hostsim.kernels.lattice import (
    Lattice,
    band_rows,
    coming_capacity,
    finish,
    interact,
    surviving,
)
from hostsim.kernels.primitives import Pointer
from hostsim.registry import component


def one_band(stride: int, band: int) -> dict[str, int]:
    return {"h": band * stride, "f": band * stride}


@component("dispersal", "none", citation=NICHOLSON_BAILEY, scratch=one_band, halo=0)
def stay(lattice: Lattice, h: Pointer, f: Pointer) -> None:
    """Nobody moves."""
    for y in range(lattice.first_row, lattice.end_row, lattice.band):
        interact(lattice, y, h, f)
        hosts, females = lattice.hosts + y * lattice.stride, lattice.females + y * lattice.stride
        for i in range(band_rows(lattice, y) * lattice.stride):
            hosts[i], females[i] = h[i], f[i]
        finish(lattice, y)


@component(
    "dispersal",
    "transfer",
    emigration_keys(0.85, 0.4),
    citation=REIGADA_AGUIAR,
    scratch=one_band,
    halo=0,
    emigrants=crowded_shares,
)
def transfer(
    lattice: Lattice,
    h: Pointer,
    f: Pointer,
    host_rate: float,
    parasitoid_rate: float,
    host_tolerance: float,
    parasitoid_tolerance: float,
    retaining_hosts: float,
) -> None:
    """The two-box microcosm: only a site's emigrants, as in `rings`, found its next generation."""
    threshold = lattice.threshold
    for y in range(lattice.first_row, lattice.end_row, lattice.band):
        interact(lattice, y, h, f)
        hosts, females = lattice.hosts + y * lattice.stride, lattice.females + y * lattice.stride
        capacity = coming_capacity(lattice, y)
        for i in range(band_rows(lattice, y) * lattice.stride):
            moved = host_emigrants(h[i], capacity[i], host_rate, host_tolerance)
            hosts[i] = surviving(moved, threshold) if capacity[i] > 0 else 0.0
            females[i] = female_emigrants(
                f[i], hosts[i], parasitoid_rate, parasitoid_tolerance, retaining_hosts
            )
        finish(lattice, y)
