"""Inversion without a formula for the inverse, on part of a law, and of order statistics."""

from typing import Any, Literal

import numpy as np
from scipy import special, stats

from variatebench.generators._registry import register
from variatebench.generators._variates.gamma import beta_variates
from variatebench.generators._variates.inputs import (
    interval,
    method_of,
    offers,
    one_of,
    open_uniforms,
)
from variatebench.generators._variates.solver import invert
from variatebench.generators._variates.theory import FormulaLaw
from variatebench.validators import Density, Distribution
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Floats, Function, RandomSource
from variatebench.validators._laws.scipy_laws import is_integer

_SORTED_AT_ONCE = 2**18


def _polynomial_cdf(x: Floats) -> Floats:
    cube = x * (1 + x)
    return x * x * cube * cube * cube / 8


def _cauchy_cdf(x: Floats) -> Floats:
    return np.asarray(np.arctan2(1, -x) / np.pi)


@register(
    params={
        "polynomial": {"cdf": _polynomial_cdf, "low": 0, "high": 1},
        "cauchy": {"cdf": _cauchy_cdf},
    },
    claims=lambda cdf: (
        Distribution(stats.cauchy())
        if cdf is _cauchy_cdf
        else Density(lambda x: x**4 * (1 + x) ** 2 * (5 + 8 * x), (0, 1))
    ),
)
def numerical_inversion(
    rng: RandomSource, n: int, cdf: Function, low: float = -np.inf, high: float = np.inf
) -> Floats:
    """Inversion of any CDF, by solving F(x) = U with safeguarded secant steps.

    `cdf` is asked only on [low, high]. The solution has F(x) within a relative 1e-14 of U.
    """
    return invert(cdf, open_uniforms(rng, n), low, high, accuracy=1e-14)


def _stepped_cdf(x: Floats) -> Floats:
    """Atoms of 0.2 at 0 and 0.3 at 2, and the rest spread over (0, 1) and (2, 3)."""
    return 0.2 * (x >= 0) + 0.3 * (x >= 2) + (np.clip(x, 0, 1) + np.clip(x - 2, 0, 1)) / 4


def _censored_cdf(x: Floats) -> Floats:
    """A standard exponential, recorded as 1.5 when it is larger."""
    return np.where(x < 1.5, -np.expm1(-np.maximum(x, 0)), 1.0)


@register(
    params={
        "atoms_and_a_gap": {"cdf": _stepped_cdf, "low": 0, "high": 3},
        "censored": {"cdf": _censored_cdf, "low": 0, "high": 1.5},
    },
    claims=lambda cdf, low, high: Distribution(FormulaLaw(cdf, low, high)),
)
def generalized_inverse(
    rng: RandomSource, n: int, cdf: Function, low: float = -np.inf, high: float = np.inf
) -> Floats:
    """The least x with F(x) >= U, for a CDF with atoms and flat parts.

    The result is exact to the last bit, so atoms come out as themselves. `cdf` is asked only on
    [low, high], and whatever mass it has at `low` is an atom there.
    """
    return invert(cdf, open_uniforms(rng, n), low, high, accuracy=0.0)


@register(
    params={
        "normal": {"law": stats.norm(), "low": -1, "high": 2},
        "far_tail": {"law": stats.norm(), "low": 12},
    },
    claims=lambda low, high: Distribution(stats.truncnorm(low, high)),
)
def truncated(
    rng: RandomSource, n: int, law: Any, low: float = -np.inf, high: float = np.inf
) -> Floats:
    """Inversion on the part of a law in (low, high], from whichever tail keeps more digits."""
    low, high = interval(low, high, bounded=False)
    ends = np.array([low, high])
    if is_integer(law):
        ends = np.floor(ends)
    first, last = method_of("law", law, "cdf")(ends)
    quantile = method_of("law", law, "ppf")
    if first > 0.5 and offers(law, "sf") and offers(law, "isf"):
        first, last = method_of("law", law, "sf")(ends)
        quantile = method_of("law", law, "isf")
    require(first != last, f"the mass of law in ({low:g}, {high:g}]", 0, "be a positive double")
    levels = first + (last - first) * open_uniforms(rng, n)
    inside = np.clip(levels, *sorted([np.nextafter(first, last), np.nextafter(last, first)]))
    return np.asarray(np.clip(quantile(inside), low, high))


def _order_claim(rank: int, size: int, law: Any) -> Distribution:
    """X(k) <= x when at least k of the sample are, which is a binomial tail."""
    return Distribution(
        FormulaLaw(lambda x: special.bdtrc(rank - 1, size, law.cdf(x)), *law.support())
    )


@register(
    params={
        "sort_variates": {"rank": 2, "size": 3, "law": stats.expon(), "method": "sort_variates"},
        "sort_uniforms": {"rank": 2, "size": 3, "law": stats.expon(), "method": "sort_uniforms"},
        "beta": {"rank": 2, "size": 3, "law": stats.expon()},
        "largest_of_a_million": {"rank": 10**6, "size": 10**6, "law": stats.norm()},
    },
    claims=_order_claim,
)
def order_statistic(
    rng: RandomSource,
    n: int,
    rank: int,
    size: int,
    law: Any = None,
    method: Literal["beta", "sort_uniforms", "sort_variates"] = "beta",
) -> Floats:
    """The rank-th smallest of `size` draws: by one beta draw, or by sorting uniforms or variates.

    `rank` counts from 1. `law` defaults to the uniform law on (0, 1).
    """
    n, rank, size = integer("n", n, 0), integer("rank", rank, 1), integer("size", size, 1)
    require(rank <= size, "rank", rank, f"be at most size = {size}")
    quantile = np.asarray if law is None else method_of("law", law, "ppf")
    if one_of("method", method, ("beta", "sort_uniforms", "sort_variates")) == "beta":
        if 2 * rank > size and offers(law, "isf"):  # a level near 1 would keep too few digits
            above = beta_variates(rng, n, size + 1 - rank, rank)
            return np.asarray(method_of("law", law, "isf")(above))
        return quantile(np.minimum(beta_variates(rng, n, rank, size + 1 - rank), 1 - 2.0**-53))
    out = np.empty(n)
    for block in np.array_split(out, n * size // max(_SORTED_AT_ONCE, size) + 1):
        u = open_uniforms(rng, block.size, size)
        if method == "sort_variates":
            block[:] = np.sort(quantile(u), axis=1)[:, rank - 1]
        else:
            block[:] = quantile(np.sort(u, axis=1)[:, rank - 1])
    return out
