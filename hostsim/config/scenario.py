"""A validated scenario: all that decides a result, as plain values by dotted key."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hostsim import registry
from hostsim.config.settings import EXECUTION, SETTINGS
from hostsim.errors import BadInput, suggest
from hostsim.inputs.keys import Content, ContentKey
from hostsim.keys import Key, Unchecked
from hostsim.registry import GROUPS, Component, call_by_name


@dataclass(frozen=True)
class Scenario:
    values: Mapping[str, Any]
    components: Mapping[str, Component]
    keys: Mapping[str, Key]
    inside: np.ndarray | None = field(default=None, compare=False)
    """The sites of the study area; None if they are all of the grid."""

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    @property
    def width(self) -> int:
        return self.values["grid.width"] or self.values["grid.size"]

    @property
    def height(self) -> int:
        return self.values["grid.height"] or self.values["grid.size"]

    @property
    def brood_sizes(self) -> tuple[float, float]:
        """On high-quality sites and on low."""
        high, low = self["parasitoid.brood_size"], self["parasitoid.low_brood_size"]
        return high, high if low is None else low

    @property
    def window(self) -> range:
        """The generations that summaries cover."""
        return range(self["generations"] + 1)[-self["output.window"] :]

    @property
    def frames(self) -> range:
        """The generations whose maps are kept."""
        last, step = self["generations"], self["output.frame_step"]
        count = min(self["output.frames"], last // step + 1)
        return range(last - (count - 1) * step, last + 1, step)

    def arguments(self, group: str) -> dict[str, Any]:
        """What a component of `group` may ask for by name."""
        values = self.values
        return {
            "width": self.width,
            "height": self.height,
            "grid_shape": (self.height, self.width),
            "inside": self.inside,
            "boundary": values["grid.boundary"],
            "attack_rate": values["parasitoid.attack_rate"],
            "brood_size": values["parasitoid.brood_size"],
            "low_brood_size": self.brood_sizes[1],
            "fecundity": values["growth.fecundity"],
            "capacity": values["growth.capacity"] or math.inf,
        } | {name: values[f"{group}.{name}"] for name in self.components[group].keys}

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """The same components with other values, validated."""
        values = dict(self.values)
        for key, value in changes.items():
            if key not in self.keys:
                raise _unknown_key(key, value, self)
            values[key] = self.keys[key].check(key, value)
        scenario = Scenario(values, self.components, self.keys)
        if area := self.components["landscape"].area:
            inside = call_by_name(area, scenario.arguments("landscape"))
            values["grid.height"], values["grid.width"] = inside.shape
            scenario = Scenario(
                values, self.components, self.keys, None if inside.all() else inside
            )
        if plan := values["interventions"]:
            plan.data.check_sites(scenario.width, scenario.height, scenario.inside)
        for group, component in self.components.items():
            if component.check:
                call_by_name(component.check, scenario.arguments(group))
        return scenario

    def as_config(self, stored: bool = False) -> dict[str, Any]:
        """Nested plain data. A `stored` one names the run folder's own copies of files."""
        grid = {"grid.width": self.width, "grid.height": self.height}
        return nest(plain(self.values, stored) | grid)


def plain(values: Mapping[str, Any], stored: bool) -> dict[str, Any]:
    return {k: v.plain(stored) if isinstance(v, Content) else v for k, v in values.items()}


def validate(
    values: Mapping[str, Any], folder: Path | None = None, runnable: bool = True
) -> Scenario:
    """Check flat plain values. `<group>.name` names each option; missing keys take defaults.

    Values stored in `folder` may name only its own files. Unless they must be `runnable`, they
    may name a plugin's components without it.
    """
    values = {"noise.name": "none", **values}
    components, keys, defaults = {}, dict[str, Key](), dict[str, Any]()
    for group in GROUPS:
        if f"{group}.name" not in values:
            raise BadInput(f"no {group} option is chosen: {group}.name is missing.")
        name = str(values[f"{group}.name"])
        absent = not runnable and name not in registry.options(group)
        component = _stand_in(group, name, values) if absent else registry.find(group, name)
        components[group] = component
        defaults[f"{group}.name"] = component.name
        own = {f"{group}.{name}": key for name, key in component.keys.items()}
        keys |= own
        defaults |= {name: key.check(name, key.default) for name, key in own.items()}
    keys |= SETTINGS
    defaults |= {name: key.check(name, key.default) for name, key in SETTINGS.items()}
    names = {f"{group}.name" for group in GROUPS}
    given = {key: value for key, value in values.items() if key not in names}
    for name, key in keys.items():
        if folder and isinstance(key, ContentKey) and name in given:
            given[name] = key.stored(given[name], folder)
    return Scenario(defaults, components, keys).replace(given)


def _stand_in(group: str, name: str, values: Mapping[str, Any]) -> Component:
    own = [key.partition(".")[2] for key in values if key.startswith(f"{group}.")]
    return Component(
        group, name, lambda: None, {key: Unchecked(None, "") for key in own if key != "name"}
    )


def flatten(config: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in config.items():
        if isinstance(value, Mapping) and prefix.count(".") < 1:
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    config: dict[str, Any] = {}
    for key, value in values.items():
        section, dot, name = key.partition(".")
        if not dot:
            config[key] = value
        elif isinstance(config.setdefault(section, {}), dict):
            config[section][name] = value
    return config


def _unknown_key(key: str, value: Any, scenario: Scenario) -> BadInput:
    group, _, name = key.partition(".")
    valid = [*scenario.keys, *EXECUTION, *GROUPS, "scenario", "study"]
    if inside := [other for other in scenario.keys if other.startswith(f"{key}.")]:
        return BadInput(f"{key}={value}: {key} is a section, with the keys {', '.join(inside)}.")
    ending = [other for other in valid if other.endswith(f".{key.rpartition('.')[2]}")]
    hint = f" Did you mean {' or '.join(ending)}?" if ending else suggest(key, valid)
    if group in GROUPS and name:
        chosen = scenario.components[group]
        owners = [f"{group}={c.name}" for c in registry.options(group).values() if name in c.keys]
        hint = f" It belongs to {' and '.join(owners)}." if owners else hint
        hint += f" {group}={chosen.name} has {', '.join(chosen.keys) or 'no keys'}."
    return BadInput(f"unknown key '{key}' (set to {value}).{hint}")
