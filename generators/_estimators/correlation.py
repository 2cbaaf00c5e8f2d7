"""Estimators that cancel noise with a correlated partner: a control, or the mirrored point."""

from typing import Any

import numpy as np

from variatebench.generators._estimators.plain import finite_values
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import Box
from variatebench.validators import Estimate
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
) -> float:
    """The coefficient of least variance, Cov(integrand, control) / Var(control), from n points."""
    x = Box.between(low, high).points(rng, integer("n", n, 2)).T
    y, z = finite_values("integrand", integrand, *x), finite_values("control", control, *x)
    (_, covariance), (_, variance) = np.cov(y, z)
    return float(covariance / variance) if np.ptp(z) else 0.0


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


def _control_claim(high: tuple[float, ...]) -> Estimate:
    dim = len(high)
    plain = _SQUARE**dim - _MEAN ** (2 * dim)
    covariance = dim * _MEAN ** (dim - 1) * (3 - np.e) / 2
    return Estimate(_MEAN**dim - 1, variance=plain - covariance**2 / (dim / 12), baseline=plain)


@register(params={f"dim={dim}": _control_case(dim) for dim in (1, 5, 10)}, claims=_control_claim)
def control_variate(
    rng: RandomSource,
    n: int,
    integrand: Function,
    control: Function,
    control_integral: float,
    low: Any = 0.0,
    high: Any = 1.0,
    coefficient: float | None = None,
) -> Floats:
    """The sample mean, less a multiple of the error that the same point makes on a known integral.

    Without a `coefficient`, the best one is estimated from 2,000 separate points, which keeps the
    values unbiased and uncorrelated.
    """
    box, known = Box.between(low, high), finite("control_integral", control_integral)
    if coefficient is None:
        coefficient = control_coefficient(rng, _PILOT, integrand, control, low, high)
    x = box.points(rng, n).T
    error = box.volume * finite_values("control", control, *x) - known
    plain = box.volume * finite_values("integrand", integrand, *x)
    return plain - finite("coefficient", coefficient) * error


def _antithetic_claim(low: float, high: float) -> Estimate:
    """For e^x the two values of a pair have the constant product e^(low + high)."""
    width = high - low
    value = np.exp(high) - np.exp(low)
    plain = width * (np.exp(2 * high) - np.exp(2 * low)) / 2 - value**2
    covariance = width**2 * np.exp(low + high) - value**2
    return Estimate(value, variance=(plain + covariance) / 2, baseline=plain / 2)


@register(
    params={
        "exp": {"integrand": np.exp},
        "exp_on_a_wide_range": {"integrand": np.exp, "low": -3, "high": 5},
    },
    claims=_antithetic_claim,
)
def antithetic(
    rng: RandomSource, n: int, integrand: Function, low: Any = 0.0, high: Any = 1.0
) -> Floats:
    """The sample mean of a uniform point and its mirror image in the centre of the box.

    Each value takes two calls of the integrand. It gains most where that is monotone.
    """
    box = Box.between(low, high)
    x = box.points(rng, n)
    pair = (finite_values("integrand", integrand, *p.T) for p in (x, box.high - (x - box.low)))
    return np.asarray(box.volume / 2 * sum(pair))
