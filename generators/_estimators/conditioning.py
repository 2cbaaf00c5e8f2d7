"""Estimators that remove a part of the randomness: by integrating it out, or by fixing strata."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from scipy import integrate, stats

from variatebench.generators._estimators.plain import finite_values
from variatebench.generators._registry import register
from variatebench.generators._variates.discrete import geometric
from variatebench.generators._variates.inputs import (
    edges_of,
    method_of,
    one_of,
    sample,
    uniforms,
)
from variatebench.validators import Estimate
from variatebench.validators._data.arguments import finite, integer, require
from variatebench.validators._data.types import Floats, Function, Integers, RandomSource
from variatebench.validators._laws.scipy_laws import is_integer

Allocation = Literal["proportional", "optimal"] | Sequence[int]

_AT_ONCE = 2**20  # terms or points held in memory
_NODES = 512  # in each stratum, to find the integrand's spread there


def _random_sum_claim(x: float, term: Any, count: Any) -> Estimate:
    """A geometric sum of exponentials is exponential; so is the sum without its first term,
    unless that leaves it empty."""
    p = count.keywords["p"]
    total = stats.expon(scale=term.mean() / p)
    value = total.cdf(x)
    later = integrate.quad(lambda s: term.cdf(x - s) ** 2 * total.pdf(s), 0, x)[0]
    square = p * term.cdf(x) ** 2 + (1 - p) * later
    return Estimate(value, variance=square - value**2, baseline=value * (1 - value))


@register(
    params={
        "few_terms": {"x": 1, "term": stats.expon(), "count": partial(geometric, p=0.8)},
        "far_left": {"x": 0.02, "term": stats.expon(scale=2), "count": partial(geometric, p=0.25)},
    },
    claims=_random_sum_claim,
)
def conditional_sampling(rng: RandomSource, n: int, x: float, term: Any, count: Any) -> Floats:
    """P(a random sum <= x): the CDF of its first term, at x less all the other terms.

    `term` is the law of the independent terms. `count`, their number, is a discrete scipy law or
    a generator; a count of 0 gives the sum 0.
    """
    x, cdf = finite("x", x), method_of("term", term, "cdf")
    counts = sample("count", count, rng, integer("n", n, 0))
    wrong = counts[(counts < 0) | (counts % 1 != 0)]
    require(not wrong.size, "each count", wrong[0] if wrong.size else 0, "be a whole number >= 0")
    ends = np.cumsum(np.maximum(counts - 1, 0).astype(np.int64))
    others, needed = np.zeros(counts.size), int(ends.max(initial=0))
    for first in range(0, needed, _AT_ONCE):
        owner = np.searchsorted(ends, np.arange(first, min(first + _AT_ONCE, needed)), "right")
        others += np.bincount(owner, sample("term", term, rng, owner.size), counts.size)
    room = np.floor(x - others) if is_integer(term) else x - others
    return np.where(counts > 0, cdf(room), float(x >= 0))


def _allocate(shares: Floats, points: int) -> Integers:
    """Whole numbers, at least 1 each, that make the sum of share² / count least.

    The sum is convex in each count, so giving each next point where it helps most is optimal.
    """
    counts = np.maximum(1, np.floor(shares / shares.sum() * (points - shares.size))).astype(
        np.int64
    )
    while counts.sum() < points:
        counts[np.argmax(shares**2 / counts / (counts + 1))] += 1
    return np.asarray(counts)


def stratum_counts(
    integrand: Function, edges: Floats, points: int, allocation: Allocation
) -> Integers:
    widths = np.diff(edges)
    if not isinstance(allocation, str):
        rule = f"be 'proportional', 'optimal' or {widths.size} counts, one for each stratum"
        require(np.shape(allocation) == widths.shape, "allocation", allocation, rule)
        return np.array([integer(f"allocation[{i}]", k, 1) for i, k in enumerate(allocation)])
    points = integer("points", points, widths.size)
    if one_of("allocation", allocation, ("proportional", "optimal")) == "proportional":
        return _allocate(widths, points)
    nodes = edges[:-1, None] + widths[:, None] * (np.arange(_NODES) + 0.5) / _NODES
    spreads = finite_values("integrand", integrand, nodes.ravel()).reshape(nodes.shape).std(axis=1)
    return _allocate(widths * spreads if spreads.any() else widths, points)


def _strata_claim(edges: Sequence[float], allocation: Allocation) -> Estimate:
    """e^x on [0, 1] with ten points. Its spread in the two halves is as 1 to √e, or 4 to 6."""

    def variance(low: float, high: float) -> float:
        square = (high - low) * (np.exp(2 * high) - np.exp(2 * low)) / 2
        return float(square - (np.exp(high) - np.exp(low)) ** 2)

    strata = list(itertools.pairwise(edges))
    counts = (4, 6) if allocation == "optimal" else [10 * (high - low) for low, high in strata]
    within = sum(variance(*ends) / count for ends, count in zip(strata, counts, strict=True))
    return Estimate(np.e - 1, variance=within, baseline=variance(0, 1) / 10)


@register(
    params={
        "proportional": {"integrand": np.exp},
        "optimal": {"integrand": np.exp, "allocation": "optimal"},
        "uneven_strata": {"integrand": np.exp, "edges": (0, 0.1, 0.4, 1)},
    },
    claims=_strata_claim,
)
def stratified_sampling(
    rng: RandomSource,
    n: int,
    integrand: Function,
    edges: Any = (0, 0.5, 1),
    points: int = 10,
    allocation: Allocation = "proportional",
) -> Floats:
    """An integral as the sum of sample means over strata, each with a fixed share of the points.

    The strata lie between the `edges`, and each value takes `points` calls of the integrand. They
    go to the strata in proportion to width, or to width times the integrand's standard deviation
    ("optimal"). `allocation` may also list the counts, which then replace `points`.
    """
    cuts = edges_of(edges)
    counts = stratum_counts(integrand, cuts, points, allocation)
    starts, widths = np.repeat(cuts[:-1], counts), np.repeat(np.diff(cuts), counts)
    weights = widths / np.repeat(counts, counts)
    out = np.empty(integer("n", n, 0))
    for block in np.array_split(out, out.size * weights.size // max(_AT_ONCE, weights.size) + 1):
        x = starts + widths * uniforms(rng, block.size, weights.size)
        block[:] = finite_values("integrand", integrand, x.ravel()).reshape(x.shape) @ weights
    return out
