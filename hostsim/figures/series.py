"""A run's mean densities through time."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hostsim.figures import style
from hostsim.figures.lattice import PER_SITE, config_of, one_replicate

POINTS = 4000
"""A longer series is drawn by its extremes in as many intervals, which looks the same."""
WIDE_RANGE = 1e4
"""A peak this many times a typical density calls for a logarithmic axis."""
LINES = {
    "hosts": ("host_density", style.HOST),
    "parasitoids": ("parasitoid_density", style.PARASITOID),
}


def series(result: xr.Dataset, replicate: int = 0) -> Figure:
    """The whole run, and below it the last hundred generations."""
    run = _until_ended(one_replicate(result, replicate))
    spans = [run] + ([run.isel(generation=slice(-101, None))] if len(run.generation) > 300 else [])
    figure, axes = style.panels(len(spans), 1, (7.5, 3))
    for [each], span in zip(axes, spans, strict=True):
        draw_series(each, span)
    axes[0, 0].set_title(_outcome(run), loc="left")
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False
    )
    return figure


def draw_series(axes: Any, run: xr.Dataset, may_take_logs: bool = True) -> None:
    both = np.array([run[name].values for name, _ in LINES.values()])
    shown, label = (
        _scaled(both, "density per site") if may_take_logs else (both, "density per site")
    )
    for values, (species, (_, colour)) in zip(shown, LINES.items(), strict=True):
        x = run.generation.values
        if len(x) > 2 * POINTS:
            starts = np.linspace(0, len(x), POINTS, endpoint=False).astype(int)
            extremes = [extreme.reduceat(values, starts) for extreme in (np.fmin, np.fmax)]
            x, values = x[starts].repeat(2), np.ravel(extremes, "F")
        marker = style.MARKERS[species == "parasitoids"] if len(x) < 40 else None
        look = {"linewidth": 0.9 if len(x) < 2000 else 0.5, "zorder": 2 + (species == "hosts")}
        axes.plot(x, values, color=colour, label=species, marker=marker, markersize=4, **look)
    axes.set(xlabel="generation", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if shown is both:
        axes.set_ylim(bottom=0)


def phase_plane(result: xr.Dataset, replicate: int = 0) -> Figure:
    """Parasitoids against hosts, with the window in colour."""
    run = _until_ended(one_replicate(result, replicate)).isel(generation=slice(-20 * POINTS, None))
    figure, [[axes]] = style.panels(size=(5, 4.6))
    (x, across), (y, up) = (_scaled(run[LINES[s][0]].values, PER_SITE[s]) for s in LINES)
    window = min(config_of(run).get("output", {}).get("window", len(x)), len(x))
    if window < len(x):
        axes.plot(
            x[: -window + 1 or None],
            y[: -window + 1 or None],
            color="#CCCCCC",
            linewidth=0.6,
            label="before",
        )
    late = f"generations {int(run.generation[-window])} to {int(run.generation[-1])}"
    axes.plot(
        x[-window:], y[-window:], ".-", color=style.BLUE, linewidth=0.5, markersize=3, label=late
    )
    axes.plot(x[-1], y[-1], "D", color=style.VERMILION, label="end")
    axes.set(xlabel=across, ylabel=up)
    for values, limit in ((x[-window:], axes.set_xlim), (y[-window:], axes.set_ylim)):
        if np.isfinite(values).all() and (span := np.ptp(values)) > 0.01 * abs(values[-1]):
            limit(values.min() - 0.15 * span, values.max() + 0.15 * span)  # not an early outbreak's
    axes.set_title(_outcome(run), loc="left")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _until_ended(run: xr.Dataset) -> xr.Dataset:
    """Nothing changes once everyone is gone or the hosts have overflowed."""
    if "outcome" in run and run.outcome.item() in ("extinct", "unbounded"):
        return run.sel(generation=slice(None, int(run.outcome_generation)))
    return run.sel(generation=run.generation[run.host_density.notnull()])


def _outcome(run: xr.Dataset) -> str:
    if "outcome" not in run:
        return ""
    which = f"replicate {int(run.replicate)}: " if "replicate" in run.coords else ""
    return style.literal(f"{which}{run.outcome.item()} at generation {int(run.outcome_generation)}")


def _scaled(values: np.ndarray, label: str) -> tuple[np.ndarray, str]:
    """Logarithms are taken here, since matplotlib's own log axis overflows near 1e280."""
    positive = values[values > 0]
    if not positive.size or positive.max() / WIDE_RANGE < np.median(positive):
        return values, label
    return np.log10(np.where(values > 0, values, np.nan)), f"log₁₀ {label}"
