"""Binomial maximum likelihood, with errors widened for counts that scatter more than that."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from hostsim.fitting.experiments import Experiment, Values
from hostsim.keys import Number, Share

SEARCHED = 1e-10, 1e12
CERTAIN = 1e-10
"""A chance is kept this far from 0 and 1, so that one stray count can't rule a model out."""
CHI_SQUARED = 3.84
"""At 95%, with one degree of freedom."""

Excess = Callable[[float], float]
"""How much worse the best fit is with a key held at a value: 1 at the 95% bound."""


@dataclass(frozen=True)
class Estimate:
    key: str
    value: float
    """If it is not determined, one of the values that fit best."""
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    """The 95% interval."""
    doubt: str = ""
    """Why the data don't determine it, or "" if they do."""


@dataclass(frozen=True)
class Fit:
    experiment: Experiment
    estimates: list[Estimate]
    scatter: float
    """Pearson's χ² per degree of freedom: 1 for binomial counts that follow the model."""

    @property
    def values(self) -> dict[str, float]:
        return {each.key: each.value for each in self.estimates}


def fit(experiment: Experiment, start: Values) -> Fit:
    """Estimates the keys in `start`."""
    model = _Model(experiment, start)
    best, deviance = model.search()
    values, chances = model.values(best), model.chances(model.values(best))
    trials = experiment.trials
    variance = np.maximum(chances * (1 - chances), 1 / (trials.sum() + 4)) / trials
    freedom = len(trials) - len(start)
    pearson = float(((experiment.successes / trials - chances) ** 2 / variance).sum())
    scatter = pearson / freedom if freedom > 0 else 1.0
    widening = max(1.0, scatter)
    quantile = special.stdtrit(freedom, 0.975) if scatter > 1 else special.ndtri(0.975)

    slopes = np.array([model.slope(values, key) / np.sqrt(variance) for key in start])
    slopes = slopes.reshape(-1, len(trials))
    lengths = np.linalg.norm(slopes, axis=1)
    directions = slopes / np.maximum(lengths, 1e-300)[:, None]
    estimates = []
    for k, (key, value) in enumerate(values.items()):

        def excess(held: float, k: int = k) -> float:
            return (model.profile(best, k, held) - deviance) / (CHI_SQUARED * widening)

        others = np.delete(directions, k, axis=0).T
        mimicked = others @ np.linalg.lstsq(others, directions[k], rcond=1e-6)[0]
        own = float(np.linalg.norm(directions[k] - mimicked))  # of its effect
        if doubt := _doubt(model.keys[k], value, excess, own, lengths[k]):
            estimates.append(Estimate(key, value, doubt=doubt))
        else:
            error = float(math.sqrt(widening) / (lengths[k] * own))
            estimates.append(_estimate(key, model.keys[k], value, error, quantile, excess))
    return Fit(experiment, estimates, scatter)


def _far(key: Number, value: float) -> float:
    return min(1000 * value + 100, key.high)


def _doubt(key: Number, value: float, excess: Excess, own: float, effect: float) -> str:
    if effect > 0 and own < 1e-4:
        return "other keys can make up for any change in it"
    if isinstance(key, Share):
        return "any value fits about as well" if not effect or max(excess(0), excess(1)) < 1 else ""
    if excess(_far(key, value)) < 1:
        return "far larger values fit about as well"
    return "" if effect else "values near it fit just as well"


def _estimate(
    name: str, key: Number, value: float, error: float, quantile: float, excess: Excess
) -> Estimate:
    """A standard error assumes a bell-shaped likelihood. If it has a plateau or a cliff instead,
    the interval is read off the likelihood itself."""

    def around(errors: float) -> list[float]:
        return [max(key.low, value - errors * error), min(key.high, value + errors * error)]

    wide = [end for end in around(1.5 * quantile) if key.low < end < key.high]
    if all(excess(end) < 10 for end in around(quantile)) and all(excess(end) > 1 for end in wide):
        low, high = around(quantile)
        return Estimate(name, value, error, low, high)
    low, high = (
        optimize.brentq(lambda x: excess(x) - 1, end, value, rtol=1e-3, maxiter=300)
        if excess(end) > 1
        else end
        for end in (key.low, _far(key, value))
    )
    if low == key.low:
        return Estimate(name, value, doubt=f"they show only that it is below {high:.2g}")
    return Estimate(name, value, (high - low) / (2 * quantile), low, high)


