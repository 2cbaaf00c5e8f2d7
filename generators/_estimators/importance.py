"""Estimators that draw where the integrand matters, and weight the draws to make up for it."""

import math
from typing import Any

import numpy as np
from scipy import integrate, special, stats

from variatebench.generators._estimators.plain import finite_values
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import method_of, open_uniforms, refuse_where
from variatebench.generators._variates.joint import Joint
from variatebench.validators import Estimate
from variatebench.validators._data.arguments import finite, positive
from variatebench.validators._data.types import Floats, Function, RandomSource

_QUARTER_TURN = np.pi / 2
_THRESHOLD = 4.0


def _damped_product(*x: Floats) -> Floats:
    return np.asarray(np.exp(-sum(x)) / np.square(1 + math.prod(x)))


def _damped_moment(power: int, dim: int) -> float:
    """E (1 + P)^-power for a product P of exponentials, as a Mellin-Barnes integral."""

    def along_the_line(t: float) -> float:
        s = 0.5 + 1j * t
        return float(
            (special.gamma(s) * special.gamma(power - s) * special.gamma(1 - s) ** dim).real
        )

    return float(integrate.quad(along_the_line, 0, 30)[0] / (np.pi * special.gamma(power)))


def _importance_claim(integrand: Function, proposal: Any) -> Estimate:
    if integrand is _damped_product:
        value, square = (_damped_moment(power, len(proposal)) for power in (2, 4))
        return Estimate(value, variance=square - value**2)
    square = integrate.quad(lambda x: np.sin(x) ** 2 / proposal.pdf(x), 0, _QUARTER_TURN)[0]
    return Estimate(1, variance=square - 1, baseline=np.pi**2 / 8 - 1)


@register(
    params={
        "sine_uniform": {"integrand": np.sin, "proposal": stats.uniform(0, _QUARTER_TURN)},
        "sine_linear": {"integrand": np.sin, "proposal": stats.powerlaw(2, 0, _QUARTER_TURN)},
        "eight_dimensions": {"integrand": _damped_product, "proposal": [stats.expon()] * 8},
    },
    claims=_importance_claim,
)
def importance_sampling(rng: RandomSource, n: int, integrand: Function, proposal: Any) -> Floats:
    """An integral over the proposal's support: integrand over density, at a draw from it.

    `proposal` is a scipy distribution or an object with `pdf` and `ppf`, or a list of them, one
    for each coordinate. One of scipy's laws of vectors will also do.
    """
    law = Joint.of("proposal", proposal)
    x = law.points(rng, n)
    density = law.density(x)
    refuse_where(density == 0, "the density of proposal must not underflow", density, *x.T)
    return finite_values("integrand", integrand, *x.T) / density


def _beyond_threshold(x: Floats) -> Floats:
    return (x > _THRESHOLD).astype(float)


def _tail_claim(shift: float, scale: float) -> Estimate:
    def weighted(x: float) -> float:
        return float(np.exp(2 * stats.norm.logpdf(x) - stats.norm.logpdf(x, shift, scale)))

    p = stats.norm.sf(_THRESHOLD)
    square = integrate.quad(weighted, _THRESHOLD, 3 * _THRESHOLD, epsabs=0)[0]
    return Estimate(p, variance=square - p * p, baseline=p * (1 - p))


@register(
    params={
        "shifted": {"function": _beyond_threshold, "law": stats.norm(), "shift": _THRESHOLD},
        "rescaled": {"function": _beyond_threshold, "law": stats.norm(), "scale": _THRESHOLD},
    },
    claims=_tail_claim,
)
def change_of_measure(
    rng: RandomSource, n: int, function: Function, law: Any, shift: float = 0.0, scale: float = 1.0
) -> Floats:
    """E function(X), from draws of shift + scale X weighted by the likelihood ratio.

    X has the continuous `law`. A change that moves the draws off a part of its support where
    `function` is not 0 would bias the estimate, and is refused.
    """
    shift, scale = finite("shift", shift), positive("scale", scale)
    quantile, density = method_of("law", law, "ppf"), method_of("law", law, "pdf")
    low, high = shift + scale * quantile(np.array([0.0, 1.0]))
    probes = quantile(special.expit(np.linspace(-30, 30, 2001)))
    if (missed := probes[(probes < low) | (probes > high)]).size:
        lost = finite_values("function", function, missed)
        rule = f"function must be 0 outside [{low:g}, {high:g}], where the changed law never goes"
        refuse_where(lost != 0, rule, lost, missed)
    plain = quantile(open_uniforms(rng, n))
    x = shift + scale * plain
    values = scale * density(x) / density(plain)
    possible = values > 0
    values[possible] *= finite_values("function", function, x[possible])
    return np.asarray(values)
