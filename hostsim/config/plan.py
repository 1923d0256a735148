"""From arguments to a plan: every job of a run or a sweep, checked before any runs."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hostsim import registry
from hostsim.config.compose import PRESETS, Composer, explained, resolve
from hostsim.config.overrides import MAX_JOBS, Override, is_for_hydra, parse, too_many_jobs
from hostsim.config.plugins import Plugin, load_all, read_plugins
from hostsim.config.scenario import Scenario, flatten, validate
from hostsim.config.settings import EXECUTION
from hostsim.errors import BadInput
from hostsim.inputs.keys import Content, ContentKey
from hostsim.keys import spell
from hostsim.registry import GROUPS, Component

CHOSEN = (*PRESETS, *GROUPS)


@dataclass(frozen=True, slots=True)
class Job:
    base: Scenario
    changes: dict[str, Any]
    labels: dict[str, Any]
    """The swept keys' values, without the keys that this job's options don't have."""

    def __getitem__(self, key: str) -> Any:
        """A value, without the cost of building the scenario."""
        return self.changes[key] if key in self.changes else self.base[key]

    @property
    def components(self) -> Mapping[str, Component]:
        return self.base.components

    def describe(self) -> str:
        return " ".join(f"{key}={spell(value)}" for key, value in self.labels.items())

    def scenario(self) -> Scenario:
        return self.base.replace(self.changes)


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    is_sweep: bool = False
    axes: dict[str, list[Any]] = field(default_factory=dict)
    out: str | None = None
    workers: int | None = None
    launcher: Any = None
    """Hydra's config of a cluster's launcher; None to run on this machine."""
    plugins: tuple[Plugin, ...] = ()
    given: frozenset[str] = frozenset()
    """The keys that the arguments set."""


def make_plan(
    arguments: Sequence[str],
    multirun: bool = False,
    config_dir: str | os.PathLike[str] | None = None,
) -> Plan:
    for argument in arguments:
        if not isinstance(argument, str):
            raise BadInput(f"{argument!r} is not of the form key=value.")
    composer = Composer(config_dir, [a for a in arguments if is_for_hydra(a)])
    naming = _read([a for a in arguments if a.lstrip("+").startswith("plugins=")], composer)
    load_all(plugins := read_plugins(naming["plugins"].values[0] if naming else None))
    overrides = _read([a for a in arguments if not is_for_hydra(a)], composer)

    presets = composer.presets({key: o.values[0] for key, o in overrides.items()})
    hydra = presets.config.hydra
    with explained():
        multirun |= hydra.mode is not None and hydra.mode.name == "MULTIRUN"
        study = {} if "params" not in hydra.sweeper else hydra.sweeper.params or {}
        overrides = _read([f"{key}={spell(v)}" for key, v in study.items()], composer) | overrides
        multirun |= bool(study)
        hydra_dir = hydra.sweep.dir if multirun else hydra.run.dir
    if not str(hydra.sweeper._target_).endswith(".BasicSweeper"):
        raise BadInput("hydra/sweeper: only the basic sweeper is supported.")

    execution = resolve(presets.values) if _interpolates(presets.values) else dict(presets.values)
    plugins = tuple(dict.fromkeys(plugins + read_plugins(execution.get("plugins"))))
    load_all(plugins)
    if hydra_dir != "runs":
        execution["out"] = hydra_dir
    for key, override in overrides.items():
        if override.swept and key in (*EXECUTION, "study"):
            raise BadInput(f"{key} can't be swept: give it one value.")
        if override.swept and not multirun:
            raise BadInput(f"{key} has several values: add -m to sweep over them.")
        execution[key] = override.values[0]
    out, workers = (EXECUTION[key].check(key, execution.get(key)) for key in ("out", "workers"))

    jobs = _jobs(composer, {k: o for k, o in overrides.items() if k not in EXECUTION})
    axes = {
        key: list(dict.fromkeys(job.labels[key] for job in jobs if key in job.labels))
        for key, override in overrides.items()
        if override.swept
    }
    return Plan(
        jobs,
        multirun,
        axes,
        out,
        workers,
        _launcher(hydra, multirun),
        plugins,
        frozenset(overrides),
    )


def replan(plan: Plan, arguments: Sequence[str], keys: Sequence[str] = tuple(EXECUTION)) -> Plan:
    """A stored plan, with arguments that say only where and how to run it."""
    composer = Composer(None, [a for a in arguments if is_for_hydra(a)])
    given: dict[str, Any] = {}
    for key, override in _read([a for a in arguments if not is_for_hydra(a)], composer).items():
        if key not in keys or override.swept:
            allowed = ", ".join(f"{name}=" for name in (*keys, "hydra/launcher"))
            raise BadInput(f"{key} can't be changed in a stored folder. You may give {allowed}.")
        given[key] = EXECUTION[key].check(key, override.values[0])
    given["plugins"] = read_plugins(given.get("plugins"))
    if composer.overrides:
        given["launcher"] = _launcher(composer.presets({}).config.hydra, plan.is_sweep)
    return replace(plan, **given)


