from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given

from tests.twin import (
    BLOWFLIES,
    assert_close,
    assert_densities,
    assert_engine_matches,
    engine_step,
    magnitudes,
    quick,
    random_state,
)

# Under even attack, with only daughters and broods of one, H · min(z, 1) females emerge.
QUADRATIC = BLOWFLIES | {"sex_ratio.gamma": 0, "parasitoid.brood_size": 1}


@pytest.mark.parametrize("rate", [0, 0.2, 3])
def test_without_interference_attacks_are_proportional_to_females(rate):
    hosts, females = random_state((3, 5))
    survivors, _ = engine_step({"parasitoid.attack_rate": rate}, hosts, females)
    assert_close(survivors, 2 * hosts * np.exp(-rate * females))


@pytest.mark.parametrize("beta", [0, 0.05, 10])
def test_quadratic_interference(beta):
    hosts, females = random_state((4, 9), 1600, 400, empty=0)
    _, young = engine_step(QUADRATIC | {"interference.beta": beta}, hosts, females)
    assert_close(young, hosts * np.minimum(1, 4.8 * females / (hosts + beta * females**2)))


def test_attacks_peak_where_interference_equals_the_hosts():
    females = np.arange(100.0, 300)
    _, young = engine_step(QUADRATIC | {"interference.beta": 0.04}, 1600, females)
    assert females[young.argmax()] == 200


@pytest.mark.parametrize("beta", [0, 0.05])
def test_empty_sites_match_the_twin(beta):
    state = random_state((6, 11), 1600, 400, empty=0.5)
    assert_engine_matches(BLOWFLIES | {"interference.beta": beta}, *state)


@quick
@given(magnitudes(high=270), magnitudes(high=270), magnitudes(), magnitudes())
@example(hosts=1.0, females=1e270, rate=1e15, beta=1.0)
def test_extreme_values_leave_sound_densities(hosts, females, rate, beta):
    settings = QUADRATIC | {"parasitoid.attack_rate": rate, "interference.beta": beta}
    assert_densities(*engine_step(settings, hosts, females))


@quick
@given(*[magnitudes(-60, 60).filter(bool)] * 2, *[magnitudes(-60).filter(bool)] * 2)
def test_wide_ranges_agree_with_exact_arithmetic(hosts, females, rate, beta):
    settings = QUADRATIC | {"parasitoid.attack_rate": rate, "interference.beta": beta}
    h, f, a, b = map(Fraction, (hosts, females, rate, beta))
    expected = float(h * min(1, 32 * a * f / (h + b * f * f)))
    assert_close(engine_step(settings, hosts, females)[1], expected)
