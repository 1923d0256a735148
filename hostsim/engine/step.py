"""The chosen components, assembled into one compiled step.

The step's stages are compiled and cached apart and call each other by address, so a new
composition compiles only the stage that changed. Parameters reach them as data.
"""

import ctypes
import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import types

from hostsim.config.scenario import Scenario
from hostsim.engine import control, foreign, loop, stages
from hostsim.engine.forking import fork
from hostsim.engine.layout import Layout, address, aligned_zeros
from hostsim.engine.stages import DISPERSE, INTERACT, NOISE, RENEW, Stage
from hostsim.errors import BadInput, unknown
from hostsim.kernels.jit import compile_function, kernel
from hostsim.kernels.lattice import LATTICE
from hostsim.registry import Function, argument_names, call_by_name, is_built_in

_compiled: dict[Any, Any] = {}


@dataclass(frozen=True)
class Scratch:
    """Stands for a work array, which each thread allocates for itself."""

    length: int


@dataclass(frozen=True)
class BoundStage:
    address: int
    parameters: tuple[Any, ...]

    def pack(self) -> tuple[np.ndarray, list[Any]]:
        """The parameters as 64-bit words, and the arrays that must outlive those words."""
        held = [aligned_zeros(p.length) if isinstance(p, Scratch) else p for p in self.parameters]
        held = [np.ascontiguousarray(p) if isinstance(p, np.ndarray) else p for p in held]
        return np.array([_word(value) for value in held], np.int64), held


@dataclass(frozen=True)
class Step:
    stages: Mapping[str, BoundStage]
    record: int
    adjust: int
    """0 if the model has no use for it."""
    advance: Callable[..., float]
    draw_uniforms: Callable[..., float]


def assemble(
    scenario: Scenario, on_compile: Callable[[], None] = lambda: None, may_fork: bool = False
) -> Step:
    """`on_compile` is called whenever a stage is in neither memory nor the disk cache.

    With `may_fork`, a second process then compiles dispersal into that cache meanwhile.
    """
    chosen = {group: component.function for group, component in scenario.components.items()}
    helpers: list[Any] = []

    def help_ahead() -> None:
        with suppress(Exception):  # this process will meet the same error, and report it
            _bind(DISPERSE, chosen, scenario, lambda: None)

    def compiling() -> None:
        on_compile()
        if may_fork and not helpers:
            helpers.append(fork(help_ahead))

    def engine(function: Function, *arguments: Any) -> int:
        if function not in _compiled:
            signature = types.float64(LATTICE, *arguments)
            _compiled[function] = compile_function(function, signature, on_compile=compiling)
        return _compiled[function].address

    with_lattice = ctypes.c_double, ctypes.c_void_p
    advance = ctypes.CFUNCTYPE(*with_lattice, ctypes.c_int64)(engine(loop.advance, types.int64))
    draw_uniforms = ctypes.CFUNCTYPE(*with_lattice)(engine(loop.draw_uniforms))
    record = engine(loop.record, types.int64)
    bound = {INTERACT.name: _bind(INTERACT, chosen, scenario, compiling)}
    if renew := scenario.components["landscape"].renew:
        bound[RENEW.name] = _bind(RENEW, {"landscape": renew}, scenario, compiling)
    if noise := NOISE.get(scenario.components["noise"].acts_on):
        bound[noise.name] = _bind(noise, chosen, scenario, compiling)
    adjusting = scenario.inside is not None or scenario["interventions"]
    adjust = engine(control.adjust, types.int64) if adjusting else 0
    for helper in helpers:
        helper.join()
    bound[DISPERSE.name] = _bind(DISPERSE, chosen, scenario, on_compile)
    return Step(bound, record, adjust, advance, draw_uniforms)


def assemble_interaction(scenario: Scenario, on_compile: Callable[[], None]) -> BoundStage:
    """Only the local equations."""
    chosen = {group: scenario.components[group].function for group in INTERACT.given}
    return _bind(INTERACT, chosen, scenario, on_compile)


