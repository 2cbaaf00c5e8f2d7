"""Correct vectors, paths, chains and schemes, at the edges of what their claims allow."""

import numpy as np
from scipy import stats

from variatebench._audit import models
from variatebench._audit.models import GRID, gbm_exact, gbm_orders, gbm_scheme
from variatebench._audit.specimens import AWKWARD, Rng
from variatebench.validators import (
    BrownianMotion,
    CorrelatedBrownian,
    GaussianProcess,
    JumpProcess,
    MarkovChain,
    Martingale,
    MultivariateNormal,
    PoissonProcess,
    SameAs,
    Transitions,
)
from variatebench.validators._data.recorded import Recorded, Rounding
from variatebench.validators._data.types import Array, Floats, Integers

plain = AWKWARD.kind("ordinary")
rounded = AWKWARD.kind("rounded draws")
singular = AWKWARD.kind("singular covariances")
chains = AWKWARD.kind("odd chains and arrivals")
schemes = AWKWARD.kind("schemes at or above their order")

_RAGGED = np.array([0, 1e-9, 0.001, 0.5, 0.51, 3, 40])
_LOADINGS = np.array([[1.0, 0, 1, 0], [0, 2, -2, 0]])
_MATRICES = {
    "ordinary": models.THREE_STATES,
    "periodic": np.array([[0, 0.3, 0, 0.7], [0.5, 0, 0.5, 0], [0, 0.9, 0, 0.1], [1, 0, 0, 0]]),
    "cycle": np.array([[0.0, 1, 0], [0, 0, 1], [1, 0, 0]]),
    "absorbing": np.array([[0.8, 0.15, 0.05], [0.3, 0.6, 0.1], [0, 0, 1]]),
    "rare_state": np.array([[0.5, 0.49999, 0.00001], [0.5, 0.5, 0], [0.3, 0.3, 0.4]]),
}


@plain(lambda: BrownianMotion(_RAGGED, drift=-2, volatility=0.3, start=100))
def ragged_grid(rng: Rng, n: int) -> Floats:
    return np.asarray(100 - 2 * _RAGGED + 0.3 * models.brownian(rng, n, _RAGGED))


@plain(lambda: BrownianMotion(np.linspace(0, 1, 5001)))
def few_long_paths(rng: Rng, n: int) -> Floats:
    return models.brownian(rng, n, np.linspace(0, 1, 5001))


@plain(lambda: Transitions(GRID[::10], models.ornstein_uhlenbeck_law))
def ornstein_uhlenbeck(rng: Rng, n: int) -> Floats:
    return models.markov(n, 10, 2, lambda x: models.ornstein_uhlenbeck_law(0, 0.1, x).rvs(n, rng))


@plain(lambda: SameAs(lambda rng, n: models.brownian(rng, n, GRID[::10])))
def paths_beside_reference(rng: Rng, n: int) -> Floats:
    return -models.brownian(rng, n, GRID[::10])


@plain(lambda: Martingale(GRID[::10], 1))
def skewed_martingale(rng: Rng, n: int) -> Floats:
    return np.exp(2 * models.brownian(rng, n, GRID[::10]) - 2 * GRID[::10])


@rounded(lambda: BrownianMotion(GRID, start=100))
def single_precision_paths(rng: Rng, n: int) -> Array:
    return (100 + models.brownian(rng, n)).astype(np.float32)


@rounded(lambda: BrownianMotion(GRID))
def paths_with_four_decimals(rng: Rng, n: int) -> Recorded:
    return Recorded(models.brownian(rng, n).round(4), Rounding(4))


@singular(lambda: MultivariateNormal([1, 2, 3, 4], _LOADINGS.T @ _LOADINGS))
def rank_two_in_four_dimensions(rng: Rng, n: int) -> Floats:
    return rng.multivariate_normal([1, 2, 3, 4], _LOADINGS.T @ _LOADINGS, n)


@singular(lambda: GaussianProcess(GRID, lambda t: 2 * t, lambda s, t: np.minimum(s, t) - s * t))
def bridge(rng: Rng, n: int) -> Floats:
    free = models.brownian(rng, n)
    return np.asarray(free + (2 - free[:, -1:]) * GRID)


