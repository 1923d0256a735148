"""A scenario's landscape, as maps."""

from functools import partial

import numpy as np

from hostsim.config.scenario import Scenario
from hostsim.kernels.philox import LANDSCAPE, uniform_map
from hostsim.registry import Component, argument_names, call_by_name


def is_drawn(landscape: Component) -> bool:
    """Whether each replicate has a landscape of its own."""
    return "draw" in argument_names(landscape.function)


def landscape_tiles(scenario: Scenario, replicate: int = 0) -> dict[str, np.ndarray]:
    """The landscape's maps, whose rows repeat down the grid. Outside the study area, fecundity is
    NaN and capacity 0."""
    given = scenario.arguments("landscape")
    given["draw"] = partial(
        uniform_map, scenario["seed"], replicate, LANDSCAPE, given["grid_shape"]
    )
    even = {"fecundity": given["fecundity"], "capacity": given["capacity"], "high_quality": True}
    tiles = even | call_by_name(scenario.components["landscape"].function, given)
    if scenario.inside is not None:
        outside = {"fecundity": np.nan, "capacity": 0, "high_quality": False}
        tiles = {name: np.where(scenario.inside, tiles[name], outside[name]) for name in outside}
    return {name: np.atleast_2d(tile) for name, tile in tiles.items()}


def whole_map(tile: np.ndarray, scenario: Scenario) -> np.ndarray:
    repeats = 1 < len(tile) != scenario.height
    rows = tile[np.arange(scenario.height) % len(tile)] if repeats else tile
    return np.broadcast_to(rows, (scenario.height, scenario.width))
