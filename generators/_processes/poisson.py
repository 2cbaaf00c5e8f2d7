"""Poisson processes on [0, horizon]. Each path is an increasing array of arrival times."""

import numpy as np
from scipy.optimize import elementwise

from variatebench.generators._processes.coefficients import Curve, as_function, on_times
from variatebench.generators._processes.events import refuse_too_many, split, unit_arrivals
from variatebench.generators._processes.grids import even_grid
from variatebench.generators._processes.laws import require_theory
from variatebench.generators._registry import register
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.inputs import draw_count
from variatebench.generators._variates.quadrature import integrals
from variatebench.validators import AcceptanceRate, Claim, PoissonProcess, UsageError
from variatebench.validators._data.arguments import non_negative, positive, require
from variatebench.validators._data.types import Floats, Function

_PROBES = 4096  # steps of the grid on which a user's function is examined before any draw


def poisson_durations(
    rng: np.random.Generator, n: int, rate: float, horizon: float
) -> list[Floats]:
    """Sums of exponential gaps, until the horizon is passed."""
    rate, horizon = non_negative("rate", rate), positive("horizon", horizon)
    events = unit_arrivals(rng, np.full(draw_count(rng, n), rate * horizon))
    return split(events.times / rate, events.counts)


def poisson_order_statistics(
    rng: np.random.Generator, n: int, rate: float, horizon: float
) -> list[Floats]:
    """A Poisson count, then as many uniform times, sorted."""
    n, mean = draw_count(rng, n), non_negative("rate", rate) * positive("horizon", horizon)
    refuse_too_many(n * mean)
    counts = rng.poisson(mean, n)
    paths = split(horizon * rng.random(counts.sum()), counts)
    for path in paths:
        path.sort()
    return paths


def nhpp_thinning(
    rng: np.random.Generator, n: int, rate: Curve, horizon: float, bound: float
) -> ArrayDraws:
    """Candidates at the constant rate `bound`, each kept with probability rate(t)/bound.

    The paths are in `.values`; `.accepted` of the `.proposals` candidates were kept. A rate that
    is negative or above the bound, on a fine grid or at any candidate, is refused.
    """
    horizon, bound = positive("horizon", horizon), positive("bound", bound)
    _bounded_rates(rate, even_grid(horizon, _PROBES), bound)
    candidates = unit_arrivals(rng, np.full(draw_count(rng, n), bound * horizon))
    times = candidates.times / bound
    kept = bound * rng.random(times.size) < _bounded_rates(rate, times, bound)
    counts = np.bincount(candidates.owners[kept], minlength=candidates.counts.size)
    return ArrayDraws(split(times[kept], counts), times.size, accepted=int(counts.sum()))


def nhpp_inversion(
    rng: np.random.Generator,
    n: int,
    cumulative: Function,
    horizon: float,
    *,
    inverse: Function | None = None,
) -> list[Floats]:
    """A process of rate 1, mapped through the inverse of the cumulative intensity.

    `cumulative(t)` is an integral of the rate. Without its `inverse`, each arrival is found by a
    bracketing root search. The rate may be unbounded, or zero for a while.
    """
    require(callable(cumulative), "cumulative", cumulative, "be a function of time")
    grid = even_grid(positive("horizon", horizon), _PROBES)
    table = _rising_values(cumulative, grid)
    events = unit_arrivals(rng, np.full(draw_count(rng, n), table[-1] - table[0]))
    targets = table[0] + events.times
    if inverse is None:
        right = np.clip(table.searchsorted(targets), 1, _PROBES)
        times = elementwise.find_root(
            lambda t, target: on_times("cumulative", cumulative, t) - target,
            (grid[right - 1], grid[right]),
            args=(targets,),
        ).x
    else:
        times = on_times("inverse", inverse, targets)
        _refuse_wrong_inverse(targets, on_times("cumulative", cumulative, times), np.ptp(table))
    return split(np.clip(times, 0, horizon), events.counts)


def _bounded_rates(rate: Curve, times: Floats, bound: float) -> Floats:
    rates = on_times("rate", rate, times)
    if rates.size:
        low, high = rates.argmin(), rates.argmax()
        require(rates[low] >= 0, f"rate({times[low]:g})", rates[low], "not be negative")
        rule = f"not be above the thinning bound {bound:g}"
        require(rates[high] <= bound * (1 + 1e-12), f"rate({times[high]:g})", rates[high], rule)
    return rates


def _rising_values(cumulative: Function, grid: Floats) -> Floats:
    table = on_times("cumulative", cumulative, grid)
    i = np.diff(table).argmin()
    if table[i + 1] - table[i] < -1e-12 * np.abs(table).max():
        raise UsageError(
            f"cumulative must not decrease, but falls from {table[i]:.8g} to {table[i + 1]:.8g} "
            f"after t = {grid[i]:g}: it is the integral of the rate, not the rate"
        )
    return np.maximum.accumulate(table)


def _refuse_wrong_inverse(targets: Floats, reached: Floats, total: float) -> None:
    wrong = np.flatnonzero(np.abs(reached - targets) > 1e-6 * total)
    if wrong.size:
        raise UsageError(
            f"inverse must undo cumulative, but cumulative(inverse({targets[wrong[0]]:g})) "
            f"is {reached[wrong[0]]:g}"
        )


def _seasonal(t: Floats) -> Floats:
    return np.asarray(6 + 5 * np.sin(2 * t))


def _seasonal_total(t: Floats) -> Floats:
    return np.asarray(6 * t + 5 * np.sin(t) ** 2)


def _late_ramp(t: Floats) -> Floats:
    return np.asarray(np.maximum(t - 20, 0) / 10)


def _late_ramp_total(t: Floats) -> Floats:
    return np.asarray(np.maximum(t - 20, 0) ** 2 / 20)


def _thinning_claims(rate: Curve, horizon: float, bound: float) -> list[Claim]:
    (total,) = integrals("rate", as_function("rate", rate), np.array([0, horizon]), "t")
    return [PoissonProcess(rate, horizon), AcceptanceRate(total / (bound * horizon))]


def _inversion_claim(cumulative: Function, horizon: float) -> Claim:
    rates = {_seasonal_total: _seasonal, _late_ramp_total: _late_ramp}
    require_theory(cumulative in rates, "this cumulative intensity, whose rate it does not know")
    return PoissonProcess(rates[cumulative], horizon)


for _method in (poisson_durations, poisson_order_statistics):
    register(
        params=[{"rate": 4, "horizon": 7.5}, {"rate": 2_000_000, "horizon": 1e-5}],
        claims=lambda rate, horizon: PoissonProcess(rate, horizon),
    )(_method)

register(
    params={
        "seasonal": {"rate": _seasonal, "horizon": 5, "bound": 11},
        "late_ramp": {"rate": _late_ramp, "horizon": 40, "bound": 2},
    },
    claims=_thinning_claims,
)(nhpp_thinning)

register(
    params={
        "seasonal,root_search": {"cumulative": _seasonal_total, "horizon": 5},
        "late_ramp": {
            "cumulative": _late_ramp_total,
            "horizon": 40,
            "inverse": lambda total: 20 + np.sqrt(20 * total),
        },
    },
    claims=_inversion_claim,
)(nhpp_inversion)
