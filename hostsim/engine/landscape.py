"""A scenario's landscape, as maps."""

import numpy as np

from hostsim.config.scenario import Scenario
from hostsim.registry import call_by_name


def landscape_tiles(scenario: Scenario) -> dict[str, np.ndarray]:
    """The landscape's maps, whose rows repeat down the grid."""
    given = scenario.arguments("landscape")
    even = {"fecundity": given["fecundity"], "capacity": given["capacity"], "high_quality": True}
    varying = call_by_name(scenario.components["landscape"].function, given)
    return {name: np.atleast_2d(tile) for name, tile in (even | varying).items()}


def whole_map(tile: np.ndarray, scenario: Scenario) -> np.ndarray:
    rows = (
        tile[np.arange(scenario.height) % len(tile)] if 1 < len(tile) != scenario.height else tile
    )
    return np.broadcast_to(rows, (scenario.height, scenario.width))
