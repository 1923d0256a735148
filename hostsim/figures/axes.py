"""A swept key as an axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hostsim.figures.style import literal
from hostsim.keys import spell


def is_numeric(values: Sequence[Any]) -> bool:
    return all(isinstance(v, int | float) and not isinstance(v, bool) and v == v for v in values)


def label(value: Any) -> str:
    return literal(spell(None if value != value else value))


def place(axis: Any, key: str, values: Sequence[Any], evenly: bool = False) -> np.ndarray:
    """Label an axis, and return where the values lie on it. Names are spaced evenly."""
    axis.set_label_text(literal(key))
    if is_numeric(values) and not evenly:
        return np.array(values, float)
    ticks = range(0, len(values), -(-len(values) // 12))
    axis.set_ticks(ticks, [label(values[tick]) for tick in ticks])
    return np.arange(len(values), dtype=float)


def cells(axes: Any, swept: dict[str, Sequence[Any]], values: np.ndarray, **style: Any) -> Any:
    """A heat map of values[i, j], for the two keys in `swept`: the first across, the second up."""
    edges = []
    for number, (key, labels) in enumerate(swept.items()):
        order = np.argsort(labels) if is_numeric(labels) else np.arange(len(labels))
        ordered, values = [labels[i] for i in order], values.take(order, number)
        steps = np.diff(ordered) if is_numeric(labels) else np.ones(0)
        uneven = not len(steps) or steps.max() > 1.5 * steps.min()
        centres = place((axes.xaxis, axes.yaxis)[number], key, ordered, uneven)
        half = 0.5 if uneven else steps.mean() / 2
        edges.append([centres[0] - half, *(centres[1:] + centres[:-1]) / 2, centres[-1] + half])
    return axes.pcolormesh(*edges, values.T, rasterized=True, **style)
