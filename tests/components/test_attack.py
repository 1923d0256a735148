import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.twin import (
    assert_close,
    assert_densities,
    assert_engine_matches,
    engine_states,
    engine_step,
    magnitudes,
    quick,
    random_state,
)

ATTACKS = ["random", "even", "negative-binomial"]
Z = np.array([[0, 0.001, 0.3, 0.999], [1, 1.001, 12, 600]])


def shares(attack, z, **keys):
    """Return the shares of hosts that escape z attacks each, and that don't."""
    settings = {"attack": attack, "growth.fecundity": 1, "parasitoid.attack_rate": 1}
    return engine_step(settings | {f"attack.{key}": value for key, value in keys.items()}, 1, z)


def test_random_attack_spares_the_zero_class_of_a_poisson():
    assert_close(shares("random", Z), [np.exp(-Z), 1 - np.exp(-Z)])


def test_even_attack_wastes_nothing_until_the_hosts_run_out():
    assert_close(shares("even", Z), [np.maximum(0, 1 - Z), np.minimum(1, Z)])


@pytest.mark.parametrize("k", [0.05, 0.5, 1, 7])
def test_clumped_attack_spares_the_zero_class_of_a_negative_binomial(k):
    escaped = (1 + Z / k) ** -k
    assert_close(shares("negative-binomial", Z, k=k), [escaped, 1 - escaped], rtol=1e-11)


def test_attack_without_clumping_is_random():
    """The two differ by a factor of about 1 + z²/2k."""
    z = Z[Z < 20]
    assert_close(shares("negative-binomial", z, k=1e15), shares("random", z))


@pytest.mark.parametrize("k", [0.3, 0.5])
def test_strong_clumping_settles_on_the_equilibrium(k):
    *_, (hosts, females, _) = engine_states(
        {"attack": "negative-binomial", "attack.k": k}, 10, 4, 400
    )
    expected = k * (2 ** (1 / k) - 1) / 0.2
    assert_close([hosts.item(), females.item()], [2 * expected, expected], rtol=1e-9)


@pytest.mark.parametrize("attack", ATTACKS)
def test_matches_the_twin(attack):
    settings = {"attack": attack, "parasitoid.brood_size": 3, "growth.capacity": 50}
    assert_engine_matches(settings, *random_state((7, 13)), generations=4)


@quick
@given(st.sampled_from(ATTACKS), magnitudes(high=270), magnitudes(low=-6).filter(bool))
def test_every_host_escapes_or_is_parasitised(attack, z, k):
    escaped, parasitised = shares(attack, z, **({"k": k} if attack == "negative-binomial" else {}))
    assert_densities(escaped, parasitised)
    assert_close(escaped + parasitised, 1)


@quick
@given(st.sampled_from(ATTACKS), *[magnitudes(high=270)] * 2, *[magnitudes()] * 3)
def test_extreme_values_leave_sound_densities(attack, hosts, females, rate, brood, fecundity):
    settings = {
        "attack": attack,
        "parasitoid.attack_rate": rate,
        "parasitoid.brood_size": brood,
        "growth.fecundity": fecundity,
    }
    for state in engine_states(settings, hosts, females, 3):
        assert_densities(*state)
