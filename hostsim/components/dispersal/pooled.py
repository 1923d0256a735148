"""Dispersal through one pool, in which distance plays no part."""

from hostsim.components.citations import SCHREIBER
from hostsim.components.dispersal.local import one_band
from hostsim.kernels.jit import kernel
from hostsim.kernels.lattice import Lattice, band_rows, finish, interact, qualities
from hostsim.kernels.primitives import Pointer, accumulate
from hostsim.keys import Share
from hostsim.registry import component


@kernel
def site_shares(preference: float, high_sites: float, low_sites: float) -> tuple[float, float]:
    """Of the pool, on each high-quality site and each low. With one quality, all settle on it."""
    if high_sites == 0 or low_sites == 0:
        return 1 / (high_sites + low_sites), 1 / (high_sites + low_sites)
    return preference / high_sites, (1 - preference) / low_sites


@component(
    "dispersal",
    "pooled",
    {
        "host_preference": Share(0.5, "α₁, share of hosts that settle on high quality"),
        "parasitoid_preference": Share(0.5, "β₁, share of females that settle on high quality"),
    },
    citation=SCHREIBER,
    scratch=one_band,
)
def pooled(
    lattice: Lattice, h: Pointer, f: Pointer, host_preference: float, parasitoid_preference: float
) -> None:
    """Everyone joins one pool, and settles evenly on the sites of the quality they choose."""
    all_hosts = all_females = 0.0
    for y in range(0, lattice.height, lattice.band):
        interact(lattice, y, h, f)
        for i in range(band_rows(lattice, y) * lattice.stride):
            all_hosts, all_females = accumulate(all_hosts, h[i]), accumulate(all_females, f[i])

    high_sites, low_sites = lattice.high_sites, lattice.sites - lattice.high_sites
    alpha = site_shares(host_preference, high_sites, low_sites)
    beta = site_shares(parasitoid_preference, high_sites, low_sites)
    for start in range(0, lattice.height, lattice.band):
        for y in range(start, start + band_rows(lattice, start)):
            high, row = qualities(lattice, y), y * lattice.stride
            for x in range(1, lattice.width + 1):
                lattice.hosts[row + x] = all_hosts * (alpha[0] if high[x] > 0 else alpha[1])
                lattice.females[row + x] = all_females * (beta[0] if high[x] > 0 else beta[1])
        finish(lattice, start)
