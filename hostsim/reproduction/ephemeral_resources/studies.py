"""Reigada & de Aguiar's runs, and what both figures and claims derive from them."""

import math

import xarray as xr

from hostsim import analysis
from hostsim.components.citations import REIGADA_AGUIAR
from hostsim.reproduction.paper import Paper, Results, Study

CHANCE, LARGEST = "landscape.probability", "landscape.max_capacity"
FIXED, VARIABLE = math.nan, 8000
RESOURCES = {"k = 1600": FIXED, "k from 1600 to 8000": VARIABLE}

_TINY = "generations=20 replicates=1"

PAPER = Paper(
    "ephemeral-resources",
    REIGADA_AGUIAR,
    {
        "microcosm": Study(),
        "sizes": Study(
            "grid.size=10,20,30,40 generations=2000 replicates=3", f"{_TINY} {CHANCE}=0.5,1"
        ),
        "capacities": Study(
            "generations=2000 output.window=1000 replicates=4", f"{_TINY} grid.size=10"
        ),
        "readings": Study("replicates=4", f"{_TINY} grid.size=10"),
    },
)


def occupied(results: Results) -> xr.Dataset:
    """The last generation's occupancy, in the replicates that coexist."""
    sweep = results["capacities"]

    def last(largest: float, chance: float) -> xr.Dataset:
        job = results.job("capacities", {LARGEST: largest, CHANCE: chance})
        return analysis.occupancy(job).isel(frame=-1).where(job.outcome.astype(object) == "coexist")

    rows = [
        xr.concat([last(k, p) for p in sweep[CHANCE].values], CHANCE) for k in sweep[LARGEST].values
    ]
    return xr.concat(rows, LARGEST).assign_coords({key: sweep[key] for key in (LARGEST, CHANCE)})
