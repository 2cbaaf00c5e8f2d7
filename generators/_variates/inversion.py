"""Inversion without a formula for the inverse, and of order statistics."""

from typing import Any, Literal

import numpy as np
from scipy import special, stats

from variatebench.generators._registry import register
from variatebench.generators._variates.far_tails import quantiles
from variatebench.generators._variates.gamma import beta_variates
from variatebench.generators._variates.inputs import (
    is_generator,
    method_of,
    offers,
    one_of,
    open_uniforms,
    sample,
)
from variatebench.generators._variates.joint import Flat
from variatebench.generators._variates.solver import invert
from variatebench.generators._variates.theory import FormulaLaw
from variatebench.validators import Density, Distribution
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Floats, Function, RandomSource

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


def _order_claim(rank: int, size: int, law: Any) -> Distribution:
    """X(k) <= x when at least k of the sample are, which is a binomial tail."""
    below, above = method_of("law", law, "cdf"), method_of("law", law, "sf")

    def cdf(x: Floats) -> Any:
        if rank == size:
            with np.errstate(divide="ignore"):
                return np.exp(size * np.log1p(-above(x)))
        return special.betainc(rank, size + 1 - rank, below(x))

    return Distribution(FormulaLaw(cdf, *law.support()))


@register(
    params={
        "sort_variates,4_of_5": {
            "rank": 4,
            "size": 5,
            "law": stats.expon(),
            "method": "sort_variates",
        },
        "sort_uniforms,4_of_5": {
            "rank": 4,
            "size": 5,
            "law": stats.expon(),
            "method": "sort_uniforms",
        },
        "beta": {"rank": 2, "size": 3, "law": stats.expon()},
        "third_of_seven": {"rank": 3, "size": 7, "law": stats.norm()},
        "beyond_its_isf": {"rank": 10**9, "size": 10**9, "law": stats.f(4, 6)},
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

    `rank` counts from 1. `law` defaults to the uniform law on (0, 1). A generator `law(rng, n)`
    has no quantiles, so its variates are sorted whatever the `method`.
    """
    n, rank, size = integer("n", n, 0), integer("rank", rank, 1), integer("size", size, 1)
    require(rank <= size, "rank", rank, f"be at most size = {size}")
    method = one_of("method", method, ("beta", "sort_uniforms", "sort_variates"))
    law = Flat(0, 1) if law is None else law
    if method == "beta" and not is_generator(law):
        if 2 * rank > size and offers(law, "isf"):  # a level near 1 would keep too few digits
            return quantiles(law, beta_variates(rng, n, size + 1 - rank, rank), upper=True)
        below = np.minimum(beta_variates(rng, n, rank, size + 1 - rank), 1 - 2.0**-53)
        return quantiles(law, below, upper=False)
    out = np.empty(n)
    for block in np.array_split(out, n * size // max(_SORTED_AT_ONCE, size) + 1):
        if method == "sort_uniforms" and not is_generator(law):
            u = np.sort(open_uniforms(rng, block.size, size), axis=1)
            block[:] = method_of("law", law, "ppf")(u[:, rank - 1])
        else:
            x = sample("law", law, rng, block.size * size, vectors=False)
            block[:] = np.sort(x.reshape(-1, size), axis=1)[:, rank - 1]
    return out
