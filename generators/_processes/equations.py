"""The equations on which the schemes' orders are checked.

Each is chosen so that bias and noise are of like size over the bench's steps. With much more
noise the weak error could not be seen, and with much less the drift's error of order 1 would hide
the strong order 1/2.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.generators._claims import Convergence
from variatebench.generators._processes.schemes import euler
from variatebench.generators._registry import register
from variatebench.generators._types import Floats, Function


@dataclass(frozen=True)
class _Equation:
    drift: Function
    diffusion: Function | float
    start: float | tuple[float, ...]
    horizon: float
    solution: Function | None = None  # X(T) as a function of W(T)
    dim: int | None = None


def _geometric(drift: float, volatility: float, horizon: float) -> _Equation:
    growth = (drift - volatility**2 / 2) * horizon
    return _Equation(
        lambda t, x: drift * x,
        lambda t, x: volatility * x,
        start=1.0,
        horizon=horizon,
        solution=lambda w: np.exp(growth + volatility * w),
    )


def _coupled_drift(t: float, x: Floats) -> Floats:
    return np.stack([np.sin(x[:, 1]) - x[:, 0], (np.cos(t) - x[:, 1]) / 2], axis=1)


def _coupled_diffusion(t: float, x: Floats) -> Floats:
    """Its columns do not commute, so X(T) depends on the whole of both Brownian paths."""
    b = np.full((len(x), 2, 2), 0.2)
    b[:, 0, 0] = np.cos(x[:, 1])
    b[:, 1, 1] = np.sin(x[:, 0])
    return b


_GBM = _geometric(drift=0.7, volatility=0.7, horizon=1)
_CALM_GBM = _geometric(drift=0.5, volatility=0.1, horizon=2)
_COUPLED = _Equation(_coupled_drift, _coupled_diffusion, start=(3.0, 2.0), horizon=0.75, dim=2)
_ADDITIVE = _Equation(lambda t, x: t - x - np.tanh(x), 0.5, start=2.0, horizon=0.5)
_HYPERBOLIC = _Equation(
    lambda t, x: x / 2 + np.sqrt(1 + x * x),
    lambda t, x: np.sqrt(1 + x * x),
    start=0.0,
    horizon=0.25,
    solution=lambda w: np.sinh(0.25 + w),
)


def _register(scheme: Function, cases: dict[str, tuple[_Equation, Any, dict[str, Any]]]) -> None:
    """Register `scheme` on each labelled (equation, further arguments, orders)."""
    by_drift = {equation.drift: (equation, orders) for equation, _, orders in cases.values()}

    def claims(drift: Function, payoff: Function | None) -> Convergence:
        equation, orders = by_drift[drift]
        solution, f = equation.solution, payoff or np.asarray
        exact = None if solution is None else lambda dw, h: f(solution(dw.sum(axis=1)))
        return Convergence(equation.horizon, exact=exact, dim=equation.dim, **orders)

    params = {
        label: {"drift": e.drift, "diffusion": e.diffusion, "start": e.start, **arguments}
        for label, (e, arguments, _) in cases.items()
    }
    register(params=params, claims=claims)(scheme)


_register(
    euler,
    {
        "gbm": (_GBM, {}, {"strong": 0.5, "mean_square": 0.5, "weak": 1}),
        "two_dimensions": (_COUPLED, {}, {"strong": 0.5, "mean_square": 0.5, "weak": 1}),
        "additive_noise": (_ADDITIVE, {}, {"strong": 1, "weak": 1}),
    },
)