def scratch_lengths(scenario: Scenario, group: str) -> dict[str, int]:
    scratch = scenario.components[group].scratch
    return call_by_name(scratch, _arguments(scenario, group)) if scratch else {}


def _arguments(scenario: Scenario, group: str) -> dict[str, Any]:
    layout = Layout(scenario.width, scenario.height)
    return scenario.arguments(group) | {"stride": layout.stride, "band": layout.band}


def _parameters(scenario: Scenario, group: str) -> dict[str, Any]:
    available = _arguments(scenario, group)
    if prepare := scenario.components[group].prepare:
        available |= call_by_name(prepare, available)
    return available | {name: Scratch(n) for name, n in scratch_lengths(scenario, group).items()}


def _bind(
    stage: Stage,
    functions: Mapping[str, Function],
    scenario: Scenario,
    on_compile: Callable[[], None],
) -> BoundStage:
    loads, calls, parameters = [], {}, list[Any]()
    for group, given in stage.given.items():
        available, passed = _parameters(scenario, group), []
        for name in argument_names(functions[group]):
            if name in given:
                passed.append(name)
                continue
            if name not in available:
                option = f"{group}={scenario.components[group].name}"
                raise unknown(f"argument of {option}", name, [*given, *available])
            word = f"lattice.{stage.name}_values[{len(parameters)}]"
            loads.append(f"{group}__{name} = {_reader(group, name, available[name])}({word})")
            parameters.append(available[name])
            passed.append(f"{group}__{name}")
        calls[group] = f"chosen_{group}({', '.join(passed)})"
        if group in stages.CHECKS and not is_built_in(functions[group]):
            calls[group] = f"{stages.CHECKS[group].__name__}({calls[group]})"

    source = stage.source.format(parameters="; ".join(loads), **calls)
    called = {f"chosen_{group}": functions[group] for group in stage.given}
    key = (source, *called.values())
    if key not in _compiled:
        _compiled[key] = _compile(stage, source, called, on_compile)
    return BoundStage(_compiled[key].address, tuple(parameters))


def _compile(
    stage: Stage, source: str, called: dict[str, Function], on_compile: Callable[[], None]
) -> Any:
    others = [function for function in called.values() if not is_built_in(function)]
    namespace = stages.NAMESPACE | {
        name: kernel(foreign.vectorised(function) if function in others else function)
        for name, function in called.items()
    }
    namespace["__name__"] = stages.__name__
    # numba's cache needs a real file, and reads the function's lines from it. Past its end
    # there are none, where any others could fail to tokenise.
    exec(compile("\n" * 10_000 + source, stages.__file__, "exec"), namespace)
    names = [f"{function.__module__}.{function.__qualname__}" for function in called.values()]
    try:
        return compile_function(
            namespace[stage.name],
            types.float64(*stage.arguments),
            variant=source + repr(names),
            on_disk=not others,  # nothing would tell when all that they call has changed
            long_chains=stage is INTERACT,
            on_compile=on_compile,
        )
    except Exception as error:
        if others:
            raise foreign.explained(error, others) from error
        raise


def _reader(group: str, name: str, value: Any) -> str:
    """The function that turns a parameter's word back into its value."""
    if isinstance(value, np.ndarray) and value.dtype == np.int64:
        return "integers_at"
    if isinstance(value, Scratch) or (isinstance(value, np.ndarray) and value.dtype == float):
        return "floats_at"
    for kind, reader in ((bool, "bool"), (int, "int"), (float, "from_bits")):
        if isinstance(value, kind):
            return reader
    raise BadInput(
        f"{group}.{name}={value}: compiled code takes numbers, flags, and int64 or float64 "
        "arrays. Convert it in the component's `prepare`."
    )


def _word(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return address(value)
    return struct.unpack("q", struct.pack("d", value))[0] if isinstance(value, float) else value
