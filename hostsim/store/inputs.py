"""A folder's own copies of the maps, plans and plugins that made it."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hostsim.config.plugins import Plugin
from hostsim.errors import BadInput
from hostsim.inputs.keys import FOLDER, Content
from hostsim.store.atomic import write_atomically


def copies(values: Iterable[Any], plugins: Sequence[Plugin]) -> dict[str, bytes]:
    """By their path within a folder."""
    found = dict(v.copy for v in values if isinstance(v, Content) and v.copy)
    return found | {plugin_copy(plugin): plugin.source for plugin in plugins}


def plugin_copy(plugin: Plugin) -> str:
    return f"{FOLDER}/{plugin.digest[:12]}/{plugin.path.name}"


def keep(folder: Path, files: dict[str, bytes], sweep: Path | None = None) -> None:
    """A job links to its sweep's copies where it can, which takes no space."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            if sweep:
                os.link(sweep / name, folder / name)
        if not (folder / name).exists():
            write_atomically(folder / name, content)


def plugin_records(plugins: Sequence[Plugin]) -> dict[str, Any]:
    """For provenance.json."""
    records = [{"name": p.path.name, "sha256": p.digest, "copy": plugin_copy(p)} for p in plugins]
    return {"plugins": records} if records else {}


def changed_plugins(folder: Path, record: dict[str, Any], named: Sequence[Plugin]) -> list[str]:
    """In words. Refuses a folder whose plugins the user has not named again."""
    used = record.get("plugins", [])
    if not isinstance(used, list) or not all(isinstance(each, dict) for each in used):
        raise BadInput(f"{folder}: its list of plugins is damaged.")
    digests, names = {p.digest for p in named}, {p.path.name for p in named}
    differing = [each for each in used if str(each.get("sha256")) not in digests]
    if len(named) < len(used):
        wanted = ",".join(str(each.get("name")) for each in differing)
        raise BadInput(
            f"{folder} was made with plugins, which are code and never load by themselves. If you "
            f"trust them, name them again: plugins=[{wanted}]. It keeps copies in {FOLDER}/."
        )
    return [
        f"the plugin {each.get('name')} has changed"
        + ("" if str(each.get("name")) in names else ", or is another file")
        + f" (the folder's copy is {each.get('copy')})"
        for each in differing
    ]
