"""Whole processes: starting, and how time and memory grow."""

import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.timing import race, report


def python(folder, *arguments, cache="cache"):
    """Seconds and peak bytes of one process."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, cache))}
    started = time.perf_counter()
    # Through a small go-between: a child of this large process would inherit its peak.
    process = subprocess.run(
        [sys.executable, "-S", "-c", _MEASURE, sys.executable, *arguments],
        cwd=folder, env=environment, check=True, capture_output=True,
    )  # fmt: skip
    return time.perf_counter() - started, int(process.stdout.split()[-1]) * 1024


_MEASURE = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_maxrss)
sys.exit(status and 1)
"""


def start():
    with tempfile.TemporaryDirectory() as folder:
        hostsim = partial(python, folder, "-m", "hostsim")
        hostsim()
        fresh = (f"cache{n}" for n in itertools.count())

        def first(*overrides, after_default=False):
            cache = next(fresh)
            if after_default:
                shutil.copytree(Path(folder, "cache"), Path(folder, cache))
            hostsim(*overrides, cache=cache)

        contestants = {
            "imports": partial(python, folder, "-c", "import hydra, numba, zarr, rich"),
            "second": hostsim,
        }
        quick = race(contestants, 7)
        rings = "scenario=ephemeral-resources", "generations=10"
        cases = {
            "the default, with an empty cache": first,
            "`ephemeral-resources`, with an empty cache": partial(first, *rings),
            "another `attack`": partial(first, "attack=negative-binomial", after_default=True),
        }
        slow = race(cases, 2)
    detail = f"{quick['second']:.2f} s, imports {quick['imports']:.2f} s"
    report("second start over imports", quick["second"] / quick["imports"], None, 2, detail)
    for case, seconds in slow.items():
        ratio = seconds / quick["second"]
        report(f"first start over second: {case}", ratio, None, 10, f"{seconds:.1f} s")


def growth():
    with tempfile.TemporaryDirectory() as folder:
        hostsim = partial(python, folder, "-m", "hostsim", "workers=1")
        hostsim()
        short, long = (hostsim(f"generations={n}")[1] for n in (10_000, 100_000))
        few, many = (hostsim("grid.width=2000", f"grid.height={n}") for n in (200, 2000))
    report("ten times the generations: peak memory", long / short, None, 1.1, "10⁴ to 10⁵")
    report("ten times the sites: time", many[0] / few[0], None, 12, "400,000 to 4,000,000")
    per_site = f"{(many[1] - few[1]) / 3.6e6:.0f} bytes a site"
    report("ten times the sites: peak memory", many[1] / few[1], None, 12, per_site)
