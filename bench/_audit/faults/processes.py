"""Faults of paths: time mishandled, and the wrong law between the right end points."""

import numpy as np
from scipy import special

from variatebench._audit import models
from variatebench._audit.models import GRID, RATES, THREE_STATES
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import (
    BrownianMotion,
    CorrelatedBrownian,
    GaussianProcess,
    JumpProcess,
    MarkovChain,
    Martingale,
    PoissonProcess,
    SameAs,
    Transitions,
)
from variatebench.validators._data.types import Array, Floats, Integers

timing = FAULTS.kind("time mishandled")
path_law = FAULTS.kind("wrong path law")

_UNEVEN = np.linspace(0, 1, 51) ** 1.02


def _standard() -> BrownianMotion:
    return BrownianMotion(GRID)


@timing(
    lambda points: BrownianMotion(np.linspace(0, 1, points)),
    "quadratic variation",
    points=[10, 100],
)
def step_is_horizon_over_points(rng: Rng, n: int, points: int) -> Floats:
    return models.walk(rng.normal(0, np.sqrt(1 / points), (n, points - 1)))


@timing(lambda: BrownianMotion(2 * GRID, drift=0.1), "mean at t")
def drift_ignores_horizon(rng: Rng, n: int) -> Floats:
    return models.brownian(rng, n, 2 * GRID) + 0.1 * GRID


@timing(_standard, "variance at|quadratic variation")
def variance_over_step_count(rng: Rng, n: int) -> Floats:
    return models.brownian(rng, n) / 10


@timing(lambda: BrownianMotion(_UNEVEN), "variance (of the step|at t)")
def uneven_grid_taken_as_even(rng: Rng, n: int) -> Floats:
    return models.brownian(rng, n, np.linspace(0, 1, 51))


@timing(_standard, "the step to t = 1 ")
def one_step_too_long(rng: Rng, n: int) -> Floats:
    return models.brownian(rng, n, np.append(GRID[:-1], 1.0012))


@timing(lambda: Transitions(2 * GRID, models.ornstein_uhlenbeck_law), "variance")
def euler_sold_as_exact(rng: Rng, n: int) -> Floats:
    return models.markov(n, 100, 1, lambda x: 0.98 * x + rng.normal(0, 0.02**0.5, n))


@timing(lambda: PoissonProcess(10, 2), "mean count")
def rate_one_percent_off(rng: Rng, n: int) -> list[Floats]:
    return models.arrivals(rng, rng.poisson(20.2, n), 2)


@timing(lambda: PoissonProcess(lambda t: 10 + 0.5 * t, 2), "mean count")
def varying_rate_averaged(rng: Rng, n: int) -> list[Floats]:
    return models.arrivals(rng, rng.poisson(21, n), 2)


@timing(lambda: JumpProcess(RATES, 10), "State 2 is left")
def one_holding_time_off(rng: Rng, n: int) -> list[tuple[Floats, Integers]]:
    return models.jumps(rng, n, RATES * [[1], [1], [1.03]], 10)


@path_law(_standard, "kurtosis", df=[10, 100])
def increments_not_normal(rng: Rng, n: int, df: float) -> Floats:
    return models.walk(rng.standard_t(df, (n, 100)) * np.sqrt((df - 2) / df / 100))


@path_law(_standard, "1 apart", r=[0.012])
def increments_correlated(rng: Rng, n: int, r: float) -> Floats:
    z = rng.normal(size=(n, 101))
    return models.walk((z[:, 1:] + r * z[:, :-1]) / np.sqrt(100 * (1 + r**2)))


@path_law(_standard, "sum of a draw|variance at|covariance of")
def each_path_has_its_own_drift(rng: Rng, n: int) -> Floats:
    return models.brownian(rng, n) + rng.normal(0, 0.35, (n, 1)) * GRID


@path_law(_standard, "From path to path")
def each_path_has_its_own_volatility(rng: Rng, n: int) -> Floats:
    return np.asarray(models.brownian(rng, n) * np.sqrt(rng.gamma(400, 1 / 400, (n, 1))))


