"""Gamma laws with a random shape, and the discrete laws that randomise it.

Every parameter here is one number, or an array with one number for each draw.
"""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates import theory
from variatebench.generators._variates.gamma import gamma_variates
from variatebench.generators._variates.inputs import one_of
from variatebench.generators._variates.log_concave import (
    LARGEST_MEAN,
    bessel_variates,
    incomplete_gamma_variates,
    poisson_variates,
)
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Floats, Integers, RandomSource


def _each(name: str, value: Any, n: int, floor: float, *, strictly: bool = False) -> Floats:
    """A parameter that is shared by all n draws, or given for each."""
    given = np.asarray(value)
    fits = given.dtype.kind in "iuf" and given.shape in ((), (integer("n", n, 0),))
    require(fits, name, value, f"be a number, or an array of n = {n} numbers")
    valid = (given > floor if strictly else given >= floor) & (given <= LARGEST_MEAN)
    if not valid.all():
        i = int(valid.argmin())
        rule = f"be {'above' if strictly else 'at least'} {floor:g} and at most {LARGEST_MEAN:g}"
        require(False, f"{name}[{i}]" if given.ndim else name, given.flat[i], rule)
    return given.astype(float)


@register(
    params=[{"nu": 0.5, "b": 6}, {"nu": -0.9, "b": 0.3}, {"nu": 2, "b": 2000}],
    claims=lambda nu, b: Distribution(theory.bessel_law(nu, b)),
)
def bessel_discrete(rng: RandomSource, n: int, nu: Any, b: Any) -> Integers:
    """The Bessel law, by rejection from a flat top with geometric tails.

    P(j) = (b/2)^(2j + nu) / (I_nu(b) j! Γ(j + nu + 1)) on 0, 1, ..., for nu > -1 and b >= 0.
    """
    return bessel_variates(rng, n, _each("nu", nu, n, -1, strictly=True), _each("b", b, n, 0))


@register(
    params=[{"nu": 1.5, "intensity": 4}, {"nu": 60, "intensity": 20}],
    claims=lambda nu, intensity: Distribution(theory.incomplete_gamma_law(nu, intensity)),
)
def incomplete_gamma_discrete(rng: RandomSource, n: int, nu: Any, intensity: Any) -> Integers:
    """The incomplete gamma law, by rejection from a flat top with geometric tails.

    P(j) is proportional to intensity^j / Γ(j + nu + 1) on 0, 1, ...; nu = 0 is Poisson's law.
    """
    nu, intensity = _each("nu", nu, n, 0), _each("intensity", intensity, n, 0)
    return incomplete_gamma_variates(rng, n, nu, intensity)


@register(
    params=[
        {"kind": 1, "nu": -0.5, "rate": 2, "intensity": 3},
        {"kind": 2, "nu": 0.5, "rate": 0.5, "a": 2, "b": 5},
        {"kind": 3, "nu": 1.5, "rate": 4, "intensity": 2},
    ],
    claims=theory.randomized_gamma_claim,
)
def randomized_gamma(
    rng: RandomSource,
    n: int,
    kind: int,
    nu: Any,
    rate: Any = 1.0,
    *,
    intensity: Any = None,
    a: Any = None,
    b: Any = None,
) -> Floats:
    """A gamma variate whose shape is a Poisson, Bessel or incomplete gamma variate.

    Kind 1 has the shape Poisson(intensity) + nu + 1.
    Kind 2 has Poisson((a + b) / (4 rate)) + 2 Bessel(nu, √(ab) / (2 rate)) + nu + 1.
    Kind 3 has IncompleteGamma(nu, intensity) + 1.
    """
    kind, rate = one_of("kind", kind, (1, 2, 3)), _each("rate", rate, n, 0, strictly=True)
    for name, value in ({"intensity": intensity} if kind == 2 else {"a": a, "b": b}).items():
        require(value is None, name, value, f"be left out for kind {kind}")
    if kind == 3:
        return np.asarray(
            gamma_variates(rng, n, incomplete_gamma_discrete(rng, n, nu, intensity) + 1) / rate
        )
    nu = _each("nu", nu, n, -1, strictly=True)
    if kind == 1:
        count = poisson_variates(rng, n, _each("intensity", intensity, n, 0))
    else:
        a, b = _each("a", a, n, 0), _each("b", b, n, 0)
        count = poisson_variates(rng, n, _each("(a + b) / (4 rate)", (a + b) / (4 * rate), n, 0))
        count += 2 * bessel_variates(rng, n, nu, np.sqrt(a * b) / (2 * rate))
    return np.asarray(gamma_variates(rng, n, count + (nu + 1)) / rate)


@register(
    params=[{"df": 3, "noncentrality": 2}, {"df": 0.5, "noncentrality": 150}],
    claims=lambda df, noncentrality: Distribution(stats.ncx2(df, noncentrality)),
)
def noncentral_chi_square(rng: RandomSource, n: int, df: Any, noncentrality: Any) -> Floats:
    """A Poisson mixture of gammas: chi-square with df + 2 Poisson(noncentrality / 2) degrees.

    With df = 0 the law has an atom at 0.
    """
    df, noncentrality = _each("df", df, n, 0), _each("noncentrality", noncentrality, n, 0)
    return 2 * gamma_variates(rng, n, df / 2 + poisson_variates(rng, n, noncentrality / 2))
