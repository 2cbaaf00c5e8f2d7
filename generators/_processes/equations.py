"""The equations on which the schemes' orders are checked.

Each is chosen so that bias and noise are of like size over the bench's steps. With much more
noise the weak error could not be seen, and with much less the drift's error of order 1 would hide
the strong order 1/2.

Each solution is a function of t and W(t), from which Itô's formula gives the coefficients. So a
wrong limit shows, such as that of a scheme which freezes time or transposes a matrix.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variatebench.generators._processes.grids import end_point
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
    solution: Function  # X(T) as a function of W(T)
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


def _sheared(noise: ArrayLike, horizon: float) -> tuple[_Equation, Function]:
    """X = M(t) Y, where dY_i = Y_i (noise dW)_i, and M(t) = [[1, 1 + t], [0, 1]] mixes the two.

    `noise` is a matrix, or a vector for one Brownian motion. The Jacobian is for the latter.
    """
    b = np.asarray(noise, dtype=float)
    rows = b.reshape(2, -1)

    def mix(t: float) -> Floats:
        return np.array([[1, 1 + t], [0, 1]])

    def unmixed(t: float, x: Floats) -> Floats:
        return np.asarray(x @ [[1, 0], [-1 - t, 1]])

    def diffusion(t: float, x: Floats) -> Floats:
        columns = np.einsum("ik,kj->kij", mix(t), rows).reshape(2, -1)
        return np.asarray(unmixed(t, x) @ columns).reshape(len(x), *b.shape)

    def solution(w: Floats) -> Floats:
        logs = w.reshape(len(w), -1) @ rows.T - (rows**2).sum(axis=1) * horizon / 2
        return np.asarray(np.exp(logs) @ mix(horizon).T)

    def jacobian(t: float, x: Floats) -> Floats:
        return np.asarray(mix(t) @ np.diag(b) @ np.linalg.inv(mix(t)))

    dim = 2 if b.ndim == 2 else None
    equation = _Equation(
        lambda t, x: x[:, ::-1] * [1, 0], diffusion, (2.0, 1.0), horizon, solution, dim
    )
    return equation, jacobian


def _fading(start: float | tuple[float, ...], noise: float) -> _Equation:
    """X = (start + noise W) / (1 + t), whose noise is additive."""
    return _Equation(
        lambda t, x: -x / (1 + t),
        lambda t, x: noise / (1 + t),
        start,
        horizon=1,
        solution=lambda w: np.add.outer(noise * w, start) / 2,
    )


_GBM = _geometric(drift=0.4, volatility=0.5, horizon=1)
_CALM_GBM = _geometric(drift=0.3, volatility=0.1, horizon=2)
_TWO_NOISES, _ = _sheared([[0.5, -0.4], [0.1, 0.45]], horizon=0.75)
_ONE_NOISE, _JACOBIAN = _sheared([0.6, -0.3], horizon=0.5)
_HYPERBOLIC = _Equation(  # X = sinh((1 + t) W)
    lambda t, x: np.arcsinh(x) * np.sqrt(1 + x * x) / (1 + t) + (1 + t) ** 2 * x / 2,
    lambda t, x: (1 + t) * np.sqrt(1 + x * x),
    start=0.0,
    horizon=0.25,
    solution=lambda w: np.sinh(1.25 * w),
)


def _register(scheme: Function, cases: dict[str, tuple[_Equation, Any, dict[str, Any]]]) -> None:
    """Register `scheme` on each labelled (equation, further arguments, orders)."""

    def claims(
        drift: Any, diffusion: Any, start: Any, payoff: Function | None, path: bool = False
    ) -> Convergence:
        matches = [
            (e, orders)
            for e, _, orders in cases.values()
            if e.drift is drift and e.diffusion is diffusion and np.array_equal(e.start, start)
        ]
        require_theory(matches, "this equation, whose orders and horizon it cannot know")
        equation, orders = matches[0]

        def exact(dw: Floats, h: float) -> Any:
            end = equation.solution(dw.sum(axis=1))
            return (payoff or np.asarray)(end[:, None] if path else end)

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
        "two_noises": (_TWO_NOISES, {}, {"strong": 0.5, "mean_square": 0.5, "weak": 1}),
        "fading,whole_path": (
            _fading((2.0, -1.0), 0.5),
            {"path": True, "payoff": end_point},
            {"strong": 1, "weak": 1},
        ),
    },
)
_register(
    milstein,
    {
        "gbm": (_GBM, {"derivative": 0.5}, {"strong": 1, "mean_square": 1}),
        "sinh_in_time,no_derivative": (_HYPERBOLIC, {}, {"strong": 1}),
        "system": (_ONE_NOISE, {"derivative": _JACOBIAN}, {"strong": 1}),
    },
)
_register(
    three_point_euler,
    {
        "gbm,square": (_CALM_GBM, {"payoff": np.square}, {"weak": 1}),
        "fading": (_fading(2.0, 1), {}, {"weak": 1}),
    },
)
_register(
    richardson,
    {
        "gbm": (_CALM_GBM, {}, {"weak": 2}),
        "fading,square": (_fading(5.0, 1), {"payoff": np.square}, {"weak": 2}),
    },
)