def _launcher(hydra: Any, is_sweep: bool) -> Any:
    target = str(hydra.launcher._target_)
    if target.endswith(".BasicLauncher"):
        return None
    if not target.startswith("hydra_plugins.hydra_submitit_launcher."):
        raise BadInput("hydra/launcher: use basic, submitit_slurm or submitit_local.")
    if not is_sweep:
        raise BadInput("hydra/launcher runs only sweeps: add -m.")
    return hydra.launcher


def _read(arguments: Iterable[str], composer: Composer) -> dict[str, Override]:
    overrides: dict[str, Override] = {}
    for argument in arguments:
        override = parse(argument, composer.options)
        section = "." not in override.key and not override.swept
        if section and isinstance(override.values[0], dict):  # grid={size:9}
            parts = flatten(override.values[0], f"{override.key}.")
            overrides |= {key: Override(key, [value]) for key, value in parts.items()}
        else:
            overrides[override.key] = override
    for group in GROUPS:
        if named := overrides.get(f"{group}.name"):
            raise BadInput(f"{group}.name can't be set: write {group}={named.values[0]}.")
    return overrides


def _interpolates(values: dict[str, Any]) -> bool:
    return any(isinstance(value, str) and "${" in value for value in values.values())


class _Composition:
    """The jobs that share their options. Only what differs from the first is checked anew."""

    def __init__(self, composer: Composer, choices: dict[str, Any]) -> None:
        values = composer.values(choices)
        self.values = {key: value for key, value in values.items() if key not in EXECUTION}
        self.base: Scenario | None = None
        self.contents: dict[tuple[str, int], Any] = {}

    def has(self, key: str) -> bool:
        group, _, name = key.partition(".")
        if group not in GROUPS:
            return True
        return name in registry.find(group, str(self.values.get(f"{group}.name"))).keys

    def settle(self, given: dict[str, Any], swept: list[str]) -> tuple[Scenario, dict[str, Any]]:
        """The base scenario, and the checked changes that turn it into this job's."""
        if self.base is None:
            if "grid.size" in given:  # beats a scenario's width and height
                self.values |= {"grid.width": None, "grid.height": None}
            self.interpolates = _interpolates(self.values | given)
        if self.base is None or self.interpolates:
            values = self.values | given
            scenario = validate(resolve(values) if self.interpolates else values)
            self.base = self.base or scenario
            swept = [*swept, *(k for k, v in scenario.values.items() if v != self.base[k])]
        else:
            known = {key: self.contents.get((key, id(given[key])), given[key]) for key in swept}
            scenario = self.base.replace(known)
        for key in given.keys() & swept:  # a file is read once, however many jobs share it
            if isinstance(scenario.keys[key], ContentKey):
                self.contents[key, id(given[key])] = scenario[key]
        return self.base, {key: scenario[key] for key in swept}


def _label(value: Any) -> Any:
    return str(value) if isinstance(value, Content) else value


def _jobs(composer: Composer, overrides: dict[str, Override]) -> list[Job]:
    count = math.prod(len(override.values) for override in overrides.values())
    if count > MAX_JOBS:
        raise too_many_jobs(count)
    groups = [key for key in overrides if key in CHOSEN]
    compositions = {
        tuple(map(str, choice)): _Composition(composer, dict(zip(groups, choice, strict=True)))
        for choice in itertools.product(*(overrides[group].values for group in groups))
    }
    # A key is left out for the options that lack it. If all do, validation refuses it.
    keys = [key for key in overrides if key not in CHOSEN]
    nowhere = {key for key in keys if not any(c.has(key) for c in compositions.values())}
    applying = {
        choice: [key for key in keys if key in nowhere or composition.has(key)]
        for choice, composition in compositions.items()
    }
    swept = [key for key, override in overrides.items() if override.swept]

    jobs: dict[tuple[Any, ...], Job] = {}
    for combination in itertools.product(*(override.values for override in overrides.values())):
        given = dict(zip(overrides, combination, strict=True))
        choice = tuple(str(given[group]) for group in groups)
        own = {key: given[key] for key in applying[choice]}
        base, changes = compositions[choice].settle(own, [key for key in swept if key in own])
        named = dict(zip(groups, choice, strict=True)) | changes
        labels = {key: _label(named[key]) for key in swept if key in named}
        jobs.setdefault(tuple(labels.items()), Job(base, changes, labels))
    return list(jobs.values())
