import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hostsim
from hostsim import theory
from tests.helpers import read_table
from tests.twin import engine_states, quick

A, B = "scenario=aggregation", "scenario=aggregation attack=regression attack.correlation=1"
CLUMPED = "attack=negative-binomial"
fecundities = st.floats(0.001, 8).map(math.exp)


@quick
@given(fecundities, st.floats(-12, 8).map(math.exp), st.floats(-8, 8).map(math.exp))
def test_nicholson_bailey_is_never_stable(fecundity, a, c):
    found = theory.stability(
        f"growth.fecundity={fecundity} parasitoid.attack_rate={a} parasitoid.brood_size={c}"
    )
    females = math.log(fecundity) / a
    assert found.parasitoids == pytest.approx(females, rel=1e-8)
    assert found.hosts == pytest.approx(fecundity * females / (c * (fecundity - 1)), rel=1e-8)
    assert found.eigenvalues.prod() == pytest.approx(a * c * found.hosts, rel=1e-8)
    assert not found.stable


@quick
@given(fecundities, st.floats(0.02, 0.999) | st.floats(1.001, 1000) | st.just(1))
def test_the_negative_binomial_is_stable_just_below_one(fecundity, k):
    found = theory.stability(f"{CLUMPED} attack.k={k} growth.fecundity={fecundity}")
    assert found.verdict == ("stable" if k < 1 else "neutral" if k == 1 else "unstable")
    assert found.stable == (k < 1)


@pytest.mark.parametrize(
    ("model", "largest"),
    [
        (f"{A} attack.correlation=0", 1),
        (f"{A} attack.correlation=0.5", 0.79507),
        (f"{A} attack.correlation=0.75", 0.51731),
        (f"{B} attack.host_k=0.5", 2.73677),
        (f"{B} attack.host_k=4", 1.21304),
    ],
)
def test_reeves_largest_stable_k(model, largest):
    assert theory.critical_value(model, "attack.k", 0.05, 9) == pytest.approx(largest, abs=5e-6)


def test_a_critical_value_is_found_past_where_the_equilibrium_appears():
    model = f"{CLUMPED} attack.k=3"
    capacity = theory.critical_value(model, "growth.capacity", 1, 1e4)
    assert theory.stability(f"{model} growth.capacity={capacity}").modulus == pytest.approx(1)


@pytest.mark.parametrize(
    ("model", "key", "bracket", "words"),
    [
        (f"{A} attack.correlation=1", "attack.k", (0.01, 5), "unstable throughout"),
        (CLUMPED, "attack.k", (0.1, 0.9), ": stable throughout"),
        (CLUMPED, "growth.fecundity", (0.5, 3), "no equilibrium, from 1"),
        (f"{CLUMPED} attack.k=1", "growth.fecundity", (1.5, 5), "neutral throughout"),
        (f"{CLUMPED} attack.k=1", "growth.capacity", (10, 1e12), "no change"),
        (CLUMPED, "attack.k", (2, 1), "must be less"),
        (CLUMPED, "attack.k", (-1, 2), "must be a number"),
        (CLUMPED, "attack.kk", (0.5, 2), "unknown key"),
        (CLUMPED, "generations", (1, 9), "continuously"),
    ],
)
def test_no_critical_value_is_said_in_words(model, key, bracket, words):
    with pytest.raises(hostsim.BadInput, match=words):
        theory.critical_value(model, key, *bracket)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("growth.fecundity=0.9", "no equilibrium"),
        ("growth.fecundity=1", "no equilibrium"),
        ("growth.capacity=4.9", "no equilibrium"),
        ("growth.capacity=5", "no equilibrium"),
        ("init=uniform parasitoid.attack_rate=0", "no equilibrium"),
        ("sex_ratio.female_fraction=0", "no equilibrium"),
        ("scenario=patch-exploitation", "several coexistence equilibria"),
        ("landscape=checkerboard", "no one local model"),
        ("landscape=ephemeral dispersal=pooled", "by chance"),
    ],
)
def test_no_one_equilibrium_is_said_in_words(model, words):
    with pytest.raises(hostsim.BadInput, match=words):
        theory.stability(model)


@quick
@given(fecundities)
def test_even_attack_has_its_equilibrium_just_short_of_killing_every_host(fecundity):
    found = theory.stability(f"attack=even growth.fecundity={fecundity}")
    assert (found.hosts, found.parasitoids) == pytest.approx((5, 5 - 5 / fecundity))


def test_an_equilibrium_is_found_where_more_females_attack_less():
    keys = "growth.fecundity=4.463 growth.capacity=86319.9 parasitoid.attack_rate=1.64887"
    keys += " parasitoid.brood_size=27.9559 interference.beta=0.733491 sex_ratio.gamma=0.321251"
    found = theory.equilibria(f"scenario=patch-exploitation {keys}")
    assert [each.hosts for each in found] == pytest.approx([19.5182, 85695.7], rel=1e-5)


