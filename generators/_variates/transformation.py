"""Laws that are sums or functions of simpler ones."""

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.gamma import gamma_parts, gamma_variates
from variatebench.generators._variates.normal import box_muller
from variatebench.generators._variates.theory import FormulaLaw, log_f_cdf
from variatebench.validators import Claim, Distribution
from variatebench.validators._data.arguments import finite, integer, positive
from variatebench.validators._data.types import Floats, RandomSource

_SMALL_DF = 0.2  # from here on, the mass beyond 1e154 is below 1e-15
_TINY = 1e-280  # a mean square below it may have lost digits to underflow
_LONGEST_SUM = 32  # of terms; beyond it one gamma variate has the same law for far less work


@register(
    params=[{"shape": 3, "rate": 2}, {"shape": 12, "rate": 1e-6}, {"shape": 40, "rate": 3}],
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


def _mean_square(rng: RandomSource, n: int, df: float) -> tuple[Floats, Floats]:
    """Chi-square over its degrees of freedom, and the logarithm of that, which cannot underflow."""
    if df >= 1:
        values = chi_square(rng, n, df) / df
        return values, np.log(values)
    values, log_factors = gamma_parts(rng, n, df / 2)
    return 2 * (values * np.exp(log_factors)) / df, np.log(2 * values / df) + log_factors


def _student_claim(df: float) -> Claim:
    """scipy's CDF squares its argument, which overflows at a small df; log t² has no such limit."""
    if df >= _SMALL_DF:
        return Distribution(stats.t(df))

    def cdf(x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            beyond = log_f_cdf(-2 * np.log(np.abs(x)), df, 1) / 2
        return np.where(x < 0, beyond, 1 - beyond)

    return Distribution(FormulaLaw(cdf, -np.inf, np.inf, f"t(df={df:g})"))


def _fisher_claim(dfn: float, dfd: float) -> Claim:
    if min(dfn, dfd) >= _SMALL_DF:
        return Distribution(stats.f(dfn, dfd))

    def cdf(x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return log_f_cdf(np.log(x), dfn, dfd)

    return Distribution(FormulaLaw(cdf, 0, np.inf, f"f(dfn={dfn:g}, dfd={dfd:g})"))


@register(params=[{"df": 5}, {"df": 0.7}, {"df": 0.01}], claims=_student_claim)
def student_t(rng: RandomSource, n: int, df: float) -> Floats:
    """Transformation: a normal over the root of an independent mean square."""
    square, logarithm = _mean_square(rng, n, positive("df", df))
    z = box_muller(rng, n)
    with np.errstate(all="ignore"):
        far = np.copysign(np.exp(np.log(np.abs(z)) - logarithm / 2), z)
        return np.where(square < _TINY, far, z / np.sqrt(square))


@register(
    params=[{"dfn": 3, "dfd": 40}, {"dfn": 1, "dfd": 1}, {"dfn": 0.01, "dfd": 0.02}],
    claims=_fisher_claim,
)
def fisher_f(rng: RandomSource, n: int, dfn: float, dfd: float) -> Floats:
    """Transformation: the ratio of two independent mean squares."""
    dfn, dfd = positive("dfn", dfn), positive("dfd", dfd)
    (top, log_top), (bottom, log_bottom) = _mean_square(rng, n, dfn), _mean_square(rng, n, dfd)
    with np.errstate(all="ignore"):
        return np.where(np.minimum(top, bottom) < _TINY, np.exp(log_top - log_bottom), top / bottom)
