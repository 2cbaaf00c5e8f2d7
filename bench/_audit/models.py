"""Claims and correct simulators from which the specimens deviate."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from variatebench._audit.specimens import Rng
from variatebench.validators import Convergence, Distribution
from variatebench.validators._data.output import BFLOAT16
from variatebench.validators._data.types import Array, Floats, Integers

GRID = np.linspace(0, 1, 101)
THREE_STATES = np.array([[0.5, 0.3, 0.2], [0.2, 0.6, 0.2], [0.3, 0.3, 0.4]])
RATES = np.array([[-3.0, 2, 1], [1, -1.5, 0.5], [4, 0, -4]])
SIGMA = np.array([[1, 0.5, 0.5], [0.5, 2, 0.3], [0.5, 0.3, 1.5]])
MU, VOLATILITY = 0.5, 0.5  # of the geometric Brownian motion that the schemes solve


def normal() -> Distribution:
    return Distribution(stats.norm())


def uniform() -> Distribution:
    return Distribution(stats.uniform())


def walk(increments: Floats, start: float = 0) -> Floats:
    return start + np.cumsum(np.insert(increments, 0, 0, axis=1), axis=1)


def brownian(rng: Rng, n: int, times: Floats = GRID) -> Floats:
    return walk(rng.normal(size=(n, len(times) - 1)) * np.sqrt(np.diff(times)))


def markov(n: int, steps: int, start: float, step: Callable[[Floats], Array]) -> Floats:
    paths = [np.full(n, float(start))]
    for _ in range(steps):
        paths.append(step(paths[-1]))
    return np.transpose(paths)


def choose(rng: Rng, rows: Floats) -> Integers:
    """One index for each row of probabilities."""
    return np.asarray((rng.random((len(rows), 1)) >= rows.cumsum(axis=1)[:, :-1]).sum(axis=1))


def chain(rng: Rng, n: int, matrix: Array, steps: int = 50, start: int = 0) -> Integers:
    return markov(n, steps - 1, start, lambda x: choose(rng, matrix[x.astype(int)])).astype(
        np.int64
    )


def arrivals(rng: Rng, counts: Integers, horizon: float) -> list[Floats]:
    """Sorted uniform times, `counts[i]` of them on path i."""
    slots = np.arange(counts.max(initial=0)) < counts[:, None]
    times = np.sort(np.where(slots, rng.random(slots.shape) * horizon, np.inf))
    return [row[:count] for row, count in zip(times, counts, strict=True)]


def jumps(
    rng: Rng, n: int, rates: Floats, horizon: float, wait: Callable[[Any], Floats] | None = None
) -> list[tuple[Floats, Integers]]:
    """Jump paths from state 0, whose holding times are `wait(n)` over the state's rate."""
    leaving = np.maximum(-np.diag(rates), 1e-300)
    moves = (rates - np.diag(np.diag(rates))) / leaving[:, None]
    states, times = [np.zeros(n, np.int64)], [np.zeros(n)]
    while times[-1].min() < horizon:
        stay = (wait or rng.standard_exponential)(n) / leaving[states[-1]]
        times.append(np.minimum(times[-1] + stay, horizon))
        states.append(choose(rng, moves[states[-1]]))
    all_times, all_states = np.transpose(times), np.transpose(states)
    counts = (all_times < horizon).sum(axis=1)
    return [(t[1:k], x[:k]) for t, x, k in zip(all_times, all_states, counts, strict=True)]


def ornstein_uhlenbeck_law(s: float, t: float, x: Floats) -> Any:
    """For dX = −X dt + dW."""
    return stats.norm(x * np.exp(s - t), np.sqrt(-np.expm1(2 * (s - t)) / 2))


def gbm_exact(dw: Floats, h: float) -> Floats:
    return np.asarray(
        np.exp((MU - VOLATILITY**2 / 2) * h * dw.shape[1] + VOLATILITY * dw.sum(axis=1))
    )


def gbm_scheme(dw: Floats, h: float, milstein: float = 0, mu: float = MU) -> Floats:
    """Euler's scheme, plus `milstein` times Milstein's correction."""
    correction = milstein * VOLATILITY**2 / 2 * (dw**2 - h)
    return np.asarray(np.prod(1 + mu * h + VOLATILITY * dw + correction, axis=1))


def gbm_orders(**orders: Any) -> Callable[[], Convergence]:
    return lambda: Convergence(1, **{"exact": gbm_exact, **orders})


def bfloat16(x: Floats) -> Array:
    """Rounded to 8 bits, and marked as the bench marks what ml_dtypes or torch hand it."""
    fraction, exponent = np.frexp(x)
    rounded: Floats = np.ldexp(np.rint(fraction * 256), exponent - 8)
    return rounded.astype(np.float32).view(BFLOAT16)
