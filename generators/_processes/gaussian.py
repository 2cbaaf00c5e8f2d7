"""Gaussian processes from their mean and covariance, or from a linear equation: all exact."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from variatebench.generators._processes.coefficients import Curve, as_function, on_times
from variatebench.generators._processes.factors import correlated_normals
from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._processes.laws import require_theory
from variatebench.generators._registry import register
from variatebench.validators import Claim, GaussianProcess, Transitions, UsageError
from variatebench.validators._data.arguments import (
    covariance,
    finite,
    integer,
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
    noise = correlated_normals(rng, integer("n", n, 0), covariance("cov(s, t) on times", matrix))
    return on_times("mean", mean, times) + noise


def ito_gaussian(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    drift: Curve = 0.0,
    volatility: Curve = 1.0,
    start: float = 0.0,
) -> Floats:
    """Normal increments with the drift and squared volatility integrated over each step.

    Returns `n` paths of dX = drift(t) dt + volatility(t) dW, shape `(n, len(times))`. The
    integrals are adaptive, so the coefficients may jump or bend within a step.
    """
    times, start = time_grid("times", times), finite("start", start)
    sigma = as_function("volatility", volatility)
    means = _integrals("drift", as_function("drift", drift), times)
    variances = _integrals("the square of volatility", lambda t: sigma(t) ** 2, times)
    normals = rng.standard_normal((integer("n", n, 0), means.size))
    return running_sum(means + np.sqrt(variances) * normals, start)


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
    paths = np.empty((steps.size + 1, integer("n", n, 0)))
    paths[0] = finite("start", start)
    paths[1:] = spreads[:, None] * rng.standard_normal(paths[1:].shape)
    for i, pull in enumerate(-np.expm1(-decay)):
        paths[i + 1] += paths[i] + pull * (level - paths[i])
    return paths.T


def _integrals(name: str, function: Function, times: Floats) -> Floats:
    results = []
    for a, b in pairwise(times):
        value, error, _, *trouble = integrate.quad(
            function, a, b, epsabs=0, epsrel=1e-10, limit=200, full_output=True
        )
        # An integral that cancels to 0 can never meet a relative tolerance, and needs none.
        if not np.isfinite(value) or (trouble and error > 1e-6 * _size(function, a, b)):
            raise UsageError(f"{name} has no finite integral from t = {a:g} to {b:g}")
        results.append(value)
    return np.array(results)


def _size(function: Function, a: float, b: float) -> float:
    """The typical magnitude of the integrand, times the length of the interval."""
    return float((b - a) * np.median([abs(function(t)) for t in np.linspace(a, b, 20)[1:-1]]))


def _matern(s: Floats, t: Floats) -> Floats:
    distance = 3**0.5 * np.abs(s - t) / 0.8
    return np.asarray(4 * (1 + distance) * np.exp(-distance))


def _two_harmonics(s: Floats, t: Floats) -> Floats:
    return np.asarray(np.cos(s - t) + np.cos(3 * (s - t)) / 4)


def _steps_up(t: float) -> float:
    return 0.5 if t < 1.3 else 2.0


def _ito_claim(times: Floats, drift: Curve, volatility: Curve, start: float) -> Claim:
    variances: dict[Any, Function] = {
        np.exp: lambda t: np.expm1(2 * t) / 2,
        _steps_up: lambda t: np.minimum(t, 1.3) / 4 + 4 * np.maximum(t - 1.3, 0),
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
