import numpy as np
import pytest

import hostsim
from tests import twin
from tests.twin import assert_close


def start(overrides):
    result = hostsim.simulate(f"generations=0 grid.width=6 grid.height=3 {overrides}")
    return np.array([result.final_hosts, result.final_parasitoids])


def test_uniform():
    hosts, females = start("init=uniform init.hosts=0.1 init.parasitoids=7")
    assert (hosts == 0.1).all()
    assert (females == 7).all()


@pytest.mark.parametrize(
    ("where", "y", "x"), [("", 1, 3), ("init.x=0", 1, 0), ("init.x=5 init.y=0", 0, 5)]
)
def test_point(where, y, x):
    expected = np.zeros((2, 3, 6))
    expected[:, y, x] = 300, 4
    assert_close(start(f"init=point {where}")[:, 0], expected)


def test_the_equilibrium_is_a_fixed_point_at_every_site():
    overrides = "landscape=checkerboard init.spread=0 parasitoid.brood_size=3 dispersal=none"
    first = start(overrides)
    assert (first > 0).all()
    assert_close(start(f"{overrides} generations=1"), first)


@pytest.mark.parametrize("fecundity", [0, 0.5, 1, 1 + 1e-14])
def test_hosts_that_cannot_grow_start_at_the_limit(fecundity):
    hosts, females = start(f"growth.fecundity={fecundity} init.spread=0 parasitoid.brood_size=4")
    assert_close(hosts, 1 / (0.2 * 4))
    np.testing.assert_allclose(females, 0, atol=1e-13)


@pytest.mark.parametrize("spread", [0.5, 1])
def test_each_site_is_drawn_around_its_own_equilibrium(spread):
    state = start(f"landscape=half-and-half init.spread={spread} seed=11 replicates=2")
    config = twin.configure({"landscape": "half-and-half", "seed": 11}, (3, 6))
    fecundity = twin.fecundity_map(config)
    females = np.log(fecundity) / 0.2
    equilibrium = np.array([fecundity * females / (fecundity - 1), females])
    for replicate in range(2):
        uniform = twin.Chance(config, 0, replicate).uniform_maps(twin.INITIAL_STATE)
        assert_close(state[:, replicate], equilibrium * (1 + spread * (2 * uniform - 1)))


def test_the_threshold_spares_the_initial_state():
    assert (start("init=uniform extinction_threshold=100") > 0).all()
