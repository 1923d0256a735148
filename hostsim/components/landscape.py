"""The sites' qualities.

A landscape returns those of the maps `fecundity`, `high_quality` and `capacity` that vary.
A map is an array (y, x), whose rows repeat if it has fewer than the grid.
"""

from collections.abc import Callable

import numpy as np

from hostsim.components.citations import AFTER_RIOLO, HASSELL_COMINS_MAY, REIGADA_AGUIAR, RIOLO
from hostsim.errors import BadInput
from hostsim.keys import Integer, Number, Share, spell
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


@component(
    "landscape",
    "checkerboard",
    CONTRAST | {"block": Integer(1, "sites along the side of a square", low=1)},
    citation=RIOLO,
    check=check_contrast,
)
def checkerboard(width: int, height: int, fecundity: float, contrast: float, block: int) -> Maps:
    """High quality where x + y, counted in blocks, is even; λ = fecundity ± contrast/2."""
    y, x = np.ogrid[: min(2 * block, height), :width]
    return two_qualities((x // block + y // block) % 2 == 0, fecundity, contrast)


@component("landscape", "half-and-half", CONTRAST, citation=RIOLO, check=check_contrast)
def half_and_half(width: int, fecundity: float, contrast: float) -> Maps:
    """High quality where x < width/2; λ = fecundity ± contrast/2."""
    return two_qualities(np.arange(width) < width / 2, fecundity, contrast)


@component(
    "landscape",
    "stripes",
    CONTRAST | {"width": Integer(1, "columns in a stripe", low=1)},
    citation=AFTER_RIOLO,
    check=check_contrast,
)
def stripes(grid_shape: tuple[int, int], fecundity: float, contrast: float, width: int) -> Maps:
    """Intercropping: columns of high and low quality in turn; λ = fecundity ± contrast/2."""
    return two_qualities(np.arange(grid_shape[1]) // width % 2 == 0, fecundity, contrast)


@component(
    "landscape",
    "random",
    CONTRAST
    | {
        "share": Share(0.5, "share of sites that are of high quality"),
        "clustering": Number(0, "the patches' scale, in sites; 0 for none", high=1e4),
    },
    citation=AFTER_RIOLO,
    check=check_contrast,
)
def random(
    draw: Callable[[], np.ndarray],
    fecundity: float,
    contrast: float,
    share: float,
    clustering: float,
) -> Maps:
    """Each replicate draws noise and blurs it by a Gaussian whose sd is `clustering`. Its highest
    sites are of high quality; λ = fecundity ± contrast/2."""
    field = draw()
    if clustering and field.size > 1:
        squares = np.fft.fftfreq(len(field))[:, None] ** 2 + np.fft.rfftfreq(field.shape[1]) ** 2
        scale = min(clustering, max(field.shape) / 2)  # more would only drown it in rounding
        blur = np.exp(-2 * (np.pi * scale) ** 2 * squares)
        field = np.fft.irfft2(np.fft.rfft2(field) * blur, field.shape)
    high, count = np.zeros(field.shape, bool), round(share * field.size)
    high.flat[np.argpartition(-field, max(0, count - 1), axis=None)[:count]] = True
    return two_qualities(high, fecundity, contrast)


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
