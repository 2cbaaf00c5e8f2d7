"""Brownian motion built from the outside in: end points first, then the points between."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variatebench.generators._processes.brownian import brownian_motion
from variatebench.generators._processes.grids import even_grid, uneven_grid
from variatebench.generators._processes.laws import require_theory
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import Always, BrownianMotion, Claim, GaussianProcess
from variatebench.validators._data.arguments import (
    array,
    finite,
    integer,
    non_negative,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats

Simulator = Callable[[np.random.Generator, int, Floats], ArrayLike]


def brownian_dyadic(
    rng: np.random.Generator,
    n: int,
    levels: int,
    *,
    horizon: float = 1.0,
    drift: float = 0.0,
    volatility: float = 1.0,
    start: float = 0.0,
) -> Floats:
    """Lévy's construction: the end point, then midpoints of ever shorter intervals.

    Returns `n` paths on the even grid of `2**levels` steps, shape `(n, 2**levels + 1)`. From the
    same seed and `n`, more levels refine the same paths.
    """
    steps = 2 ** integer("levels", levels, 0)
    n, horizon = draw_count(rng, n), positive("horizon", horizon)
    spread = non_negative("volatility", volatility) * horizon**0.5
    paths = np.full((n, steps + 1), finite("start", start))
    paths[:, -1] += finite("drift", drift) * horizon + spread * rng.standard_normal(n)
    stride = steps
    while stride > 1:
        known = paths[:, ::stride]
        # Given the ends of an interval of length 2h, its midpoint has the variance h/2.
        noise = rng.normal(0, spread * (stride / steps) ** 0.5 / 2, (n, steps // stride))
        paths[:, stride // 2 :: stride] = (known[:, :-1] + known[:, 1:]) / 2 + noise
        stride //= 2
    return paths


def brownian_refine(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    known_times: ArrayLike,
    known: ArrayLike | Simulator,
    *,
    volatility: float = 1.0,
) -> Floats:
    """Brownian bridges between the points of a given path.

    Returns `n` paths at `times`, which lie within the span of `known_times`; at a time in both,
    the known value is kept exactly. `known` is one path, `n` paths, or a simulator
    `known(rng, n, known_times)`. A constant drift has no effect on a bridge.
    """
    n, times = draw_count(rng, n), time_grid("times", times, from_zero=False)
    knots = time_grid("known_times", known_times, from_zero=False)
    require(knots.size > 1, "known_times", knots, "have at least two points")
    span = f"lie within known_times, from {knots[0]:g} to {knots[-1]:g}"
    for i in (0, -1):
        require(knots[0] <= times[i] <= knots[-1], f"times[{i}]", times[i], span)
    given = known(rng, n, knots) if callable(known) else known
    if n == 0 == np.size(given):
        return np.empty((0, times.size))
    values = array("known", given, 1 if np.ndim(given) < 2 else 2)
    shapes = (knots.size,), (n, knots.size)
    require(
        values.shape in shapes, "the shape of known", values.shape, "be {} or {}".format(*shapes)
    )

    # A free path minus its chord over an interval is a bridge, independent of the chord.
    union = np.union1d(times, knots)
    free = brownian_motion(rng, n, union - union[0], volatility=volatility)
    bridges = free[:, union.searchsorted(times)]
    bridges -= _chords(times, knots, free[:, union.searchsorted(knots)])
    return np.asarray(bridges + _chords(times, knots, values))


def brownian_bridge(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    start: float = 0.0,
    end: float = 0.0,
    volatility: float = 1.0,
) -> Floats:
    """Brownian motion minus its chord, pinned at both ends.

    Returns `n` paths from `start` at time 0 to `end` at `times[-1]`, shape `(n, len(times))`.
    """
    times = time_grid("times", times)
    ends = finite("start", start), finite("end", end)
    return brownian_refine(rng, n, times, times[[0, -1]], ends, volatility=volatility)


def _chords(times: Floats, knots: Floats, values: Floats) -> Floats:
    """Linear interpolation along the last axis, exact at the knots."""
    left = np.minimum(knots.searchsorted(times, "right"), knots.size - 1) - 1
    weight = (times - knots[left]) / (knots[left + 1] - knots[left])
    return np.asarray((1 - weight) * values[..., left] + weight * values[..., left + 1])


def _pinned(times: Floats, knots: ArrayLike, values: ArrayLike, volatility: float) -> list[Claim]:
    """Independent bridges: on [a, b] the covariance is (min(s, t) − a)(b − max(s, t))/(b − a)."""
    at, through = np.asarray(knots, dtype=float), np.asarray(values, dtype=float)

    def cov(s: Floats, t: Floats) -> Floats:
        early, late = np.minimum(s, t), np.maximum(s, t)
        pieces = (
            np.maximum(early - a, 0) * np.maximum(b - late, 0) / (b - a) for a, b in pairwise(at)
        )
        return np.asarray(volatility**2 * sum(pieces))

    process = GaussianProcess(times, lambda t: np.interp(t, at, through), cov)
    _, columns, kept = np.intersect1d(times, at, return_indices=True)
    pins = Always(lambda paths: paths[:, columns] == through[kept], "the given points are kept")
    return [process, pins] if columns.size else [process]


def _refined(times: Floats, known_times: Floats, known: Any, volatility: float) -> list[Claim]:
    if known is brownian_motion and volatility == 1:
        return [BrownianMotion(times)]
    require_theory(np.ndim(known) == 1, "refining several paths at once")
    return _pinned(times, known_times, known, volatility)


register(
    params={
        "standard": {"levels": 6},
        "drift": {"levels": 4, "horizon": 12.5, "drift": 0.4, "volatility": 3, "start": -2},
    },
    claims=lambda levels, horizon, drift, volatility, start: BrownianMotion(
        even_grid(horizon, 2**levels), drift=drift, volatility=volatility, start=start
    ),
)(brownian_dyadic)

register(
    params={
        "random_skeleton": {
            "times": uneven_grid(3, 40),
            "known_times": even_grid(3, 5),
            "known": brownian_motion,
        },
        "given_path": {
            "times": even_grid(4, 32),
            "known_times": (0, 0.25, 2.5, 4),
            "known": (1, -0.5, 3, 2),
            "volatility": 0.5,
        },
    },
    claims=_refined,
)(brownian_refine)

register(
    params={
        "standard": {"times": even_grid(1, 32)},
        "uneven": {"times": uneven_grid(5, 24), "start": 2, "end": -7, "volatility": 0.3},
    },
    claims=lambda times, start, end, volatility: _pinned(
        times, (0, times[-1]), (start, end), volatility
    ),
)(brownian_bridge)
