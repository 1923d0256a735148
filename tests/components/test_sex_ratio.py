import numpy as np
import pytest
from hypothesis import given

from tests.twin import (
    BLOWFLIES,
    assert_close,
    assert_densities,
    engine_states,
    engine_step,
    magnitudes,
    quick,
    random_state,
)


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_a_fixed_share_of_the_brood_is_female(share):
    hosts, females = random_state((5, 3))
    settings = {"sex_ratio.female_fraction": share, "parasitoid.brood_size": 4}
    [(_, daughters, sons)] = engine_states(settings, hosts, females)
    brood = 4 * hosts * -np.expm1(-0.2 * females)
    assert_close(daughters, share * brood)
    assert_close(sons, (1 - share) * brood.mean())


@pytest.mark.parametrize("gamma", [0, 0.3, 0.9, 20])
def test_crowded_mothers_turn_to_sons(gamma):
    hosts, females = random_state((5, 9), 1600, 400, empty=0)
    _, brood = engine_step(BLOWFLIES | {"sex_ratio.gamma": 0}, hosts, females)
    [(_, daughters, sons)] = engine_states(BLOWFLIES | {"sex_ratio.gamma": gamma}, hosts, females)
    assert_close(daughters, brood * np.exp(-gamma * females / hosts))
    assert_close(sons, (brood - daughters).mean())


def test_a_site_without_hosts_yields_neither_sex():
    [(hosts, daughters, sons)] = engine_states(BLOWFLIES, [0, 0, 5], [0, 9, 0])
    assert hosts[0, :2].tolist() == [0, 0]
    assert not daughters.any()
    assert sons == 0


@quick
@given(magnitudes(high=270), magnitudes(high=270), magnitudes())
def test_the_sex_ratio_never_changes_the_size_of_the_brood(hosts, females, gamma):
    _, brood = engine_step(BLOWFLIES | {"sex_ratio.gamma": 0}, hosts, females)
    [(_, daughters, sons)] = engine_states(BLOWFLIES | {"sex_ratio.gamma": gamma}, hosts, females)
    assert_densities(daughters)
    assert sons >= 0
    assert_close(daughters + sons, brood)
