"""The Gibbs sampler of Geman and Geman (1984), on a normal target."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._kernels import targets
from variatebench.generators._registry import register
from variatebench.validators import Invariant, MultivariateNormal
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats


def _claim(mean: Any, cov: Any) -> Invariant:
    return Invariant(stats.multivariate_normal(mean, cov), steps=3)


@register(params={"correlated_normal": {"mean": targets.MEAN, "cov": targets.COV}}, claims=_claim)
def gibbs_normal(rng: np.random.Generator, x: Any, mean: Any, cov: Any) -> Floats:
    """A Gibbs sweep on N(mean, cov): each coordinate in turn, given the latest of the others.

    A sweep in fixed order keeps its target, but is not reversible.
    """
    target, x = MultivariateNormal(mean, cov), targets.states(rng, x)
    size = len(target.mean)
    require(x.shape[1:] == (size,), "the shape of x", x.shape, f"be (n, {size})")
    sd = np.sqrt(np.maximum(np.diag(target.cov), 0))
    regular = sd.all() and np.linalg.matrix_rank(target.cov / np.outer(sd, sd)) == size
    require(regular, "cov", cov, "not be singular")
    centred = x - target.mean
    for j, row in enumerate(np.linalg.inv(target.cov)):
        centred[:, j] += rng.standard_normal(len(x)) / np.sqrt(row[j]) - centred @ row / row[j]
    return np.asarray(centred + target.mean)
