"""The coexistence equilibria of a composed model, and their stability."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hostsim.api import Folder, Overrides, one_scenario
from hostsim.config.scenario import Scenario
from hostsim.errors import NoAnswer
from hostsim.theory.generation import Generation
from hostsim.theory.roots import find_roots, slopes
from hostsim.theory.waves import Waves

NEUTRAL = 1e-9
"""A modulus this close to 1 can't be told from it."""

NO_EQUILIBRIUM, SEVERAL, KINK = "no equilibrium", "several equilibria", "kink"


@dataclass(frozen=True)
class Stability:
    hosts: float
    parasitoids: float
    """In one site or, under pooled dispersal, in all together."""
    eigenvalues: np.ndarray | None
    """The larger first. None at a kink of the map, which only `equilibria` returns."""
    waves: Waves | None = None
    """For a uniform lattice under `nearest` dispersal."""
    notes: tuple[str, ...] = ()
    """What of the model the analysis leaves out."""

    @property
    def modulus(self) -> float:
        return float(abs(self._leading))

    @property
    def stable(self) -> bool:
        return self.modulus < 1 - NEUTRAL

    @property
    def verdict(self) -> str:
        if self.eigenvalues is None:
            return KINK
        return "stable" if self.stable else "unstable" if self.modulus > 1 + NEUTRAL else "neutral"

    @property
    def period(self) -> float | None:
        """Of a small oscillation, in generations. None if a disturbance doesn't oscillate."""
        angle = abs(cmath.phase(self._leading))
        return 2 * math.pi / angle if angle else None

    @property
    def _leading(self) -> complex:
        if self.eigenvalues is None:
            raise NoAnswer(explain([self]))
        return self.eigenvalues[0]


def stability(overrides: Overrides = (), *, config_dir: Folder | None = None) -> Stability:
    """The model's one coexistence equilibrium. Raises NoAnswer for none, several or a kink."""
    found = equilibria(overrides, config_dir=config_dir)
    if reason := explain(found):
        raise NoAnswer(reason)
    return found[0]


def equilibria(overrides: Overrides = (), *, config_dir: Folder | None = None) -> list[Stability]:
    """All coexistence equilibria, by rising host density."""
    return analyse(one_scenario("stability", overrides, config_dir).jobs[0].scenario())


def analyse(scenario: Scenario, on_compile: Callable[[], None] = lambda: None) -> list[Stability]:
    generation, found = Generation(scenario, on_compile), []
    spreads = scenario["dispersal.name"] == "nearest" and not scenario.components["landscape"].renew
    with np.errstate(all="ignore"):  # the search visits states in which a species dies out
        for root in find_roots(generation.log_growth, math.log(generation.scale)):
            state, rates = np.exp(root), slopes(generation.log_growth, root)
            eigenvalues = waves = None
            if rates is not None:
                jacobian = rates + np.eye(2)
                eigenvalues = _eigenvalues(jacobian)
                waves = Waves.of(jacobian, scenario) if spreads else None
            densities = generation.shares[..., 0].T * state
            notes = _notes(scenario, float(densities[densities > 0].min()))
            found.append(Stability(float(state[0]), float(state[1]), eigenvalues, waves, notes))
    return found


def verdict(found: list[Stability]) -> str:
    return found[0].verdict if len(found) == 1 else SEVERAL if found else NO_EQUILIBRIUM


def explain(found: list[Stability]) -> str:
    """Why there is no one answer, or "" if there is."""
    places = [f"{e.hosts:.6g} hosts and {e.parasitoids:.6g} females" for e in found]
    listed = "; ".join(f"{place} ({e.verdict})" for place, e in zip(places, found, strict=True))
    return {
        NO_EQUILIBRIUM: "the model has no equilibrium at which hosts and parasitoids coexist "
        "(densities up to 1e269 were searched).",
        SEVERAL: f"the model has several coexistence equilibria: {listed}.",
        KINK: f"the equilibrium, at {''.join(places)}, lies on a kink of the map: "
        "its slopes differ on the two sides, so no eigenvalues decide its stability.",
    }.get(verdict(found), "")


def _eigenvalues(jacobian: np.ndarray) -> np.ndarray:
    (a, b), (c, d) = jacobian.tolist()
    half_trace = (a + d) / 2
    spread = cmath.sqrt(((a - d) / 2) ** 2 + b * c)
    return np.array(sorted((half_trace + spread, half_trace - spread), key=abs, reverse=True))


def _notes(scenario: Scenario, sparsest: float) -> tuple[str, ...]:
    notes = []
    if (dispersal := scenario["dispersal.name"]) not in ("none", "pooled", "nearest"):
        notes.append(f"This is one isolated site: dispersal={dispersal} is left out.")
    if scenario.components["landscape"].renew:
        notes.append("The site is taken to be habitat for ever, with growth.capacity.")
    if scenario["noise.name"] != "none":
        notes.append(f"noise={scenario['noise.name']} is left out.")
    if scenario["interventions"]:
        notes.append("The interventions are left out.")
    if sparsest < scenario["extinction_threshold"]:
        notes.append("A density here is below extinction_threshold, so a run can't stay at it.")
    return tuple(notes)
