from itertools import pairwise

import numpy as np
from hypothesis import given

import hostsim
from tests.twin import assert_close, engine_step, quick, random_state, shapes, shares


def test_the_scenario_is_schreibers_equation_1():
    keys = "dispersal.host_preference=0.3 dispersal.parasitoid_preference=0.6 sex_ratio.high=0.9"
    result = hostsim.simulate(f"scenario=sex-allocation {keys} sex_ratio.low=0.4 generations=9")
    totals = 2 * np.array([result.host_density[0], result.parasitoid_density[0]]).T
    alpha, beta = np.array([0.3, 0.7]), np.array([0.6, 0.4])
    for (hosts, females), following in pairwise(totals[1:]):
        escaped = np.exp(-0.1 * beta * females)
        young = alpha * hosts * escaped @ [2, 1.2], alpha * hosts * (1 - escaped) @ [0.9, 0.08]
        assert_close(following, young, rtol=1e-9)


@quick
@given(shapes, shares, shares)
def test_everyone_settles_evenly_on_their_choice(shape, alpha, beta):
    state, land = random_state(shape), {"landscape": "checkerboard"}
    pool = {"dispersal.host_preference": alpha, "dispersal.parasitoid_preference": beta}
    settled = engine_step(land | {"dispersal": "pooled"} | pool, *state)
    high = np.indices(shape).sum(axis=0) % 2 == 0
    for after, young, share in zip(settled, engine_step(land, *state), (alpha, beta), strict=True):
        share = 1 if high.all() else share
        each = np.where(high, share / high.sum(), (1 - share) / max(1, (~high).sum()))
        assert_close(after, young.sum() * each)


def test_low_quality_sites_start_near_their_own_equilibrium():
    keys = "landscape=half-and-half grid.size=2 init.spread=0 parasitoid.low_brood_size=0.25"
    start = hostsim.simulate(f"{keys} generations=0").final_hosts[0, 0]
    after = hostsim.simulate(f"{keys} generations=1 dispersal=none").final_hosts[0, 0]
    assert_close(start[1], 1.6 * np.log(1.6) / 0.2 / 0.6 / 0.25)
    assert_close(after, start)
