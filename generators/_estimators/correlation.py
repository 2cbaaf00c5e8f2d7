"""Estimators that cancel noise with a correlated partner: a control, or the mirrored point."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._estimators.domain import domain_of, mirrored_points
from variatebench.generators._estimators.plain import finite_values
from variatebench.generators._registry import register
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.inputs import near_one
from variatebench.validators import Always, Claim, Estimate
from variatebench.validators._data.arguments import finite, integer
from variatebench.validators._data.types import Floats, Function, RandomSource

_PILOT = 2000
_MEAN, _SQUARE = np.e - 1, (np.e**2 - 1) / 2  # of e^U


def control_coefficient(
    rng: RandomSource,
    n: int,
    integrand: Function,
    control: Function,
    low: Any = 0.0,
    high: Any = 1.0,
    *,
    law: Any = None,
) -> float:
    """The coefficient of least variance, Cov(integrand, control) / Var(control), from n points."""
    x = domain_of(low, high, law)[0].points(rng, integer("n", n, 2)).T
    y, y_exponent = near_one(finite_values("integrand", integrand, *x))
    z, z_exponent = near_one(finite_values("control", control, *x))
    (_, covariance), (_, variance) = np.cov(y, z)
    return float(np.ldexp(covariance / variance, y_exponent - z_exponent)) if np.ptp(z) else 0.0


def _total(*x: Floats) -> Floats:
    return np.asarray(sum(x))


def _exp_of_total(*x: Floats) -> Floats:
    return np.asarray(np.expm1(sum(x)))


def _control_case(dim: int) -> dict[str, Any]:
    return {
        "integrand": _exp_of_total,
        "control": _total,
        "control_integral": dim / 2,
        "high": (1,) * dim,
        "coefficient": 6 * _MEAN ** (dim - 1) * (3 - np.e),
    }


def _control_claims(integrand: Function, high: Any, law: Any) -> list[Claim]:
    if law is not None:  # e^Z with the control Z, whose covariance is E e^Z = √e
        return [Estimate(np.e**0.5, variance=np.e**2 - 2 * np.e, baseline=np.e**2 - np.e)]
    if integrand is np.exp:
        # On (1, 3) the best coefficient is 3e, and the pilot's is within 0.05 or so of it. The
        # error is largest at x = 3; ten times that slack is allowed, and no more.
        value = np.e**3 - np.e
        worst = 2 * (np.e**3 - 3 * np.e + 0.5) - value
        close = Always(lambda y: np.abs(y - value) < worst, "as close as the best coefficient gets")
        return [Estimate(value), close]
    dim = len(high)
    plain = _SQUARE**dim - _MEAN ** (2 * dim)
    covariance = dim * _MEAN ** (dim - 1) * (3 - np.e) / 2
    return [Estimate(_MEAN**dim - 1, variance=plain - covariance**2 / (dim / 12), baseline=plain)]


@register(
    params={
        **{f"dim={dim}": _control_case(dim) for dim in (1, 5, 10)},
        "wide_box,estimated": {
            "integrand": np.exp,
            "control": _total,
            "control_integral": 4,
            "low": 1,
            "high": 3,
        },
        "normal_law": {
            "integrand": np.exp,
            "control": _total,
            "control_integral": 0,
            "coefficient": np.e**0.5,
            "law": stats.norm(),
        },
    },
    claims=_control_claims,
)
def control_variate(
    rng: RandomSource,
    n: int,
    integrand: Function,
    control: Function,
    control_integral: float,
    low: Any = 0.0,
    high: Any = 1.0,
    coefficient: float | None = None,
    *,
    law: Any = None,
) -> Floats:
    """The sample mean, less a multiple of the error that the same point makes on a known integral.

    Without a `coefficient`, the best one is estimated from 2,000 separate points, which keeps the
    values unbiased and uncorrelated. Given a `law` in place of the box, it estimates
    E integrand(X), and `control_integral` is E control(X).
    """
    domain, volume = domain_of(low, high, law)
    known = finite("control_integral", control_integral)
    if coefficient is None:
        coefficient = control_coefficient(rng, _PILOT, integrand, control, low, high, law=law)
    x = domain.points(rng, n).T
    error = volume * finite_values("control", control, *x) - known
    plain = volume * finite_values("integrand", integrand, *x)
    return plain - finite("coefficient", coefficient) * error


def _skewed(x: Floats, y: Floats, z: Floats, u: Floats, v: Floats) -> Floats:
    return np.asarray(x + y * z + np.exp(-u) * v)


def _antithetic_claim(low: float, high: float, law: Any) -> Estimate:
    """For e^x the two values of a pair have the constant product e^(low + high)."""
    if law is not None:
        # Of x + yz + e^-u v, with u exponential and v uniform: x cancels; yz leaves the product
        # of two standard normals, plus 2; the last term leaves 1/4 + (e^-u - 1/2)(v - 1/2).
        plain = 1 / 12 + (2 * 5 - 4) + (1 / 9 - 1 / 16)
        return Estimate(1 / 2 + 2 + 1 / 4, variance=1 + 1 / 144, baseline=plain / 2)
    width = high - low
    value = np.exp(high) - np.exp(low)
    plain = width * (np.exp(2 * high) - np.exp(2 * low)) / 2 - value**2
    covariance = width**2 * np.exp(low + high) - value**2
    return Estimate(value, variance=(plain + covariance) / 2, baseline=plain / 2)


@register(
    params={
        "exp": {"integrand": np.exp},
        "exp_on_a_wide_range": {"integrand": np.exp, "low": -3, "high": 5},
        "laws_and_a_generator": {
            "integrand": _skewed,
            "law": [stats.uniform(), stats.multivariate_normal([1, 2]), exponential, (0, 1)],
        },
    },
    claims=_antithetic_claim,
)
def antithetic(
    rng: RandomSource,
    n: int,
    integrand: Function,
    low: Any = 0.0,
    high: Any = 1.0,
    *,
    law: Any = None,
) -> Floats:
    """The sample mean of a uniform point and its mirror image in the centre of the box.

    Each value takes two calls of the integrand. It gains most where that is monotone. Given a
    `law` in place of the box, it estimates E integrand(X) from the quantiles at U and 1 - U. A
    normal or t vector is mirrored in its centre, and a generator runs again on 1 - U.
    """
    domain, volume = domain_of(low, high, law)
    pair = (finite_values("integrand", integrand, *x.T) for x in mirrored_points(domain, rng, n))
    return np.asarray(volume / 2 * sum(pair))
