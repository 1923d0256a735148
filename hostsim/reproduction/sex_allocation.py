"""Schreiber, Fox & Getz's figures and claims."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hostsim import theory
from hostsim.components.citations import SCHREIBER
from hostsim.figures import style
from hostsim.reproduction.drawing import legend_above
from hostsim.reproduction.evidence import Finding, exact
from hostsim.reproduction.paper import Paper, Results, Study

PAPER = Paper("sex-allocation", SCHREIBER, {"strategies": Study()})

SHARES = np.linspace(0, 1, 601)


def _allocation() -> np.ndarray:
    return np.transpose([theory.sex_allocation_ess(share, (1, 0.2)) for share in SHARES])


def _strategies(results: Results) -> xr.Dataset:
    """The coESS over λ₂ and θ₂, with sex allocation (`evolved`) and without."""
    lows = np.r_[results.spaced(1.01, 1.99, 100), results.spaced(2.02, 6, 60)]
    axes = {
        "evolved": np.array([True, False]),
        "theta": results.spaced(0.01, 0.99, 100),
        "low": lows,
    }
    found = [
        [
            [theory.coess((2, low), (1, theta), 0.1, evolved) for low in lows]
            for theta in axes["theta"]
        ]
        for evolved in (True, False)
    ]
    measures = {
        "index": lambda each: each.stability_index,
        "hosts": lambda each: each.hosts,
        "poor_hosts": lambda each: each.host_preference[1],
        "good_females": lambda each: each.parasitoid_preference[0],
    }
    values = {
        name: (list(axes), np.vectorize(get)(np.array(found))) for name, get in measures.items()
    }
    return xr.Dataset(values, axes)


def _with_and_without(results: Results, lows: slice = slice(1, 2)) -> tuple[xr.Dataset, xr.Dataset]:
    grid = results.once(_strategies).sel(low=lows)
    return grid.isel(evolved=0), grid.isel(evolved=1)


@PAPER.figure(1, calls="hostsim.theory.sex_allocation_ess")
def allocation(results: Results) -> Figure:
    """The ESS for sex allocation, with θ = (1, 0.2) and ψ = (1, 1). Dotted lines part its three
    regimes."""
    figure, [[axes]] = style.panels(size=(5.5, 4))
    for q, name, colour, dashes in zip(
        _allocation(), "₁₂", style.COLOURS, ("-", "--"), strict=False
    ):
        axes.plot(SHARES, q, dashes, color=colour, label=f"q{name}*")
    for share in (0.2 / 1.2, 0.5):
        axes.axvline(share, color=style.GREY, linestyle=":")
    axes.set(xlabel="share of parasitised hosts in patch 1, π₁", ylabel="share of daughters")
    legend_above(figure, axes)
    return figure


@PAPER.figure(2, calls="hostsim.theory.coess")
def stable_region(results: Results) -> Figure:
    """Where the coESS is stable, with λ₁ = 2, θ₁ = 1 and a = 0.1. The dot is the scenario's."""
    figure, [row] = style.panels(1, 2, (4.2, 3.9), sharey=True)
    titles = "with sex allocation", "half the eggs female"
    for axes, grid, title in zip(row, _with_and_without(results), titles, strict=True):
        axes.contourf(grid.low, grid.theta, grid["index"], [0, 1], colors=[style.SKY])
        axes.plot(1.2, 0.2, "o", color="black")
        axes.set(title=title, xlabel="host fecundity in patch 2, λ₂", xlim=(1, 2), ylim=(0, 1))
    row[0].set_ylabel("survival of daughters in patch 2, θ₂")
    figure.legend(
        handles=[Patch(color=style.SKY, label="stable")], loc="outside upper center", frameon=False
    )
    return figure


@PAPER.claim(1, "q₁ ≥ ½ ≥ q₂")
def daughters_in_good_patches(results: Results) -> list[Finding]:
    """At least half the eggs are female in the good patch, and at most half in the poor."""
    first, second = _allocation()
    return [
        exact("least q₁", first.min(), 0.499999),
        exact("largest q₂", second.max(), below=0.500001),
    ]


@PAPER.claim("text", "β₁ > ½")
def search_in_good_patches(results: Results) -> list[Finding]:
    """Co-evolved parasitoids search mostly where hosts are more fecund."""
    return [
        exact("least β₁ for λ₂ < λ₁", float(_with_and_without(results)[0].good_females.min()), 0.5)
    ]


@PAPER.claim(
    "text",
    "twice as many",
    "The factor is 1 + P̂₁/2P̂₂, which is 2 only where λ₂ = √λ₁. For the odds α₂/α₁ it is "
    "2 + P̂₁/P̂₂, so there twice is a lower bound.",
    revised=True,
)
def twice_the_eggs(results: Results) -> list[Finding]:
    """Sex allocation makes hosts lay twice as many eggs in the poor patch."""
    evolved, even = (each.poor_hosts * each.hosts for each in _with_and_without(results))
    factor = (evolved / even).values
    return [
        exact("least factor for λ₂ < λ₁", factor.min(), 1.8),
        exact("greatest", factor.max(), below=2.2),
    ]


@PAPER.claim("text", "α₂* < α̃₂", "A misprint: α₁ falls, so α₂ must rise.")
def printed_inequality(results: Results) -> list[Finding]:
    """As printed after eq. 7, sex allocation lowers the share of hosts in patch 2."""
    evolved, even = _with_and_without(results)
    return [exact("the least change in α₂", float((evolved - even).poor_hosts.min()), below=0)]


@PAPER.claim(2, "stabilising if λ₁ > λ₂, else destabilising")
def stabilising(results: Results) -> list[Finding]:
    """Sex allocation lowers the stability index if λ₁ > λ₂, and raises it otherwise."""
    sides = (_with_and_without(results, lows) for lows in (slice(1, 2), slice(2, None)))
    below, above = ((evolved - even)["index"] for evolved, even in sides)
    return [
        exact("largest change for λ₂ < λ₁", float(below.max()), below=0),
        exact("least for λ₂ > λ₁", float(above.min()), 0),
    ]


@PAPER.claim(2, "stable only with sex allocation")
def rescue(results: Results) -> list[Finding]:
    """Sex allocation can stabilise simulated populations that patch choice alone doesn't."""
    runs = results["strategies"]
    evolved, even = (runs.host_density.values.reshape(runs.job.size, -1)[k, -200:] for k in (0, -1))
    swings = [np.ptp(run) / run.max() if run.any() else 1 for run in (evolved, even)]
    return [
        exact("late swing of hosts with it", swings[0], below=1e-6),
        exact("without it", swings[1], 0.1),
    ]


@PAPER.claim("appendix", "ca", "A misprint for cb, which the formula that follows it uses.")
def appendix(results: Results) -> list[Finding]:
    """Sex allocation turns the females per host in the two patches from (a, b) into (2a, ca)."""
    evolved, even = (
        np.divide(each.parasitoid_preference, each.host_preference) * each.parasitoids / each.hosts
        for each in (theory.coess(), theory.coess(sex_allocation=False))
    )
    c = 2 * theory.coess().female_fraction[1]  # equal to 1 / (1 + P̂₁ / 2P̂₂)
    return [exact("the second over ca", evolved[1] / (c * even[0]), 0.999, 1.001)]
