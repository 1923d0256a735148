"""Reeve, Kerans & Chesson's figures and claims."""

import itertools
import math
from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

from hostsim import theory
from hostsim.components.citations import REEVE
from hostsim.figures import style
from hostsim.reproduction.drawing import legend_above
from hostsim.reproduction.evidence import Finding, exact, mean_is
from hostsim.reproduction.paper import Paper, Results, Study

PAPER = Paper(
    "aggregation", REEVE, {"boundaries": Study(smoke="attack.k=0.3,1.3 growth.fecundity=2,9")}
)

SAMPLERS = "hostsim.theory.sample_correlated, sample_regression"
BOUNDARY = "hostsim.theory.critical_value"
CASES: dict[str, Callable[[int, int], tuple[np.ndarray, np.ndarray]]] = {
    "Model A, ρ² = 0, k = 0.5": lambda n, seed: theory.sample_correlated(2, 1, 0.5, 0, n, seed),
    "Model A, ρ² = 1, k = 0.5": lambda n, seed: theory.sample_correlated(2, 1, 0.5, 1, n, seed),
    "Model B, ρ² = 1, k = 0.5, m = 0.5": lambda n, seed: theory.sample_regression(
        2, 1, 0.5, 1, 0.5, n, seed
    ),
    "Model B, ρ² = 1, k = 2, m = 0.5": lambda n, seed: theory.sample_regression(
        2, 1, 2, 1, 0.5, n, seed
    ),
}
PATCHES = 200
DASHES = "-", "-.", "--"


def _model(fecundity: float, correlation: float, m: float | None = None) -> list[str]:
    which = [] if m is None else ["attack=regression", f"attack.host_k={m}"]
    return [
        "scenario=aggregation",
        *which,
        f"growth.fecundity={fecundity}",
        f"attack.correlation={correlation}",
    ]


def _largest_stable_k(fecundity: float, correlation: float, m: float | None = None) -> float:
    """NaN if stability is not lost between k = 0.02 and 100."""
    try:
        return theory.critical_value(_model(fecundity, correlation, m), "attack.k", 0.02, 100)
    except theory.NoAnswer:
        return math.nan


def _model_a(results: Results) -> xr.DataArray:
    axes = {"correlation": np.array([0, 0.5, 0.75]), "fecundity": results.spaced(1.1, 10, 24)}
    found = [[_largest_stable_k(f, c) for f in axes["fecundity"]] for c in axes["correlation"]]
    return xr.DataArray(found, axes, list(axes))


def _model_b(results: Results) -> xr.DataArray:
    fecundities = np.exp(results.spaced(math.log(1.1), math.log(10), 12))
    axes = {
        "m": np.array([0.5, 1, 4]),
        "correlation": np.array([0, 0.5, 1]),
        "fecundity": fecundities,
    }
    found = [_largest_stable_k(f, c, m) for m, c, f in itertools.product(*axes.values())]
    return xr.DataArray(np.reshape(found, (3, 3, -1)), axes, list(axes))


def _patches(parasitism: bool) -> Figure:
    figure, grid = style.panels(2, 2)
    for axes, (title, sample) in zip(grid.flat, CASES.items(), strict=True):
        hosts, parasitoids = sample(PATCHES, 0)
        axes.scatter(hosts, -np.expm1(-parasitoids) if parasitism else parasitoids, 9, style.BLUE)
        up = "share parasitised" if parasitism else "parasitoids in the patch"
        axes.set(title=title, xlabel="hosts in the patch", ylabel=up)
    return figure


@PAPER.figure(1, calls=SAMPLERS)
def patches(results: Results) -> Figure:
    """Hosts and parasitoids in 200 patches, with means of 2 and 1."""
    return _patches(parasitism=False)


@PAPER.figure(2, "boundaries", calls=BOUNDARY)
def boundaries_a(results: Results) -> Figure:
    """Model A is stable below each line. Simulations that settle are full dots, and the others
    open ones; each ρ² is shifted a little along λ."""
    figure, [[axes]] = style.panels(size=(6.2, 4.6))
    runs = results["boundaries"].sel(replicate=0).transpose("attack.k", "growth.fecundity", ...)
    for number, correlation in enumerate(runs["attack.correlation"].values):
        colour, simulated = style.COLOURS[number], runs.sel({"attack.correlation": correlation})
        x, y = np.meshgrid(runs["growth.fecundity"] + 0.2 * (number - 1.5), runs["attack.k"])
        settled = (
            (simulated.host_cv < 1e-3) & (simulated.outcome.astype(object) == "coexist")
        ).values
        axes.scatter(
            x.ravel(), y.ravel(), 22, np.where(settled.ravel(), colour, "white"), edgecolors=colour
        )
        if correlation < 1:
            line = results.once(_model_a).sel(correlation=correlation)
            axes.plot(
                line.fecundity, line, DASHES[number], color=colour, label=f"ρ² = {correlation:g}"
            )
    axes.plot([], [], "o", color=colour, fillstyle="none", label="ρ² = 1")
    axes.set(xlabel="host fecundity λ", ylabel="clumping k", ylim=(0, None))
    legend_above(figure, axes)
    return figure


