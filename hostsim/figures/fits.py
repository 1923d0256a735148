"""Counts beside the model that was fitted to them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from hostsim.figures import style
from hostsim.fitting.estimates import Fit


def fitted(fits: Sequence[Fit]) -> Figure:
    """A row for each experiment: the share against what was varied most, and against its fit."""
    figure, grid = style.panels(len(fits), 2, (5, 3.4))
    for (response, agreement), fit in zip(grid, fits, strict=True):
        experiment = fit.experiment
        observed = experiment.successes / experiment.trials
        expected = experiment.predict(fit.values, experiment.hosts, experiment.females)
        design = {"females": experiment.females, "hosts": experiment.hosts}
        other, across = sorted(design, key=lambda name: len(np.unique(design[name])))
        x, levels = design[across], np.unique(design[other])
        if len(levels) > len(style.COLOURS):
            response.scatter(x, observed, 12, style.BLUE, label="counted")
            response.scatter(x, expected, 14, style.VERMILION, marker="_", label="fitted")
        else:
            line = np.linspace(x.min(), x.max(), 200)
            for level, colour, marker in zip(levels, style.COLOURS, style.MARKERS, strict=False):
                rows, along = (
                    design[other] == level,
                    {across: line, other: np.full_like(line, level)},
                )
                name = f"{level:g} {other}" if level else "counted"
                response.scatter(
                    x[rows], observed[rows], 12, colour, marker=marker, alpha=0.6, label=name
                )
                response.plot(
                    line,
                    experiment.predict(fit.values, along["hosts"], along["females"]),
                    color=colour,
                )
        response.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        response.set(xlabel=across, ylabel=experiment.share, ylim=(-0.03, 1.03))
        agreement.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8)
        agreement.scatter(expected, observed, 12, style.BLUE, alpha=0.6)
        agreement.set(
            xlabel="fitted share", ylabel="counted share", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03)
        )
        agreement.set_aspect("equal")
    return figure