class _Model:
    """A point has shares as they are, and the logarithms of other numbers."""

    def __init__(self, experiment: Experiment, start: Values) -> None:
        self.experiment, self.names = experiment, list(start)
        self.keys: list[Any] = [experiment.keys[name] for name in start]
        self.is_share = np.array([isinstance(key, Share) for key in self.keys], bool)
        self.low, self.high = (
            self.point([getattr(key, end) for key in self.keys]) for end in ("low", "high")
        )
        self.start = self.point(list(start.values()))

    def point(self, values: list[float]) -> np.ndarray:
        return np.where(self.is_share, values, np.log(np.clip(values, *SEARCHED)))

    def values(self, point: np.ndarray) -> dict[str, float]:
        plain = np.where(self.is_share, point, np.exp(point)).tolist()
        return {
            n: min(max(v, k.low), k.high)
            for n, v, k in zip(self.names, plain, self.keys, strict=True)
        }

    def chances(self, values: Mapping[str, float]) -> np.ndarray:
        return self.experiment.predict(values, self.experiment.hosts, self.experiment.females)

    def residuals(self, point: np.ndarray) -> np.ndarray:
        """Whose squares sum to the deviance."""
        successes, trials = self.experiment.successes, self.experiment.trials
        expected = trials * np.nan_to_num(self.chances(self.values(point))).clip(
            CERTAIN, 1 - CERTAIN
        )
        deviance = special.kl_div(successes, expected) + special.kl_div(
            trials - successes, trials - expected
        )
        return np.sign(successes - expected) * np.sqrt(2 * deviance.clip(0))

    def search(self) -> tuple[np.ndarray, float]:
        """From the best few of many starts, since a saturating response has flat regions."""
        spread = np.random.default_rng(0).random((30 * len(self.names), len(self.names)))
        starts = [
            self.start,
            *np.where(self.is_share, spread, 14 * spread - 9).clip(self.low, self.high),
        ]
        starts.sort(key=lambda point: np.square(self.residuals(point)).sum())
        free = np.ones(len(self.names), bool)
        return min((self._descend(point, free) for point in starts[:3]), key=lambda found: found[1])

    def profile(self, best: np.ndarray, k: int, value: float) -> float:
        """The least deviance with one key held. The others start as they are, and scaled along."""
        free, held = np.arange(len(best)) != k, self.point([value] * len(best))[k]
        shifts = {0.0, 0.0 if self.is_share[k] or not free.any() else held - best[k]}
        starts = (np.where(free, best + shift * ~self.is_share, held) for shift in shifts)
        return min(self._descend(point.clip(self.low, self.high), free)[1] for point in starts)

    def slope(self, values: dict[str, float], name: str) -> np.ndarray:
        key, step = self.keys[self.names.index(name)], max(1e-5 * values[name], 1e-9)
        below, above = max(values[name] - step, key.low), min(values[name] + step, key.high)
        return (self.chances(values | {name: above}) - self.chances(values | {name: below})) / (
            above - below
        )

    def _descend(self, start: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, float]:
        def whole(part: np.ndarray) -> np.ndarray:
            point = start.copy()
            point[free] = part
            return point

        if free.any():
            bounds = self.low[free], self.high[free]
            found = optimize.least_squares(
                lambda part: self.residuals(whole(part)), start[free], bounds=bounds, max_nfev=200
            )
            start = whole(found.x)
        return start, float(np.square(self.residuals(start)).sum())
