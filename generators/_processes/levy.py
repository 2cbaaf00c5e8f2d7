"""Lévy processes with jumps, as sums of independent increments: exact on any grid."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from variatebench.generators._processes.events import refuse_too_many
from variatebench.generators._processes.grids import end_point, even_grid, running_sum, uneven_grid
from variatebench.generators._processes.laws import Law, require_theory
from variatebench.generators._registry import register
from variatebench.validators import Claim, Mapped, Martingale, Moments, Transitions
from variatebench.validators._data.arguments import (
    finite,
    integer,
    non_negative,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats, Function


def compound_poisson(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    rate: float,
    jumps: Callable[[np.random.Generator, int], ArrayLike],
) -> Floats:
    """A Poisson count of jumps in each step, and the sum of their sizes.

    Returns `n` paths from 0, shape `(n, len(times))`. `jumps(rng, k)` draws `k` jump sizes.
    """
    n, means = integer("n", n, 0), non_negative("rate", rate) * np.diff(time_grid("times", times))
    require(callable(jumps), "jumps", jumps, "be a function jumps(rng, k)")
    refuse_too_many(n * means.sum())
    counts = rng.poisson(means, (n, means.size))
    cells = np.repeat(np.arange(counts.size), counts.ravel())
    sizes = np.asarray(jumps(rng, cells.size), dtype=float)
    name = f"the shape of jumps(rng, {cells.size})"
    require(sizes.shape == cells.shape, name, sizes.shape, f"be {cells.shape}")
    return running_sum(np.bincount(cells, sizes, counts.size).reshape(counts.shape))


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
) -> Floats:
    """Brownian motion with drift on the clock of a gamma process.

    Returns `n` paths of X = drift G + volatility W(G), shape `(n, len(times))`, where G has mean
    rate 1. Given `spot`, returns the risk-neutral price spot exp((rate − dividend + ω) t + X).
    """
    times, drift = time_grid("times", times), finite("drift", drift)
    volatility = non_negative("volatility", volatility)
    carry = finite("rate", rate) - finite("dividend", dividend)
    clock = _gamma_increments(rng, n, times, 1.0, variance_rate)
    x = running_sum(drift * clock + volatility * np.sqrt(clock) * rng.standard_normal(clock.shape))
    if spot is None:
        require(rate == dividend == 0, "spot", spot, "be given for rate and dividend to apply")
        return x
    load = variance_rate * (drift + volatility**2 / 2)
    name = "variance_rate * (drift + volatility**2 / 2)"
    require(load < 1, name, load, "be below 1 for the price to have a mean")
    omega = np.log1p(-load) / variance_rate
    return np.asarray(positive("spot", spot) * np.exp((carry + omega) * times + x))


def _gamma_increments(
    rng: np.random.Generator, n: int, times: Floats, mean_rate: float, variance_rate: float
) -> Floats:
    scale = positive("variance_rate", variance_rate) / positive("mean_rate", mean_rate)
    shapes = np.diff(times) * mean_rate / scale
    return rng.gamma(shapes, scale, (integer("n", n, 0), shapes.size))


def _from_cumulants(length: float, per_unit_time: ArrayLike) -> Moments:
    mean, variance, third, fourth = length * np.asarray(per_unit_time)
    return Moments(mean, variance, skewness=third / variance**1.5, kurtosis=fourth / variance**2)


def _cumulant_claims(times: Floats, per_unit_time: Sequence[float]) -> list[Claim]:
    """One increment, their sum, and that the past does not predict the next one."""
    increment = _from_cumulants(times[-1] - times[-2], per_unit_time)
    trend = per_unit_time[0] * np.asarray(times)
    return [
        Mapped(lambda paths: paths[:, -1] - paths[:, -2], increment, "last increment"),
        Mapped(end_point, _from_cumulants(times[-1], per_unit_time), "end point"),
        Mapped(lambda paths: paths - trend, Martingale(times, 0), "path less its mean"),
    ]


def _exponential_jumps(rng: np.random.Generator, k: int) -> Floats:
    return rng.standard_exponential(k)


def _normal_jumps(rng: np.random.Generator, k: int) -> Floats:
    return rng.normal(-0.5, 1, k)


def _compound_claims(times: Floats, rate: float, jumps: Function) -> list[Claim]:
    if jumps is _normal_jumps:
        return _cumulant_claims(times, [rate * stats.norm(-0.5).moment(k) for k in (1, 2, 3, 4)])
    require_theory(jumps is _exponential_jumps, "these jumps")

    def law(s: float, t: float, x: Floats) -> Law:
        # A Poisson sum of exponentials is half a noncentral χ² with no degrees of freedom.
        return Law(lambda y: 1 - special.chndtr(2 * rate * (t - s), 2, 2 * (y - x)), low=x)

    return [Transitions(times, law, start=0)]


def _gamma_claim(times: Floats, mean_rate: float, variance_rate: float) -> Claim:
    def law(s: float, t: float, x: Floats) -> Any:
        return stats.gamma(mean_rate**2 * (t - s) / variance_rate, x, variance_rate / mean_rate)

    return Transitions(times, law, start=0)


def _variance_gamma_claims(
    times: Floats,
    drift: float,
    volatility: float,
    variance_rate: float,
    spot: float | None,
    rate: float,
    dividend: float,
) -> list[Claim]:
    if spot is not None:
        discount = np.exp((dividend - rate) * np.asarray(times))
        return [Mapped(lambda s: s * discount, Martingale(times, spot), "discounted price")]
    m, s2, v = drift, volatility**2, variance_rate
    cumulants = (
        m,
        s2 + m**2 * v,
        3 * s2 * m * v + 2 * m**3 * v**2,
        3 * s2**2 * v + 12 * s2 * m**2 * v**2 + 6 * m**4 * v**3,
    )
    claims = _cumulant_claims(times, cumulants)
    if s2 > 0 and np.allclose(np.diff(times), v, rtol=1e-12, atol=0):
        # Over such a step the clock is exponential, and the increment an asymmetric Laplace.
        scale = (s2 * v / 2) ** 0.5
        kappa = (np.hypot(m * v / 2, scale) - m * v / 2) / scale
        law = partial(stats.laplace_asymmetric, kappa, scale=scale)
        return [Transitions(times, lambda s, t, x: law(loc=x), start=0), claims[1]]
    return claims


register(
    params={
        "normal_jumps": {"times": even_grid(2.5, 10), "rate": 6, "jumps": _normal_jumps},
        "exponential_jumps,uneven": {
            "times": uneven_grid(8, 12),
            "rate": 1.5,
            "jumps": _exponential_jumps,
        },
    },
    claims=_compound_claims,
)(compound_poisson)

register(
    params={
        "even": {"times": even_grid(6, 12), "mean_rate": 2, "variance_rate": 0.5},
        "tiny_shapes,uneven": {"times": uneven_grid(3, 12), "variance_rate": 0.4},
    },
    claims=_gamma_claim,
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
    claims=_variance_gamma_claims,
)(variance_gamma)
