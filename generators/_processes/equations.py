"""The equations on which the schemes' orders are checked.

Each is chosen so that bias and noise are of like size over the bench's steps. With much more
noise the weak error could not be seen, and with much less the drift's error of order 1 would hide
the strong order 1/2.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.generators._processes.laws import require_theory
from variatebench.generators._processes.schemes import (
    euler,
    milstein,
    richardson,
    three_point_euler,
)
from variatebench.generators._registry import register
from variatebench.validators import Convergence
from variatebench.validators._data.types import Floats, Function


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
    return np.asarray(x @ [[-1, -0.3], [0.5, -0.5]] + t)


def _coupled_diffusion(t: float, x: Floats) -> Floats:
    """Its columns do not commute, so X(T) depends on the whole of both Brownian paths."""
    return np.asarray(x @ [[0.1, 0, 0, 0.5], [0.5, 0.2, -0.2, 0]]).reshape(-1, 2, 2)


_GBM = _geometric(drift=0.4, volatility=0.5, horizon=1)
_CALM_GBM = _geometric(drift=0.3, volatility=0.1, horizon=2)
_COUPLED = _Equation(_coupled_drift, _coupled_diffusion, start=(3.0, 2.0), horizon=0.75, dim=2)
_ADDITIVE = _Equation(lambda t, x: t - x - np.tanh(x), 0.5, start=2.0, horizon=0.5)
_REVERTING = _Equation(lambda t, x: 1 - x, 0.3, start=5.0, horizon=0.75)
_HYPERBOLIC = _Equation(
    lambda t, x: x / 2 + np.sqrt(1 + x * x),
    lambda t, x: np.sqrt(1 + x * x),
    start=0.0,
    horizon=0.25,
    solution=lambda w: np.sinh(0.25 + w),
)


def _register(scheme: Function, cases: dict[str, tuple[_Equation, Any, dict[str, Any]]]) -> None:
    """Register `scheme` on each labelled (equation, further arguments, orders)."""

    def claims(drift: Any, diffusion: Any, start: Any, payoff: Function | None) -> Convergence:
        matches = [
            (e, orders)
            for e, _, orders in cases.values()
            if e.drift is drift and e.diffusion is diffusion and np.array_equal(e.start, start)
        ]
        require_theory(matches, "this equation, whose orders and horizon it cannot know")
        equation, orders = matches[0]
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
_register(
    milstein,
    {
        "gbm": (_GBM, {"derivative": 0.5}, {"strong": 1, "mean_square": 1}),
        "sinh,no_derivative": (_HYPERBOLIC, {}, {"strong": 1}),
    },
)
_register(
    three_point_euler,
    {
        "gbm,square": (_CALM_GBM, {"payoff": np.square}, {"weak": 1}),
        "reverting": (_REVERTING, {}, {"weak": 1}),
    },
)
_register(
    richardson,
    {
        "gbm": (_CALM_GBM, {}, {"weak": 2}),
        "reverting,square": (_REVERTING, {"payoff": np.square}, {"weak": 2}),
    },
)
