"""pr is the chance that a site holds a resource."""

from itertools import pairwise

import numpy as np

from hostsim.components.dispersal.rings import ring_table
from hostsim.reproduction.ephemeral_resources.studies import (
    CHANCE,
    FIXED,
    LARGEST,
    PAPER,
    RESOURCES,
    VARIABLE,
    occupied,
)
from hostsim.reproduction.evidence import Finding, always, exact, exceeds, mean_is, usually
from hostsim.reproduction.paper import Results


def _outcomes(results: Results, largest: float, chance: float | slice) -> np.ndarray:
    return results["capacities"].outcome.sel({LARGEST: largest}).sel({CHANCE: chance}).values


@PAPER.claim(2, "extinction in a few generations")
def microcosm(results: Results) -> list[Finding]:
    """In one box or two, coexistence ends within the ten generations or so of an experiment."""
    runs = results["microcosm"]
    return [
        exact(
            f"with dispersal={name}, it ends in generation",
            int(runs.outcome_generation.sel(dispersal=name)[0]),
            below=11,
        )
        for name in runs.dispersal.values
    ]


@PAPER.claim(
    2, "both extinct", "The females die first. In one box the hosts then grow back.", revised=True
)
def hosts_die_too(results: Results) -> list[Finding]:
    """In the model's microcosms, the hosts die out too."""
    last = results["microcosm"].host_density.isel(generation=-1, replicate=0)
    return [
        exact(f"with dispersal={name}, hosts left", float(last.sel(dispersal=name)), below=0.1)
        for name in last.dispersal.values
    ]


@PAPER.claim(3, "only above 20 × 20", "On 20 × 20 they often last.")
def small_lattices(results: Results) -> list[Finding]:
    """The two species never last together on 20 × 20 sites or fewer."""
    outcome = results["sizes"].outcome
    return [
        always(f"on {n} × {n}, none", outcome.sel({"grid.size": n}).values != "coexist")
        for n in (10, 20)
    ]


@PAPER.claim(3, "coexistence")
def large_lattices(results: Results) -> list[Finding]:
    """On larger lattices they coexist where resources are common, pr ≥ 0.8."""
    outcome = results["sizes"].outcome.sel({CHANCE: slice(0.8, 1)})
    sizes = {"30 × 30": slice(30, 30), "40 × 40 and up": slice(40, None)}
    return [
        usually(f"on {name}, coexistence", outcome.sel({"grid.size": s}).values == "coexist")
        for name, s in sizes.items()
    ]


@PAPER.claim(4, "both extinct")
def scarce_resources(results: Results) -> list[Finding]:
    """Below pr = 0.4, both species die out."""
    return [always("extinction", _outcomes(results, FIXED, slice(0, 0.35)) == "extinct")]


@PAPER.claim(4, "hosts only", "It is a matter of chance, and both often last.", revised=True)
def hosts_alone(results: Results) -> list[Finding]:
    """At pr = 0.5, the hosts survive and the parasitoids don't."""
    outcomes = _outcomes(results, FIXED, 0.5)
    return [
        usually("hosts alone", outcomes == "hosts-only"),
        always("parasitoids gone", outcomes != "coexist"),
    ]


@PAPER.claim(4, "coexistence from 0.6")
def common_resources(results: Results) -> list[Finding]:
    """From pr = 0.6 on, both species last, with resources of fixed or of variable size."""
    return [
        usually(
            f"{name} at pr {chance}, coexistence", _outcomes(results, largest, chance) == "coexist"
        )
        for name, largest in RESOURCES.items()
        for chance in (0.6, 0.8, 1)
    ]


@PAPER.claim(4, "both abundant")
def variable_resources(results: Results) -> list[Finding]:
    """Larger, variable resources hold more of both species, and more parasitoids than hosts."""
    runs = results["capacities"][["host_mean", "parasitoid_mean", "outcome"]].sel({CHANCE: 0.8})
    means = runs.drop_vars("outcome").where(runs.outcome.astype(object) == "coexist")
    fixed, variable = (means.sel({LARGEST: largest}) for largest in (FIXED, VARIABLE))
    return [
        exceeds("at pr 0.8, extra hosts", variable.host_mean, fixed.host_mean),
        exceeds("extra females", variable.parasitoid_mean, fixed.parasitoid_mean),
        mean_is("females per host", variable.parasitoid_mean / variable.host_mean, 1),
    ]


@PAPER.claim(5, "rises with pr")
def shared_sites(results: Results) -> list[Finding]:
    """More sites hold both species as resources become commoner."""
    both = results.once(occupied).both.sel({LARGEST: FIXED})
    return [
        exceeds(f"gain from pr {a} to {b}", both.sel({CHANCE: b}), both.sel({CHANCE: a}))
        for a, b in pairwise((0.6, 0.8, 1))
    ]


@PAPER.claim(5, "present at fixed size; absent at variable")
def refuges(results: Results) -> list[Finding]:
    """At pr = 1, some sites have hosts without parasitoids, unless resources vary in size."""
    alone = results.once(occupied).hosts_only.sel({CHANCE: 1})
    return [
        mean_is("their share at fixed size", alone.sel({LARGEST: FIXED}), 0.01),
        mean_is("at variable size", alone.sel({LARGEST: VARIABLE}), below=0.01),
    ]


@PAPER.claim("text", "120 sites", "120 is the 11 × 11 square less its centre, not the disc.")
def sites_in_reach(results: Results) -> list[Finding]:
    """A reach of 6 covers 120 sites."""
    return [exact("sites", len(ring_table(6, 100)["offsets"]), 119.5, 120.5)]


@PAPER.claim("readings", "coexistence from 0.6", "Females that fly on find the last hosts.")
def flying_on(results: Results) -> list[Finding]:
    """Both species also last if females fly on past sites without hosts."""
    outcome = results["readings"].outcome.sel({"dispersal.on_empty": "continue"})
    return [
        usually(f"at pr {p:g}, coexistence", outcome.sel({CHANCE: p}).values == "coexist")
        for p in outcome[CHANCE].values
    ]
