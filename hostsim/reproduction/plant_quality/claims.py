"""Replicates share their random numbers across jobs, so differences are paired."""

from itertools import pairwise
from typing import Any

import xarray as xr

from hostsim.reproduction.evidence import Finding, always, mean_is
from hostsim.reproduction.paper import Results
from hostsim.reproduction.plant_quality.studies import (
    ARRANGEMENTS,
    BOARD,
    CONTRAST,
    HALVES,
    PAPER,
    compared,
    sensitivity,
    transects,
)

MIDDLE = 0.8, 1.2, 1.6


def _change(values: Any, start: float, end: float) -> Any:
    return values.sel({CONTRAST: end}) - values.sel({CONTRAST: start})


def _connected(results: Results, landscape: str) -> xr.Dataset:
    return results.once(compared).sel(kind="connected", landscape=landscape)


def _over_additive(results: Results, landscape: str, contrast: float) -> xr.Dataset:
    both = results.once(compared).sel({"landscape": landscape, CONTRAST: contrast})
    return both.sel(kind="connected") - both.sel(kind="additive")


@PAPER.claim(3, "fewer hosts")
def fine_variation(results: Results) -> list[Finding]:
    """Even a small contrast lowers host density, if it is fine-grained."""
    hosts = _connected(results, BOARD).host_mean
    return [
        mean_is(f"change in hosts from contrast 0 to {c}", _change(hosts, 0, c), below=0)
        for c in (0.4, 0.8)
    ]


@PAPER.claim(3, "a minimum between the extremes")
def intermediate_minimum(results: Results) -> list[Finding]:
    """On a checkerboard, hosts are fewest at an intermediate contrast."""
    hosts = _connected(results, BOARD).host_mean
    return [
        mean_is(f"change in hosts from contrast 0.8 to {c}", _change(hosts, 0.8, c), 0)
        for c in (0, 2)
    ]


@PAPER.claim(3, "more hosts")
def coarse_variation(results: Results) -> list[Finding]:
    """With two large regions, hosts increase with the contrast, while λ₋ > 1."""
    hosts, steps = _connected(results, HALVES).host_mean, pairwise((0, 0.8, 1.6))
    return [mean_is(f"change in hosts from {a} to {b}", _change(hosts, a, b), 0) for a, b in steps]


@PAPER.claim(3, "slightly more of both")
def connected_halves(results: Results) -> list[Finding]:
    """Two connected halves hold more of both species than their additive control."""
    return [
        mean_is(f"extra {s}s at contrast {c}", _over_additive(results, HALVES, c)[f"{s}_mean"], 0)
        for s in ("host", "parasitoid")
        for c in MIDDLE
    ]


@PAPER.claim(3, "rises in every landscape", revised=True)
def variability(results: Results) -> list[Finding]:
    """Populations vary more in time, by sd / mean, as the contrast grows."""
    rise = _change(results.once(compared), 0, 1.6)
    return [
        mean_is(f"{kind} {name} {cv} from 0 to 1.6", rise[cv].sel(kind=kind, landscape=name), 0)
        for kind in rise.kind.values
        for name in ARRANGEMENTS
        for cv in ("host_cv", "parasitoid_cv")
    ]


@PAPER.claim(3, "mean / sd rises", "The caption inverts the ratio. The text has sd / mean.")
def the_captions_ratio(results: Results) -> list[Finding]:
    """The ratio that rises is mean / sd, as the caption defines it."""
    inverted = 1 / _connected(results, HALVES).host_cv
    return [mean_is("half-and-half hosts' mean / sd from 0 to 1.6", _change(inverted, 0, 1.6), 0)]


@PAPER.claim(4, "the highest ratio")
def parasitoids_per_host(results: Results) -> list[Finding]:
    """While λ₋ > 1, a checkerboard has more parasitoids per host than the other landscapes."""
    ratio = results.once(compared).parasitoids_per_host
    others = ratio.where((ratio.kind == "additive") | (ratio.landscape == HALVES))
    lead = _connected(results, BOARD).parasitoids_per_host - others.max(("kind", "landscape"))
    return [mean_is(f"its lead at contrast {c}", lead.sel({CONTRAST: c}), 0) for c in MIDDLE]


@PAPER.claim(5, "parasitoids move from high to low quality")
def subsidy(results: Results) -> list[Finding]:
    """On a checkerboard, good plants subsidise parasitoids on poor ones, where hosts decline."""
    extra = _over_additive(results, BOARD, 1.6)
    return [
        mean_is(
            "at 1.6, extra females on high quality", extra.parasitoids.sel(quality="high"), below=0
        ),
        mean_is("on low", extra.parasitoids.sel(quality="low"), 0),
        mean_is("extra hosts on low", extra.hosts.sel(quality="low"), below=0),
    ]


@PAPER.claim(6, "few hosts, and the fast side's period")
def border(results: Results) -> list[Finding]:
    """Poor plants next to the good half have few hosts, and share that half's fast cycle."""
    line = results.once(transects).sel({CONTRAST: 1.6})
    quarter = line.sizes["x"] // 4
    good, edge, poor = (line.isel(x=k * quarter) for k in (1, 2, 3))
    midway = (good.hosts_period + poor.hosts_period) / 2
    return [
        mean_is("at 1.6, hosts at the border minus mid-field", edge.hosts - poor.hosts, below=0),
        mean_is("period minus the halves' average", edge.hosts_period - midway, below=0),
    ]


@PAPER.claim("sensitivity", "the order reverses")
def without_aggregation(results: Results) -> list[Finding]:
    """If parasitoids don't aggregate, a checkerboard has more hosts than two halves."""
    hosts = (
        sensitivity(results).sel({"grid.boundary": "absorbing", "dispersal.mu": 0}).mean("rates")
    )
    lead = hosts.sel(landscape=BOARD) - hosts.sel(landscape=HALVES)
    return [
        mean_is(f"extra hosts at contrast {c}", lead.sel({CONTRAST: c}), 0) for c in (1, 1.5, 2)
    ]


@PAPER.claim("sensitivity", "a steady decline")
def strong_aggregation(results: Results) -> list[Finding]:
    """At mu = 2, hosts on a checkerboard decline steadily with the contrast."""
    chosen = {"grid.boundary": "absorbing", "dispersal.mu": 2, "landscape": BOARD}
    hosts, steps = sensitivity(results).sel(chosen).mean("rates"), pairwise((0, 0.5, 1, 1.5, 2))
    return [
        mean_is(f"change in hosts from {a} to {b}", _change(hosts, a, b), below=0) for a, b in steps
    ]


@PAPER.claim("sensitivity", "no qualitative change")
def reflecting_edges(results: Results) -> list[Finding]:
    """With reflecting edges, fine variation still lowers host density and coarse raises it."""
    hosts = results["landscapes"].host_mean.sel({"grid.boundary": "reflecting"})
    return [
        mean_is("checkerboard from 0 to 0.8", _change(hosts.sel(landscape=BOARD), 0, 0.8), below=0),
        mean_is("half-and-half from 0 to 1.6", _change(hosts.sel(landscape=HALVES), 0, 1.6), 0),
    ]


@PAPER.claim("text", "no extinction")
def persistence(results: Results) -> list[Finding]:
    """Both species last on every mixed landscape."""
    outcome = results["landscapes"].outcome.sel({"grid.boundary": "absorbing"})
    return [always("coexistence", outcome.values == "coexist")]
