"""Whether `nearest` dispersal breaks up an even lattice: the growth of small waves on it."""

import math
from dataclasses import dataclass

import numpy as np

from hostsim.config.scenario import Scenario

WAVENUMBERS = np.linspace(0, math.pi, 25)
_BLOCK = np.outer(1 + 2 * np.cos(WAVENUMBERS), 1 + 2 * np.cos(WAVENUMBERS))


@dataclass(frozen=True)
class Waves:
    """Waves cos(kx·x + ky·y) far from any edge. Wavenumbers are in radians per site."""

    jacobian: np.ndarray
    """Of ln h and ln f by ln H and ln F."""
    host_rate: float
    parasitoid_rate: float
    mu: float
    include_home: bool

    wavenumbers = WAVENUMBERS

    @classmethod
    def of(cls, jacobian: np.ndarray, scenario: Scenario) -> "Waves":
        names = "host_rate", "parasitoid_rate", "mu", "include_home"
        return cls(jacobian, *(scenario[f"dispersal.{name}"] for name in names))

    def growth(self, kx: np.ndarray | float, ky: np.ndarray | float = 0.0) -> np.ndarray:
        """The factor by which a wave's amplitude grows in a generation."""
        return self._growth((1 + 2 * np.cos(kx)) * (1 + 2 * np.cos(ky)))

    def fastest(self) -> tuple[float, float, float]:
        """The largest growth over `wavenumbers` in both directions, and its kx and ky."""
        growth = self._growth(_BLOCK)
        ky, kx = divmod(int(growth.argmax()), len(WAVENUMBERS))
        return float(growth.max()), float(WAVENUMBERS[kx]), float(WAVENUMBERS[ky])

    def _growth(self, block: np.ndarray) -> np.ndarray:
        """`block` is a wave's sum over the 3 × 3 block, relative to its centre."""
        kept = (block - (not self.include_home)) / (8 + self.include_home)
        hosts, females = (1 - rate * (1 - kept) for rate in (self.host_rate, self.parasitoid_rate))
        drawn = self.parasitoid_rate * self.mu * (1 - kept**2)  # females toward crests of hosts
        (a, b), (c, d) = self.jacobian
        half_trace = (hosts * a + drawn * b + females * d) / 2
        determinant = hosts * females * (a * d - b * c)
        spread = np.sqrt(np.abs(half_trace**2 - determinant))
        real = half_trace**2 >= determinant
        return np.where(real, np.abs(half_trace) + spread, np.sqrt(np.abs(determinant)))
