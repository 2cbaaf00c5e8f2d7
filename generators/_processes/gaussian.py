"""Gaussian processes from their mean and covariance, or from a linear equation: all exact."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from variatebench.generators._processes.coefficients import Curve, as_function, on_times
from variatebench.generators._processes.factors import correlated_normals
from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._processes.laws import require_theory
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.generators._variates.quadrature import step_integrals
from variatebench.validators import Claim, GaussianProcess, Transitions
from variatebench.validators._data.arguments import (
    array,
    covariance,
    finite,
    non_negative,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats, Function


def gaussian_process(
    rng: np.random.Generator, n: int, times: ArrayLike, mean: Curve, cov: Function
) -> Floats:
    """Cholesky factor of the covariance on the grid, pivoted so that it may be singular.

    Returns shape `(n, len(times))`. `mean` is a number or `mean(t)`, and `cov` is `cov(s, t)`.
    `times` need not start at 0. The set-up takes of the order of `len(times)**3` operations.
    """
    times = time_grid("times", times, from_zero=False)
    require(callable(cov), "cov", cov, "be a function cov(s, t)")
    matrix = on_times("cov", cov, *np.meshgrid(times, times, indexing="ij"))
    noise = correlated_normals(rng, draw_count(rng, n), covariance("cov(s, t) on times", matrix))
    return on_times("mean", mean, times) + noise


def ito_gaussian(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    drift: Curve = 0.0,
    volatility: Curve = 1.0,
    start: float = 0.0,
    breaks: ArrayLike = (),
) -> Floats:
    """Normal increments with the drift and squared volatility integrated over each step.

    Returns `n` paths of dX = drift(t) dt + volatility(t) dW, shape `(n, len(times))`. The
    coefficients may jump or bend within a step. A feature is found if it spans a thousandth of its
    step; give the times at which a narrower one begins and ends as `breaks`.
    """
    n, times, start = draw_count(rng, n), time_grid("times", times), finite("start", start)
    cuts = array("breaks", np.ravel(breaks), 1) if np.size(breaks) else np.empty(0)
    mu, sigma = as_function("drift", drift), as_function("volatility", volatility)
    means = step_integrals("drift", mu, times, cuts)
    size = np.abs(on_times("volatility", volatility, (times[1:] + times[:-1]) / 2)).max()
    unit = 1.0 if size == 0 or 1e-100 < size < 1e100 else float(size)  # keeps the square a double
    squares = step_integrals(
        "the square of volatility", lambda t: (sigma(t) / unit) ** 2, times, cuts
    )
    normals = rng.standard_normal((n, means.size))
    return running_sum(means + unit * np.sqrt(squares) * normals, start)


def ornstein_uhlenbeck(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    reversion: float = 1.0,
    level: float = 0.0,
    volatility: float = 1.0,
    start: float = 0.0,
) -> Floats:
    """Draws from the normal transition law.

    Returns `n` paths of dX = reversion (level − X) dt + volatility dW, shape `(n, len(times))`.
    """
    steps = np.diff(time_grid("times", times))
    decay, level = non_negative("reversion", reversion) * steps, finite("level", level)
    spreads = non_negative("volatility", volatility) * np.sqrt(steps * special.exprel(-2 * decay))
    paths = np.empty((steps.size + 1, draw_count(rng, n)))
    paths[0] = finite("start", start)
    paths[1:] = spreads[:, None] * rng.standard_normal(paths[1:].shape)
    for i, pull in enumerate(-np.expm1(-decay)):
        paths[i + 1] += paths[i] + pull * (level - paths[i])
    return paths.T


def _matern(s: Floats, t: Floats) -> Floats:
    distance = 3**0.5 * np.abs(s - t) / 0.8
    return np.asarray(4 * (1 + distance) * np.exp(-distance))


def _two_harmonics(s: Floats, t: Floats) -> Floats:
    return np.asarray(np.cos(s - t) + np.cos(3 * (s - t)) / 4)


def _steps_up(t: float) -> float:
    return 0.5 if t < 1.3 else 2.0


def _busy_week(t: Floats) -> Floats:
    week, instant = (t > 0.3) & (t < 0.32), (t > 1.5) & (t < 1.50001)
    return np.asarray(np.where(week, 3.0, 0.2) + 100 * instant)


def _ito_claim(times: Floats, drift: Curve, volatility: Curve, start: float) -> Claim:
    variances: dict[Any, Function] = {
        np.exp: lambda t: np.expm1(2 * t) / 2,
        _steps_up: lambda t: np.minimum(t, 1.3) / 4 + 4 * np.maximum(t - 1.3, 0),
        _busy_week: lambda t: (
            0.04 * t + 8.96 * np.clip(t - 0.3, 0, 0.02) + 10_040 * np.clip(t - 1.5, 0, 1e-5)
        ),
    }
    require_theory(drift is np.cos and volatility in variances, "this drift and volatility")
    variance = variances[volatility]
    return GaussianProcess(
        times, lambda t: start + np.sin(t), lambda s, t: variance(np.minimum(s, t))
    )


def _reverting_claim(
    times: Floats, reversion: float, level: float, volatility: float, start: float
) -> Claim:
    def law(s: float, t: float, x: Floats) -> Any:
        kept = np.exp(-reversion * (t - s))
        variance = volatility**2 * ((1 - kept**2) / (2 * reversion) if reversion else t - s)
        return stats.norm(level + (x - level) * kept, np.sqrt(variance))

    return Transitions(times, law, start=start)


register(
    params={
        "matern,uneven": {"times": uneven_grid(6, 24) - 2, "mean": np.sin, "cov": _matern},
        "rank_four": {"times": even_grid(5, 11), "mean": np.square, "cov": _two_harmonics},
    },
    claims=lambda times, mean, cov: GaussianProcess(times, mean, cov),
)(gaussian_process)

register(
    params={
        "growing": {"times": uneven_grid(2, 24), "drift": np.cos, "volatility": np.exp, "start": 1},
        "jump_within_a_step": {"times": even_grid(4, 8), "drift": np.cos, "volatility": _steps_up},
        "narrow_peaks": {
            "times": even_grid(8, 8),
            "drift": np.cos,
            "volatility": _busy_week,
            "breaks": (1.5, 1.50001),
        },
    },
    claims=_ito_claim,
)(ito_gaussian)

register(
    params={
        "even": {"times": even_grid(4, 20), "reversion": 1.5, "level": 2, "volatility": 0.7},
        "stiff,uneven": {"times": uneven_grid(30, 16), "reversion": 20, "level": -1, "start": 50},
    },
    claims=_reverting_claim,
)(ornstein_uhlenbeck)
