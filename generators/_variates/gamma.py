"""Gamma and beta variates from uniforms alone, as parts for other methods.

The method is Marsaglia and Tsang's (2000): d (1 + Z / √(9d))³ with d = shape - 1/3 is nearly gamma,
and a rejection step makes it exact. It holds for every positive shape.
"""

from typing import Any

import numpy as np

from variatebench.generators._variates.acceptance import pick, retry_each
from variatebench.generators._variates.inputs import open_uniforms
from variatebench.generators._variates.normal import box_muller
from variatebench.validators._data.types import Array, Floats, RandomSource


def gamma_variates(rng: RandomSource, n: int, shape: Any) -> Floats:
    """Gamma variates of scale 1. `shape` is one number, or one for each draw; 0 gives 0."""
    values, log_factors = gamma_parts(rng, n, shape)
    return np.asarray(values * np.exp(log_factors))


def gamma_parts(rng: RandomSource, n: int, shape: Any) -> tuple[Floats, Any]:
    """Gamma variates as x exp(y), where neither x nor y underflows however small the shape is."""
    shape = np.asarray(shape, dtype=float)
    small = shape < 1
    centres = shape + small - 1 / 3

    def attempt(pending: Array) -> tuple[Array, Array]:
        d, z = pick(centres, pending), box_muller(rng, pending.size)
        t = z / np.sqrt(9 * d)
        growth = t * (3 + t * (3 + t))  # (1 + t)³ - 1, without cancellation at a large shape
        with np.errstate(divide="ignore", invalid="ignore"):
            log_ratio = z * z / 2 + d * (3 * np.log1p(t) - growth)
        accepted = np.log(open_uniforms(rng, pending.size)) < log_ratio
        return d * (1 + t) * (1 + t) * (1 + t), accepted

    values = retry_each(n, attempt)
    if not small.any():
        return values, 0.0
    with np.errstate(divide="ignore"):  # Gamma(a) is Gamma(a + 1) times U^(1/a)
        return values, np.log(open_uniforms(rng, n)) * (small / shape)


def beta_variates(rng: RandomSource, n: int, alpha: float, beta: float) -> Floats:
    """A gamma variate's share in the sum of two. Shapes far below 1 would underflow."""
    first = gamma_variates(rng, n, alpha)
    return first / (first + gamma_variates(rng, n, beta))
