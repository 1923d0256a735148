import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import twin
from tests.twin import (
    BOUNDARIES,
    assert_close,
    assert_densities,
    assert_engine_matches,
    engine_states,
    engine_step,
    magnitudes,
    quick,
    random_state,
    shapes,
    shares,
    wild_state,
)

MUS = [0, 0.5, 1, 2, 50, 1e6]
SMALL = [(1, 1), (1, 2), (2, 1), (1, 7), (7, 1), (2, 2), (3, 3), (4, 6), (5, 14)]
BANDED = [(45, 70), (7, 600), (23, 130), (150, 5), (9, 200)]

every_boundary = pytest.mark.parametrize("boundary", BOUNDARIES)
either_home = pytest.mark.parametrize("home", [True, False])


def nearest(boundary, mu=1, home=True, host_rate=0.3, parasitoid_rate=0.8):
    return {
        "dispersal": "nearest",
        "grid.boundary": boundary,
        "dispersal.mu": mu,
        "dispersal.include_home": home,
        "dispersal.host_rate": host_rate,
        "dispersal.parasitoid_rate": parasitoid_rate,
    }


def any_nearest(boundaries=BOUNDARIES):
    mus = st.sampled_from(MUS) | magnitudes(high=300)
    return st.builds(nearest, st.sampled_from(boundaries), mus, st.booleans(), shares, shares)


@pytest.mark.parametrize(
    ("boundary", "ninths"),
    [
        ("absorbing", [[1, 1, 0], [1, 1, 0], [0, 0, 0]]),
        ("reflecting", [[4, 2, 0], [2, 1, 0], [0, 0, 0]]),
        ("mirror", [[1, 2, 0], [2, 4, 0], [0, 0, 0]]),
        ("periodic", [[1, 1, 1], [1, 1, 1], [1, 1, 1]]),
    ],
)
def test_hosts_leaving_a_corner(boundary, ninths):
    hosts = np.zeros((3, 3))
    hosts[0, 0] = 4.5
    assert_close(engine_step(nearest(boundary, host_rate=1), hosts, 0)[0], ninths)


@pytest.mark.parametrize(
    ("mu", "expected"), [(0, [1, 1, 1]), (1, [2.25, 0, 6.75]), (2, [0.9, 0, 8.1])]
)
def test_females_follow_the_hosts_as_they_were_before_moving(mu, expected):
    """The middle site's nine hosts are all parasitised, and their females all move."""
    settings = nearest("absorbing", mu, host_rate=1, parasitoid_rate=1) | {"attack": "even"}
    assert_close(engine_step(settings, [1, 9, 3], [0, 100, 0])[1], [expected])


@every_boundary
@either_home
@pytest.mark.parametrize("mu", MUS)
def test_small_grids_match_the_twin(boundary, home, mu):
    for shape in SMALL:
        assert_engine_matches(nearest(boundary, mu, home), *random_state(shape))


@every_boundary
@pytest.mark.parametrize("shape", BANDED, ids=str)
def test_grids_of_several_bands_match_the_twin(boundary, shape):
    landscape = {"landscape": "checkerboard", "growth.capacity": 40, "extinction_threshold": 0.01}
    for mu, home in zip(MUS, itertools.cycle([True, False])):
        assert_engine_matches(nearest(boundary, mu, home) | landscape, *random_state(shape), 1)


@every_boundary
@either_home
def test_females_with_no_hosts_nearby_match_the_twin(boundary, home):
    for shape, mu in itertools.product([(1, 1), (2, 2), (1, 9), (6, 5), (11, 130)], MUS):
        settings = nearest(boundary, mu, home) | {"attack": "even"}
        assert_engine_matches(settings, *random_state(shape, females=40, empty=0.1), 1)


@every_boundary
@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (1, 5), (5, 6), (10, 130)], ids=str)
def test_ephemeral_habitat_matches_the_twin(boundary, shape):
    landscape = {
        "landscape": "ephemeral",
        "landscape.probability": 0.6,
        "growth.capacity": 20,
        "landscape.max_capacity": 90,
    }
    assert_engine_matches(nearest(boundary) | landscape, *random_state(shape))


@pytest.mark.parametrize(("boundary", "mu"), list(zip(BOUNDARIES, [0.5, 1, 1e6, 2], strict=True)))
def test_strips_of_rows_on_two_threads_match_the_twin(boundary, mu):
    assert_engine_matches(nearest(boundary, mu), *random_state((401, 500)), 1, threads=2)


@every_boundary
def test_thirty_generations_match_the_twin_left_to_itself(boundary):
    settings = nearest(boundary) | {"landscape": "half-and-half"}
    config, (hosts, females) = twin.configure(settings, (8, 11)), random_state((8, 11), empty=0)
    for generation, state in enumerate(engine_states(settings, hosts, females, 30), 1):
        hosts, females, _ = twin.step(config, hosts, females, generation)
        assert_close(state[:2], [hosts, females], rtol=1e-8)


@quick
@given(any_nearest(["reflecting", "periodic"]), shapes)
def test_an_even_population_stays_even(settings, shape):
    hosts = np.full(shape, 10.0)
    assert_close(engine_step(settings, hosts, 4), engine_step({}, hosts, 4))


@quick
@given(any_nearest(), shapes, st.integers(0, 1000), st.sampled_from([1, 30, 270]))
def test_only_an_absorbing_edge_loses_anyone(settings, shape, seed, orders):
    state = wild_state(shape, seed, -orders, orders)
    moved, unmoved = engine_step(settings, *state), engine_step({}, *state)
    assert_densities(*moved)
    after, before = np.sum(moved, axis=(1, 2)), np.sum(unmoved, axis=(1, 2))
    if settings["grid.boundary"] == "absorbing":
        assert (after <= before * (1 + 1e-10)).all()
    else:
        assert_close(after, before, rtol=1e-10)


@quick
@given(any_nearest(), shapes, st.sampled_from([np.flipud, np.fliplr, np.transpose]))
def test_no_direction_is_preferred(settings, shape, turn):
    hosts, females = random_state(shape)
    expected = [turn(each) for each in engine_step(settings, hosts, females)]
    assert_close(engine_step(settings, turn(hosts), turn(females)), expected, rtol=1e-10)
