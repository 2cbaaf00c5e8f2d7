"""The squared Bessel process and the CIR and CEV diffusions, which are changes of it.

A squared Bessel process of index μ solves dX = (2μ + 2) dt + 2 √X dW. Its transitions are gamma
laws of random shape, so every path here is exact on any grid: Makarov and Glew, "Exact simulation
of Bessel diffusions" (2010).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from variatebench.generators._processes import bessel_claims
from variatebench.generators._processes.geometric import gbm
from variatebench.generators._processes.grids import even_grid, uneven_grid
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators._data.arguments import (
    finite,
    non_negative,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats

_HUGE_MEAN = 1e10
# Rounding S^power costs 1e-16 / power of the log price, and the expansion about power. They meet
# near here.
_NEARLY_GBM = 1e-7


def squared_bessel(
    rng: np.random.Generator, n: int, times: ArrayLike, index: float, *, start: float = 1.0
) -> Floats:
    """Gamma transitions whose shape is randomised by a Poisson draw.

    Returns `n` paths, shape `(n, len(times))`, for an index above −1: the dimension is
    2 index + 2. Below index 0 the process reaches zero, and is reflected.
    """
    steps = np.diff(time_grid("times", times))
    require(finite("index", index) > -1, "index", index, "be above -1 unless zero absorbs")
    paths = np.full((steps.size + 1, draw_count(rng, n)), non_negative("start", start))
    for i, h in enumerate(steps):
        paths[i + 1] = _reflected_step(rng, paths[i], h, index)
    return paths.T


def squared_bessel_absorbed(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    index: float,
    *,
    start: float = 1.0,
    hitting_time: bool = False,
) -> Floats:
    """The time of absorption, and until then gamma transitions of random shape.

    Returns `n` paths, shape `(n, len(times))`, for a negative index. With `hitting_time`, returns
    instead the exact times at which the same paths reach zero, which may be after the grid's end.
    """
    times = time_grid("times", times)
    require(finite("index", index) < 0, "index", index, "be negative for zero to be reached")
    paths = np.full((times.size, draw_count(rng, n)), non_negative("start", start))
    hits = np.zeros(paths.shape[1])
    for i, h in enumerate(np.diff(times)):
        paths[i + 1], remaining = _absorbed_step(rng, paths[i], h, index)
        hits = np.where(paths[i] > 0, times[i] + remaining, hits)
    if not hitting_time:
        return paths.T
    _, remaining = _absorbed_step(rng, paths[-1], 1.0, index)
    return np.where(paths[-1] > 0, times[-1] + remaining, hits)


def cir(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    reversion: float,
    level: float,
    volatility: float,
    start: float,
) -> Floats:
    """A squared Bessel process, scaled and on another clock.

    Returns `n` paths of dX = reversion (level − X) dt + volatility √X dW, shape
    `(n, len(times))`. Feller's condition, 2 reversion level ≥ volatility², need not hold.
    """
    steps = np.diff(time_grid("times", times))
    reversion, variance = positive("reversion", reversion), positive("volatility", volatility) ** 2
    index = 2 * reversion * non_negative("level", level) / variance - 1
    paths = np.full((steps.size + 1, draw_count(rng, n)), non_negative("start", start))
    for i, h in enumerate(steps):
        clock = variance / 4 * h * special.exprel(-reversion * h)
        paths[i + 1] = _reflected_step(rng, paths[i] * np.exp(-reversion * h), clock, index)
    return paths.T


def cev(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    elasticity: float,
    volatility: float,
    drift: float = 0.0,
    start: float = 1.0,
) -> Floats:
    """A power of a squared Bessel process on another clock.

    Returns `n` paths of dS = drift S dt + volatility S^elasticity dW, shape `(n, len(times))`.
    Below elasticity 1, zero absorbs. Above it, the discounted price is only a local martingale.
    """
    power = 2 * (1 - finite("elasticity", elasticity))
    if power == 0:
        return gbm(rng, n, times, drift=drift, volatility=volatility, start=start)
    steps, drift = np.diff(time_grid("times", times)), finite("drift", drift)
    if abs(power) < _NEARLY_GBM:
        logs = np.full((steps.size + 1, draw_count(rng, n)), np.log(positive("start", start)))
        for i, h in enumerate(steps):
            clock = positive("volatility", volatility) ** 2 * h * special.exprel(-power * drift * h)
            logs[i + 1] = logs[i] + drift * h + _log_return(rng, logs[i], clock, power / 2)
        return np.asarray(start * np.exp(logs - logs[0]).T)
    variance = (positive("volatility", volatility) * power / 2) ** 2
    paths = np.full((steps.size + 1, draw_count(rng, n)), positive("start", start))
    for i, h in enumerate(steps):
        x, clock = paths[i] ** power, variance * h * special.exprel(-power * drift * h)
        if power > 0:
            x, _ = _absorbed_step(rng, x, clock, -1 / power)
        else:
            x = _reflected_step(rng, x, clock, -1 / power)
        paths[i + 1] = np.exp(drift * h) * x ** (1 / power)
    return paths.T


def _log_return(rng: np.random.Generator, logs: Floats, clock: float, b: float) -> Floats:
    """A step of dS = S^(1 − b) dW for a tiny b, where S^b would round to 1.

    S^b has constant noise, and a drift that changes by a share of the order of b within the step.
    """
    spread = np.sqrt(clock) * np.exp(-b * logs)
    move = spread * rng.standard_normal(logs.size) + (b - 1) * spread**2 / 2
    return np.asarray(np.log1p(b * move) / b)


def _reflected_step(rng: np.random.Generator, x: Floats, h: float, index: float) -> Floats:
    return 2 * h * rng.standard_gamma(_poisson(rng, x / (2 * h)) + (index + 1))


def _absorbed_step(
    rng: np.random.Generator, x: Floats, h: float, index: float
) -> tuple[Floats, Floats]:
    """The next states, and the times to absorption, which hold where that state is zero.

    From x, zero is reached after x/2G with G ~ Gamma(−index). Given that this exceeds h, a Poisson
    count of mean x/2h − G has the incomplete gamma law that the next state's shape needs.
    """
    g = rng.standard_gamma(-index, x.size)
    room = x / (2 * h) - g
    alive = room > 0
    following = np.zeros(x.size)
    following[alive] = 2 * h * rng.standard_gamma(_poisson(rng, room[alive]) + 1)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return following, x / (2 * g)


def _poisson(rng: np.random.Generator, means: Floats) -> Floats:
    """Poisson counts. At huge means numpy's loses more precision than the normal limit does."""
    huge = means > _HUGE_MEAN
    counts = rng.poisson(np.where(huge, 0, means)).astype(float)
    if huge.any():
        counts[huge] = np.rint(rng.normal(means[huge], np.sqrt(means[huge])))
    return counts


