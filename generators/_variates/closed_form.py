"""Continuous laws whose CDF has an inverse in closed form: one uniform gives one draw."""

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import interval, open_uniforms, uniforms
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import finite, positive, require
from variatebench.validators._data.types import Floats, RandomSource


@register(
    params=[{"low": -2, "high": 5}, {"low": 1e9, "high": 1e9 + 1}],
    claims=lambda low, high: Distribution(stats.uniform(low, high - low)),
)
def uniform_interval(rng: RandomSource, n: int, low: float = 0.0, high: float = 1.0) -> Floats:
    """Inversion: low + (high - low) U."""
    low, high = interval(low, high)
    return low + (high - low) * uniforms(rng, n)


@register(
    params=[{"rate": 0.5}, {"rate": 1e16}],
    claims=lambda rate: Distribution(stats.expon(scale=1 / rate)),
)
def exponential(rng: RandomSource, n: int, rate: float = 1.0) -> Floats:
    """Inversion: -log(1 - U) / rate."""
    scale = -1 / positive("rate", rate)
    return scale * np.log1p(-open_uniforms(rng, n))


@register(
    params=[{"exponent": 3}, {"exponent": 0.05, "scale": 2}],
    claims=lambda exponent, scale: Distribution(stats.powerlaw(exponent, scale=scale)),
)
def power(rng: RandomSource, n: int, exponent: float, scale: float = 1.0) -> Floats:
    """Inversion of the CDF (x / scale)^exponent on [0, scale]."""
    exponent, scale = positive("exponent", exponent), positive("scale", scale)
    return _scaled_power(scale, open_uniforms(rng, n), 1 / exponent)


@register(
    params=[{"shape": 1.5, "scale": 2}, {"shape": 0.2}],
    claims=lambda shape, scale: Distribution(stats.weibull_min(shape, scale=scale)),
)
def weibull(rng: RandomSource, n: int, shape: float, scale: float = 1.0) -> Floats:
    """Inversion: scale (-log(1 - U))^(1 / shape)."""
    shape, scale = positive("shape", shape), positive("scale", scale)
    return _scaled_power(scale, exponential(rng, n), 1 / shape)


def _scaled_power(scale: float, x: Floats, exponent: float) -> Floats:
    """scale x^exponent, also where only the power alone is beyond the range of doubles."""
    with np.errstate(over="ignore"):
        powers = x**exponent
        values = scale * powers
        lost = (powers < np.finfo(float).tiny) | np.isinf(powers)
        if scale != 1:
            values[lost] = np.exp(np.log(scale) + exponent * np.log(x[lost]))
    return values


@register(
    params=[{"scale": 1}, {"scale": 1e-9}],
    claims=lambda scale: Distribution(stats.rayleigh(scale=scale)),
)
def rayleigh(rng: RandomSource, n: int, scale: float = 1.0) -> Floats:
    """Inversion: scale √(-2 log(1 - U))."""
    return positive("scale", scale) * np.sqrt(exponential(rng, n, 0.5))


@register(
    params=[
        {"low": -1, "mode": 0.5, "high": 4},
        {"low": 0, "mode": 0, "high": 1},
        {"low": 1, "high": 4},
    ],
    claims=lambda low, mode, high: Distribution(
        stats.triang(0.5 if mode is None else (mode - low) / (high - low), low, high - low)
    ),
)
def triangular(
    rng: RandomSource, n: int, low: float = 0.0, mode: float | None = None, high: float = 1.0
) -> Floats:
    """Inversion of the two parabolas that make the CDF.

    `mode` defaults to the midpoint.
    """
    low, high = interval(low, high)
    mode = low / 2 + high / 2 if mode is None else finite("mode", mode)
    require(low <= mode <= high, "mode", mode, f"lie between low = {low:g} and high = {high:g}")
    width = high - low
    left = (mode - low) / width
    u = uniforms(rng, n)
    rising = low + width * np.sqrt(u * left)
    falling = high - width * np.sqrt((1 - u) * (1 - left))
    return np.clip(np.where(u < left, rising, falling), low, high)
