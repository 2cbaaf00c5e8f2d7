"""Normal vectors from a Cholesky factor, also of a singular covariance."""

import numpy as np
from scipy.linalg import lapack

from variatebench.validators._data.types import Floats


def correlated_normals(rng: np.random.Generator, count: int, cov: Floats) -> Floats:
    """`count` rows with mean 0 and the positive semi-definite covariance `cov`."""
    factor = _pivoted_cholesky(cov)
    return rng.standard_normal((count, factor.shape[1])) @ factor.T


def _pivoted_cholesky(cov: Floats) -> Floats:
    """A matrix F with F Fᵀ = cov, and as many columns as cov's numerical rank.

    It factors the correlations, so that a coordinate of small variance is not taken for rounding
    error. No jitter is added: what the covariance fixes stays fixed.
    """
    deviations = np.sqrt(np.maximum(np.diag(cov), 0))
    inverse = np.divide(1, deviations, out=np.zeros(len(cov)), where=deviations > 0)
    lower, pivots, rank, _ = lapack.dpstrf(inverse[:, None] * cov * inverse, lower=True)
    return np.asarray(deviations[:, None] * np.tril(lower)[np.argsort(pivots), :rank])
