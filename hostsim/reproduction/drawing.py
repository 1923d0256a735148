"""Panels that several papers' figures share."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hostsim.analysis import coexistence, mean_and_error
from hostsim.figures import style
from hostsim.figures.sweeps import draw_estimate


def representative(job: xr.Dataset) -> xr.Dataset:
    """The first replicate in which both species last, or else the first."""
    return job.isel(replicate=int(np.argmax(job.outcome.values == "coexist")))


def draw_means(axes: Any, values: xr.DataArray, key: str, number: int, name: str) -> None:
    found = mean_and_error(values)
    draw_estimate(axes, found[key].values, found["mean"], found.error, number, label=name)


def draw_coexistence(axes: Any, sweep: xr.Dataset, key: str, number: int, name: str) -> None:
    found = coexistence(sweep)
    errors = [found.probability - found.low, found.high - found.probability]
    x = found[key].values + 0.008 * (number - 1)  # so that equal intervals don't hide each other
    draw_estimate(axes, x, found.probability, errors, number, label=name)
    axes.set(ylim=(-0.03, 1.03), ylabel="probability of coexistence (95% interval)")


def legend_above(figure: Figure, axes: Any, columns: int = 4, title: str | None = None) -> None:
    entries = axes.get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=columns, frameon=False, title=title)


def snapshots(runs: dict[str, xr.Dataset]) -> Figure:
    """A row for each run: its last generation and those 5 and 10 before, as dots."""
    figure, grid = style.panels(len(runs), 3, (3.5, 3.5))
    for row, (name, run) in zip(grid, runs.items(), strict=True):
        shown = run.sel(frame=[int(run.frame[-1]) - back for back in (10, 5, 0)])
        y, x = np.indices(shown.hosts.shape[1:])
        full = (200 / len(x)) ** 2  # points², about a site's area
        peak = max(float(shown.hosts.max()), float(shown.parasitoids.max())) or 1
        for axes, generation in zip(row, shown.frame.values, strict=True):
            now = shown.sel(frame=generation)
            if "habitat" in now:
                axes.imshow(now.habitat, cmap="Greys", vmin=0, vmax=7)
            axes.scatter(x, y, full * np.sqrt(now.hosts / peak), style.HOST, linewidths=0)
            axes.scatter(
                x, y, full * np.sqrt(now.parasitoids / peak), style.ORANGE, linewidths=0, alpha=0.75
            )
            axes.set(xlim=(-0.5, len(x) - 0.5), ylim=(len(y) - 0.5, -0.5), xticks=[], yticks=[])
            axes.set_aspect("equal")
            axes.spines[:].set_visible(True)
            axes.set_title(f"generation {generation}", fontsize="medium")
        row[0].set_ylabel(f"{name}\n{run.outcome.item()}; largest dot {peak:,.0f}")
    species = {"hosts": style.HOST, "female parasitoids": style.ORANGE}
    dots = [Line2D([], [], color=c, marker="o", linestyle="", label=n) for n, c in species.items()]
    figure.legend(handles=dots, loc="outside upper center", ncols=2, frameon=False)
    return figure