register(
    params={
        "index=0.5": {"times": even_grid(2, 10), "index": 0.5},
        "reflected,uneven": {"times": uneven_grid(20, 12), "index": -0.7, "start": 0.5},
        "far_from_zero": {"times": even_grid(1, 10), "index": 1, "start": 1e11},
    },
    claims=bessel_claims.reflected,
)(squared_bessel)

register(
    params={
        "index=-0.5": {"times": uneven_grid(3, 10), "index": -0.5, "start": 2},
        "index=-2.5": {"times": even_grid(0.4, 8), "index": -2.5},
        "hitting_time": {"times": (0, 0.3, 1), "index": -1.25, "start": 2, "hitting_time": True},
    },
    claims=bessel_claims.absorbed,
)(squared_bessel_absorbed)

register(
    params={
        "feller": {
            "times": even_grid(5, 10),
            "reversion": 0.8,
            "level": 0.05,
            "volatility": 0.2,
            "start": 0.02,
        },
        "no_feller,uneven": {
            "times": uneven_grid(8, 12),
            "reversion": 0.5,
            "level": 0.04,
            "volatility": 0.6,
            "start": 0.04,
        },
    },
    claims=bessel_claims.square_root,
)(cir)

register(
    params={
        "absorbed,uneven": {
            "times": uneven_grid(4, 10),
            "elasticity": 0.4,
            "volatility": 2.5,
            "drift": 0.1,
            "start": 10,
        },
        "elasticity=1.5": {
            "times": even_grid(6, 8),
            "elasticity": 1.5,
            "volatility": 0.8,
            "drift": -0.05,
        },
        "all_but_gbm": {
            "times": uneven_grid(3, 10),
            "elasticity": 1 - 1e-15,
            "volatility": 0.6,
            "drift": 0.3,
            "start": 100,
        },
    },
    claims=bessel_claims.constant_elasticity,
)(cev)
