"""Random vectors: uniform on boxes, regions and spheres, and pairs built by conditioning."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject
from variatebench.generators._variates.inputs import (
    Box,
    evaluate,
    open_uniforms,
    refuse_where,
    sample,
)
from variatebench.generators._variates.multinormal import standard_normals
from variatebench.generators._variates.theory import ball_volume, sphere_uniforms
from variatebench.validators import AcceptanceRate, Always, Claim, Draws, Mapped, UniformCube
from variatebench.validators._data.arguments import integer, positive, require
from variatebench.validators._data.types import Array, Floats, Function, RandomSource


def _lengths(x: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", x, x)))


@register(
    params=[{"low": (0, -1), "high": (2, 1)}, {"low": (-1e6, 0, 0, 5), "high": (1e6, 1e-6, 1, 6)}],
    claims=lambda low, high: Mapped(
        lambda x: (x - low) / np.subtract(high, low), UniformCube(len(low)), "scaled to the cube"
    ),
)
def uniform_box(rng: RandomSource, n: int, low: Any, high: Any) -> Floats:
    """Independent uniform coordinates between the corners `low` and `high`."""
    return Box.between(low, high).points(rng, n)


def uniform_region(rng: RandomSource, n: int, inside: Function, low: Any, high: Any) -> Draws:
    """Uniform points of the region where `inside(x1, ..., xd)` holds, by rejection from a box."""
    box = Box.between(low, high)

    def attempt(size: int) -> tuple[Array, Array]:
        points = box.points(rng, size)
        return points, membership(inside, points)

    return accept_reject(n, attempt)


def membership(inside: Function, points: Floats) -> Array:
    answers = evaluate("inside", inside, *points.T)
    refuse_where(
        (answers != 0) & (answers != 1), "inside must be true or false", answers, *points.T
    )
    return np.asarray(answers == 1)


def in_unit_ball(*coordinates: Floats) -> Array:
    return np.asarray(sum(x * x for x in coordinates) < 1)


def _ball_claims(dim: int) -> list[Claim]:
    def uniforms(x: Floats) -> Floats:
        return np.column_stack([_lengths(x) ** dim, sphere_uniforms(x)])

    return [
        Mapped(uniforms, UniformCube(dim), "radius and direction"),
        AcceptanceRate(ball_volume(dim) / 2**dim),
    ]


@register(params=[{"dim": 2}, {"dim": 3}], claims=_ball_claims)
def unit_disc(rng: RandomSource, n: int, dim: int = 2) -> Draws:
    """Rejection from the enclosing square; with `dim`, the unit ball from the enclosing cube."""
    return uniform_region(rng, n, in_unit_ball, -1, np.ones(integer("dim", dim, 1)))


@register(
    params=[{"dim": 3}, {"dim": 6, "radius": 0.001}],
    claims=lambda dim, radius: [
        Mapped(sphere_uniforms, UniformCube(dim - 1), "direction"),
        Always(lambda x: np.abs(_lengths(x) / radius - 1) < 1e-14, f"length {radius:g}"),
    ],
)
def uniform_sphere(rng: RandomSource, n: int, dim: int = 3, radius: float = 1.0) -> Floats:
    """Independent normals over their length: uniform on the sphere in `dim` dimensions."""
    dim, radius = integer("dim", dim, 1), positive("radius", radius)
    z = standard_normals(rng, n, dim)
    return z / _lengths(z)[:, None] * radius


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
    x = sample("marginal", marginal, rng, integer("n", n, 0))
    require(x.ndim == 1, "the shape that marginal returns", x.shape, f"be ({n},)")
    return np.column_stack([x, evaluate("conditional", conditional, open_uniforms(rng, n), x)])
