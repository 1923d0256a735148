import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hostsim.components.dispersal.kernel_shapes import SHAPES, quadrant
from tests import twin
from tests.twin import BOUNDARIES, assert_close, assert_densities, engine_step, quick, shapes

EVEN = {"dispersal": "kernel", "dispersal.mu": 0}


def scattered(movers, hosts, mu, weights, boundary, inside=None):
    """Every move, one by one."""
    reach, arrived = len(weights) - 1, np.zeros_like(movers)
    offsets = np.ndindex(2 * reach + 1, 2 * reach + 1)
    offsets = [
        (dy - reach, dx - reach) for dy, dx in offsets if weights[abs(dy - reach), abs(dx - reach)]
    ]
    for site in zip(*np.nonzero(movers), strict=True):
        ends = [twin.destination(site, offset, movers.shape, boundary) for offset in offsets]
        chances = np.array([weights[abs(dy), abs(dx)] for dy, dx in offsets])
        found = np.array([0 if end is None else hosts[end] for end in ends])
        if mu and found.any():
            chances = chances * (found / found.max()) ** mu
            chances /= chances.sum()
        for end, chance in zip(ends, chances, strict=True):
            if end is not None and (inside is None or inside[end]):
                arrived[end] += movers[site] * chance
            elif boundary != "absorbing":
                arrived[site] += movers[site] * chance
    return arrived


@pytest.mark.parametrize("shape", SHAPES)
def test_the_realised_mean_distance_is_the_one_asked_for(shape):
    start = np.zeros((105, 105))
    start[52, 52] = 1
    distances = {"dispersal.host_distance": 2.4, "dispersal.parasitoid_distance": 0.3}
    after = engine_step(EVEN | distances | {"dispersal.shape": shape}, start, start)
    r = np.hypot(*(np.indices(start.shape) - 52))
    assert_close([np.average(r, weights=each) for each in after], [2.4, 0.3], rtol=1e-9)


def test_the_shapes_have_their_tails():
    exponential, gaussian, fat = (np.log(quadrant(shape, 3)[0]) for shape in SHAPES)
    assert np.ptp(np.diff(exponential)) < 1e-9
    assert np.ptp(np.diff(gaussian, 2)) < 1e-9
    assert (fat[60] - fat[30]) / np.log(2) == pytest.approx(-4, abs=0.02)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(("grid", "mu"), [((1, 1), 1), ((2, 5), 0), ((4, 3), 1.5), ((11, 3), 900)])
def test_it_matches_every_move_made_one_by_one(boundary, grid, mu):
    state = twin.random_state(grid)
    h, f = engine_step({}, *state)
    keys = {"shape": "gaussian", "host_distance": 1.2, "parasitoid_distance": 0.5, "mu": mu}
    keys |= {"host_rate": 0.3, "parasitoid_rate": 0.9}
    settings = EVEN | {"grid.boundary": boundary} | {f"dispersal.{k}": v for k, v in keys.items()}
    hosts, females = engine_step(settings, *state)
    assert_close(
        hosts, 0.7 * h + scattered(0.3 * h, h, 0, quadrant("gaussian", 1.2), boundary), 1e-9
    )
    expected = 0.1 * f + scattered(0.9 * f, h, mu, quadrant("gaussian", 0.5), boundary)
    np.testing.assert_allclose(females, expected, rtol=1e-9, atol=1e-90)


@quick
@given(
    shapes,
    st.sampled_from(BOUNDARIES[1:]),
    st.sampled_from(list(SHAPES)),
    st.sampled_from([0, 0.5, 1, 40, 1e300]),
    st.sampled_from([0, 0.2, 3]),
)
def test_closed_edges_lose_no_one(grid, boundary, shape, mu, distance):
    state = twin.wild_state(grid, 1, low=-200)
    keys = {"dispersal.shape": shape, "dispersal.mu": mu, "dispersal.parasitoid_distance": distance}
    after = engine_step(EVEN | keys | {"grid.boundary": boundary}, *state)
    assert_densities(*after)
    assert_close(np.sum(after, axis=(1, 2)), np.sum(engine_step({}, *state), axis=(1, 2)), 1e-9)
