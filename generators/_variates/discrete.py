"""Discrete laws whose CDF has an inverse in closed form."""

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.inputs import uniforms
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import integer, probability, require
from variatebench.validators._data.types import Array, Integers, RandomSource

_DIGIT = 21  # bits taken from one uniform; even a source of 31 bits has ten to spare
_SMALLEST_P = 1e-12


@register(params=[{"p": 0.3}, {"p": 0.001}], claims=lambda p: Distribution(stats.bernoulli(p)))
def bernoulli(rng: RandomSource, n: int, p: float = 0.5) -> Integers:
    """Inversion: 1 if U >= 1 - p, else 0."""
    return (uniforms(rng, n) >= 1 - probability("p", p)).astype(np.int64)


@register(
    params=[{"low": 1, "high": 6}, {"low": -(10**14), "high": 10**15}],
    claims=lambda low, high: Distribution(stats.randint(low, high + 1)),
)
def discrete_uniform(rng: RandomSource, n: int, low: int, high: int) -> Integers:
    """Inversion: low + floor(m U), for the m whole numbers from low to high inclusive.

    One uniform has too few bits to treat a wide range evenly. Above 2**21 values, three of them
    give the digits of a number, which is drawn again if it is out of range.
    """
    low, high = integer("low", low, -(2**63)), integer("high", high, None)
    require(high >= low, "high", high, f"be at least low = {low}")
    count = high - low + 1
    require(max(high, count) < 2**63, "high", high, "be below 2**63, and so must high - low + 1")
    if count <= 2**_DIGIT:
        return low + (count * uniforms(rng, n)).astype(np.int64)

    def attempt(size: int) -> tuple[Array, Array]:
        first, second, third = (uniforms(rng, size, 3).T * 2**_DIGIT).astype(np.int64)
        word = first << 2 * _DIGIT | second << _DIGIT | third
        offsets = word >> (3 * _DIGIT - (count - 1).bit_length())
        return offsets, offsets < count

    return np.asarray(low + accept_reject(n, attempt).values)


@register(params=[{"p": 0.25}, {"p": 1e-7}], claims=lambda p: Distribution(stats.geom(p)))
def geometric(rng: RandomSource, n: int, p: float) -> Integers:
    """Inversion: 1 + floor(log(1 - U) / log(1 - p)), the trials up to the first success."""
    rule = f"be at least {_SMALLEST_P:g}, for a uniform's bits to tell the values apart"
    require(probability("p", p) >= _SMALLEST_P, "p", p, rule)
    rate = -np.log1p(-p) if p < 1 else np.inf
    return 1 + (exponential(rng, n) / rate).astype(np.int64)
