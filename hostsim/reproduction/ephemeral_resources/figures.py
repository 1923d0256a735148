"""Reigada & de Aguiar's figures."""

import itertools

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hostsim.figures import style
from hostsim.figures.axes import cells
from hostsim.figures.series import draw_series
from hostsim.reproduction.drawing import draw_coexistence, legend_above, representative, snapshots
from hostsim.reproduction.ephemeral_resources.studies import CHANCE, LARGEST, PAPER, RESOURCES
from hostsim.reproduction.paper import Results

ACROSS = "chance of a resource, pr"
SHOWN = 0.3, 0.5, 0.6, 0.8, 1


@PAPER.figure(2, "microcosm")
def microcosm(results: Results) -> Figure:
    """The model's panels: one box, and two boxes of which only emigrants reach the next."""
    figure, [row] = style.panels(1, 2)
    for axes, (name, title) in zip(
        row, {"none": "one box", "transfer": "two boxes"}.items(), strict=True
    ):
        run = results["microcosm"].sel(dispersal=name, replicate=0)
        draw_series(axes, run, may_take_logs=False)
        axes.set(title=title, ylabel="individuals")
    legend_above(figure, row[0])
    return figure


@PAPER.figure(3, "sizes")
def persistence(results: Results) -> Figure:
    """The share of replicates with each outcome, by lattice size and chance of a resource."""
    outcome = results["sizes"].outcome.astype(object).transpose(CHANCE, "grid.size", ...)
    swept = {
        ACROSS: outcome[CHANCE].values.tolist(),
        "sites along a side": outcome["grid.size"].values.tolist(),
    }
    titles = {"coexist": "both last", "hosts-only": "hosts alone last", "extinct": "both die out"}
    figure, [row] = style.panels(1, 3, (3.8, 3.5))
    for axes, (name, title) in zip(row, titles.items(), strict=True):
        mesh = cells(axes, {**swept}, (outcome == name).mean("replicate").values, vmin=0, vmax=1)
        axes.set_title(title)
    figure.colorbar(mesh, ax=row, label="share of replicates")
    return figure


@PAPER.figure(4, "capacities")
def series(results: Results) -> Figure:
    """Mean densities and resources, in the first replicate that coexists, or else the first."""
    figure, grid = style.panels(len(SHOWN), 2, (5.2, 2.2))
    for axes, (chance, name) in zip(grid.flat, itertools.product(SHOWN, RESOURCES), strict=True):
        runs = results["capacities"].sel({LARGEST: RESOURCES[name], CHANCE: chance})
        lasting, run = runs.outcome.values == "coexist", representative(runs)
        resource = run.mean_capacity
        axes.plot(
            run.generation, resource, color="#BBBBBB", linewidth=0.6, label="carrying capacity"
        )
        draw_series(axes, run, may_take_logs=False)
        axes.set(ylim=(0.01, 2e4), yscale="log")
        axes.set_title(
            f"{name}, pr = {chance}: {lasting.sum()} of {lasting.size} coexist", fontsize="medium"
        )
    legend_above(figure, grid[0, 0])
    return figure


@PAPER.figure(5, "capacities")
def occurrence(results: Results) -> Figure:
    """Who is in each site at the end, in the first replicate that coexists, or else the first."""
    shades = {"no resource": "white", "resource only": "black", "hosts": style.BLUE}
    shades["hosts and parasitoids"] = style.ORANGE
    figure, grid = style.panels(2, len(SHOWN), (2.6, 2.9))
    for axes, (name, chance) in zip(grid.flat, itertools.product(RESOURCES, SHOWN), strict=True):
        run = representative(results.job("capacities", {LARGEST: RESOURCES[name], CHANCE: chance}))
        layers = run.habitat[-1], run.final_hosts > 0, run.final_parasitoids > 0
        axes.imshow(
            np.sum(layers, axis=0), cmap=ListedColormap(list(shades.values())), vmin=-0.5, vmax=3.5
        )
        axes.set(
            xticks=[], yticks=[], title=f"pr = {chance}", ylabel=name if chance == SHOWN[0] else ""
        )
        axes.spines[:].set_visible(True)
    keys = [Patch(facecolor=shade, edgecolor="black", label=name) for name, shade in shades.items()]
    figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
    return figure


@PAPER.figure(6, "capacities")
def patterns(results: Results) -> Figure:
    """Where the two species are, in the first replicate that coexists, or else the first. A dot's
    area grows as the square root of its density, and grey sites hold a resource."""
    return snapshots(
        {
            f"{name}, pr = {chance}": representative(
                results.job("capacities", {LARGEST: largest, CHANCE: chance})
            )
            for name, largest in RESOURCES.items()
            for chance in (0.6, 1)
        }
    )


@PAPER.figure("readings", "readings")
def readings(results: Results) -> Figure:
    """Coexistence in short runs, if females drawn to a site without hosts die or fly on."""
    figure, [[axes]] = style.panels(size=(5.5, 4))
    for number, reading in enumerate(("die", "continue")):
        runs = results["readings"].sel({"dispersal.on_empty": reading})
        draw_coexistence(axes, runs, CHANCE, number, f"on_empty={reading}")
    axes.set_xlabel(ACROSS)
    legend_above(figure, axes)
    return figure
