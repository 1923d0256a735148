import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hostsim
from hostsim import theory
from tests.twin import quick

patches = st.fixed_dictionaries(
    {
        "fecundity": st.tuples(st.floats(1.05, 6), st.floats(1.05, 6)),
        "female_survival": st.tuples(st.floats(0.8, 3), st.floats(0.02, 0.6)),
        "male_survival": st.tuples(st.floats(0.5, 1), st.floats(0.8, 1)),
        "attack_rate": st.tuples(st.floats(0.01, 1), st.floats(0.01, 1)),
        "k": st.none() | st.floats(0.2, 5),
    }
)
CORNERS = list(itertools.product([0, 0.3, 1], repeat=2))


def test_the_reference_values():
    found = theory.coess(fecundity=(2, 1.2), female_survival=(1, 0.2), attack_rate=0.1)
    strategies = found.host_preference[0], found.parasitoid_preference[0], *found.female_fraction
    assert strategies == pytest.approx((0.04186, 0.79174, 1, 0.17236), abs=5e-6)
    assert (found.hosts, found.parasitoids) == pytest.approx((331.200, 8.7547), abs=5e-5)
    assert found.stability_index == pytest.approx(0.94235, abs=5e-6)
    even = theory.coess(sex_allocation=False)
    assert (even.host_preference[0], even.stability_index) == pytest.approx(
        (0.2022, 1.02426), abs=5e-6
    )
    assert (found.stable, even.stable) == (True, False)


def test_the_scenario_plays_the_coess(config):
    own, computed = config("scenario=sex-allocation"), config(theory.coess().overrides())
    for section in ("growth", "landscape", "parasitoid", "dispersal", "sex_ratio", "init"):
        for key, value in own[section].items():
            if isinstance(value, float):
                precision = 0.01 if section == "init" else 1e-11
                assert value == pytest.approx(computed[section][key], rel=precision)


@quick
@given(patches, st.booleans())
def test_no_mutant_invades_the_coess(keys, sex_allocation):
    found = theory.coess(**keys, sex_allocation=sex_allocation)
    for first, second in CORNERS:
        assert found.host_invasion(first) < 1 + 1e-9
        assert found.parasitoid_invasion(first) < 1 + 1e-9
        assert not sex_allocation or found.sex_allocation_invasion((first, second)) < 1 + 1e-9
    strategies = found.host_preference, found.parasitoid_preference, found.female_fraction
    solved = theory.resident(*strategies, **keys)
    assert (solved.hosts, solved.parasitoids) == pytest.approx((found.hosts, found.parasitoids))


def test_mutants_invade_other_strategies():
    other = theory.resident(0.3, 0.6, (0.5, 0.5))
    assert max(map(other.host_invasion, (0, 1))) > 1.01
    assert max(map(other.parasitoid_invasion, (0, 1))) > 1.01
    assert other.sex_allocation_invasion((1, 0)) > 1.01
    assert (other.host_invasion(0.3), other.parasitoid_invasion(0.6)) == pytest.approx((1, 1))


@pytest.mark.parametrize(("share", "expected"), [(0.1, (1, 2 / 9)), (0.3, (1, 0)), (0.8, (0.6, 0))])
@pytest.mark.parametrize("start", [(0.5, 0.5), (0.05, 0.95)])
def test_repeated_invasions_converge_to_the_ess_in_each_regime(share, expected, start):
    survival = (1, 0.2), (1, 0.8)
    assert theory.sex_allocation_ess(share, *survival) == pytest.approx(expected)
    resident, steps = np.array(start), np.random.default_rng(0).normal(size=(1500, 2))
    for step in steps * np.geomspace(0.1, 0.001, 1500)[:, None]:
        mutant = np.clip(resident + step, 0, 1)
        if theory.sex_allocation_fitness(resident, mutant, share, *survival) > 1:
            resident = mutant
    assert resident == pytest.approx(expected, abs=0.01)


@quick
@given(st.floats(1.05, 2), st.floats(0.02, 0.9), st.booleans(), st.sampled_from([None, 3]))
def test_the_criterion_is_the_determinant_of_the_composed_model(low, theta, sex_allocation, k):
    predicted = theory.coess((2, low), (1, theta), 0.1, sex_allocation, k=k)
    found = theory.stability(predicted.overrides())
    assert (found.hosts, found.parasitoids) == pytest.approx(
        (predicted.hosts, predicted.parasitoids)
    )
    assert found.eigenvalues.prod() == pytest.approx(predicted.stability_index)


@pytest.mark.parametrize(("low", "theta"), [(1.2, 0.2), (1.1, 0.4), (1.3, 0.05), (1.7, 0.6)])
@pytest.mark.parametrize("sex_allocation", [True, False])
def test_a_simulation_settles_just_where_the_criterion_says(low, theta, sex_allocation):
    predicted = theory.coess((2, low), (1, theta), 0.1, sex_allocation)
    result = hostsim.simulate([*predicted.overrides(), "generations=5000"])
    distance = np.abs(2 * result.host_density.values[0, -200:] / predicted.hosts - 1).max()
    assert distance < 1e-6 if predicted.stable else distance > 0.1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: theory.coess(fecundity=(2, 1)), "λ > 1"),
        (lambda: theory.coess(female_survival=(0.2, 1)), "Swap"),
        (lambda: theory.coess(female_survival=(1, 1)), "no one allocation"),
        (lambda: theory.coess(female_survival=(1, 0)), "must be a number"),
        (lambda: theory.coess(attack_rate=float("nan")), "must be a number"),
        (lambda: theory.coess(fecundity=(2, 3, 4)), "two patches"),
        (lambda: theory.resident(0.1, 1), "without bound"),
        (lambda: theory.resident(0.5, 0.5, 0), "no daughter"),
        (lambda: theory.resident((0.5, 0.6), 0.5), "sum to 1"),
        (lambda: theory.sex_allocation_fitness((1, 1), (1, 0), 0.5, (1, 0.2)), "one sex"),
    ],
)
def test_what_the_theory_does_not_cover_is_said_in_words(call, words):
    with pytest.raises(hostsim.BadInput, match=words):
        call()
