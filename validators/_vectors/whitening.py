"""Turn a Gaussian vector into independent standard normals, singular covariances included."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from variatebench.validators._data.types import Array, Floats, Integers

_WELL_CONDITIONED = 1e-8
# In a nearly singular covariance, directions with less of the variance than this are only
# bounded: a correct generator may add jitter there, or drop them.
_RESOLVED = 1e-4
# Of the largest variance, what cancellation may leave where a variance or a covariance should be 0.
_NOISE, _COVARIANCE_NOISE = 1e-14, 1e-10


def varying(covariance: Floats, one_unit: bool = False) -> Array:
    """The coordinates whose variance is more than rounding noise, as at a bridge's pinned end.

    Unless all have `one_unit`, a tiny variance may only be in other units. It then counts as noise
    only if its whole row is as tiny, beside correlated coordinates that could have pinned it.
    """
    variances = np.diag(covariance)
    if one_unit:
        return np.asarray(variances > _NOISE * variances.max())
    links = np.abs(covariance - np.diag(variances)).max(axis=1)
    largest = variances[links > 0].max(initial=0)
    real = (variances > _NOISE * largest) | (links > _COVARIANCE_NOISE * largest)
    return np.asarray(real & (variances > 0))


@dataclass(frozen=True, eq=False)
class Whitening:
    """`x[:, free] @ weights` are the innovations; they determine `x[:, bound]` within `leeway`."""

    free: Integers
    weights: Floats
    bound: Integers
    loadings: Floats
    leeway: Floats

    @classmethod
    def of(cls, covariance: Floats, one_unit: bool = False) -> "Whitening":
        variances = np.diag(covariance)
        live = np.flatnonzero(varying(covariance, one_unit))
        scale = np.sqrt(variances[live])
        order, factor, left_over = _factorise(
            covariance[np.ix_(live, live)] / np.outer(scale, scale)
        )
        free = live[order]
        weights = linalg.solve_triangular(factor, np.eye(len(free)), lower=True).T
        weights /= scale[order, None]
        bound = np.setdiff1d(np.arange(len(variances)), free)
        leeway = np.full(len(variances), 2e-4 * np.sqrt(variances.max()))
        leeway[live] = 10 * scale * np.sqrt(left_over + 1e-9)
        return cls(free, weights, bound, weights.T @ covariance[np.ix_(free, bound)], leeway[bound])

    @property
    def gain(self) -> float:
        """The most by which whitening magnifies a rounding error."""
        return float(np.linalg.norm(self.weights, axis=0).max(initial=0))


def _factorise(correlation: Floats) -> tuple[Integers, Floats, float]:
    """The coordinates kept, their Cholesky factor, and the largest variance left over."""
    size = len(correlation)
    try:
        factor = np.linalg.cholesky(correlation)
        inverse = linalg.solve_triangular(factor, np.eye(size), lower=True)
        if (inverse**2).sum(axis=1).max(initial=0) < 1 / _WELL_CONDITIONED:
            return np.arange(size, dtype=np.int64), factor.astype(float), 0.0
    except np.linalg.LinAlgError:
        pass
    packed, pivots, rank, _ = linalg.lapack.dpstrf(correlation, tol=_RESOLVED, lower=True)
    columns = np.tril(packed)[:, :rank]
    left_over = max(float((1 - (columns**2).sum(axis=1)).max()), 0)
    return pivots[:rank] - 1, columns[:rank], left_over
