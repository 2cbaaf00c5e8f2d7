"""Laws that are sums or functions of simpler ones."""

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.gamma import gamma_variates
from variatebench.generators._variates.normal import box_muller
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import finite, integer, positive
from variatebench.validators._data.types import Floats, RandomSource

_LONGEST_SUM = 32  # of terms; beyond it one gamma variate has the same law for far less work


@register(
    params=[{"shape": 3, "rate": 2}, {"shape": 12, "rate": 1e-6}],
    claims=lambda shape, rate: Distribution(stats.erlang(shape, scale=1 / rate)),
)
def erlang(rng: RandomSource, n: int, shape: int, rate: float = 1.0) -> Floats:
    """Convolution: the sum of `shape` exponentials.

    A sum of more than 32 is drawn as one gamma variate.
    """
    shape, rate = integer("shape", shape, 1), positive("rate", rate)
    if shape > _LONGEST_SUM:
        return gamma_variates(rng, n, shape) / rate
    return np.asarray(sum(exponential(rng, n, rate) for _ in range(shape)))


@register(
    params=[{"mu": 0.5, "sigma": 0.25}, {"mu": 0, "sigma": 5}],
    claims=lambda mu, sigma: Distribution(stats.lognorm(sigma, scale=np.exp(mu))),
)
def lognormal(rng: RandomSource, n: int, mu: float = 0.0, sigma: float = 1.0) -> Floats:
    """Transformation: the exponential of a normal with mean mu and deviation sigma."""
    return np.exp(box_muller(rng, n, finite("mu", mu), positive("sigma", sigma)))


@register(params=[{"df": 4}, {"df": 0.1}], claims=lambda df: Distribution(stats.chi2(df)))
def chi_square(rng: RandomSource, n: int, df: float) -> Floats:
    """Convolution: the sum of `df` squared normals.

    Where `df` is fractional or above 32, it is twice a gamma variate.
    """
    df = positive("df", df)
    if df > _LONGEST_SUM or not df.is_integer():
        return 2 * gamma_variates(rng, n, df / 2)
    return np.asarray(sum(np.square(box_muller(rng, n)) for _ in range(int(df))))


@register(params=[{"df": 5}, {"df": 0.7}], claims=lambda df: Distribution(stats.t(df)))
def student_t(rng: RandomSource, n: int, df: float) -> Floats:
    """Transformation: a normal over the root of an independent mean square."""
    mean_square = chi_square(rng, n, df) / df
    return box_muller(rng, n) / np.sqrt(mean_square)


@register(
    params=[{"dfn": 3, "dfd": 40}, {"dfn": 1, "dfd": 1}],
    claims=lambda dfn, dfd: Distribution(stats.f(dfn, dfd)),
)
def fisher_f(rng: RandomSource, n: int, dfn: float, dfd: float) -> Floats:
    """Transformation: the ratio of two independent mean squares."""
    dfn, dfd = positive("dfn", dfn), positive("dfd", dfd)
    return (chi_square(rng, n, dfn) / dfn) / (chi_square(rng, n, dfd) / dfd)
