"""Normal vectors with a given covariance, which may be singular."""

from typing import Any

import numpy as np
from scipy import linalg

from variatebench.generators._registry import register
from variatebench.generators._variates.normal import box_muller
from variatebench.validators import MultivariateNormal
from variatebench.validators._data.arguments import array, covariance, finite, integer, require
from variatebench.validators._data.types import Floats, RandomSource

_DETERMINED = 1e-13  # a coordinate with less than this share of its variance left has none

_CASES = {
    "blocks": {"mean": (3, 2, 4), "cov": ((9, 0, 0), (0, 4, 2), (0, 2, 3))},
    "dense": {"mean": (0, 0, 0), "cov": ((1, 0.5, 0.5), (0.5, 2, 0.3), (0.5, 0.3, 1.5))},
    "singular": {"mean": (0, 1, -1), "cov": ((1, 2, 1), (2, 4, 2), (1, 2, 5))},
}


def standard_normals(rng: RandomSource, n: int, dim: int) -> Floats:
    return box_muller(rng, integer("n", n, 0) * dim).reshape(int(n), dim)


def _mean_and_cov(mean: Any, cov: Any) -> tuple[Floats, Floats]:
    centre, matrix = array("mean", mean, 1), covariance("cov", cov)
    require(centre.size == len(matrix), "mean", mean, f"have {len(matrix)} entries, as cov has")
    return centre, matrix


@register(
    params=[{"rho": 0.6, "mean": (1, -2), "sd": (2, 0.5)}, {"rho": -0.9999}],
    claims=lambda rho, mean, sd: MultivariateNormal(
        mean, np.outer(sd, sd) * np.array([[1, rho], [rho, 1]])
    ),
)
def correlated_pair(
    rng: RandomSource, n: int, rho: float, mean: Any = (0, 0), sd: Any = (1, 1)
) -> Floats:
    """Two normals with correlation rho: Z1 and rho Z1 + √(1 - rho²) Z2, scaled and shifted."""
    require(abs(finite("rho", rho)) <= 1, "rho", rho, "lie between -1 and 1")
    centre, scale = array("mean", mean, 1), array("sd", sd, 1)
    require(centre.size == 2, "mean", mean, "be two numbers")
    require(scale.size == 2 and scale.min() > 0, "sd", sd, "be two positive numbers")
    z = standard_normals(rng, n, 2)
    z[:, 1] = rho * z[:, 0] + np.sqrt((1 - rho) * (1 + rho)) * z[:, 1]
    return centre + scale * z


def _standardised(cov: Floats) -> tuple[Floats, Floats]:
    """Standard deviations and correlations; a constant coordinate has 0 for both."""
    sd = np.sqrt(np.maximum(np.diag(cov), 0))
    divisor = np.where(sd > 0, sd, np.inf)
    return sd, cov / divisor / divisor[:, None]


def cholesky_factor(cov: Floats) -> Floats:
    """The lower triangle L with L Lᵀ = cov, also where cov is singular.

    Only with pivoting is that stable; a QR step then restores the triangle.
    """
    sd, correlation = _standardised(cov)
    packed, pivots, rank, _ = linalg.lapack.dpstrf(correlation, tol=_DETERMINED)
    root = np.zeros_like(cov)
    root[:rank, pivots - 1] = np.triu(packed)[:rank]
    upper = np.linalg.qr(root).R
    return np.asarray(sd[:, None] * upper.T * np.where(np.diag(upper) < 0, -1, 1))


@register(params=_CASES, claims=lambda mean, cov: MultivariateNormal(mean, cov))
def mvn_cholesky(rng: RandomSource, n: int, mean: Any, cov: Any) -> Floats:
    """mean + L Z, where L is the Cholesky factor of the covariance."""
    centre, matrix = _mean_and_cov(mean, cov)
    return centre + standard_normals(rng, n, centre.size) @ cholesky_factor(matrix).T


@register(params=_CASES, claims=lambda mean, cov: MultivariateNormal(mean, cov))
def mvn_conditional(rng: RandomSource, n: int, mean: Any, cov: Any) -> Floats:
    """Each coordinate from its normal law given those already drawn.

    The least determined coordinate is always next, which keeps a singular covariance stable.
    """
    centre, matrix = _mean_and_cov(mean, cov)
    sd, remaining = _standardised(matrix)
    z = standard_normals(rng, n, centre.size)
    # A row holds its coordinate once that is drawn, and its conditional mean until then.
    x = np.zeros(z.T.shape)
    for noise in z.T:
        j = np.diag(remaining).argmax()
        variance = remaining[j, j]
        if variance <= _DETERMINED:
            break
        slopes = remaining[j] / variance
        x += np.outer(slopes, np.sqrt(variance) * noise)
        remaining -= variance * np.outer(slopes, slopes)
    return np.ascontiguousarray(centre + sd * x.T)
