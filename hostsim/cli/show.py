"""`hostsim show`: print a stored run or sweep."""

from collections.abc import Sequence
from pathlib import Path

from hostsim.cli import summaries, terminal
from hostsim.cli.arguments import Parser
from hostsim.config.files import read_yaml
from hostsim.keys import spell
from hostsim.store import provenance
from hostsim.store.run_folder import read_summaries


def command(arguments: Sequence[str]) -> int:
    parser = Parser("show")
    parser.add_argument("FOLDER", type=Path)
    folder = parser.parse_args(arguments).FOLDER
    record = provenance.read(folder)
    terminal.entry(str(folder), f"{record['status']}, started {record.get('started')}")
    terminal.entry("command", str(record.get("command")))
    for section, value in read_yaml(folder / "config.yaml").items():
        parts = value.items() if isinstance(value, dict) else [("name", value)]
        words = [spell(v) if key == "name" else f"{key}={spell(v)}" for key, v in parts]
        terminal.entry(str(section), " ".join(words))
    if record["status"] == provenance.COMPLETE:
        terminal.say("")
        summaries.print_run(read_summaries(folder))
    return 0
