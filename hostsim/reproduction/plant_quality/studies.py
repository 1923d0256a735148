"""Riolo's runs, and what both figures and claims derive from them."""

import xarray as xr

from hostsim import analysis
from hostsim.components.citations import RIOLO
from hostsim.reproduction.paper import Paper, Results, Study

CONTRAST = "landscape.contrast"
BOARD, HALVES = ARRANGEMENTS = "checkerboard", "half-and-half"
_MEASURES = ["host_mean", "parasitoid_mean", "host_cv", "parasitoid_cv", "parasitoids_per_host"]

_TINY = "grid.size=8 generations=12 replicates=1"
_TWO_RATES = "dispersal.host_rate=0.1,0.3 dispersal.parasitoid_rate=0.7,0.9"
_ONE_RATE = "dispersal.host_rate=range(0.2,0.3,1) dispersal.parasitoid_rate=range(0.8,0.9,1)"

PAPER = Paper(
    "plant-quality",
    RIOLO,
    {
        "landscapes": Study(f"{CONTRAST}=range(0,2.01,0.4) replicates=6", _TINY),
        "uniform": Study("growth.fecundity=range(1,3.01,0.2) replicates=6", _TINY),
        "cycles": Study("replicates=3", _TINY),
        "sensitivity": Study(f"{_TWO_RATES} replicates=3", f"{_TINY} {_ONE_RATE} dispersal.mu=0,2"),
    },
)


def compared(results: Results) -> xr.Dataset:
    """Summaries and means by quality, for each `kind`: connected or additive. Absorbing edges."""

    def measured(run: xr.Dataset) -> xr.Dataset:
        return run[_MEASURES].merge(analysis.means_by_quality(run)).load()

    contrasts, rows = results["landscapes"][CONTRAST], []
    for contrast in contrasts.values.tolist():
        high, low = (
            results.job("uniform", {"growth.fecundity": round(2 + sign * contrast / 2, 9)}).load()
            for sign in (1, -1)
        )
        if contrast == 0:  # one run serves as both, so pair each replicate with another
            low = low.roll(replicate=1)
        row = []
        for landscape in ARRANGEMENTS:
            labels = {"grid.boundary": "absorbing", "landscape": landscape, CONTRAST: contrast}
            connected = results.job("landscapes", labels)
            additive = analysis.additive_landscape(high, low, connected.high_quality)
            row.append(xr.concat([measured(connected), measured(additive)], "kind"))
        rows.append(xr.concat(row, "landscape"))
    labels = {"kind": ["connected", "additive"], "landscape": list(ARRANGEMENTS)}
    return xr.concat(rows, CONTRAST).assign_coords(labels | {CONTRAST: contrasts.values})


def transects(results: Results) -> xr.Dataset:
    """Densities and dominant periods across the half-and-half field, averaged over its rows."""
    contrasts, rows = results["cycles"][CONTRAST].values, []
    for contrast in contrasts:
        run = results.job("cycles", {"landscape": HALVES, CONTRAST: contrast})
        periods = {
            f"{s}_period": analysis.dominant_period(run, s).mean("y")
            for s in ("hosts", "parasitoids")
        }
        rows.append(analysis.transect(run).assign(periods))
    return xr.concat(rows, CONTRAST).assign_coords({CONTRAST: contrasts})


def sensitivity(results: Results) -> xr.DataArray:
    return results["sensitivity"].host_mean.stack(
        rates=["dispersal.host_rate", "dispersal.parasitoid_rate"]
    )
