"""The components that models are composed from, by group and option name.

Every function of a component asks for what it needs by naming it as an argument: one of
the component's own keys, or a value that its group is given (docs/architecture.md).
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from hostsim.errors import unknown
from hostsim.keys import Key

GROUPS = ("landscape", "growth", "interference", "attack", "sex_ratio", "dispersal", "init")

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)


@dataclass(frozen=True, eq=False)
class Component:
    group: str
    name: str
    function: Function
    keys: Mapping[str, Key]
    citation: str = ""
    check: Function | None = None
    """Raises BadInput if the keys don't go with each other or with the rest of the model."""
    prepare: Function | None = None
    """Returns further arguments by name, numbers or arrays, computed once per run."""
    renew: Function | None = None
    """Landscapes: a site's capacity for the next generation."""
    scratch: Function | None = None
    """Dispersal: the lengths, by argument name, of the zeroed float arrays it works in."""
    halo: int | None = None
    """Dispersal: the rows it reads beyond a strip. None if it needs the lattice whole."""

    @property
    def summary(self) -> str:
        """The first paragraph of the docstring: the equation, or the rule in words."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())


_components: dict[str, dict[str, Component]] = {group: {} for group in GROUPS}


def component(
    group: str, name: str, keys: Mapping[str, Key] | None = None, **details: Any
) -> Callable[[F], F]:
    """Register the decorated function as the option `group=name`."""
    if group not in GROUPS:
        raise unknown("group", group, GROUPS)

    def register(function: F) -> F:
        _components[group][name] = Component(group, name, function, keys or {}, **details)
        return function

    return register


def options(group: str) -> Mapping[str, Component]:
    import_module("hostsim.components")
    return _components[group]


def find(group: str, name: str) -> Component:
    if name not in options(group):
        raise unknown(f"{group} option", name, options(group))
    return options(group)[name]


@cache
def argument_names(function: Function) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


def call_by_name(function: Function, available: Mapping[str, Any]) -> Any:
    return function(*(available[name] for name in argument_names(function)))
