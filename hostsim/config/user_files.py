"""What a user's YAML file needs before Hydra composes it."""

import os
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore

from hostsim import registry
from hostsim.config.plugins import load_all, read_plugins
from hostsim.config.settings import SETTINGS
from hostsim.inputs.keys import ContentKey


def settle(config: dict[str, Any], path: Path, group: str | None = None) -> dict[str, Any]:
    """Load its plugins, and point it at the files beside it. `group` is an option file's."""

    def beside(name: Any) -> Any:
        there = isinstance(name, str) and os.path.isfile(path.parent / name)  # noqa: PTH113 (never raises)
        return str(path.parent / name) if there else name

    if named := config.get("plugins"):
        config["plugins"] = [*map(beside, named)] if isinstance(named, list) else beside(named)
        load_all(read_plugins(config["plugins"]))
    registry.load_installed()
    sections = [(config, SETTINGS)]
    for component in registry.all_components():
        section = config if component.group == group else config.get(component.group)
        sections.append((section if isinstance(section, dict) else {}, {**component.keys}))
        if not component.is_built_in:  # a `defaults` list can only name what Hydra knows
            ConfigStore.instance().store(component.name, {"name": component.name}, component.group)
    for section, keys in sections:
        for name, key in keys.items():
            if isinstance(key, ContentKey) and name in section:
                section[name] = beside(section[name])
    return config
