"""A job that would not fit is refused with the estimate."""

import re
import shutil
import tracemalloc

import pytest

import hostsim
from tests.helpers import SMALL

SIZE = r"[\d.e+]+ [kMGTP]B"


@pytest.fixture
def one_gigabyte(monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("grid.size=1000000", "grid.size=1000000"),
        ("grid.size=1e9 dispersal=rings landscape=checkerboard", "grid.size=1000000000"),
        ("grid.width=1e9 grid.height=1", "grid.width=1000000000"),
        ("generations=1e9", "generations=1000000000"),
        ("-m grid.size=5,1000000", "grid.size=1000000"),
    ],
)
def test_too_much_memory(refused, one_gigabyte, arguments, cause):
    message = refused(arguments)
    assert cause in message
    assert re.search(f"{SIZE} of memory", message)


def test_simulate_counts_the_result_that_it_holds(one_gigabyte):
    with pytest.raises(hostsim.BadInput, match="of memory"):
        hostsim.simulate("replicates=100000")


def test_too_much_disk(refused):
    message = refused("replicates=1e6 generations=1e5 output.frames=1e5")
    assert re.search(f"{SIZE} of disk", message)


def test_a_sweeps_jobs_must_fit_on_the_disk_together(cli, refused, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=5 * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert "5 MB is free" in refused("-m seed=range(50)")
    cli(SMALL).succeeded()


def test_memory_does_not_grow_with_the_frames_that_are_stored(cli):
    cli(SMALL).succeeded()
    tracemalloc.start()
    try:
        cli("grid.size=100 generations=600 output.frames=600 workers=1").succeeded()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 600 * 100 * 100 * 2 * 4 / 3
