"""The source of the compiled stages, with a gap for each component's call.

`assemble` fills in {parameters} with a local for each parameter, and a group's gap with a
call to its component. The component is inlined, and the loop around it vectorises.
"""

import math
from dataclasses import dataclass
from typing import Any

from numba import types
from numba.extending import overload

from hostsim.kernels import lattice, maths, philox, primitives
from hostsim.kernels.jit import INLINED, kernel
from hostsim.kernels.lattice import FLOATS, LATTICE


def both_shares(returned: Any) -> Any:
    """An attack may return e and 1 − e, or only e."""


@overload(both_shares, jit_options=INLINED, strict=False)
def _both_shares(returned: Any) -> Any:
    if isinstance(returned, types.BaseTuple):
        return lambda returned: returned
    return lambda returned: (returned, 1 - returned)


@kernel
def checked_share(share: float) -> float:
    """NaN for an impossible one, which ends the run with a message."""
    return share if (share > -1e-9) & (share < 1 + 1e-9) else math.nan


@kernel
def checked_shares(returned: Any) -> tuple[float, float]:
    escaped, parasitised = both_shares(returned)
    return checked_share(escaped), checked_share(parasitised)


CHECKS = {"attack": checked_shares, "sex_ratio": checked_share}
"""For users' components."""

NAMESPACE = {
    name: value
    for module in (lattice, maths, philox, primitives)
    for name, value in vars(module).items()
    if not name.startswith("_")
} | {function.__name__: function for function in (both_shares, *CHECKS.values())}


@dataclass(frozen=True, eq=False)
class Stage:
    name: str
    arguments: tuple[Any, ...]
    given: dict[str, tuple[str, ...]]
    """By group, the variables of the source that its component may ask for."""
    source: str


_SITE = ("hosts", "females", "fecundity", "capacity", "high_quality")

INTERACT = Stage(
    "interact",
    (LATTICE, types.int64, types.int64, FLOATS, FLOATS),
    {"growth": _SITE, "interference": _SITE, "attack": (*_SITE, "attacks"), "sex_ratio": _SITE},
    """
def interact(lattice, y, rows, h, f):
    if lattice.plain:  # a copy of the loop in which the compiler knows capacity and brood
        return interact_sites(lattice, y, rows, h, f, True)
    return interact_sites(lattice, y, rows, h, f, False)


@kernel
def interact_sites(lattice, y, rows, h, f, plain):
    {parameters}
    stride = lattice.stride
    H, F = lattice.hosts + y * stride, lattice.females + y * stride
    fecundities = lattice.fecundity + y % lattice.quality_period * stride
    high = qualities(lattice, y)
    capacities = lattice.capacity + y % lattice.capacity_period * stride
    high_brood, low_brood = lattice.brood_size, lattice.low_brood_size
    ceiling = 1e10 * UNBOUNDED  # the run ends here, with a state that is still finite
    males = 0.0
    n, piece = rows * stride, lattice.piece
    for start in range(0, n, piece):
        count = min(piece, n - start)
        if piece < n:
            fetch_ahead(lattice, y * stride + start, count)
        for j in range(count):
            i = start + j
            hosts, females = H[i], F[i]
            fecundity, high_quality = fecundities[i], high[i] > 0
            capacity = math.inf if plain else capacities[i]
            brood_size = high_brood if plain or high_quality else low_brood

            attacks = {interference}
            escaped, parasitised = both_shares({attack})
            daughters = {sex_ratio}
            offspring = hosts * ({growth} * escaped)
            brood = hosts * (brood_size * parasitised) if hosts > 0 else 0.0
            female_brood = brood * daughters if hosts > 0 else 0.0

            offspring = ceiling if offspring > ceiling else offspring
            h[i] = surviving(offspring, SMALLEST) if hosts > 0 else 0.0
            f[i] = female_brood
            males = accumulate(males, brood - female_brood)
    return males
""",
)

RENEW = Stage(
    "renew",
    (LATTICE,),
    {"landscape": ("u", "v", "generation")},
    """
def renew(lattice):
    {parameters}
    width, generation = lattice.width, lattice.generation
    for start in range(lattice.first_row, lattice.end_row, lattice.band):
        habitat_sites, total = 0, 0.0
        for y in range(start, start + band_rows(lattice, start)):
            capacities = coming_capacity(lattice, y)
            for x in range(width):
                u, v = uniform_pair(lattice, y * width + x, HABITAT)
                renewed = {landscape}
                capacities[x + 1] = renewed
                habitat_sites += renewed > 0
                total = accumulate(total, renewed)
        sums = tally(lattice, start)
        sums[HABITAT_SITES], sums[CAPACITY] = habitat_sites, total
    return 0.0
""",
)

WEATHER = Stage(
    "weather",
    (LATTICE,),
    {"noise": ("u", "v", "shared_u", "shared_v")},
    """
def weather(lattice):
    {parameters}
    width, stride = lattice.width, lattice.stride
    shared_u, shared_v = uniform_pair(lattice, 0, SHARED_WEATHER)
    for y in range(lattice.first_row, lattice.end_row):
        usual, now = lattice.usual_fecundity + y * stride, lattice.fecundity + y * stride
        for x in range(width):
            u, v = uniform_pair(lattice, y * width + x, WEATHER)
            now[x + 1] = usual[x + 1] * {noise}
    return 0.0
""",
)

SAMPLE = Stage(
    "sample",
    (LATTICE, types.int64),
    {"noise": ("density", "lattice", "site", "purpose")},
    """
def sample(lattice, start):
    {parameters}
    for purpose in range(HOST_NUMBERS, FEMALE_NUMBERS + 1):
        state = lattice.hosts if purpose == HOST_NUMBERS else lattice.females
        for y in range(start, start + band_rows(lattice, start)):
            row = state + (y * lattice.stride + 1)
            for x in range(lattice.width):
                density, site = row[x], y * lattice.width + x
                row[x] = {noise}
    return 0.0
""",
)

NOISE = {"fecundity": WEATHER, "numbers": SAMPLE}
"""By what the component acts on."""

DISPERSE = Stage(
    "disperse",
    (LATTICE,),
    {"dispersal": ("lattice",)},
    """
def disperse(lattice):
    {parameters}
    {dispersal}
    return 0.0
""",
)