def _fractional(s: Floats, t: Floats, hurst: float) -> Floats:
    return np.asarray((s ** (2 * hurst) + t ** (2 * hurst) - abs(t - s) ** (2 * hurst)) / 2)


@path_law(lambda: GaussianProcess(GRID[1:], 0, lambda s, t: _fractional(s, t, 0.7)), "variance")
def hurst_index_off(rng: Rng, n: int) -> Floats:
    factor = np.linalg.cholesky(_fractional(GRID[1:], GRID[1:, None], 0.703))
    return np.asarray(rng.normal(size=(n, 100)) @ factor.T)


@path_law(lambda: CorrelatedBrownian(GRID, [[1, 0.5], [0.5, 1]]), "component 0.* and component 1")
def component_correlation_off(rng: Rng, n: int) -> Floats:
    return models.walk(rng.multivariate_normal([0, 0], [[1, 0.51], [0.51, 1]], (n, 100)) / 10)


@path_law(lambda: MarkovChain(THREE_STATES), "move from 0", by=[0.05, 0.005])
def transition_probability_off(rng: Rng, n: int, by: float) -> Array:
    return models.chain(rng, n, THREE_STATES + by * np.array([[1, -1, 0], [0, 0, 0], [0, 0, 0]]))


@path_law(lambda: MarkovChain(np.full((3, 3), 1 / 3)), "remembers", lag=[2, 3])
def chain_with_memory(rng: Rng, n: int, lag: int) -> Array:
    paths = rng.integers(3, size=(50, n))
    for step in range(lag, 50):
        paths[step] = np.where(rng.random(n) < 0.01, paths[step - lag], paths[step])
    return paths.T


@path_law(lambda: MarkovChain(THREE_STATES, initial=[0.5, 0.3, 0.2]), "start in state")
def first_state_after_one_move(rng: Rng, n: int) -> Array:
    return models.chain(rng, n, THREE_STATES, 52)[:, 2:]


@path_law(lambda: PoissonProcess(10, 2), "variance of a path's count")
def count_too_steady(rng: Rng, n: int) -> list[Floats]:
    return models.arrivals(rng, rng.binomial(200, 0.1, n), 2)


@path_law(lambda: JumpProcess(RATES, 10), "variance|tail|gap")
def holding_times_not_exponential(rng: Rng, n: int) -> list[tuple[Floats, Integers]]:
    return models.jumps(
        rng, n, RATES, 10, lambda n: rng.weibull(1.02, n) / special.gamma(1 + 1 / 1.02)
    )


@path_law(lambda: JumpProcess(RATES, 10), "move from 0")
def embedded_matrix_off(rng: Rng, n: int) -> list[tuple[Floats, Integers]]:
    return models.jumps(rng, n, RATES + np.array([[0, 0.05, -0.05], [0] * 3, [0] * 3]), 10)


_LEAKY = np.array([[-2.1, 2, 0.1], [2, -2, 0], [0, 0, 0]])


@path_law(lambda: JumpProcess(_LEAKY, 10), "move from 0|state 2")
def absorbed_too_soon(rng: Rng, n: int) -> list[tuple[Floats, Integers]]:
    return models.jumps(rng, n, _LEAKY + np.array([[-0.01, 0, 0.01], [0] * 3, [0] * 3]), 10)


@path_law(lambda: Martingale(GRID[::10], 1), "mean at t")
def ito_correction_forgotten(rng: Rng, n: int) -> Floats:
    return np.exp(0.1 * models.brownian(rng, n, GRID[::10]))


@path_law(lambda: Martingale(GRID[::10], 0), "can be predicted")
def mean_reverting_martingale(rng: Rng, n: int) -> Floats:
    return models.markov(n, 10, 0, lambda x: 0.99 * x + rng.normal(size=n))


@path_law(lambda: SameAs(models.brownian), "increments")
def smoothed_beside_reference(rng: Rng, n: int) -> Floats:
    paths = models.brownian(rng, n)
    paths[:, 1:-1] = 0.99 * paths[:, 1:-1] + 0.005 * (paths[:, :-2] + paths[:, 2:])
    return paths
