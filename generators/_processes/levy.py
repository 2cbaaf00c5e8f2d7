"""Lévy processes with jumps, as sums of independent increments: exact on any grid."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from variatebench.generators._processes import levy_claims
from variatebench.generators._processes.events import refuse_too_many, split
from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._processes.poisson import poisson_durations
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count, sample
from variatebench.validators._data.arguments import (
    finite,
    non_negative,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats


def compound_poisson(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    rate: float,
    jumps: Any,
) -> Floats:
    """A Poisson count of jumps in each step, and the sum of their sizes.

    Returns `n` paths from 0, shape `(n, len(times))`. `jumps` is the law of a jump's size, or a
    generator `jumps(rng, k)` of `k` sizes.
    """
    n, means = draw_count(rng, n), non_negative("rate", rate) * np.diff(time_grid("times", times))
    refuse_too_many(n * means.sum())
    counts = rng.poisson(means, (n, means.size))
    cells = np.repeat(np.arange(counts.size), counts.ravel())
    sizes = sample("jumps", jumps, rng, cells.size, vectors=False).astype(float)
    return running_sum(np.bincount(cells, sizes, counts.size).reshape(counts.shape))


def compound_poisson_jumps(
    rng: np.random.Generator, n: int, rate: float, horizon: float, jumps: Any
) -> list[tuple[Floats, Floats]]:
    """Poisson arrivals, and an independent size for each.

    Returns `n` pairs (jump times, jump sizes); the process at t is the sum of the sizes up to t.
    `jumps` is the law of a size, or a generator `jumps(rng, k)` of `k` sizes.
    """
    arrivals = poisson_durations(rng, n, rate, horizon)
    counts = np.array([len(path) for path in arrivals], dtype=np.int64)
    sizes = sample("jumps", jumps, rng, int(counts.sum()), vectors=False).astype(float)
    return list(zip(arrivals, split(sizes, counts), strict=True))


def gamma_process(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    mean_rate: float = 1.0,
    variance_rate: float = 1.0,
) -> Floats:
    """Sums of gamma increments.

    Returns `n` paths from 0 with the mean mean_rate t and the variance variance_rate t, shape
    `(n, len(times))`.
    """
    return running_sum(
        _gamma_increments(rng, n, time_grid("times", times), mean_rate, variance_rate)
    )


def variance_gamma(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    drift: float = 0.0,
    volatility: float = 1.0,
    variance_rate: float = 1.0,
    spot: float | None = None,
    rate: float = 0.0,
    dividend: float = 0.0,
    clock: bool = False,
) -> Floats:
    """Brownian motion with drift on the clock of a gamma process.

    Returns `n` paths of X = drift G + volatility W(G), shape `(n, len(times))`, where G has mean
    rate 1. Given `spot`, returns the risk-neutral price spot exp((rate − dividend + ω) t + X).
    With `clock`, the shape is `(n, len(times), 2)`: that result, and G.
    """
    times, drift = time_grid("times", times), finite("drift", drift)
    volatility = non_negative("volatility", volatility)
    carry = finite("rate", rate) - finite("dividend", dividend)
    ticks = _gamma_increments(rng, n, times, 1.0, variance_rate)
    x = running_sum(drift * ticks + volatility * np.sqrt(ticks) * rng.standard_normal(ticks.shape))
    if spot is None:
        require(rate == dividend == 0, "spot", spot, "be given for rate and dividend to apply")
    else:
        load = variance_rate * (drift + volatility**2 / 2)
        name = "variance_rate * (drift + volatility**2 / 2)"
        require(load < 1, name, load, "be below 1 for the price to have a mean")
        omega = np.log1p(-load) / variance_rate
        x = positive("spot", spot) * np.exp((carry + omega) * times + x)
    return np.stack([x, running_sum(ticks)], axis=2) if clock else x


def _gamma_increments(
    rng: np.random.Generator, n: int, times: Floats, mean_rate: float, variance_rate: float
) -> Floats:
    scale = positive("variance_rate", variance_rate) / positive("mean_rate", mean_rate)
    with np.errstate(over="ignore", divide="ignore"):
        shapes = np.diff(times) * mean_rate / scale
    rule = "leave the gamma shapes within the range of doubles"
    require(np.isfinite(shapes).all() and scale < np.inf, "variance_rate", variance_rate, rule)
    size = draw_count(rng, n), shapes.size
    return rng.gamma(shapes, scale, size)


register(
    params={
        "normal_jumps": {"times": even_grid(2.5, 10), "rate": 6, "jumps": levy_claims.normal_jumps},
        "exponential_jumps,uneven": {
            "times": uneven_grid(8, 12),
            "rate": 1.5,
            "jumps": levy_claims.exponential_jumps,
        },
    },
    claims=levy_claims.compound,
)(compound_poisson)

register(
    params={"exponential": {"rate": 2.5, "horizon": 3, "jumps": stats.expon()}},
    claims=levy_claims.marked,
)(compound_poisson_jumps)

register(
    params={
        "even": {"times": even_grid(6, 12), "mean_rate": 2, "variance_rate": 0.5},
        "tiny_shapes,uneven": {"times": uneven_grid(3, 12), "variance_rate": 0.4},
    },
    claims=levy_claims.gamma,
)(gamma_process)

register(
    params={
        "laplace_steps": {
            "times": even_grid(2, 10),
            "drift": -0.3,
            "volatility": 0.25,
            "variance_rate": 0.2,
        },
        "short_steps": {"times": even_grid(1, 4), "drift": 2, "variance_rate": 0.6},
        "with_clock": {
            "times": even_grid(4, 4),
            "drift": 0.7,
            "volatility": 1.5,
            "variance_rate": 0.4,
            "clock": True,
        },
        "price,uneven": {
            "times": uneven_grid(1.5, 10),
            "drift": -0.3,
            "volatility": 0.2,
            "variance_rate": 0.4,
            "spot": 100,
            "rate": 0.05,
            "dividend": 0.02,
        },
    },
    claims=levy_claims.variance_gamma,
)(variance_gamma)
