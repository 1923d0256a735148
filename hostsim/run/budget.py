"""Refusing, before anything is allocated, a job that would not fit."""

from hostsim.config.scenario import Scenario
from hostsim.engine.landscape import is_drawn
from hostsim.engine.layout import Layout
from hostsim.engine.step import scratch_lengths
from hostsim.errors import BadInput
from hostsim.kernels.lattice import TALLIES
from hostsim.run.machine import usable_cores, usable_memory
from hostsim.run.replicates import frame_slots
from hostsim.run.variables import result_bytes

PROCESS_BYTES = 300 * 10**6
"""Python, the compiler and the chunks being written."""
MAX_SITES = 2**32
"""A site's number is one word of the random generator's counter."""


def replicate_bytes(scenario: Scenario) -> int:
    """The peak memory of one running replicate."""
    layout = Layout(scenario.width, scenario.height)
    renews = bool(scenario.components["landscape"].renew)
    maps = 4 + 3 * renews + 5  # state and sums, habitat, temporaries of the start and the end
    landscape = scenario.components["landscape"]
    irregular = landscape.area or is_drawn(landscape) or scenario.components["noise"].acts_on
    maps += 10 * bool(irregular)  # whole maps of the landscape, padded and not
    scratch = sum(scratch_lengths(scenario, "dispersal").values())
    frames = (2 + renews) * frame_slots(scenario) * layout.width * layout.height
    series = (TALLIES + 3) * (scenario["generations"] + 1)
    return 8 * (maps * layout.height * layout.stride + scratch + series) + 4 * frames


def workers_that_fit(scenario: Scenario, wanted: int | None, in_memory: bool = False) -> int:
    """The threads to run on. Fewer than wanted if their replicates would not fit side by side."""
    each, available = replicate_bytes(scenario), usable_memory()
    fixed = PROCESS_BYTES + (result_bytes(scenario) if in_memory else 0)
    if fixed + each > available:
        raise BadInput(
            f"{describe_size(scenario)} needs about {in_units(fixed + each)} of memory, "
            f"and {in_units(available)} is available."
        )
    if scenario.width * scenario.height > MAX_SITES:
        raise BadInput(f"{describe_size(scenario)} has more than the limit of {MAX_SITES:,} sites.")
    workers = wanted or usable_cores()
    fitting = int(min((available - fixed) / each, workers))
    return workers if fitting >= min(workers, scenario["replicates"]) else fitting


def describe_size(scenario: Scenario) -> str:
    sides = ("width", "height") if scenario["grid.width"] or scenario["grid.height"] else ("size",)
    grid = {"size": scenario.width, "width": scenario.width, "height": scenario.height}
    parts = [f"grid.{side}={grid[side]}" for side in sides]
    parts += [f"{key}={scenario[key]}" for key in ("generations", "replicates", "output.frames")]
    return "a run with " + ", ".join(parts)


def in_units(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"
