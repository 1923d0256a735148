"""Places where the equations, typed in as printed, go wrong in floating point."""

import numpy as np
import pytest

import hostsim
from tests.twin import (
    BOUNDARIES,
    assert_close,
    assert_densities,
    assert_engine_matches,
    engine_states,
    engine_step,
    random_state,
)

NEAREST = {"dispersal": "nearest", "grid.boundary": "periodic"}


def assert_no_nan(result):
    for name, variable in result.data_vars.items():
        if name.endswith(("hosts", "parasitoids", "_density", "_occupancy", "_mean", "_map")):
            assert np.isfinite(variable).all(), name


# Subnormal densities


def test_a_landscape_with_barren_sites_stays_finite():
    result = hostsim.simulate("landscape=half-and-half landscape.contrast=2 generations=3000")
    assert_no_nan(result)
    assert_densities(result.final_hosts.values, result.final_parasitoids.values)
    assert result.outcome.item() == "coexist"


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("mu", [0.5, 1, 2])
@pytest.mark.parametrize("attacks", [340, 700, 715, 740])
def test_many_females_among_vanishingly_few_hosts(boundary, mu, attacks):
    hosts, jitter = random_state((5, 6), 1e6, 5, empty=0)
    settings = NEAREST | {"grid.boundary": boundary, "dispersal.mu": mu}
    assert_engine_matches(settings, hosts, attacks / 0.2 + jitter, generations=1)


def test_a_dwindling_population_ends_without_turning_subnormal():
    settings = NEAREST | {"growth.fecundity": 0.5}
    for hosts, _, _ in engine_states(settings, random_state((3, 4), 1e-300)[0], 0, 40):
        assert_densities(hosts)
    assert not hosts.any()


# Rare attacks


@pytest.mark.parametrize("attack", ["random", "even", "negative-binomial"])
def test_rare_females_keep_their_relative_precision(attack):
    females = np.logspace(-300, -15, 58)
    assert_close(engine_step({"attack": attack}, 50, females)[1], [50 * 0.2 * females])


def test_females_come_back_from_almost_nothing():
    start = "init=uniform init.hosts=50 init.parasitoids=1e-100"
    result = hostsim.simulate(
        f"grid.size=1 dispersal=none growth.capacity=50 generations=90 {start}"
    )
    assert_close(result.parasitoid_density[0], 10.0 ** np.arange(-100, -9), rtol=1e-9)


# Large mu


@pytest.mark.parametrize("mu", [1e3, 1e6, 1e300])
@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1, 1e3, 1e200])
@pytest.mark.parametrize(("west", "expected"), [(2, [0, 0, 1]), (3, [0.5, 0, 0.5])])
def test_with_a_huge_mu_all_females_go_to_the_best_sites(mu, scale, west, expected):
    settings = NEAREST | {"attack": "even", "dispersal.mu": mu, "dispersal.parasitoid_rate": 1}
    _, females = engine_step(settings, scale * np.array([west, 1, 3]), [0, 100, 0])
    np.testing.assert_allclose(females[0] / scale, expected, rtol=1e-12, atol=1e-100)


def test_a_long_run_with_a_huge_mu_stays_finite():
    assert_no_nan(hostsim.simulate("dispersal.mu=1e6 grid.size=20 generations=300"))


# Overflow


@pytest.mark.parametrize("dispersal", ["none", "nearest", "rings dispersal.host_reach=4"])
def test_unchecked_hosts_are_unbounded_at_a_stated_generation(dispersal):
    start = "init=uniform init.hosts=10 init.parasitoids=0 grid.size=3 grid.boundary=periodic"
    result = hostsim.simulate(f"dispersal={dispersal} generations=1100 {start}")
    overflow = int(np.ceil(np.log2(1e280 / 90)))
    assert result.outcome.item() == "unbounded"
    assert result.outcome_generation.item() == overflow
    assert_no_nan(result)
    series = result.host_density.values[0]
    assert_close(series, 10 * 2.0 ** np.minimum(np.arange(1101), overflow), rtol=1e-10)
    window = series[-200:] / series[-1]
    assert_close(result.host_cv, window.std() / window.mean())


@pytest.mark.parametrize(
    "overrides",
    [
        "init=uniform init.hosts=1e300 init.parasitoids=1e300",
        "init=uniform init.hosts=1e275 init.parasitoids=0 growth.fecundity=1e25",
        "init=point init.hosts=1e270 parasitoid.brood_size=1e15",
    ],
)
def test_a_leap_past_the_largest_float_is_unbounded_too(overrides):
    result = hostsim.simulate(f"grid.size=4 generations=10 {overrides}")
    assert result.outcome.item() == "unbounded"
    assert_no_nan(result)
