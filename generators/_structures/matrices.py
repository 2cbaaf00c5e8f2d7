"""Random covariances, correlations and orthogonal matrices."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._structures.vectors import directions
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import LKJ, Distribution
from variatebench.validators._data.arguments import covariance, finite, integer, positive, require
from variatebench.validators._data.types import Floats


@register(
    params={"dense": {"df": 4.5, "scale": ((2, 0.5, 0.3), (0.5, 1, -0.2), (0.3, -0.2, 3))}},
    claims=lambda df, scale: Distribution(stats.wishart(df, scale)),
)
def bartlett(rng: np.random.Generator, n: int, df: float, scale: Any) -> Floats:
    """Wishart matrices from a triangle of normals below a diagonal of χ variates."""
    matrix = covariance("scale", scale)
    dim, n = len(matrix), draw_count(rng, n)
    require(np.linalg.eigvalsh(matrix)[0] > 0, "scale", scale, "be positive definite")
    require(finite("df", df) > dim - 1, "df", df, f"be above {dim - 1}, the dimension less one")
    lower, i = np.tril(rng.standard_normal((n, dim, dim)), -1), np.arange(dim)
    lower[:, i, i] = np.sqrt(rng.chisquare(df - i, (n, dim)))
    factors = np.linalg.cholesky(matrix) @ lower
    return np.asarray(factors @ factors.swapaxes(1, 2))


@register(params=[{"dim": 5, "eta": 2}], claims=lambda dim, eta: LKJ(dim, eta))
def onion(rng: np.random.Generator, n: int, dim: int, eta: float = 1) -> Floats:
    """LKJ correlations, a row of the factor at a time: a beta radius and a uniform direction."""
    dim, eta, n = integer("dim", dim, 2), positive("eta", eta), draw_count(rng, n)
    factors = np.zeros((n, dim, dim))
    factors[:, 0, 0] = 1
    for i in range(1, dim):
        left = rng.beta(eta + (dim - 1 - i) / 2, i / 2, n)
        factors[:, i, :i] = np.sqrt(1 - left)[:, None] * directions(rng, n, i)
        factors[:, i, i] = np.sqrt(left)
    return factors @ factors.swapaxes(1, 2)


@register(params=[{"dim": 6}], claims=lambda dim: Distribution(stats.ortho_group(dim)))
def haar_qr(rng: np.random.Generator, n: int, dim: int) -> Floats:
    """Uniform orthogonal matrices: the Q of a normal matrix, with R's diagonal made positive."""
    n, dim = draw_count(rng, n), integer("dim", dim, 1)
    q, r = np.linalg.qr(rng.standard_normal((n, dim, dim)))
    return np.asarray(q * np.copysign(1, np.einsum("nii->ni", r))[:, None])


@register(claims=lambda: Distribution(stats.special_ortho_group(3)))
def quaternion_rotation(rng: np.random.Generator, n: int) -> Floats:
    """Uniform rotations in three dimensions, from uniform unit quaternions."""
    w, x, y, z = directions(rng, draw_count(rng, n), 4).T
    rows = (
        (0.5 - y * y - z * z, x * y - w * z, x * z + w * y),
        (x * y + w * z, 0.5 - x * x - z * z, y * z - w * x),
        (x * z - w * y, y * z + w * x, 0.5 - x * x - y * y),
    )
    return np.ascontiguousarray(2 * np.moveaxis(np.array(rows), 2, 0))
