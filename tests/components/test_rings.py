import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import twin
from tests.twin import (
    BLOWFLIES,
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

EPHEMERAL = {"landscape": "ephemeral", "landscape.probability": 0.6, "landscape.max_capacity": 8000}

every_boundary = pytest.mark.parametrize("boundary", BOUNDARIES)
either_reading = pytest.mark.parametrize("on_empty", ["die", "continue"])


def rings(boundary, **keys):
    own = {f"dispersal.{key}": value for key, value in keys.items()}
    return {"dispersal": "rings", "grid.boundary": boundary} | own


def blowflies(shape):
    return random_state(shape, 1600, 300, empty=0.3)


def test_the_twin_has_the_rings_of_a_disc():
    sizes = [len(offsets) for _, offsets in twin.rings_within(3.61)]
    assert sizes == [4, 4, 4, 8, 4, 4, 8, 8]
    assert sum(len(offsets) for _, offsets in twin.rings_within(6)) == 112


@every_boundary
@either_reading
@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (5, 1), (2, 2), (3, 4), (7, 10)], ids=str)
def test_small_grids_match_the_twin(boundary, on_empty, shape):
    settings = BLOWFLIES | rings(boundary, on_empty=on_empty) | {"extinction_threshold": 0.1}
    assert_engine_matches(settings, *blowflies(shape), replicate=3)


@every_boundary
@either_reading
@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (9, 8)], ids=str)
def test_ephemeral_habitat_matches_the_twin(boundary, on_empty, shape):
    dispersal = rings(boundary, on_empty=on_empty, host_reach=6, parasitoid_reach=6)
    assert_engine_matches(BLOWFLIES | EPHEMERAL | dispersal | {"seed": 7}, *blowflies(shape))


@pytest.mark.parametrize(
    ("boundary", "shape", "on_empty"),
    [
        ("absorbing", (23, 130), "continue"),
        ("reflecting", (3, 600), "die"),
        ("mirror", (45, 70), "die"),
        ("periodic", (150, 5), "continue"),
    ],
    ids=str,
)
def test_grids_of_several_bands_match_the_twin(boundary, shape, on_empty):
    settings = BLOWFLIES | EPHEMERAL | rings(boundary, on_empty=on_empty)
    assert_engine_matches(settings | {"extinction_threshold": 20}, *blowflies(shape), 1)


@pytest.mark.parametrize(
    "keys",
    [
        {"host_reach": 0, "parasitoid_reach": 0.99},
        {"host_reach": 1, "parasitoid_reach": 5, "parasitoid_share": 0.02},
        {"host_reach": 9, "host_share": 0.01},
        {"host_share": 1, "parasitoid_share": 0},
        {"host_rate": 1, "parasitoid_rate": 1, "host_tolerance": 0, "parasitoid_tolerance": 0},
        {"host_tolerance": 7, "parasitoid_tolerance": 900, "retaining_hosts": 40},
        {"host_rate": 0, "retaining_hosts": 0},
    ],
    ids=lambda keys: "-".join(keys),
)
def test_every_key_matches_the_twin(keys):
    assert_engine_matches(BLOWFLIES | rings("mirror", **keys), *blowflies((4, 7)))


def test_draws_are_even_and_independent_within_a_ring():
    """Far-apart sources send 1/r hosts in a parcel, so parcels can be counted."""
    sources, side = 60, 11
    hosts = np.zeros((sources * side, sources * side))
    hosts[5::side, 5::side] = 500
    settings = rings("absorbing", host_rate=1, host_tolerance=0, host_reach=5, host_share=0.001)
    landed, _ = engine_step(settings, hosts, 0)
    blocks = landed.reshape(sources, side, sources, side).swapaxes(1, 2).reshape(-1, side, side)
    for r, offsets in twin.rings_within(5):
        counts, n = np.array([blocks[:, 5 + dy, 5 + dx] * r for dy, dx in offsets]), len(offsets)
        assert_close(counts.sum(axis=0), n)
        assert np.abs(counts.mean(axis=1) - 1).max() < 4.5 * np.sqrt((1 - 1 / n) / sources**2)
        missed = (counts == 0).mean(axis=0)
        assert abs(missed.mean() - (1 - 1 / n) ** n) < 4.5 * missed.std() / sources


def test_emigrants_left_after_the_last_ring_die():
    hosts, _ = engine_step(rings("periodic", host_reach=1), 50, 0)
    assert_close(hosts, 75 + 25 * 4 * 0.05)


def test_females_drawn_to_empty_sites_die_or_fly_on():
    hosts, females = np.zeros((2, 1, 3))
    hosts[0, 1], females[0, 1] = 1000, 5
    born = engine_step({}, hosts, females)[1].sum()
    totals = {}
    for on_empty in ("die", "continue"):
        settings = rings("periodic", host_rate=0, parasitoid_reach=10, on_empty=on_empty)
        runs = (next(engine_states(settings, hosts, females, replicate=r)) for r in range(10))
        totals[on_empty] = np.mean([state[1].sum() for state in runs])
    assert_close(totals["continue"], born)
    assert totals["die"] < 0.99 * born


@quick
@given(st.sampled_from(BOUNDARIES[1:]), shapes, shares, shares, st.integers(0, 2**63 - 1))
def test_nobody_is_lost_among_hosts_within_reach(boundary, shape, host_rate, female_rate, seed):
    """The default parcels carry 99.5% of the hosts by distance 3.61, and the rest at 4."""
    settings = rings(boundary, host_rate=host_rate, parasitoid_rate=female_rate, host_reach=4)
    settings["seed"] = seed
    state = random_state(shape, 1600, empty=0)
    moved, unmoved = engine_step(settings, *state), engine_step({}, *state)
    assert_close(np.sum(moved, axis=(1, 2)), np.sum(unmoved, axis=(1, 2)))


@quick
@given(
    st.builds(
        rings,
        st.sampled_from(BOUNDARIES),
        on_empty=st.sampled_from(["die", "continue"]),
        **dict.fromkeys(["host_rate", "parasitoid_rate", "host_share", "parasitoid_share"], shares),
        **dict.fromkeys(["host_reach", "parasitoid_reach"], st.floats(0, 12)),
        **dict.fromkeys(
            ["host_tolerance", "parasitoid_tolerance", "retaining_hosts"], magnitudes()
        ),
    ),
    shapes,
    st.integers(0, 1000),
)
def test_extreme_values_create_nobody(settings, shape, seed):
    state = wild_state(shape, seed)
    (hosts, females), unmoved = engine_step(settings, *state), engine_step({}, *state)
    assert_densities(hosts, females)
    assert not females[hosts == 0].any()
    assert hosts.sum() <= unmoved[0].sum() * (1 + 1e-12)
    assert females.sum() <= unmoved[1].sum() * (1 + 1e-12)
