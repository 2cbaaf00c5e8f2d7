"""Normal variates by approximate inversion. Their claims state the CDF error allowed."""

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import open_uniforms, uniforms
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import finite, integer, positive
from variatebench.validators._data.types import Floats, RandomSource

_LIMIT = 5.0


@register(
    params=[{}, {"mean": 100, "sd": 15}],
    claims=lambda mean, sd: Distribution(stats.norm(mean, sd), tolerance=0.001),
)
def normal_rational(rng: RandomSource, n: int, mean: float = 0.0, sd: float = 1.0) -> Floats:
    """Inversion by Hastings' rational approximation; the CDF is off by up to 0.00097."""
    mean, sd = finite("mean", mean), positive("sd", sd)
    u = open_uniforms(rng, n)
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    z = t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t))
    return np.asarray(mean + sd * np.copysign(z, u - 0.5))


def _trapezoid_claim(mean: float, sd: float, intervals: int) -> Distribution:
    """The trapezoid rule is off by h²/12 |φ'| and the chords by h²/8 |φ'|; |φ'| peaks at φ(1)."""
    step = 2 * _LIMIT / intervals
    error = (1 / 12 + 1 / 8) * step**2 * stats.norm.pdf(1) + 2 * stats.norm.sf(_LIMIT)
    return Distribution(stats.norm(mean, sd), tolerance=float(f"{error:.2g}"))


@register(
    params=[{"intervals": 1000}, {"mean": 5, "sd": 3, "intervals": 40}], claims=_trapezoid_claim
)
def normal_trapezoid(
    rng: RandomSource, n: int, mean: float = 0.0, sd: float = 1.0, intervals: int = 1000
) -> Floats:
    """Inversion of the CDF that the trapezoid rule gives on [-5, 5], linear between its nodes."""
    mean, sd = finite("mean", mean), positive("sd", sd)
    z = np.linspace(-_LIMIT, _LIMIT, integer("intervals", intervals, 2) + 1)
    height = np.exp(-z * z / 2)
    area = np.concatenate([[0], np.cumsum(height[:-1] + height[1:])])
    return mean + sd * np.interp(uniforms(rng, n), area / area[-1], z)
