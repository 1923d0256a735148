import numba
import numpy as np
import pytest

import hostsim
from hostsim.kernels.philox import philox
from tests import twin

# From Random123's kat_vectors: key, counter, output. A key's first word is its low half.
KNOWN_ANSWERS = [
    (0, (0, 0, 0, 0), (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)),
    (2**64 - 1, (0xFFFFFFFF,) * 4, (0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD)),
    (
        0x299F31D0_A4093822,
        (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344),
        (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1),
    ),
]


@numba.njit
def compiled(key, counter):
    return philox(key, counter[0], counter[1], counter[2], counter[3])


@pytest.mark.parametrize(("key", "counter", "expected"), KNOWN_ANSWERS)
def test_known_answers(key, counter, expected):
    assert compiled(np.uint64(key), counter) == expected
    assert twin.philox(key, counter) == expected


def test_arbitrary_inputs_match_the_twin():
    rng = np.random.default_rng(0)
    for _ in range(200):
        key, counter = int(rng.integers(2**63)), tuple(rng.integers(2**32, size=4).tolist())
        assert compiled(np.uint64(key), counter) == twin.philox(key, counter)


@pytest.fixture(scope="module")
def uniforms():
    """The numbers behind initial states, by seed, species, replicate, y and x."""
    females = np.log(2) / 0.2
    runs = [
        hostsim.simulate(f"generations=0 grid.size=200 replicates=2 init.spread=1 seed={seed}")
        for seed in (0, 1, 2**32)
    ]
    return np.array([[r.final_hosts / 4, r.final_parasitoids / 2] for r in runs]) / females


def assert_even(cells, count):
    """Pearson's statistic, within 4.5 standard deviations on either side."""
    expected = cells.size / count
    observed = np.bincount(cells.ravel(), minlength=count)
    assert len(observed) == count
    statistic = ((observed - expected) ** 2 / expected).sum()
    assert abs(statistic - (count - 1)) < 4.5 * np.sqrt(2 * (count - 1))


def test_numbers_are_even_in_their_leading_and_later_bits(uniforms):
    assert_even((uniforms * 1024).astype(int), 1024)
    assert_even((uniforms * 2**42).astype(np.int64) % 1024, 1024)


def test_no_number_repeats(uniforms):
    assert np.unique(uniforms).size == uniforms.size


@pytest.mark.parametrize("axis", range(5), ids=["seed", "species", "replicate", "y", "x"])
def test_neighbouring_numbers_are_independent(uniforms, axis):
    digits = np.moveaxis((uniforms * 32).astype(int), axis, 0)
    assert_even(32 * digits[:-1:2] + digits[1::2], 1024)
