import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hostsim
from tests.twin import (
    BLOWFLIES,
    BOUNDARIES,
    assert_close,
    assert_densities,
    assert_engine_matches,
    engine_step,
    magnitudes,
    quick,
    random_state,
    shares,
    wild_state,
)

either_option = pytest.mark.parametrize("dispersal", ["none", "transfer"])


@either_option
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (2, 2), (45, 70), (7, 600), (23, 130)], ids=str)
def test_matches_the_twin(dispersal, shape):
    settings = {"dispersal": dispersal, "landscape": "checkerboard", "extinction_threshold": 5}
    assert_engine_matches(BLOWFLIES | settings, *random_state(shape, 1600, 300), generations=3)


@either_option
def test_ephemeral_habitat_matches_the_twin(dispersal):
    settings = {"dispersal": dispersal, "landscape": "ephemeral", "landscape.max_capacity": 8000}
    assert_engine_matches(BLOWFLIES | settings, *random_state((9, 70), 1600, 300))


@either_option
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_each_site_behaves_as_if_alone(dispersal, boundary):
    hosts, females = random_state((2, 3))
    settings = {"dispersal": dispersal, "grid.boundary": boundary}
    together = np.array(engine_step(settings, hosts, females))
    for y, x in np.ndindex(2, 3):
        alone = engine_step(settings, hosts[y, x], females[y, x])
        assert_close(together[:, y, x], np.ravel(alone))


def test_transfer_keeps_only_the_emigrants():
    """Half of 100 hosts are parasitised, which leaves 100 young hosts and 50 females."""
    hosts, females = engine_step({"dispersal": "transfer", "attack": "even"}, 100, 2.5)
    assert_close(hosts, 0.85 * 100 / 2)
    assert_close(females, 0.4 * 300 / (300 + 42.5) * 50 / 3)


def test_a_density_at_the_threshold_survives():
    hosts, _ = engine_step({"extinction_threshold": 1}, [0.499, 0.5], 0)
    assert hosts.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("overrides", "outcome", "generation"),
    [
        ("init.parasitoids=4 generations=3", "coexist", 3),
        ("init.parasitoids=0", "hosts-only", 0),
        ("init.parasitoids=4 parasitoid.attack_rate=0", "hosts-only", 1),
        ("init.parasitoids=0 growth.fecundity=0.5 extinction_threshold=1", "extinct", 4),
    ],
)
def test_summaries_of_a_lone_site(overrides, outcome, generation):
    lone = "grid.size=1 dispersal=none init=uniform init.hosts=10 generations=12 output.window=5"
    result = hostsim.simulate(f"{lone} {overrides}").isel(replicate=0)
    assert (result.outcome.item(), result.outcome_generation.item()) == (outcome, generation)
    for species in ("host", "parasitoid"):
        window = result[f"{species}_density"].values[-5:]
        assert_close(result[f"{species}_mean"], window.mean())
        assert_close(result[f"{species}_mean_map"], window.mean(), rtol=1e-7)
        cv = window.std() / window.mean() if window.any() else np.nan
        np.testing.assert_allclose(result[f"{species}_cv"], cv, rtol=1e-12)


@quick
@given(shares, shares, magnitudes(), magnitudes(), magnitudes(), st.integers(0, 1000))
def test_transfer_creates_nobody(host_rate, female_rate, h0, f0, retaining, seed):
    settings = {
        "dispersal": "transfer",
        "dispersal.host_rate": host_rate,
        "dispersal.parasitoid_rate": female_rate,
        "dispersal.host_tolerance": h0,
        "dispersal.parasitoid_tolerance": f0,
        "dispersal.retaining_hosts": retaining,
    }
    state = wild_state((5, 9), seed)
    moved = engine_step(settings, *state)
    assert_densities(*moved)
    assert np.less_equal(moved, engine_step({}, *state)).all()
