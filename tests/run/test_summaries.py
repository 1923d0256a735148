import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hostsim import simulate
from tests.helpers import SMALL, assert_densities_are_valid

SPECIES = ["host", "parasitoid"]
ISOLATED = "init=uniform dispersal=none grid.width=3 grid.height=2"


@pytest.fixture(
    scope="module",
    params=[
        "landscape=checkerboard replicates=2 output.window=5",
        "scenario=ephemeral-resources output.window=5",
        "output.window=1",
        "output.window=200",
        f"{ISOLATED} growth.fecundity=0.5 extinction_threshold=0.1 output.window=11",
    ],
)
def run(request):
    """A result with every frame, and the generations of its window."""
    window = int(request.param.rpartition("=")[2])
    return simulate(f"{SMALL} {request.param}"), list(range(13))[-window:]


@pytest.mark.parametrize("species", SPECIES)
def test_summaries_are_those_of_the_series_over_the_window(run, species):
    result, window = run
    series = result[f"{species}_density"].sel(generation=window).values
    assert_allclose(result[f"{species}_mean"], series.mean(1), rtol=1e-12)
    assert_allclose(result[f"{species}_cv"], series.std(1) / series.mean(1), rtol=1e-10)
    assert_allclose(result.parasitoids_per_host, result.parasitoid_mean / result.host_mean)


@pytest.mark.parametrize("species", SPECIES)
def test_series_and_maps_are_those_of_the_frames(run, species):
    result, window = run
    frames = result[f"{species}s"].astype(float)
    assert_array_equal(result.frame, result.generation)
    assert_allclose(result[f"{species}_density"], frames.mean(("y", "x")), rtol=1e-6)
    assert_allclose(result[f"{species}_occupancy"], (frames > 0).mean(("y", "x")), rtol=1e-12)
    assert_allclose(result[f"{species}_mean_map"], frames.sel(frame=window).mean("frame"), 1e-6)
    assert_array_equal(result[f"final_{species}s"].astype(np.float32), frames[:, -1])


@pytest.fixture(scope="module")
def every_frame():
    return simulate(SMALL)


@pytest.mark.parametrize(
    ("frames", "step", "expected"),
    [(3, 1, [10, 11, 12]), (2, 5, [7, 12]), (20, 5, [2, 7, 12]), (9, 6, [0, 6, 12]), (4, 99, [12])],
)
def test_frames_are_counted_back_from_the_last_generation(every_frame, frames, step, expected):
    result = simulate(f"{SMALL} output.frames={frames} output.frame_step={step}")
    assert result.frame.values.tolist() == expected
    assert_array_equal(result.hosts, every_frame.hosts.sel(frame=expected))


def test_frames_that_are_handed_over_in_several_batches_keep_their_order():
    result = simulate("grid.size=200 generations=70 output.frames=31 output.frame_step=2")
    means = result.hosts.astype(float).mean(("y", "x"))
    assert_allclose(means, result.host_density.sel(generation=result.frame.values), rtol=1e-6)


@pytest.mark.parametrize(
    ("overrides", "outcome", "generation"),
    [
        ("generations=0", "coexist", 0),
        ("generations=4", "coexist", 4),
        ("init.parasitoids=0", "hosts-only", 0),
        ("parasitoid.attack_rate=0", "hosts-only", 1),
        ("init.hosts=0 init.parasitoids=0", "extinct", 0),
        ("init.hosts=0", "extinct", 1),
        ("init.parasitoids=0 growth.fecundity=0.5 extinction_threshold=1", "extinct", 4),
        ("init.parasitoids=0 init.hosts=1e255 growth.fecundity=1e10", "unbounded", 3),
    ],
)
def test_outcomes(overrides, outcome, generation):
    result = simulate(f"{ISOLATED} generations=10 {overrides}")
    assert (result.outcome.item(), result.outcome_generation.item()) == (outcome, generation)
    assert result.sizes["generation"] == result.frame[-1] + 1
    assert_densities_are_valid(result)


def test_hosts_that_overflow_slowly_leave_finite_summaries():
    result = simulate("init=uniform init.parasitoids=0 grid.size=5 generations=2000")
    assert result.outcome.item() == "unbounded"
    assert_densities_are_valid(result)
    assert np.isfinite([result.host_mean, result.host_cv]).all()


def test_ratios_are_undefined_after_extinction():
    result = simulate(f"{ISOLATED} init.hosts=0 generations=10 output.window=5")
    assert result.host_mean.item() == result.parasitoid_mean.item() == 0
    assert np.isnan([result.host_cv, result.parasitoid_cv, result.parasitoids_per_host]).all()
