"""The compiled functions against extended precision, in units in the last place."""

from decimal import Context, Decimal, localcontext

import numba
import numpy as np
import pytest

from hostsim.kernels.maths import exp, expm1, log, log1p, power

TINY, HUGE = np.finfo(float).tiny, np.finfo(float).max
EXTENDED = np.finfo(np.longdouble).nmant > 60
COUNT = 100_000 if EXTENDED else 200
SPECIAL = [0.0, -0.0, 1, -1, np.inf, -np.inf, np.nan, 5e-324, -5e-324, TINY, -TINY, HUGE, -HUGE]
NAMES = "exp", "expm1", "log", "log1p"
DECIMAL = {
    "exp": Decimal.exp,
    "expm1": lambda x: x.exp() - 1,
    "log": Decimal.ln,
    "log1p": lambda x: (1 + x).ln(),
    "power": lambda x, y: (y * x.ln()).exp(),
}


@numba.njit(error_model="numpy")
def unary(x, out):
    for i in range(x.size):
        out[0, i], out[1, i], out[2, i], out[3, i] = exp(x[i]), expm1(x[i]), log(x[i]), log1p(x[i])


@numba.njit(error_model="numpy")
def binary(x, y, out):
    for i in range(x.size):
        out[i] = power(x[i], y[i])


def compiled(name, *arguments):
    arguments = [np.array(each, float).ravel() for each in np.broadcast_arrays(*arguments)]
    out = np.empty((4, arguments[0].size))
    if name == "power":
        binary(*arguments, out[0])
        return out[0]
    unary(*arguments, out)
    return out[NAMES.index(name)]


def ulps(name, *arguments):
    """The error at each argument, whose true result must be finite."""
    actual = compiled(name, *arguments)
    if EXTENDED:
        true = getattr(np, name)(*(each.astype(np.longdouble) for each in arguments))
        return (np.abs(actual - true) / np.spacing(np.abs(true.astype(float)))).astype(float)
    with localcontext(Context(prec=360)):
        true = [DECIMAL[name](*map(Decimal, row)) for row in zip(*arguments, strict=True)]
        units = [Decimal(np.spacing(abs(float(each)))) for each in true]
        rows = zip(actual, true, units, strict=True)
        return np.array([float(abs(Decimal(a) - t) / unit) for a, t, unit in rows])


def between(low, high, seed=0):
    return np.random.default_rng(seed).uniform(low, high, COUNT)


def orders(low, high):
    return 10 ** between(low, high)


EXPONENTS = {
    "all": between(-750, 709.78),
    "subnormal results": between(-746, -708),
    "nearly overflowing": between(709, 709.78),
    "moderate": between(-45, 45),
    "small": between(-1.1, 1.1),
    "tiny": orders(-323.5, 0),
    "tiny negative": -orders(-323.5, 0),
}
POSITIVE = {
    "all": orders(-323, 308.25),
    "subnormal": orders(-323, -307),
    "moderate": between(0.3, 3),
    "just above 1": 1 + orders(-16, 0),
    "just below 1": 1 - orders(-16, -0.1),
}
ABOVE_MINUS_ONE = POSITIVE | {
    "small": between(-0.6, 1),
    "negative": -orders(-323, -0.001),
    "just above -1": orders(-15.9, 0) - 1,
}


@pytest.mark.parametrize(
    ("name", "ranges", "limit"),
    [
        ("exp", EXPONENTS, 4),
        ("expm1", EXPONENTS, 4),
        ("log", POSITIVE, 2),
        ("log1p", ABOVE_MINUS_ONE, 3),
    ],
    ids=NAMES,
)
def test_error_over_the_whole_range(name, ranges, limit):
    for label, x in ranges.items():
        assert ulps(name, x).max() <= limit, label


@pytest.mark.parametrize("name", NAMES)
def test_special_values_and_overflow(name):
    x = np.array([*SPECIAL, 709.78, 709.79, 710, 1e5, -745.1, -745.2, -1e5, -1 - 1e-15, -2])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(compiled(name, x), getattr(np, name)(x), 1e-15, atol=5e-324)


@pytest.mark.parametrize("y", [1e-300, 1e-3, 0.5, 1, 1.5, 2, 3, -0.5, -2])
def test_power_with_a_moderate_exponent(y):
    for label, x in POSITIVE.items():
        x = x[y * np.log(x) < 709]
        assert ulps("power", x, np.full_like(x, y)).max(initial=0) <= 4, label


@pytest.mark.parametrize("label", POSITIVE)
def test_power_with_results_over_the_whole_range(label):
    """A rounding of x itself moves the result by up to |y| ulps, and that of ln x by |y ln x|."""
    x = POSITIVE[label][POSITIVE[label] != 1]
    logarithm = between(-745, 709, seed=1)[: x.size]
    y = logarithm / np.log(x)
    assert (ulps("power", x, y) <= 4 + 2 * np.minimum(np.abs(y), np.abs(logarithm))).all()


def test_power_at_special_values():
    bases = np.array([0, 5e-324, TINY, 0.5, 1 - 2**-53, 1, 1 + 2**-52, 2, 1e308, np.inf, np.nan])
    exponents = np.array([0, 5e-324, 1e-300, 1, 2, 1e6, 1e20, 1e100, 1e300, HUGE])
    x, y = (each.ravel() for each in np.meshgrid(bases, [*exponents, *-exponents]))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(compiled("power", x, y), np.power(x, y), 1e-15, atol=5e-324)
