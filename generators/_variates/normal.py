"""Exact normal variates from pairs of uniforms."""

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.inputs import open_uniforms, uniforms
from variatebench.validators import AcceptanceRate, Distribution
from variatebench.validators._data.arguments import finite, integer, positive
from variatebench.validators._data.types import Array, Floats, RandomSource


@register(
    params=[{}, {"mean": 1e6, "sd": 0.01}],
    claims=lambda mean, sd: Distribution(stats.norm(mean, sd)),
)
def box_muller(rng: RandomSource, n: int, mean: float = 0.0, sd: float = 1.0) -> Floats:
    """Box-Muller: a Rayleigh radius at a uniform angle gives two normals.

    Consecutive uniforms (U, V) give R cos 2πV and then R sin 2πV, with R = √(-2 log(1 - U)).
    """
    n, mean, sd = integer("n", n, 0), finite("mean", mean), positive("sd", sd)
    u, v = open_uniforms(rng, (n + 1) // 2, 2).T
    radius, angle = sd * np.sqrt(-2 * np.log1p(-u)), 2 * np.pi * v
    pairs: Floats = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return mean + pairs.ravel()[:n]


@register(
    params=[{}, {"mean": -3, "sd": 1e-6}],
    claims=lambda mean, sd: [Distribution(stats.norm(mean, sd)), AcceptanceRate(np.pi / 4)],
)
def polar(rng: RandomSource, n: int, mean: float = 0.0, sd: float = 1.0) -> ArrayDraws:
    """Marsaglia's polar method: a point of the unit disc gives two normals without trigonometry.

    The result counts points, not normals: `accepted` of its `proposals` fell in the disc.
    """
    n, mean, sd = integer("n", n, 0), finite("mean", mean), positive("sd", sd)

    def attempt(size: int) -> tuple[Array, Array]:
        points = 2 * uniforms(rng, size, 2) - 1
        square = np.einsum("ij,ij->i", points, points)
        return points, (square > 0) & (square < 1)

    disc = accept_reject((n + 1) // 2, attempt)
    square = np.einsum("ij,ij->i", disc.values, disc.values)
    pairs = disc.values * (sd * np.sqrt(-2 * np.log(square) / square))[:, None]
    return ArrayDraws(mean + pairs.ravel()[:n], disc.proposals, accepted=len(pairs))