@PAPER.figure(3, calls=BOUNDARY)
def boundaries_b(results: Results) -> Figure:
    """Model B is stable below each line."""
    lines = results.once(_model_b)
    figure, [row] = style.panels(1, 3, (3.6, 3.5), sharey=True)
    for axes, m in zip(row, lines.m.values, strict=True):
        for number, correlation in enumerate(lines.correlation.values):
            line, colour = lines.sel(m=m, correlation=correlation), style.COLOURS[number]
            axes.plot(
                line.fecundity, line, DASHES[number], color=colour, label=f"ρ² = {correlation:g}"
            )
        axes.set(title=f"m = {m:g}", xlabel="host fecundity λ")
    row[0].set(ylabel="clumping of the error, k", ylim=(0, None))
    legend_above(figure, row[0])
    return figure


@PAPER.figure(4, calls=SAMPLERS)
def parasitism(results: Results) -> Figure:
    """Parasitism in the patches of Fig. 1, with an attack rate of 1."""
    return _patches(parasitism=True)


@PAPER.claim(2, "k < 1 at every λ")
def negative_binomial(results: Results) -> list[Finding]:
    """Without correlation, Model A is stable just for k < 1."""
    distance = np.abs(results.once(_model_a).sel(correlation=0).values - 1).max()
    return [exact("the boundary's largest distance from 1", distance, below=1e-6)]


@PAPER.claim(2, "the boundary moves down")
def correlation_destabilises(results: Results) -> list[Finding]:
    """In Model A, the closer parasitoids follow hosts, the smaller the stable region."""
    steps = np.diff(results.once(_model_a).values, axis=0)
    return [exact("the largest change in the boundary as ρ² rises", steps.max(), below=0)]


@PAPER.claim(2, "never stable")
def pure_regression(results: Results) -> list[Finding]:
    """With perfect correlation, Model A is never stable."""
    points = itertools.product(results.spaced(1.1, 10, 24), np.exp(results.spaced(-4, 3, 24)))
    least = min(theory.stability([*_model(f, 1), f"attack.k={k}"]).modulus for f, k in points)
    return [exact("the least modulus over λ and k", least, 1)]


@PAPER.claim(3, "upward, most at small λ")
def clumped_hosts(results: Results) -> list[Finding]:
    """In Model B with clumped hosts, m ≤ 1, following them widens the stable region."""
    lines = results.once(_model_b).sel(m=[0.5, 1], correlation=[0.5, 1]).values
    return [
        exact("the lowest boundary", lines.min(), 1),
        exact("its least fall from λ 1.1 to 10", (lines[..., 0] - lines[..., -1]).min(), 0),
    ]


@PAPER.claim(3, "negligible", "The shift is small only beside that at m = 0.5.")
def even_hosts(results: Results) -> list[Finding]:
    """In Model B at m = 4, correlation hardly moves the boundary: by under a tenth."""
    shift = abs(results.once(_model_b).sel(m=4) - 1)
    return [
        exact(f"largest shift at ρ² {c}", shift.sel(correlation=c).values.max(), below=0.1)
        for c in (0.5, 1)
    ]


@PAPER.claim(3, "never stable")
def error_is_needed(results: Results) -> list[Finding]:
    """Model B can't be stable with little error in the parasitoids' response, k = 100."""
    points = itertools.product(results.spaced(1.1, 10, 24), (0, 0.5, 1), (0.5, 1, 4))
    least = min(theory.stability([*_model(*point), "attack.k=100"]).modulus for point in points)
    return [exact("the least modulus over λ, ρ² and m", least, 1)]


@PAPER.claim(4, "clearest where least stable")
def density_dependence(results: Results) -> list[Finding]:
    """Parasitism follows host density most clearly in the less stable case of each model."""
    # Parasitism rises with parasitoids, so it has their ranks.
    a, b, c, d = np.array(
        [
            [stats.spearmanr(*sample(PATCHES, seed))[0] for seed in range(20)]
            for sample in CASES.values()
        ]
    )
    return [mean_is("extra rank correlation in A", b - a, 0), mean_is("in B", d - c, 0)]


@PAPER.claim("appendix", "equal", "The appendix drops the factor X inside the mean. Eq. 5 has it.")
def appendix(results: Results) -> list[Finding]:
    """Model B's mean survivors equal the appendix's E[(1 + aP(1 − ρ² + ρ²X/X̄)/k)^−k]."""
    samples = [theory.sample_regression(2, 1, 2, 1, 0.5, 10_000, seed) for seed in range(20)]
    ratios = [np.mean(x * np.exp(-p)) / np.mean((1 + x / 2 / 2) ** -2) for x, p in samples]
    return [mean_is("sampled over printed", ratios, 0.98, 1.02)]
