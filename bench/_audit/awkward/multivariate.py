"""Correct samplers of joint laws, at the edges of their parameters and of the dtype."""

import numpy as np
from scipy import stats

from variatebench._audit import joint_samplers as right
from variatebench._audit.joint_samplers import SCALE
from variatebench._audit.specimens import AWKWARD, Rng
from variatebench.validators import LKJ, Distribution, JointDensity
from variatebench.validators._data.recorded import Recorded, Rounding
from variatebench.validators._data.types import Array, Floats

joint = AWKWARD.kind("joint laws")
rounded = AWKWARD.kind("rounded draws")

_LAWS = {
    "normal": lambda: stats.multivariate_normal([0, 1, 2], SCALE),
    "t": lambda: stats.multivariate_t([0, 1, 2], SCALE, df=0.5),
    "matrix_normal": lambda: stats.matrix_normal(np.ones((3, 2)), SCALE, SCALE[:2, :2]),
    "multinomial": lambda: stats.multinomial(10, [0.25, 0, 0.75 - 2**-14, 2**-14]),
    "hypergeometric": lambda: stats.multivariate_hypergeom([30_000, 3, 10_000, 500], 12_000),
    "sparse_dirichlet": lambda: stats.dirichlet([0.01, 0.2, 0.001, 0.05]),
    "wishart": lambda: stats.wishart(20, np.eye(20) + 0.5),
    "inverse_wishart": lambda: stats.invwishart(12, np.eye(10) + 0.5),
    "direction": lambda: stats.uniform_direction(5),
    "concentrated_direction": lambda: stats.vonmises_fisher([0.6, 0, 0.8], 1e4),
    "orthogonal": lambda: stats.ortho_group(12),
    "rotation": lambda: stats.special_ortho_group(3),
    "unitary": lambda: stats.unitary_group(4),
}


@joint(lambda law: Distribution(_LAWS[law]()), law=_LAWS)
def scipy_joint(rng: Rng, n: int, law: str) -> Array:
    return np.asarray(_LAWS[law]().rvs(size=n, random_state=rng))


@joint(lambda: Distribution(stats.dirichlet_multinomial([0.01, 2, 300], 1000)))
def overdispersed_counts(rng: Rng, n: int) -> Array:
    return rng.multinomial(1000, rng.dirichlet([0.01, 2, 300], n))


@joint(lambda: Distribution(stats.wishart(2.1, SCALE)))
def wishart_that_is_often_singular(rng: Rng, n: int) -> Floats:
    return right.wishart(rng, n, 2.1)


@rounded(lambda: Distribution(stats.dirichlet([0.02] * 30)))
def sparse_dirichlet_in_single_precision(rng: Rng, n: int) -> Array:
    """Nearly half of the shares underflow to zero, or are lost in the sum."""
    gammas = rng.gamma(0.02, size=(n, 30)).astype(np.float32)
    return np.asarray(gammas / gammas.sum(axis=1, keepdims=True))


@rounded(lambda: LKJ(4, 0.1))
def extreme_correlations_in_single_precision(rng: Rng, n: int) -> Array:
    return right.gram(right.lkj_factors(rng, n, 4, 0.1).astype(np.float32))


@rounded(lambda: LKJ(5, 2, cholesky=True))
def correlation_factors_with_three_decimals(rng: Rng, n: int) -> Recorded:
    return Recorded(right.lkj_factors(rng, n, 5, 2).round(3), Rounding(decimals=3))


@joint(lambda: JointDensity(right.clayton_log_density, 2))
def clayton_copula(rng: Rng, n: int) -> Floats:
    return right.clayton(rng, n, 2)


@joint(lambda: JointDensity(right.two_modes_log_density, 2))
def separated_modes(rng: Rng, n: int) -> Floats:
    return right.two_modes(rng, n, 0.3)


@rounded(lambda: JointDensity(lambda x: np.log((x * x).sum(axis=1) < 1), 3))
def ball_with_three_decimals(rng: Rng, n: int) -> Recorded:
    points = right.unit(rng.normal(size=(n, 3))) * np.cbrt(rng.random((n, 1)))
    return Recorded(points.round(3), Rounding(decimals=3))
