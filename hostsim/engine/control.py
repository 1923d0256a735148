"""Between a band's dispersal and its record: interventions, and the study area's edge."""

import numpy as np

from hostsim.engine.layout import Layout
from hostsim.inputs.interventions import (
    COLUMNS,
    EVERY,
    FEMALE_SURVIVAL,
    GENERATION,
    HOST_SURVIVAL,
    NEW_FEMALES,
    NEW_HOSTS,
    X,
    Y,
)
from hostsim.kernels.lattice import Lattice, band_rows, surviving

ROW = len(COLUMNS)


def schedule(table: np.ndarray, layout: Layout) -> dict[str, np.ndarray]:
    """Row numbers sorted by band, after those for everywhere, and where each group starts."""
    groups = np.where(table[:, Y] < 0, 0, table[:, Y] // layout.band + 1).astype(np.int64)
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], np.arange(layout.bands + 2))
    return {"interventions": table, "intervention_order": order, "intervention_starts": starts}


def adjust(lattice: Lattice, y: int) -> float:
    """For the band at row y. The threshold comes first, so that it spares a release."""
    stride, rows = lattice.stride, band_rows(lattice, y)
    hosts, females = lattice.hosts + y * stride, lattice.females + y * stride
    threshold = lattice.threshold if lattice.generation else 0.0
    for i in range(rows * stride):
        hosts[i], females[i] = surviving(hosts[i], threshold), surviving(females[i], threshold)

    order, starts, band = lattice.intervention_order, lattice.intervention_starts, y // lattice.band
    wide, local, wide_end, local_end = starts[0], starts[band + 1], starts[1], starts[band + 2]
    while wide < wide_end or local < local_end:  # merged, to keep the order of the plan
        everywhere = local == local_end or (wide < wide_end and order[wide] < order[local])
        row = lattice.interventions + ROW * order[wide if everywhere else local]
        wide, local = wide + everywhere, local + (not everywhere)
        since, every = lattice.generation - int(row[GENERATION]), int(row[EVERY])
        if since != 0 and (since < 0 or every == 0 or since % every):
            continue
        first = 1 if everywhere else (int(row[Y]) - y) * stride + int(row[X]) + 1
        for line in range(rows if everywhere else 1):
            start = first + line * stride
            for i in range(start, start + (lattice.width if everywhere else 1)):
                hosts[i] = hosts[i] * row[HOST_SURVIVAL] + row[NEW_HOSTS]
                females[i] = females[i] * row[FEMALE_SURVIVAL] + row[NEW_FEMALES]

    if lattice.masked:  # hosts there are removed like all others without habitat
        outside = lattice.outside + y * stride
        for i in range(rows * stride):
            females[i] = 0.0 if outside[i] > 0 else females[i]
    return 0.0
