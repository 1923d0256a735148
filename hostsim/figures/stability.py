"""The stability diagram of a sweep over one or two keys."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hostsim.figures import style
from hostsim.figures.axes import cells, is_numeric, place

PATTERN = "stable, but waves grow"
SHADES = {
    "stable": style.BLUE,
    PATTERN: style.SKY,
    "neutral": "black",
    "unstable": style.ORANGE,
    "several equilibria": style.PURPLE,
    "kink": style.YELLOW,
    "no equilibrium": "#DDDDDD",
}

Row = Mapping[str, Any]


def stability_diagram(rows: Sequence[Row], swept: dict[str, Sequence[Any]]) -> Figure:
    """`rows` are those of `stability_table`."""
    figure, [[axes]] = style.panels(size=(6, 4.4))
    keyed = {tuple(row.get(key, ...) for key in swept): row for row in rows}

    def row_at(cell: tuple[Any, ...]) -> Row:
        """A job whose options lack a key answers for all its values."""
        return next(keyed[c] for c in itertools.product(*((v, ...) for v in cell)) if c in keyed)

    grid = [row_at(cell) for cell in itertools.product(*swept.values())]
    verdicts = [
        PATTERN if row["verdict"] == "stable" and row["wave_growth"] > 1 else row["verdict"]
        for row in grid
    ]
    if len(swept) == 2:
        codes = np.reshape([list(SHADES).index(v) for v in verdicts], [*map(len, swept.values())])
        colours = ListedColormap(list(SHADES.values()))
        cells(axes, swept, codes, cmap=colours, vmin=-0.5, vmax=len(SHADES) - 0.5)
    else:
        [(key, values)] = swept.items()
        x, modulus = place(axes.xaxis, key, values), np.array([row["modulus"] for row in grid])
        shades = [SHADES[verdict] for verdict in verdicts]
        if is_numeric(values):
            axes.plot(np.sort(x), modulus[np.argsort(x)], color=style.GREY, zorder=0)
        axes.scatter(x, modulus, 16, shades)
        axes.scatter(x, np.where(np.isnan(modulus), 0.02, np.nan), 30, shades, marker="s",
                     transform=axes.get_xaxis_transform())  # fmt: skip
        axes.update_datalim([(x.min(), 1), (x.max(), 1)])
        axes.autoscale_view()
        axes.axhline(1, color="black", linewidth=0.8, linestyle=":")
        axes.set_ylabel("modulus of the leading eigenvalue")
    shown = [Patch(color=shade, label=name) for name, shade in SHADES.items() if name in verdicts]
    figure.legend(handles=shown, loc="outside upper center", ncols=3, frameon=False)
    return figure
