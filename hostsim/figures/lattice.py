"""Maps of a run. Row y = 0 is on top."""

import json
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hostsim.analysis.inputs import inside
from hostsim.errors import BadInput
from hostsim.figures import style

PIXELS = 500
"""A map with more sites along a side is drawn as the means of blocks."""
COLOURMAPS = {"hosts": "viridis", "parasitoids": "magma"}
PER_SITE = {"hosts": "hosts per site", "parasitoids": "female parasitoids per site"}


def one_replicate(result: xr.Dataset, replicate: int) -> xr.Dataset:
    if swept := [key for key in result.attrs.get("swept", ()) if key in result.dims]:
        raise BadInput(f"this draws one run: select a value of {', '.join(swept)} first.")
    if "replicate" not in result.dims:
        return result
    ran = result.replicate.values  # in a sweep, some may be padding
    ran = ran[result.outcome.values != ""] if "outcome" in result else ran
    if replicate not in ran:
        allowed = f"must be from {ran[0]} to {ran[-1]}" if len(ran) else "this job has not run"
        raise BadInput(f"replicate={replicate}: {allowed}.")
    return result.sel(replicate=replicate)


def config_of(result: xr.Dataset) -> dict[str, Any]:
    return json.loads(result.attrs.get("config", "{}"))


def coarse(values: np.ndarray) -> np.ndarray:
    """Block means, which leave NaN out."""
    blocks = [-(-side // PIXELS) for side in values.shape]
    if blocks == [1, 1]:
        return values
    known = ~np.isnan(values)
    sums, counts = np.where(known, values, 0).astype(float), known.astype(np.int32)
    for axis, block in enumerate(blocks):
        starts = np.arange(0, values.shape[axis], block)
        sums, counts = np.add.reduceat(sums, starts, axis), np.add.reduceat(counts, starts, axis)
    return sums / np.where(counts > 0, counts, np.nan)


def density_scale(values: np.ndarray) -> Normalize:
    """A square-root scale, on which a few outbreaks don't hide the rest."""
    occupied = values[values > 0]
    return PowerNorm(0.5, 0, float(np.quantile(occupied, 0.995)) if occupied.size else 1)


def draw_map(axes: Any, values: np.ndarray, colours: str, scale: Normalize | None = None) -> Any:
    height, width = values.shape
    image = axes.imshow(
        coarse(values),
        cmap=colormaps[colours].with_extremes(bad="#DDDDDD"),
        norm=scale,
        extent=(-0.5, width - 0.5, height - 0.5, -0.5),
        interpolation="nearest",
        aspect="equal" if 1 / 8 <= width / height <= 8 else "auto",
    )
    for axis, name in ((axes.xaxis, "x"), (axes.yaxis, "y")):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axis.set_label_text(name)
    return image


def draw_density(
    axes: Any, values: np.ndarray, species: str, scale: Normalize | None = None
) -> Any:
    scale = scale or density_scale(coarse(values))
    image = draw_map(axes, values, COLOURMAPS[species], scale)
    axes.figure.colorbar(image, ax=axes, label=PER_SITE[species], extend="max", shrink=0.9)
    if not (values > 0).any():
        axes.text(0.5, 0.5, f"no {species}", color="white", ha="center", transform=axes.transAxes)
    return image


def blocks_note(result: xr.Dataset) -> str:
    rows, columns = (-(-result.sizes[side] // PIXELS) for side in ("y", "x"))
    return "" if rows == columns == 1 else f"\n(means of {columns} × {rows} sites)"


def landscape(result: xr.Dataset, replicate: int = 0) -> Figure:
    """Fecundity by site, and the last habitat of a landscape that renews."""
    inside(result)
    run, layers = one_replicate(result, replicate), {}
    layers["host fecundity λ"] = run.fecundity
    if "capacity" in run and run.capacity.sizes.get("frame", 1):
        last = run.capacity.isel(frame=-1, missing_dims="ignore")
        when = f" in generation {int(last.frame)}" if "frame" in last.coords else ""
        layers[f"carrying capacity{when}"] = last.where(np.isfinite(last))
    elif "habitat" in run and run.sizes["frame"]:
        layers[f"habitat (1) in generation {int(run.frame[-1])}"] = run.habitat.isel(frame=-1)
    figure, [row] = style.panels(1, len(layers), (4.8, 4))
    for axes, (name, layer) in zip(row, layers.items(), strict=True):
        values = layer.where(inside(run)).values.astype(float)
        known = values[~np.isnan(values)]
        low, high = (known.min(), known.max()) if known.size else (0, 1)
        scale = Normalize(low, high) if low < high else Normalize(0, 2 * high or 1)
        figure.colorbar(draw_map(axes, values, "cividis", scale), label=name, shrink=0.9)
        axes.set_title(name + (blocks_note(run) if low < high else f" = {low:g} in every site"))
    return figure


def maps(result: xr.Dataset, replicate: int = 0) -> Figure:
    """Hosts and parasitoids in the last generation, and their means over the window."""
    inside(result)
    run = one_replicate(result, replicate)
    last = run.outcome_generation if run.outcome == "unbounded" else run.generation[-1]
    figure, axes = style.panels(2, 2, (4.8, 4))
    for column, species in enumerate(COLOURMAPS):
        names = f"final_{species}", f"{species.removesuffix('s')}_mean_map"
        final, mean = (run[name].where(inside(run)).values for name in names)
        low, high = np.nanquantile(coarse(mean), [0, 0.995])
        draw_density(axes[0, column], final, species)
        draw_density(
            axes[1, column], mean, species, Normalize(low, high) if high > 1.001 * low else None
        )
        for row, when in enumerate((f"generation {int(last)}", "mean over the window")):
            axes[row, column].set_title(f"{species}, {when}{blocks_note(run)}")
    return figure
