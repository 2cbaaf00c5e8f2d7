"""Correlated and geometric Brownian motions: exact on any grid."""

import numpy as np
from numpy.typing import ArrayLike

from variatebench.generators._processes.brownian import brownian_motion
from variatebench.generators._processes.coefficients import per_coordinate
from variatebench.generators._processes.factors import correlated_normals
from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import BrownianMotion, Claim, CorrelatedBrownian, Mapped, Martingale
from variatebench.validators._data.arguments import (
    covariance,
    finite,
    non_negative,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats


def correlated_brownian(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    cov: ArrayLike,
    *,
    drift: ArrayLike = 0.0,
    start: ArrayLike = 0.0,
) -> Floats:
    """Sums of normal increments, correlated by a Cholesky factor.

    Returns shape `(n, len(times), d)`. `cov` is the covariance per unit time and may be singular.
    """
    n, steps = draw_count(rng, n), np.diff(time_grid("times", times))[:, None]
    cov = covariance("cov", cov)
    dim = len(cov)
    drift, start = per_coordinate("drift", drift, dim), per_coordinate("start", start, dim)
    normals = correlated_normals(rng, n * steps.size, cov).reshape(n, steps.size, dim)
    return running_sum(normals * np.sqrt(steps) + drift * steps, start)


def gbm(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    drift: float = 0.0,
    volatility: float = 1.0,
    start: float = 1.0,
) -> Floats:
    """The exponential of a Brownian motion.

    Returns `n` paths of dS = drift S dt + volatility S dW, shape `(n, len(times))`.
    """
    log_drift = finite("drift", drift) - non_negative("volatility", volatility) ** 2 / 2
    start = positive("start", start)
    logs = brownian_motion(rng, n, times, drift=log_drift, volatility=volatility)
    if np.abs(logs).max(initial=0) < 700:
        return start * np.exp(logs)
    return np.where(logs == 0, start, np.exp(np.log(start) + logs))  # the factor alone is no double


def correlated_gbm(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    cov: ArrayLike,
    *,
    drift: ArrayLike = 0.0,
    start: ArrayLike = 1.0,
) -> Floats:
    """Exponentials of correlated Brownian motions.

    Returns shape `(n, len(times), d)`. `cov` is the covariance of the log-returns per unit time,
    and E S(t) = start exp(drift t).
    """
    cov = covariance("cov", cov)
    prices = per_coordinate("start", start, len(cov))
    require(prices.min() > 0, "start", start, "be positive")
    log_drift = per_coordinate("drift", drift, len(cov)) - np.diag(cov) / 2
    return prices * np.exp(correlated_brownian(rng, n, times, cov, drift=log_drift))


def _gbm_claims(times: Floats, drift: float, volatility: float, start: float) -> list[Claim]:
    logarithm = BrownianMotion(
        times, drift=drift - volatility**2 / 2, volatility=volatility, start=np.log(start)
    )
    discount = np.exp(-drift * logarithm.times)
    return [
        Mapped(np.log, logarithm, "log price"),
        Mapped(lambda s: s * discount, Martingale(times, start), "discounted price"),
    ]


def _basket_claims(times: Floats, cov: Floats, drift: Floats, start: Floats) -> list[Claim]:
    logarithm = CorrelatedBrownian(
        times, cov, drift=np.subtract(drift, np.diag(cov) / 2), start=np.log(start)
    )
    discount = np.exp(-np.outer(times, drift))
    basket = Martingale(times, float(np.exp(logarithm.start).sum()))
    return [
        Mapped(np.log, logarithm, "log prices"),
        Mapped(lambda s: (s * discount).sum(axis=2), basket, "discounted basket"),
    ]


register(
    params={
        "three,uneven": {
            "times": uneven_grid(2.5, 12),
            "cov": ((1, 0.5, 0.5), (0.5, 2, 0.3), (0.5, 0.3, 1.5)),
            "drift": (1, 0, -2),
            "start": (0, 5, -1),
        },
        "singular": {"times": even_grid(0.5, 10), "cov": ((1, -1, 0), (-1, 2, 2), (0, 2, 4))},
    },
    claims=lambda times, cov, drift, start: CorrelatedBrownian(
        times, cov, drift=drift, start=start
    ),
)(correlated_brownian)

register(
    params={
        "weekly": {"times": even_grid(1, 52), "drift": 0.05, "volatility": 0.2, "start": 100},
        "uneven": {"times": uneven_grid(10, 20), "drift": -0.3, "volatility": 0.25, "start": 0.01},
    },
    claims=_gbm_claims,
)(gbm)

register(
    params={
        "pair": {
            "times": even_grid(2, 16),
            "cov": ((0.04, 0.03), (0.03, 0.09)),
            "drift": (0.05, 0.1),
            "start": (100, 40),
        },
        "nearly_opposed,uneven": {
            "times": uneven_grid(0.25, 12),
            "cov": ((0.16, -0.03996), (-0.03996, 0.01)),
            "drift": (-0.2, 0),
            "start": (1, 3),
        },
    },
    claims=_basket_claims,
)(correlated_gbm)
