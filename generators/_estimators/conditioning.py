"""Estimators that remove a part of the randomness by integrating it out."""

from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, stats

from variatebench.generators._estimators.plain import finite_values
from variatebench.generators._registry import register
from variatebench.generators._variates.discrete import geometric
from variatebench.generators._variates.inputs import (
    method_of,
    sample,
)
from variatebench.generators._variates.joint import Joint
from variatebench.generators._variates.transformation import erlang
from variatebench.validators import Estimate
from variatebench.validators._data.arguments import finite, integer, require
from variatebench.validators._data.types import Floats, Function, RandomSource
from variatebench.validators._laws.scipy_laws import is_integer

_AT_ONCE = 2**20  # terms held in memory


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


def _exceeds_given(y: Floats, z: Floats) -> Floats:
    """P(X > y + z) for a standard exponential X."""
    return np.asarray(np.exp(-y - z))


def _race_claim(expectation: Function) -> Estimate:
    """With Y ~ Gamma(2) and Z ~ Exp(3), E exp(-s(Y + Z)) = (1 + s)^-2 · 3/(3 + s)."""
    require(expectation is _exceeds_given, "expectation", expectation, "come with a claim")
    value, square = (3 / (3 + s) / (1 + s) ** 2 for s in (1, 2))
    return Estimate(value, variance=square - value**2, baseline=value * (1 - value))


@register(
    params={
        "race": {
            "expectation": _exceeds_given,
            "law": [partial(erlang, shape=2), stats.expon(scale=1 / 3)],
        }
    },
    claims=_race_claim,
)
def conditional_mean(rng: RandomSource, n: int, expectation: Function, law: Any) -> Floats:
    """Conditional Monte Carlo: E[h(X) | V] in the place of h(X), at a draw of V.

    `expectation(v1, ..., vd)` is that conditional mean. `law` is that of V: a scipy distribution
    or a generator, of numbers or vectors, or a list of independent ones.
    """
    return finite_values("expectation", expectation, *Joint.of("law", law).points(rng, n).T)
