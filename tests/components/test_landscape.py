import numpy as np
import pytest

import hostsim
from tests import twin
from tests.twin import assert_close, assert_engine_matches, engine_step, random_state

EPHEMERAL = "landscape=ephemeral init=uniform dispersal=none"


@pytest.mark.parametrize(
    ("landscape", "expected"),
    [
        ("uniform", [[2, 2, 2], [2, 2, 2]]),
        ("checkerboard", [[2.4, 1.6, 2.4], [1.6, 2.4, 1.6]]),
        ("half-and-half", [[2.4, 2.4, 1.6], [2.4, 2.4, 1.6]]),
    ],
)
def test_fecundity_is_stored_and_used(landscape, expected):
    start = "init=uniform init.hosts=1 init.parasitoids=0 dispersal=none generations=1"
    result = hostsim.simulate(f"landscape={landscape} grid.width=3 grid.height=2 {start}")
    assert_close(result.fecundity, expected)
    assert_close(result.final_hosts[0], expected)


@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (5, 1), (45, 70), (7, 600), (23, 130)], ids=str)
@pytest.mark.parametrize("landscape", ["checkerboard", "half-and-half"])
@pytest.mark.parametrize("contrast", [0, 1.6, 4])
def test_patterns_continue_across_bands(landscape, contrast, shape):
    settings = {"landscape": landscape, "landscape.contrast": contrast}
    hosts, _ = engine_step(settings, np.ones(shape), 0)
    assert_close(hosts, twin.fecundity_map(twin.configure(settings, shape)))


@pytest.mark.parametrize("shape", [(1, 1), (3, 8), (11, 130)], ids=str)
@pytest.mark.parametrize(("capacity", "most"), [(None, None), (30, None), (30, 200)])
def test_ephemeral_matches_the_twin(capacity, most, shape):
    settings = {
        "landscape": "ephemeral",
        "growth.capacity": capacity,
        "landscape.max_capacity": most,
        "seed": 2**40 + 5,
    }
    assert_engine_matches(settings, *random_state(shape), generations=3, replicate=2)


def test_stored_resources_are_those_the_hosts_met():
    settings = {"landscape": "ephemeral", "growth.capacity": 30, "landscape.max_capacity": 200}
    overrides = [f"{key}={value}" for key, value in settings.items()]
    size = "grid.width=9 grid.height=4 generations=5 replicates=2"
    result = hostsim.simulate([*overrides, *size.split()])
    config = twin.configure(settings, (4, 9))
    for replicate, generation in np.ndindex(2, 6):
        habitat, capacity = twin.resources(config, generation, replicate)
        stored = result.isel(replicate=replicate).sel(frame=generation, generation=generation)
        np.testing.assert_array_equal(stored.habitat, habitat)
        np.testing.assert_array_equal(stored.hosts > 0, habitat)
        assert_close(stored.capacity, capacity * habitat, rtol=1e-7)
        assert_close(stored.habitat_share, habitat.mean())
        assert_close(stored.mean_capacity, (capacity * habitat).mean())


@pytest.mark.parametrize("probability", [0, 0.3, 1])
def test_habitat_is_drawn_afresh_with_its_probability(probability):
    result = hostsim.simulate(f"{EPHEMERAL} landscape.probability={probability} generations=19")
    habitat = result.habitat.values[0].astype(bool)
    assert habitat[0].all()
    assert "capacity" not in result
    later = habitat[1:]
    for event, chance in [
        (later, probability),
        (later[:-1:2] & later[1::2], probability**2),
        (later[:, ::2] & later[:, 1::2], probability**2),
        (later[..., ::2] & later[..., 1::2], probability**2),
    ]:
        assert abs(event.mean() - chance) <= 4 * np.sqrt(chance * (1 - chance) / event.size)


def test_capacities_are_even_over_their_range():
    limits = "growth.capacity=100 landscape.max_capacity=500 landscape.probability=0.5"
    capacity = hostsim.simulate(f"{EPHEMERAL} {limits} generations=10").capacity.values
    drawn = np.sort(capacity[capacity > 0].astype(float) - 100) / 400
    assert 0 <= drawn[0] < drawn[-1] <= 1
    # Kolmogorov's statistic exceeds 2.23 once in 10,000 samples.
    assert np.abs(drawn - np.linspace(0, 1, drawn.size)).max() * np.sqrt(drawn.size) < 2.23
