"""Continuous laws whose CDF has an inverse in closed form: one uniform gives one draw."""

import numpy as np
from scipy import stats

from variatebench.generators._arguments import positive
from variatebench.generators._claims import Distribution
from variatebench.generators._registry import register
from variatebench.generators._types import Floats, RandomSource
from variatebench.generators._variates.inputs import open_uniforms


@register(
    params=[{"rate": 0.5}, {"rate": 1e16}],
    claims=lambda rate: Distribution(stats.expon(scale=1 / rate)),
)
def exponential(rng: RandomSource, n: int, rate: float = 1.0) -> Floats:
    """Inversion: -log(1 - U) / rate."""
    scale = -1 / positive("rate", rate)
    return scale * np.log1p(-open_uniforms(rng, n))
