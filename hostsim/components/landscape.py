"""The sites' qualities.

A landscape returns those of the maps `fecundity`, `high_quality` and `capacity` that vary.
A map is an array (y, x), whose rows repeat if it has fewer than the grid.
"""

import numpy as np

from hostsim.components.citations import HASSELL_COMINS_MAY, REIGADA_AGUIAR, RIOLO
from hostsim.errors import BadInput
from hostsim.keys import Number, Share, spell
from hostsim.registry import component

Maps = dict[str, np.ndarray]

CONTRAST = {"contrast": Number(0.8, "λ on high-quality sites minus λ on low-quality sites")}


def two_qualities(high_quality: np.ndarray, fecundity: float, contrast: float) -> Maps:
    difference = np.where(high_quality, contrast / 2, -contrast / 2)
    return {"fecundity": fecundity + difference, "high_quality": high_quality}


def check_contrast(fecundity: float, contrast: float) -> None:
    if contrast > 2 * fecundity:
        raise BadInput(
            f"landscape.contrast={spell(contrast)} makes fecundity negative on low-quality "
            f"sites: it can be at most {spell(2 * fecundity)}, twice growth.fecundity."
        )


@component("landscape", "uniform", citation=HASSELL_COMINS_MAY)
def uniform() -> Maps:
    """All sites are alike."""
    return {}


@component("landscape", "checkerboard", CONTRAST, citation=RIOLO, check=check_contrast)
def checkerboard(width: int, fecundity: float, contrast: float) -> Maps:
    """High quality where x + y is even; λ = fecundity ± contrast/2."""
    y, x = np.ogrid[:2, :width]
    return two_qualities((x + y) % 2 == 0, fecundity, contrast)


@component("landscape", "half-and-half", CONTRAST, citation=RIOLO, check=check_contrast)
def half_and_half(width: int, fecundity: float, contrast: float) -> Maps:
    """High quality where x < width/2; λ = fecundity ± contrast/2."""
    return two_qualities(np.arange(width) < width / 2, fecundity, contrast)


def check_capacities(capacity: float, max_capacity: float | None) -> None:
    if max_capacity is not None and max_capacity < capacity:
        raise BadInput(
            f"landscape.max_capacity={spell(max_capacity)}: capacities are drawn from "
            "growth.capacity upward, so set growth.capacity to a number no larger."
        )


def capacity_range(capacity: float, max_capacity: float | None) -> dict[str, float]:
    return {"extra_capacity": 0.0 if max_capacity is None else max_capacity - capacity}


def allocate_resource(
    u: float, v: float, generation: int, probability: float, capacity: float, extra_capacity: float
) -> float:
    habitat = (u < probability) | (generation == 0)
    return capacity + v * extra_capacity if habitat else 0.0


@component(
    "landscape",
    "ephemeral",
    {
        "probability": Share(0.8, "chance that a site is habitat in a generation"),
        "max_capacity": Number(
            None, "k is drawn evenly from growth.capacity up to this", low=1e-15
        ),
    },
    citation=REIGADA_AGUIAR,
    check=check_capacities,
    prepare=capacity_range,
    renew=allocate_resource,
)
def ephemeral() -> Maps:
    """Each generation, each site is habitat by chance. In generation 0 all are."""
    return {}
