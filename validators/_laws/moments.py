"""A law's moments, from its CDF alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from variatebench.validators._data.types import Floats
from variatebench.validators._laws import quadrature
from variatebench.validators._laws.lattice import Lattice
from variatebench.validators._laws.law import Law

_HIGHEST = 16


@dataclass(frozen=True, eq=False)
class LawMoments:
    """Moments of the law without its outermost 1e-14; a missing moment shows as a huge one."""

    mean: float
    deviation: float
    standard: Floats  # E z**k for k = 0..16, where z = (x - mean) / deviation
    error: float  # of the quadrature, in deviations


def lattice_moments(law: Law, lattice: Lattice) -> LawMoments:
    centre = float(law.near_quantile(0.5))

    def about(origin: float, scale: float, order: int) -> Floats:
        z = (lattice.values - centre - origin) / scale
        return np.asarray(lattice.probabilities @ np.vander(z, order + 1, increasing=True))

    return _standardise(about, centre, law, 0.0)


@np.errstate(all="ignore")
def moments_from_cdf(law: Law, cdf: quadrature.Integrand, blur: float) -> LawMoments:
    """By parts: E g(X) = g(centre) + the integral of g' times the signed tail."""
    centre = float(law.near_quantile(0.5))

    def signed_tail(x: Floats) -> Floats:
        return np.asarray((x > centre) - cdf(np.floor(x) if law.integer else x))

    noise = 1e-9 + blur
    if law.integer:
        noise += float(np.median(law.cdf(law.landmarks) - law.cdf(law.landmarks - 1))) * 4
    knots = np.unique(np.append(law.landmarks, centre))
    knots, error = quadrature.refine(signed_tail, knots, 1e-10, noise)
    nodes, weights = (part.ravel() for part in quadrature.rule(knots[:-1], knots[1:]))
    weights = weights * signed_tail(nodes)

    def about(origin: float, scale: float, order: int) -> Floats:
        z, orders = (nodes - centre - origin) / scale, np.arange(order + 1)
        slopes = weights @ np.vander(z, order, increasing=True) * orders[1:]
        return np.asarray((-origin / scale) ** orders + np.append(0, slopes) / scale)

    return _standardise(about, centre, law, 4 * error)


@np.errstate(all="ignore")
def _standardise(
    about: Callable[[float, float, int], Floats], centre: float, law: Law, error: float
) -> LawMoments:
    """`about(origin, scale, order)` gives the first moments of (X − centre − origin) / scale."""
    scale = float(np.ptp(law.landmarks / 2)) or 1.0  # the quartiles may both underflow
    shift = about(0, scale, 1)[1] * scale
    deviation = float(np.sqrt(about(shift, scale, 2)[2]) * scale)
    standard = about(shift, deviation or 1.0, _HIGHEST)
    return LawMoments(centre + shift, deviation, standard, error / (deviation or 1.0))
