"""Exact normal variates from pairs of uniforms."""

import numpy as np
from scipy import stats

from variatebench.generators._arguments import finite, integer, positive
from variatebench.generators._claims import Distribution
from variatebench.generators._registry import register
from variatebench.generators._types import Floats, RandomSource
from variatebench.generators._variates.inputs import uniforms


@register(
    params=[{}, {"mean": 1e6, "sd": 0.01}],
    claims=lambda mean, sd: Distribution(stats.norm(mean, sd)),
)
def box_muller(rng: RandomSource, n: int, mean: float = 0.0, sd: float = 1.0) -> Floats:
    """Box-Muller: a Rayleigh radius at a uniform angle gives two normals.

    Consecutive uniforms (U, V) give R cos 2πV and then R sin 2πV, with R = √(-2 log(1 - U)).
    """
    n, mean, sd = integer("n", n, 0), finite("mean", mean), positive("sd", sd)
    u, v = uniforms(rng, (n + 1) // 2, 2).T
    radius, angle = sd * np.sqrt(-2 * np.log1p(-u)), 2 * np.pi * v
    pairs: Floats = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return mean + pairs.ravel()[:n]
