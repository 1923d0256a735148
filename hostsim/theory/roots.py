"""All the states at which two growth rates vanish, and the slopes there.

scipy's solvers find one root from one start, at a millisecond each. A diagram needs every root
of ten thousand maps, so these work on all starts at once.
"""

from collections.abc import Callable

import numpy as np

Rates = Callable[[np.ndarray], np.ndarray]
"""From states (2, n) to rates (2, n), both as logarithms."""

LIMIT = 620.0
"""Of a log density: 1e269, short of where a run counts as unbounded."""
STEP = 1e-5

_AXIS = np.sinh(np.linspace(-1, 1, 56) * 6.2 + 0.003)  # off centre, so no root is on a line
_AXIS *= LIMIT / _AXIS[-1]  # e^0.56 apart around the likely scale, and ever wider away from it
_GRID = np.array(np.meshgrid(_AXIS, _AXIS, indexing="ij"))
_CENTRES, _WIDTHS = (_AXIS[1:] + _AXIS[:-1]) / 2, np.diff(_AXIS)
_NUDGES = np.array([[0, 1, 0], [0, 0, 1]])[..., None] * 1e-6
_STENCIL = np.kron(np.eye(2), np.arange(-2, 3)) * STEP


def find_roots(rates: Rates, around: float) -> list[np.ndarray]:
    """By Newton's method from each cell of a grid in which both rates change sign."""
    states = np.clip(_GRID + around, -LIMIT, LIMIT).reshape(2, -1)
    rising = (rates(states) > 0).reshape(_GRID.shape).view(np.int8)
    pairs = rising[:, 1:] + rising[:, :-1]
    cells = np.array(np.nonzero(((pairs[..., 1:] + pairs[..., :-1]) % 4).all(axis=0)))
    # At the centre no host may escape. At one of the corners with most hosts, some do.
    corners = (_AXIS[cells + np.array([[1], [females]])] for females in (0, 1))
    points = before = np.hstack([_CENTRES[cells], *corners]) + around
    reach = np.tile(_WIDTHS[cells].max(axis=0), 3)

    roots: list[np.ndarray] = []
    for _ in range(60):
        if not points.size:
            break
        sampled = rates((points[:, None] + _NUDGES).reshape(2, -1)).reshape(2, 3, -1)
        here = sampled[:, 0]
        (a, b), (c, d) = (sampled[:, 1:] - here[:, None]) * 1e6
        step = np.array([b * here[1] - d * here[0], c * here[0] - a * here[1]]) / (a * d - b * c)
        size = np.abs(step).max(axis=0)
        sound = np.isfinite(size)  # if not, the last step went where a species dies: go half back
        going = sound | (points != before).any(axis=0)
        ahead = np.where(sound, points + step * np.minimum(1, reach / size), (points + before) / 2)
        points, before = ahead, np.where(sound, points, before)
        # Small rates are not enough: they also fade toward a density of 0 or infinity.
        arrived = (size < 1e-7) & (np.abs(here).max(axis=0) < 1e-5)
        for point in points[:, arrived].T:
            if all(np.abs(point - root).max() > 1e-5 for root in roots):
                roots.append(point)
        going &= ~arrived & (np.abs(points).max(axis=0) < LIMIT)
        points, before, reach = points[:, going], before[:, going], reach[going]
    return sorted(roots, key=lambda root: root[0])


def slopes(rates: Rates, point: np.ndarray) -> np.ndarray | None:
    """The rates' Jacobian. None at a kink, where the slopes on the two sides differ."""
    sampled = np.expm1(rates(point[:, None] + _STENCIL)).reshape(2, 2, 5)  # less curved than logs
    central = sampled @ [1, -8, 0, 8, -1] / (12 * STEP)
    wide_less_narrow = sampled @ [-1, 2, 0, -2, 1] / (4 * STEP)
    right_less_left = sampled @ [-1, 4, -6, 4, -1] / (2 * STEP)
    roughness = np.abs(wide_less_narrow) + np.abs(right_less_left)
    return central if (roughness < 1e-6 * (1 + np.abs(central))).all() else None
