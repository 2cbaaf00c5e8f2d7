"""Mistakes that have been printed in lecture notes and textbooks."""

import numpy as np
from scipy import stats

from variatebench._audit import models
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import (
    BrownianMotion,
    Density,
    Distribution,
    Estimate,
    MarkovChain,
    Martingale,
    Transitions,
)
from variatebench.validators._data.types import Array, Floats

printed = FAULTS.kind("a mistake in print")

_TENTHS = np.array([0.1, 0.2, 0.3, 0.4])
_TIMES = np.linspace(0, 1, 5)


@printed(lambda: MarkovChain(models.THREE_STATES), "move from")
def matrix_read_by_columns(rng: Rng, n: int) -> Array:
    return models.chain(rng, n, models.THREE_STATES.T)


@printed(lambda: Density(lambda x: 1 - x**4, (-1, 1)), "outside the support")
def negative_density_folded(rng: Rng, n: int) -> Floats:
    """1 − x⁴ on [−2, 2], with its negative part taken as mass."""
    x, u = rng.uniform(-2, 2, 6 * n + 200), rng.random(6 * n + 200)
    return x[15 * u < np.abs(1 - x**4)][:n]


@printed(lambda: Density(lambda x: np.minimum(x, 1), (0, 2)), "mean is|mass below")
def strata_swapped(rng: Rng, n: int) -> Floats:
    u = rng.random(n)
    return np.where(rng.random(n) < 1 / 3, 1 + u, np.sqrt(u))


@printed(
    lambda: Distribution(stats.rv_discrete(values=(np.arange(4), _TENTHS))),
    "mean is|x = [0-3]|variance",
)
def binary_search_returns_last_probe(rng: Rng, n: int) -> Array:
    u, edges = rng.random(n), np.append(0, _TENTHS.cumsum())
    left, right = np.zeros(n, int), np.full(n, 4)
    for _ in range(2):
        probe = (left + right) // 2
        left, right = np.where(edges[probe] < u, (probe, right), (left, probe))
    return np.asarray(probe - 1)


@printed(lambda: BrownianMotion(np.linspace(0, 1, 17)), "quadratic variation|variance at")
def midpoint_variance_doubled(rng: Rng, n: int) -> Floats:
    paths = np.zeros((n, 17))
    paths[:, -1] = rng.normal(size=n)
    for half in (8, 4, 2, 1):
        ends = paths[:, :: 2 * half]
        paths[:, half :: 2 * half] = rng.normal(
            (ends[:, 1:] + ends[:, :-1]) / 2, (half / 16) ** 0.5
        )
    return paths


@printed(
    lambda: Transitions(_TIMES, lambda s, t, x: stats.ncx2(3, x / (t - s), scale=t - s)),
    "mean|tail",
)
def bessel_scale_taken_as_rate(rng: Rng, n: int) -> Floats:
    return models.markov(n, 4, 1, lambda x: rng.gamma(rng.poisson(x / 0.5) + 1.5, 1 / 0.5))


@printed(
    lambda: Transitions(_TIMES, lambda s, t, x: stats.gamma((t - s) / 0.2, x, 0.2)), "mean|tail"
)
def gamma_clock_scale_taken_as_rate(rng: Rng, n: int) -> Floats:
    return models.walk(rng.gamma(0.25 / 0.2, 1 / 0.2, (n, 4)))


@printed(lambda: Martingale(_TIMES, 1), "mean at t")
def variance_gamma_correction_reversed(rng: Rng, n: int) -> Floats:
    theta, sigma, nu = -0.1, 0.2, 0.2
    clock = rng.gamma(0.25 / nu, nu, (n, 4))
    omega = np.log(1 - theta * nu - sigma**2 * nu / 2) / nu
    return np.asarray(
        np.exp(models.walk(rng.normal(theta * clock, sigma * clock**0.5)) - omega * _TIMES)
    )


@printed(lambda: Estimate(np.e - 1, variance=0.2421), "variance is")
def variance_ten_times_too_large(rng: Rng, n: int) -> Floats:
    return np.asarray(np.exp(rng.random((n, 10))).mean(axis=1))
