"""A run's series in a line of the terminal each."""

import sys
from pathlib import Path

import numpy as np

from hostsim.cli import terminal
from hostsim.store.run_folder import RESULT
from hostsim.store.zarr_arrays import read_arrays

WIDTH = 50
BLOCKS, PLAIN = " ▁▂▃▄▅▆▇█", " _.-:=+*#"


def sparkline(values: np.ndarray, levels: str = BLOCKS) -> str:
    """From 0 to the peak. Only 0 is blank."""
    heights = np.ceil(values / (values.max() or 1) * (len(levels) - 1)).clip(values > 0)
    return "".join(levels[int(height)] for height in heights)


def print_sparklines(folder: Path) -> None:
    """The first replicate's last generations, up to its end."""
    names = {"hosts": "host_density", "parasitoids": "parasitoid_density"}
    stored = read_arrays(
        folder / RESULT, [*names.values(), "outcome", "outcome_generation"], first=1
    )
    ended = stored["outcome"][0] in ("extinct", "unbounded")
    last = int(stored["outcome_generation"][0]) if ended else stored["host_density"].shape[1] - 1
    first = max(0, last + 1 - WIDTH)
    levels = BLOCKS if terminal.printable(BLOCKS, sys.stdout) == BLOCKS else PLAIN
    terminal.say(f"replicate 0, generations {first} to {last}:")
    for species, name in names.items():
        values = stored[name][0, first : last + 1]
        terminal.say(f"{species:<12}{sparkline(values, levels)}  peak {values.max():.3g}")
