"""Checking a value that is given for each of two patches."""

from typing import Any

import numpy as np

from hostsim.errors import BadInput
from hostsim.keys import Key, Number, Share

Pair = tuple[float, float]
"""For patch 1 and patch 2."""

POSITIVE, SHARE = Number(1, "", low=1e-15), Share(1, "")


def pair(name: str, value: Any, key: Key = POSITIVE) -> np.ndarray:
    """One number stands for both patches."""
    values = list(value) if np.iterable(value) and not isinstance(value, str) else [value] * 2
    if len(values) != 2:
        raise BadInput(f"{name}={value}: must be one number, or one for each of the two patches.")
    return np.array([key.check(name, each) for each in values])


def split(name: str, value: Any) -> np.ndarray:
    """Two shares that sum to 1, from both or from the first."""
    shares = pair(name, value, SHARE)
    if not np.iterable(value):
        shares[1] = 1 - shares[0]
    if abs(shares.sum() - 1) > 1e-9:
        raise BadInput(f"{name}={value}: the two patches' shares must sum to 1.")
    return shares


def as_pair(values: np.ndarray) -> Pair:
    return float(values[0]), float(values[1])
