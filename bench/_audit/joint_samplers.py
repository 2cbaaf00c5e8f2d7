"""Correct samplers of joint laws, on numpy alone, from which the specimens start."""

from typing import Any

import numpy as np

from variatebench._audit.specimens import Rng
from variatebench.validators._data.types import Floats

SCALE = np.array([[2, 0.5, 0.3], [0.5, 1, -0.2], [0.3, -0.2, 3]])


def unit(x: Floats) -> Floats:
    return np.asarray(x / np.linalg.norm(x, axis=-1, keepdims=True))


def gram(factors: Floats) -> Floats:
    return factors @ factors.swapaxes(1, 2)


def triangles(rng: Rng, n: int, freedom: Any) -> Floats:
    """Normals below a diagonal of χ with the given degrees of `freedom`."""
    dim = len(freedom)
    lower = np.tril(rng.normal(size=(n, dim, dim)), -1)
    lower[:, range(dim), range(dim)] = np.sqrt(rng.chisquare(freedom, (n, dim)))
    return lower


def wishart(rng: Rng, n: int, df: float, scale: Floats = SCALE) -> Floats:
    return gram(np.linalg.cholesky(scale) @ triangles(rng, n, df - np.arange(len(scale))))


def lkj_factors(rng: Rng, n: int, dim: int, eta: float) -> Floats:
    """The correlations of a Wishart matrix with 2 eta + dim − 1 degrees of freedom are LKJ."""
    return unit(triangles(rng, n, 2 * eta + dim - 1 - np.arange(dim)))


def orthogonal(rng: Rng, n: int, dim: int) -> Floats:
    q, r = np.linalg.qr(rng.normal(size=(n, dim, dim)))
    return np.asarray(q * np.sign(np.einsum("nii->ni", r))[:, None])


def clayton(rng: Rng, n: int, theta: float) -> Floats:
    """Clayton's copula, by Marshall and Olkin's gamma frailty."""
    frailty = rng.gamma(1 / theta, size=(n, 1))
    return np.asarray((1 + rng.exponential(size=(n, 2)) / frailty) ** (-1 / theta))


def clayton_log_density(x: Floats, theta: float = 2) -> Floats:
    logs = -(1 + theta) * np.log(x).sum(axis=1) - (2 + 1 / theta) * np.log((x**-theta).sum(1) - 1)
    return np.where(((x > 0) & (x < 1)).all(axis=1), logs, -np.inf)


def two_modes(rng: Rng, n: int, share: float) -> Floats:
    return np.asarray(rng.normal(size=(n, 2)) + 30 * (rng.random((n, 1)) < share))


def two_modes_log_density(x: Floats) -> Floats:
    """A share of 0.3 lies thirty deviations away from the rest."""
    near, far = (-(z * z).sum(axis=1) / 2 for z in (x, x - 30))
    return np.asarray(np.logaddexp(np.log(0.7) + near, np.log(0.3) + far))
