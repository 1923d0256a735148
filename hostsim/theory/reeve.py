"""Hosts and parasitoids per patch in Reeve, Kerans & Chesson's two models (1989, Oikos).

Both samplers return two arrays, of hosts and of parasitoids, with the given means.
"""

import numpy as np

from hostsim.keys import Integer, Number
from hostsim.registry import find

Sample = tuple[np.ndarray, np.ndarray]


def sample_correlated(
    hosts: float, parasitoids: float, k: float, correlation: float, patches: int, seed: int = 0
) -> Sample:
    """Model A: a bivariate gamma distribution, with shape k and correlation ρ²."""
    generator = _generator(hosts, parasitoids, patches, seed, k=k, correlation=correlation)
    x = y = generator.gamma(k, size=int(patches))
    if correlation < 1:  # given x, y is a noncentral chi-square, which has the paper's mgf
        rest = (1 - correlation) / 2
        y = rest * generator.noncentral_chisquare(2 * k, correlation * x / rest)
    return hosts * x / k, parasitoids * y / k


def sample_regression(
    hosts: float,
    parasitoids: float,
    k: float,
    correlation: float,
    host_k: float,
    patches: int,
    seed: int = 0,
) -> Sample:
    """Model B (eq. 1): parasitoids are linear in hosts, times a gamma error of shape k."""
    keys = {"k": k, "correlation": correlation, "host_k": host_k}
    generator = _generator(hosts, parasitoids, patches, seed, **keys)
    x, error = (generator.gamma(shape, 1 / shape, int(patches)) for shape in (host_k, k))
    return hosts * x, parasitoids * (1 - correlation + correlation * x) * error


def _generator(
    hosts: float, parasitoids: float, patches: int, seed: int, **keys: float
) -> np.random.Generator:
    for name, value in keys.items():
        find("attack", "regression").keys[name].check(name, value)
    for name, value in (("hosts", hosts), ("parasitoids", parasitoids)):
        Number(0, "").check(name, value)
    Integer(0, "", low=1, high=10**8).check("patches", patches)
    return np.random.Generator(np.random.Philox(Integer(0, "", high=2**63).check("seed", seed)))