def test_each_of_several_equilibria_is_a_fixed_point_of_the_engine():
    found = theory.equilibria("scenario=patch-exploitation")
    assert len(found) == 2
    for each in found:
        start = f"init.hosts={each.hosts} init.parasitoids={each.parasitoids}"
        end = hostsim.simulate(
            f"scenario=patch-exploitation grid.size=1 dispersal=none generations=2 {start}"
        )
        assert end.final_hosts.item() == pytest.approx(each.hosts, rel=1e-9)
        assert end.final_parasitoids.item() == pytest.approx(each.parasitoids, rel=1e-9)


def test_a_new_component_is_analysed_and_its_kink_is_reported(register):
    def capped(females):
        return 0.2 * females if females < 2.5 else 0.25 + 0.1 * females

    register("interference", "capped")(capped)
    model = "interference=capped attack=even"
    assert theory.stability(f"{model} growth.fecundity=4").parasitoids == pytest.approx(5)
    with pytest.raises(theory.NoAnswer, match=r"2\.5 females, lies on a kink"):
        theory.stability(model)


def test_the_period_and_the_modulus_are_those_of_a_simulated_oscillation():
    found = theory.stability(A)
    start = f"init=uniform init.hosts={found.hosts * 1.000001} init.parasitoids={found.parasitoids}"
    x = hostsim.simulate(f"{A} {start} generations=20").host_density.values[0] - found.hosts
    (trace, minus_determinant), *_ = np.linalg.lstsq(np.c_[x[1:-1], x[:-2]], x[2:])
    modulus = math.sqrt(-minus_determinant)
    assert modulus == pytest.approx(found.modulus, rel=1e-4)
    assert 2 * math.pi / math.acos(trace / 2 / modulus) == pytest.approx(found.period, rel=1e-4)


@pytest.mark.parametrize(
    ("rates", "mu", "home", "wave", "grows"),
    [
        ((0.2, 0.8), 1, True, (2, 1), False),
        ((0.1, 1), 12, True, (6, 0), True),
        ((0.9, 0.3), 2, False, (3, 5), False),
        ((0, 1), 0, False, (6, 0), True),  # the crystal lattice
    ],
)
def test_a_simulated_small_wave_grows_as_predicted(rates, mu, home, wave, grows):
    names = "host_rate", "parasitoid_rate", "mu", "include_home"
    settings = {"attack": "negative-binomial", "dispersal": "nearest", "grid.boundary": "periodic"}
    settings |= {f"dispersal.{n}": v for n, v in zip(names, (*rates, mu, home), strict=True)}
    found = theory.stability([f"{key}={value}" for key, value in settings.items()])
    kx, ky = 2 * np.pi * np.array(wave) / 12
    y, x = np.indices((12, 12))
    ripple, even = np.cos(kx * x + ky * y), np.array([found.hosts, found.parasitoids])
    response = []
    for disturbed in np.eye(2):
        start = even[:, None, None] * (1 + 1e-7 * disturbed[:, None, None] * ripple)
        after = np.array(next(engine_states(settings, *start))[:2])
        response.append((after * ripple).sum(axis=(1, 2)) / (ripple**2).sum() / even / 1e-7)
    simulated = np.abs(np.linalg.eigvals(response)).max()
    assert found.waves.growth(kx, ky) == pytest.approx(simulated, rel=1e-4)
    assert found.stable
    assert (found.waves.fastest()[0] > 1) == grows


def test_the_command_prints_a_verdict_or_says_why_not(cli):
    assert "1.1479" in cli("stability", A).succeeded().stdout
    assert "no equilibrium" in cli("stability growth.capacity=3").succeeded().stdout
    assert "into a pattern" in cli("stability", CLUMPED, "dispersal.mu=30").succeeded().stdout
    assert not list(Path().iterdir())


def test_a_sweep_writes_a_table_and_a_diagram(cli, refused):
    keys = "'attack.k=range(0.05,2,0.1)' 'growth.fecundity=range(0.5,6,0.5)'"
    cli("stability -m", CLUMPED, keys, "out=two workers=2").succeeded()
    rows = read_table("two/stability.csv")
    assert len(rows) == 20 * 11
    for row in rows:
        grows, clumped = float(row["growth.fecundity"]) > 1, float(row["attack.k"]) < 1
        assert row["verdict"] == (
            ("stable" if clumped else "unstable") if grows else "no equilibrium"
        )
        assert bool(row["modulus"]) == grows
    cli("stability -m attack=random,negative-binomial attack.k=0.5,2 out=names").succeeded()
    cli("stability -m growth.capacity=2,9,99 out=one").succeeded()
    assert all(Path(name, "stability.png").stat().st_size for name in ("two", "names", "one"))
    assert "one or two keys" in refused("stability -m seed=1,2 generations=1,2 grid.size=1,2")
    assert "not a run or a sweep" in refused("show two")
