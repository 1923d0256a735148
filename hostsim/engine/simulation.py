"""One replicate in memory: its arrays, and the threads that advance them."""

import ctypes
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from hostsim.config.scenario import Scenario
from hostsim.engine import control
from hostsim.engine.landscape import landscape_tiles, whole_map
from hostsim.engine.layout import Layout, address
from hostsim.engine.step import Step
from hostsim.kernels.lanes import WIDTH
from hostsim.kernels.lattice import BOUNDARIES, TALLIES, Lattice
from hostsim.kernels.maths import SMALLEST
from hostsim.registry import call_by_name


class Simulation:
    def __init__(
        self, scenario: Scenario, step: Step, replicate: int, frame_slots: int, threads: int = 1
    ) -> None:
        self.scenario, self.step = scenario, step
        self.layout = layout = Layout(scenario.width, scenario.height)
        self._held: list[Any] = []  # what compiled code points to
        renews = "renew" in step.stages

        self.maps = {
            name: layout.new_map() for name in ("hosts", "females", "host_sums", "female_sums")
        }
        self.tallies = np.zeros((layout.bands, TALLIES))
        self.series = np.zeros((scenario["generations"] + 1, TALLIES))
        self.frames = np.empty((2 + renews, frame_slots, layout.height, layout.width), np.float32)
        tiles = landscape_tiles(scenario, replicate)
        self.land = {
            name: whole_map(tiles[name], scenario) for name in ("fecundity", "high_quality")
        }
        halo = scenario.components["dispersal"].halo
        shared = (
            self.maps
            | self._landscape(tiles, renews)
            | self._control()
            | {
                "width": layout.width,
                "height": layout.height,
                "stride": layout.stride,
                "band": layout.band,
                "piece": layout.piece,
                "boundary": BOUNDARIES.index(scenario["grid.boundary"]),
                "halo": halo or 0,
                "seed": scenario["seed"],
                "window_start": scenario.window.start,
                "threshold": max(scenario["extinction_threshold"], SMALLEST),
                "brood_size": scenario.brood_sizes[0],
                "low_brood_size": scenario.brood_sizes[1],
                "tallies": self.tallies,
                "series": self.series,
                "frames": self.frames,
                "first_frame": scenario.frames.start,
                "frame_step": scenario.frames.step,
                "frame_slots": frame_slots,
                "record": step.record,
            }
        )
        strips = layout.strips(1 if halo is None else threads)
        if len(strips) > 1:
            shared["strips"] = len(strips)
            shared["barriers_passed"] = np.zeros((len(strips), WIDTH), np.int64)
            shared["yield_core"] = ctypes.cast(ctypes.CDLL(None).sched_yield, ctypes.c_void_p).value
            self._threads = ThreadPoolExecutor(len(strips))  # they end when this is collected
        self.strips = [self._strip(shared | {"strip": k}, *rows) for k, rows in enumerate(strips)]

        self._populate(replicate)

    def restart(self, replicate: int) -> None:
        """Begin another replicate in the same memory, on the same landscape."""
        for used in (self.maps["host_sums"], self.maps["female_sums"], self.tallies):
            used.fill(0)
        self._populate(replicate)

    @property
    def replicate(self) -> int:
        return self.strips[0].replicate

    @property
    def generation(self) -> int:
        return self.strips[0].generation

    @property
    def ended(self) -> int | None:
        """The generation in which everyone was gone or the numbers overflowed."""
        return self.strips[0].ended if self.strips[0].ended >= 0 else None

    def sites(self, name: str) -> np.ndarray:
        return self.layout.sites(self.maps[name])

    def state(self) -> dict[str, np.ndarray]:
        """Views of all that the generations to come, and the result, depend on."""
        lattice = self.strips[0]
        state = self.maps | {"series": self.series[: lattice.generation + 1]}
        if self._renewed:
            state["capacity"] = self._renewed[lattice.next_capacity][: self.layout.height]
        return state | {"clock": np.array([lattice.generation, lattice.ended])}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        """Raises ValueError, and changes nothing, if `saved` is not a state of this scenario."""
        generation, ended = map(int, saved["clock"].reshape(2))
        own = self.state() | {"series": self.series[: generation + 1]}
        fits = all(saved[name].shape == array.shape for name, array in own.items())
        if not (fits and -1 <= ended <= generation < len(self.series)):
            raise ValueError("the saved state is of another scenario")
        for name, array in own.items():
            array[:] = saved[name]
        for strip in self.strips:
            strip.generation, strip.ended = generation, ended

    def advance(self, until: int) -> None:
        """Frames go round `frame_slots`: collect them before they are overwritten."""

        def advance_strip(strip: Lattice) -> None:
            self.step.advance(ctypes.addressof(strip), until)

        if len(self.strips) == 1:
            advance_strip(self.strips[0])
        else:
            list(self._threads.map(advance_strip, self.strips))

    def _landscape(self, tiles: dict[str, np.ndarray], renews: bool) -> dict[str, Any]:
        layout = self.layout
        quality_period = int(np.lcm(len(tiles["fecundity"]), len(tiles["high_quality"])))
        weathered, inside = "weather" in self.step.stages, self.scenario.inside
        quality_period = layout.height if weathered else quality_period
        fecundity = layout.repeat(np.nan_to_num(tiles["fecundity"]), quality_period)
        capacity_period = layout.height if renews else len(tiles["capacity"])
        capacity = layout.repeat(tiles["capacity"], capacity_period)
        coming = layout.new_map() if renews else capacity
        self._renewed = {address(m): m for m in (capacity, coming) if renews}  # they alternate
        unlimited = not renews and bool(np.isinf(tiles["capacity"]).all())
        return {
            "fecundity": layout.new_map() if weathered else fecundity,
            "usual_fecundity": fecundity,
            "masked": inside is not None,
            "outside": 0 if inside is None else layout.repeat(~inside, layout.height),
            "high_quality": layout.repeat(tiles["high_quality"], quality_period),
            "capacity": capacity,
            "next_capacity": coming,
            "quality_period": quality_period,
            "capacity_period": capacity_period,
            "patchy": renews or not tiles["capacity"].all(),
            "plain": unlimited and len(set(self.scenario.brood_sizes)) == 1,
            "sites": layout.width * layout.height if inside is None else np.count_nonzero(inside),
            "high_sites": np.count_nonzero(self.land["high_quality"]),
        }

    def _control(self) -> dict[str, Any]:
        plan, damaging = self.scenario["interventions"], self.scenario["output.damage_threshold"]
        fields: dict[str, Any] = {
            "adjust": self.step.adjust,
            "last_release": plan.data.last_release(self.scenario["generations"]) if plan else -1,
            "damage_threshold": np.inf if damaging is None else damaging,
        }
        if self.step.adjust:
            fields |= control.schedule(
                plan.data.table if plan else np.empty((0, control.ROW)), self.layout
            )
        return fields

    def _strip(self, shared: dict[str, Any], first_row: int, end_row: int) -> Lattice:
        fields = shared | {"first_row": first_row, "end_row": end_row}
        if shared["halo"]:
            for name in ("halo_hosts", "halo_females"):
                fields[name] = self.layout.new_map(2 * shared["halo"])
        for name, stage in self.step.stages.items():
            fields[name] = stage.address
            fields[f"{name}_values"], arrays = stage.pack()
            self._held.append(arrays)
        self._held.append(fields)
        plain = {k: address(v) if isinstance(v, np.ndarray) else v for k, v in fields.items()}
        return Lattice(**plain)

    def _populate(self, replicate: int) -> None:
        for strip in self.strips:
            strip.replicate, strip.generation, strip.ended = replicate, 0, -1
        hosts, females = self.sites("hosts"), self.sites("females")

        def draw() -> tuple[np.ndarray, np.ndarray]:
            self.step.draw_uniforms(ctypes.addressof(self.strips[0]))
            return hosts, females

        given = self.scenario.arguments("init") | self.land | {"draw": draw}
        hosts[:], females[:] = call_by_name(self.scenario.components["init"].function, given)
        if (inside := self.scenario.inside) is not None:
            hosts[~inside] = females[~inside] = 0
        for strip in self.strips:
            strip.generation = -1
