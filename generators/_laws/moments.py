"""A law's moments, from its CDF alone."""

from dataclasses import dataclass

import numpy as np

from variatebench.generators._laws import quadrature
from variatebench.generators._laws.resolution import Resolution
from variatebench.generators._laws.transform import Transform
from variatebench.generators._types import Floats

_ORDERS = np.arange(17)


@dataclass(frozen=True, eq=False)
class LawMoments:
    """Moments of the law without its outermost 1e-14; a missing moment shows as a huge one."""

    mean: float
    deviation: float
    standard: Floats  # E z**k for k = 0..16, where z = (x - mean) / deviation
    error: float  # of the quadrature, in deviations


def moments_of(transform: Transform) -> LawMoments:
    with np.errstate(all="ignore"):
        centre = float(transform.law.near_quantile(0.5))
        points, weights, error = _discretise(transform, centre)

        def about(origin: float, scale: float) -> Floats:
            z = (points - origin) / scale
            if transform.lattice:
                return np.asarray(weights @ np.vander(z, len(_ORDERS), increasing=True))
            # By parts: E g(X) = g(centre) + the integral of g' times the signed tail.
            slopes = weights @ np.vander(z, len(_ORDERS) - 1, increasing=True) * _ORDERS[1:]
            return np.asarray((-origin / scale) ** _ORDERS + np.append(0, slopes) / scale)

        scale = transform.law.spread or 1.0
        shift = about(0, scale)[1] * scale
        deviation = float(np.sqrt(about(shift, scale)[2]) * scale)
        standard = about(shift, deviation or 1.0)
        return LawMoments(centre + shift, deviation, standard, error / (deviation or 1.0))


def _discretise(transform: Transform, centre: float) -> tuple[Floats, Floats, float]:
    """Points relative to `centre`, with probabilities or with weights times the signed tail."""
    if transform.lattice:
        return transform.lattice.values - centre, transform.lattice.probabilities, 0.0
    law = transform.law

    def signed_tail(x: Floats) -> Floats:
        return np.asarray((x > centre) - transform.cdf(np.floor(x) if law.integer else x))

    noise = 1e-9 + transform.blur(Resolution())
    if law.integer:
        noise += float(np.median(law.cdf(law.landmarks) - law.cdf(law.landmarks - 1))) * 4
    knots = np.unique(np.append(law.landmarks, centre))
    knots, error = quadrature.refine(signed_tail, knots, 1e-10, noise)
    nodes, weights = (part.ravel() for part in quadrature.rule(knots[:-1], knots[1:]))
    return nodes - centre, weights * signed_tail(nodes), 4 * error
