"""Random vectors: uniform on boxes, regions and spheres."""

from typing import Any

import numpy as np

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.inputs import (
    Box,
    evaluate,
    refuse_where,
)
from variatebench.generators._variates.multinormal import standard_normals
from variatebench.generators._variates.theory import ball_volume, sphere_uniforms
from variatebench.validators import AcceptanceRate, Always, Claim, Mapped, UniformCube
from variatebench.validators._data.arguments import integer, positive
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


def uniform_region(rng: RandomSource, n: int, inside: Function, low: Any, high: Any) -> ArrayDraws:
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
def unit_disc(rng: RandomSource, n: int, dim: int = 2) -> ArrayDraws:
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
