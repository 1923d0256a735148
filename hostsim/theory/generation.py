"""One generation of a composed model, as a map of two numbers: hosts and females."""

from collections.abc import Callable

import numpy as np

from hostsim.components.dispersal.pooled import site_shares
from hostsim.config.scenario import Scenario
from hostsim.engine.landscape import landscape_tiles, whole_map
from hostsim.engine.probe import Probe
from hostsim.errors import BadInput

MAX_KINDS = 64
"""Of site, under pooled dispersal."""
MAX_SITES = 10**8


class Generation:
    """The state is one site's densities or, under pooled dispersal, the pool's totals."""

    def __init__(self, scenario: Scenario, on_compile: Callable[[], None] = lambda: None) -> None:
        self.pooled = scenario["dispersal.name"] == "pooled"
        self.kinds, self.counts = _kinds_of_site(scenario, self.pooled)
        self.shares = np.ones((2, len(self.counts), 1))
        if self.pooled:
            high = self.kinds[2, :, 0] > 0
            sites = self.counts[high].sum(), self.counts[~high].sum()
            for species, name in enumerate(("host", "parasitoid")):
                shares = site_shares(scenario[f"dispersal.{name}_preference"], *sites)
                self.shares[species, :, 0] = np.where(high, *shares)
        self.shares[0] *= self.kinds[1] > 0  # hosts can't live without habitat
        self.scale = self.counts.sum() / (scenario["parasitoid.attack_rate"] or 1)
        """Around where equilibria are likely."""
        self._probe = Probe(scenario, on_compile)

    def log_growth(self, log_state: np.ndarray) -> np.ndarray:
        """ln(H′/H) and ln(F′/F), for states (2, n) given as ln H and ln F."""
        state = np.exp(log_state)
        hosts, females = self.shares * state[:, None]
        return np.log(self.counts @ self._probe.offspring(hosts, females, *self.kinds) / state)


def _kinds_of_site(scenario: Scenario, pooled: bool) -> tuple[np.ndarray, np.ndarray]:
    """Fecundity, capacity and quality (3, kinds, 1), and the number of sites of each kind."""
    landscape = f"landscape={scenario['landscape.name']}"
    if scenario.width * scenario.height > MAX_SITES:
        raise BadInput(f"the grid has more than {MAX_SITES:,} sites, the limit of this analysis.")
    tiles = landscape_tiles(scenario)
    maps = [tiles[name] for name in ("fecundity", "capacity", "high_quality")]
    if pooled and scenario.components["landscape"].renew:
        raise BadInput(f"{landscape} changes by chance, so a pool on it has no equilibrium.")
    if not pooled and all(tile.size == 1 for tile in maps):
        return np.array(maps, float), np.ones(1)
    sites = np.array([whole_map(tile, scenario).ravel() for tile in maps], float)
    kinds, counts = _distinct_columns(sites[:, ~np.isnan(sites[0])])
    if pooled and len(counts) > MAX_KINDS:
        raise BadInput(f"{landscape} has more than the limit of {MAX_KINDS} kinds of site.")
    if not pooled and len(counts) > 1:
        raise BadInput(
            f"the sites of {landscape} differ, so there is no one local model. Analyse each kind "
            "with landscape=uniform and its growth.fecundity, or all with dispersal=pooled."
        )
    return kinds[..., None], counts if pooled else np.ones(1)


def _distinct_columns(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like np.unique, which would sort them all. Stops once there are too many."""
    found: list[np.ndarray] = []
    counts = []
    while columns.size and len(found) <= MAX_KINDS:
        same = (columns == columns[:, :1]).all(axis=0)
        found.append(columns[:, 0])
        counts.append(same.sum())
        columns = columns[:, ~same]
    return np.transpose(found), np.array(counts, float)
