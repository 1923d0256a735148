from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given

from tests.twin import assert_close, engine_states, engine_step, magnitudes, quick

HOSTS = np.array([[0, 1e-200, 0.5, 7], [100, 1600, 1e4, 1e12]])


@pytest.mark.parametrize("fecundity", [0, 0.4, 1, 2, 30])
def test_growth_is_geometric_without_a_capacity(fecundity):
    hosts, _ = engine_step({"growth.fecundity": fecundity}, HOSTS, 0)
    assert_close(hosts, fecundity * HOSTS)


@pytest.mark.parametrize("fecundity", [0, 0.4, 1])
def test_capacity_does_not_help_a_shrinking_population(fecundity):
    hosts, _ = engine_step({"growth.fecundity": fecundity, "growth.capacity": 100}, HOSTS, 0)
    assert_close(hosts, fecundity * HOSTS)


@pytest.mark.parametrize("fecundity", [1.01, 1.5, 30])
def test_hosts_follow_the_logistic_curve(fecundity):
    settings = {"growth.fecundity": fecundity, "growth.capacity": 1600}
    for t, (hosts, _, _) in enumerate(engine_states(settings, HOSTS, 0, 30), 1):
        assert_close(hosts, 1600 * HOSTS / (HOSTS + (1600 - HOSTS) * fecundity**-t), rtol=1e-11)


def test_crowding_counts_the_hosts_before_parasitism():
    hosts, _ = engine_step({"growth.capacity": 100}, 100, 5)
    assert_close(hosts, 100 * np.exp(-1))


@quick
@given(magnitudes(high=270), magnitudes(0, 25), magnitudes(-15, 15).filter(bool))
@example(hosts=1e270, excess=1e25, capacity=1.0)
@example(hosts=1e200, excess=1.0, capacity=1e-15)
def test_extreme_values_agree_with_exact_arithmetic(hosts, excess, capacity):
    settings = {"growth.fecundity": 1 + excess, "growth.capacity": capacity}
    h, fecundity, k = map(Fraction, (hosts, 1 + excess, capacity))
    expected = float(h * fecundity * k / (h * (fecundity - 1) + k))
    assert_close(engine_step(settings, hosts, 0)[0], expected)
