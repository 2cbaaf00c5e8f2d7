"""Acceptance-rejection for particular laws. Each reports its proposals in a `Draws`."""

import numpy as np
from scipy import special, stats

from variatebench.generators._arguments import finite, require
from variatebench.generators._claims import AcceptanceRate, Distribution
from variatebench.generators._claims.base import Claim
from variatebench.generators._draws import Draws
from variatebench.generators._registry import register
from variatebench.generators._types import Floats, RandomSource
from variatebench.generators._variates.envelope import rejection


def _beta_claims(alpha: float, beta: float, bound: float | None, normalised: bool) -> list[Claim]:
    law = stats.beta(alpha, beta)
    area = 1 if normalised else special.beta(alpha, beta)
    peak = area * law.pdf((alpha - 1) / (alpha + beta - 2))
    return [Distribution(law), AcceptanceRate(area / (bound or peak))]


@register(
    params=[
        {"alpha": 4, "beta": 3, "bound": 3},
        {"alpha": 4, "beta": 3},
        {"alpha": 1, "beta": 2.5, "normalised": False},
    ],
    claims=_beta_claims,
)
def beta_rejection(
    rng: RandomSource,
    n: int,
    alpha: float = 4.0,
    beta: float = 3.0,
    bound: float | None = None,
    normalised: bool = True,
) -> Draws:
    """Rejection from the uniform law, under a given bound or the best one found.

    `bound` limits the beta density or, if not `normalised`, x^(alpha-1) (1-x)^(beta-1).
    """
    for name, shape in (("alpha", alpha), ("beta", beta)):
        require(finite(name, shape) >= 1, name, shape, "be at least 1 for a bounded density")
    log_area = special.betaln(alpha, beta) if normalised else 0.0

    def density(x: Floats) -> Floats:
        return np.asarray(np.exp((alpha - 1) * np.log(x) + (beta - 1) * np.log1p(-x) - log_area))

    return rejection(rng, n, density, (0, 1), bound)
