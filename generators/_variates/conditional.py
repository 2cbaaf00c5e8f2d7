"""Random vectors built by conditioning: each coordinate from its law given the earlier ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import evaluate, open_uniforms, sample
from variatebench.validators import Claim, Mapped, UniformCube
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Floats, Function, RandomSource


def _wedge_marginal(rng: RandomSource, n: int) -> Floats:
    """X has the CDF 1 - (1 - x²)²."""
    u = open_uniforms(rng, n)
    return np.asarray(np.sqrt(u / (1 + np.sqrt(1 - u))))


def _wedge_conditional(u: Floats, x: Floats) -> Floats:
    """Y given X = x has the CDF (y² - x²) / (1 - x²)."""
    return np.sqrt(x * x + u * (1 - x * x))


def _exponential_of_rate(u: Floats, x: Floats) -> Floats:
    return np.asarray(-np.log1p(-u) / x)


def _pair_claim(conditional: Function) -> Claim:
    """Both conditioned the other way round from the generator: first Y, then X given Y."""

    def wedge(pairs: Floats) -> Floats:
        x, y = pairs.T
        return np.column_stack([y**4, (x / y) ** 2])

    def lomax(pairs: Floats) -> Floats:
        x, y = pairs.T
        return np.column_stack([y / (1 + y), stats.gamma.cdf(x * (1 + y), 2)])

    transform = wedge if conditional is _wedge_conditional else lomax
    return Mapped(transform, UniformCube(2), "Y, then X given Y")


@register(
    params={
        "wedge": {},
        "random_rate": {"marginal": stats.expon(), "conditional": _exponential_of_rate},
    },
    claims=_pair_claim,
)
def conditional_pair(
    rng: RandomSource,
    n: int,
    marginal: Any = _wedge_marginal,
    conditional: Function = _wedge_conditional,
) -> Floats:
    """X from its marginal law, then Y from its law given X.

    `marginal` is a scipy distribution or a generator, and `conditional(u, x)` the u-quantile of Y
    given X = x. The defaults give the density 8xy on 0 < x < y < 1.
    """
    return _in_turn(rng, n, marginal, {"conditional": conditional})


def _first_arrival(rng: RandomSource, n: int) -> Floats:
    return np.asarray(1 - (1 - open_uniforms(rng, n)) ** (1 / 4))


def _next_arrival(u: Floats, *earlier: Floats) -> Floats:
    """Of four sorted uniforms: the least of those that are left, above the last one."""
    return np.asarray(1 - (1 - earlier[-1]) * (1 - u) ** (1 / (4 - len(earlier))))


def _sorted_claim(conditionals: Sequence[Function]) -> Claim:
    """From the largest down: the k-th over the next is the largest of k uniforms."""
    known = list(conditionals) == [_next_arrival] * 3
    require(known, "conditionals", conditionals, "come with a claim of your own")

    def from_the_top(x: Floats) -> Floats:
        return np.asarray((x / np.column_stack([x[:, 1:], np.ones(len(x))])) ** np.arange(1, 5))

    return Mapped(from_the_top, UniformCube(4), "each given the later ones")


@register(
    params={"sorted_uniforms": {"marginal": _first_arrival, "conditionals": [_next_arrival] * 3}},
    claims=_sorted_claim,
)
def conditional_vector(
    rng: RandomSource, n: int, marginal: Any, conditionals: Sequence[Function]
) -> Floats:
    """The first coordinate from its marginal law, and each further one given all before it.

    `marginal` is a scipy distribution or a generator. Each of the `conditionals` is a function
    `(u, x1, ..., xk)`, the u-quantile of the next coordinate given the first k.
    """
    require(isinstance(conditionals, Sequence), "conditionals", conditionals, "be a list")
    return _in_turn(rng, n, marginal, {f"conditionals[{k}]": f for k, f in enumerate(conditionals)})


def _in_turn(rng: RandomSource, n: int, marginal: Any, quantiles: dict[str, Function]) -> Floats:
    columns = [sample("marginal", marginal, rng, integer("n", n, 0), vectors=False)]
    for name, quantile in quantiles.items():
        columns.append(evaluate(name, quantile, open_uniforms(rng, n), *columns))
    return np.column_stack(columns)
