"""The compiled local equations, asked about any densities without a lattice around them."""

import ctypes
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from hostsim.config.scenario import Scenario
from hostsim.engine.layout import address
from hostsim.engine.step import assemble_interaction
from hostsim.kernels.lattice import Lattice

_POINTER, _INTEGER = ctypes.c_void_p, ctypes.c_int64
_INTERACT = ctypes.CFUNCTYPE(ctypes.c_double, _POINTER, _INTEGER, _INTEGER, _POINTER, _POINTER)
_INPUTS = ("hosts", "females", "fecundity", "capacity", "high_quality")


class Probe:
    def __init__(self, scenario: Scenario, on_compile: Callable[[], None] = lambda: None) -> None:
        stage = assemble_interaction(scenario, on_compile)
        self._interact = _INTERACT(stage.address)
        self._words, self._held = stage.pack()
        self._lattice = Lattice(quality_period=1, capacity_period=1)
        self._lattice.interact_values = address(self._words)
        self._lattice.brood_size, self._lattice.low_brood_size = scenario.brood_sizes

    def offspring(
        self,
        hosts: np.ndarray,
        females: ArrayLike,
        fecundity: ArrayLike,
        capacity: ArrayLike,
        high_quality: ArrayLike,
    ) -> np.ndarray:
        """h and f, along a new first axis. The other arguments broadcast to `hosts`."""
        rows = np.empty((len(_INPUTS) + 2, *hosts.shape))
        rows[0], rows[1], rows[2], rows[3] = hosts, females, fecundity, capacity
        rows[4] = high_quality
        start, step, lattice = address(rows), hosts.size * rows.itemsize, self._lattice
        lattice.stride = lattice.piece = max(1, hosts.size)
        for k, name in enumerate(_INPUTS):
            setattr(lattice, name, start + k * step)
        h = start + len(_INPUTS) * step
        self._interact(ctypes.addressof(lattice), 0, min(1, hosts.size), h, h + step)
        return rows[-2:]