@singular(
    lambda: Transitions(
        GRID[::10],
        lambda s, t, x: stats.norm(x * (1 - t) / (1 - s), np.sqrt((t - s) * (1 - t) / (1 - s))),
    )
)
def bridge_by_transitions(rng: Rng, n: int) -> Floats:
    free = models.brownian(rng, n, GRID[::10])
    return np.asarray(free - free[:, -1:] * GRID[::10])


def _smooth(s: Floats, t: Floats) -> Floats:
    return np.exp(-((s - t) ** 2) / 0.08)


@singular(lambda: GaussianProcess(GRID, 0, _smooth))
def smooth_kernel_with_jitter(rng: Rng, n: int) -> Floats:
    factor = np.linalg.cholesky(_smooth(GRID, GRID[:, None]) + 1e-10 * np.eye(len(GRID)))
    return np.asarray(rng.normal(size=(n, len(GRID))) @ factor.T)


@singular(lambda: CorrelatedBrownian(GRID, [[1, -2], [-2, 4]]))
def perfectly_correlated_paths(rng: Rng, n: int) -> Floats:
    return np.asarray(models.brownian(rng, n)[:, :, None] * np.array([1, -2]))


@singular(lambda: SameAs(lambda rng, n: stats.uniform_direction(2).rvs(n, rng)))
def circle_beside_reference(rng: Rng, n: int) -> Floats:
    angle = 2 * np.pi * rng.random(n)
    return np.column_stack([np.cos(angle), np.sin(angle)])


@chains(lambda matrix: MarkovChain(_MATRICES[matrix], initial=0), matrix=_MATRICES)
def chain(rng: Rng, n: int, matrix: str) -> Array:
    return models.chain(rng, n, _MATRICES[matrix])


@chains(lambda: MarkovChain([[0.999, 0.001], [0, 1]], initial=0))
def one_path_that_is_absorbed(rng: Rng, n: int) -> Array:
    return (np.arange(n) >= rng.geometric(0.001)).astype(int)


@chains(lambda rate: PoissonProcess(rate, 2), rate=[0.05, 10, 3000])
def poisson_arrivals(rng: Rng, n: int, rate: float) -> list[Floats]:
    return models.arrivals(rng, rng.poisson(2 * rate, n), 2)


@chains(lambda: PoissonProcess(lambda t: np.where(t < 1, 0, 20), 2))
def rate_that_switches_on(rng: Rng, n: int) -> list[Floats]:
    return [1 + times for times in models.arrivals(rng, rng.poisson(20, n), 1)]


@chains(lambda last: JumpProcess(models.RATES * [[1], [1], [last]], 10, initial=0), last=[1, 0])
def jump_process(rng: Rng, n: int, last: float) -> list[tuple[Floats, Integers]]:
    return models.jumps(rng, n, models.RATES * [[1], [1], [last]], 10)


@chains(lambda: Transitions(GRID[::10], lambda s, t, x: stats.poisson(3 * (t - s), loc=x)))
def counting_process(rng: Rng, n: int) -> Floats:
    return models.walk(rng.poisson(0.3, (n, 10)).astype(float))


@schemes(gbm_orders(strong=0.5, weak=1, mean_square=0.5))
def euler(dw: Floats, h: float) -> Floats:
    return gbm_scheme(dw, h)


@schemes(gbm_orders(strong=0.5, weak=1, exact=None))
def milstein_claims_less(dw: Floats, h: float) -> Floats:
    return gbm_scheme(dw, h, milstein=1)


@schemes(gbm_orders(strong=1, weak=2))
def exact_scheme(dw: Floats, h: float) -> Floats:
    return np.asarray(np.prod([gbm_exact(part, h) for part in np.split(dw, 2, axis=1)], axis=0))


@schemes(gbm_orders(weak=1))
def extrapolation_claims_less(dw: Floats, h: float) -> Floats:
    return 2 * gbm_scheme(dw, h) - gbm_scheme(dw[:, ::2] + dw[:, 1::2], 2 * h)
