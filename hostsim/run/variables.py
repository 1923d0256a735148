"""The variables of a result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hostsim.config.plan import Job
from hostsim.config.scenario import Scenario
from hostsim.engine.landscape import is_drawn, landscape_tiles


@dataclass(frozen=True)
class Variable:
    dimensions: tuple[str, ...]
    dtype: type
    meaning: str


_FRAMES = ("replicate", "frame", "y", "x")
_MAP = ("replicate", "y", "x")
_SERIES = ("replicate", "generation")
_ONE = ("replicate",)

SUMMARIES = {
    "host_mean": Variable(_ONE, float, "hosts per site over the window"),
    "parasitoid_mean": Variable(_ONE, float, "females per site over the window"),
    "host_cv": Variable(_ONE, float, "sd / mean of host_density over the window"),
    "parasitoid_cv": Variable(_ONE, float, "sd / mean of parasitoid_density over the window"),
    "parasitoids_per_host": Variable(_ONE, float, "parasitoid_mean / host_mean"),
    "outcome": Variable(_ONE, str, "coexist, hosts-only, extinct or unbounded"),
    "outcome_generation": Variable(_ONE, np.int64, "when the outcome was reached"),
    "damage_share": Variable(_ONE, float, "share of site-generations above the damage threshold"),
}
_ALWAYS = {
    "hosts": Variable(_FRAMES, np.float32, "hosts"),
    "parasitoids": Variable(_FRAMES, np.float32, "female parasitoids"),
    "final_hosts": Variable(_MAP, float, "hosts in the last generation"),
    "final_parasitoids": Variable(_MAP, float, "females in the last generation"),
    "host_mean_map": Variable(_MAP, float, "mean hosts over the window"),
    "parasitoid_mean_map": Variable(_MAP, float, "mean females over the window"),
    "host_density": Variable(_SERIES, float, "hosts per site"),
    "parasitoid_density": Variable(_SERIES, float, "females per site"),
    "male_density": Variable(_SERIES, float, "males born per site"),
    "host_occupancy": Variable(_SERIES, float, "share of sites with hosts"),
    "parasitoid_occupancy": Variable(_SERIES, float, "share of sites with females"),
    "fecundity": Variable(("y", "x"), float, "host fecundity"),
    "high_quality": Variable(("y", "x"), bool, "whether the site is of high quality"),
} | {name: variable for name, variable in SUMMARIES.items() if name != "damage_share"}
_DAMAGE = {
    "outbreak_share": Variable(_SERIES, float, "share of sites above the damage threshold"),
    "damage_share": SUMMARIES["damage_share"],
}
_DRAWN = {name: replace(_ALWAYS[name], dimensions=_MAP) for name in ("fecundity", "high_quality")}
_MAPPED_CAPACITY = {"capacity": Variable(("y", "x"), float, "carrying capacity; infinite for none")}
_HABITAT = {
    "habitat": Variable(_FRAMES, bool, "whether the site is habitat"),
    "habitat_share": Variable(_SERIES, float, "share of sites that are habitat"),
}
_CAPACITY = {
    "capacity": Variable(_FRAMES, np.float32, "carrying capacity, 0 without habitat"),
    "mean_capacity": Variable(_SERIES, float, "carrying capacity per site"),
}


def variables(scenario: Scenario | Job) -> dict[str, Variable]:
    """For a job, all but the maps that only its scenario can tell."""
    landscape, found = scenario.components["landscape"], _ALWAYS
    if scenario["output.damage_threshold"] is not None:
        found = found | _DAMAGE
    if is_drawn(landscape):
        found = found | _DRAWN
    if landscape.renew:
        return found | _HABITAT | (_CAPACITY if scenario["growth.capacity"] else {})
    if landscape.area and isinstance(scenario, Scenario):
        capacity = landscape_tiles(scenario)["capacity"]
        limits = capacity if scenario.inside is None else capacity[scenario.inside]
        return found | (_MAPPED_CAPACITY if limits.min() < limits.max() else {})
    return found


def coordinates(scenario: Scenario) -> dict[str, range]:
    return {
        "replicate": range(scenario["replicates"]),
        "generation": range(scenario["generations"] + 1),
        "frame": scenario.frames,
        "y": range(scenario.height),
        "x": range(scenario.width),
    }


def result_bytes(scenario: Scenario) -> int:
    """Before compression."""
    axes = coordinates(scenario)
    return sum(
        math.prod(len(axes[d]) for d in v.dimensions) * (np.dtype(v.dtype).itemsize or 16)
        for v in variables(scenario).values()
    )
