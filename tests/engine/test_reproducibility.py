"""A result depends on the model and the seed, and on nothing else."""

import numpy as np
import pytest

from hostsim import simulate
from hostsim.config.settings import SETTINGS
from tests.helpers import assert_same_values

MODELS = {
    "random start": "landscape=checkerboard grid.width=11 grid.height=8 generations=30",
    "random steps": "scenario=ephemeral-resources grid.width=11 grid.height=8 generations=30",
}
LARGE = "grid.width=501 grid.height=613 generations=5 output.frames=2 output.window=3"
"""Split among up to three threads."""
EPHEMERAL = "landscape=ephemeral growth.capacity=40 landscape.max_capacity=90"


@pytest.fixture(scope="module", params=MODELS)
def model(request):
    overrides = f"{MODELS[request.param]} replicates=5 workers=1"
    return overrides, simulate(overrides)


def test_workers_change_nothing(model):
    overrides, result = model
    assert_same_values(simulate(f"{overrides} workers=3"), result)


@pytest.mark.parametrize(
    "overrides",
    [
        *(f"landscape=checkerboard grid.boundary={b}" for b in SETTINGS["grid.boundary"].choices),
        f"{EPHEMERAL} grid.boundary=periodic",
        f"{EPHEMERAL} dispersal=transfer",
        "dispersal=rings generations=1",
        "grid.width=150 grid.height=2100 replicates=2 grid.boundary=mirror",
    ],
)
def test_splitting_a_large_lattice_among_threads_changes_nothing(overrides):
    alone, split = (simulate(f"{LARGE} {overrides} workers={workers}") for workers in (1, 4))
    assert alone.final_parasitoids.any()
    assert_same_values(split, alone)


@pytest.mark.parametrize("kept", ["output.frames=0", "output.frames=3 output.frame_step=7"])
def test_the_frames_kept_change_nothing(model, kept):
    overrides, result = model
    fewer = simulate(f"{overrides} {kept}")
    assert_same_values(fewer.drop_dims("frame"), result.drop_dims("frame"))


def test_a_replicate_does_not_depend_on_how_many_run(model):
    overrides, result = model
    assert_same_values(simulate(f"{overrides} replicates=2"), result.isel(replicate=[0, 1]))


def test_a_shorter_run_is_the_start_of_a_longer_one(model):
    overrides, result = model
    shorter = simulate(f"{overrides} generations=17")
    np.testing.assert_array_equal(shorter.host_density, result.host_density[:, :18])
    np.testing.assert_array_equal(shorter.hosts.sel(frame=17), result.hosts.sel(frame=17))


def test_no_two_replicates_or_seeds_are_alike(model):
    overrides, result = model
    others = [simulate(f"{overrides} seed={seed}") for seed in (1, 2**32)]
    series = np.concatenate([each.host_density for each in (result, *others)])
    assert len(np.unique(series, axis=0)) == 15
