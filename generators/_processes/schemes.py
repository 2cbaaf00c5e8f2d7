"""Schemes for the Itô equation dX = drift(t, X) dt + diffusion(t, X) dW.

Each takes the Brownian increments `dw` and the step `h`, one number or one for each step. The
coefficients are constants, or functions of the time and the states of all paths:

    dw                  start   x            diffusion
    (paths, steps)      number  (paths,)     (paths,)
    (paths, steps)      (d,)    (paths, d)   (paths, d): one noise drives all coordinates
    (paths, steps, m)   (d,)    (paths, d)   (paths, d, m), or (d, m) if the same for all paths

A `start` with the shape of x gives each path its own. With as many paths as entries, a vector could
also mean a system; it does unless both coefficients act on each number by itself.

Orders and their conditions: Kloeden and Platen, "Numerical Solution of Stochastic Differential
Equations", chapters 10, 14 and 15.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from variatebench.generators._processes.coefficients import shaped
from variatebench.validators import UsageError
from variatebench.validators._data.arguments import array, finite, positive, require
from variatebench.validators._data.types import Floats, Function

Coefficient = ArrayLike | Callable[[float, Floats], Any]
Payoff = Callable[[Floats], Any]
Step = Callable[[float, Floats, float, Floats], Floats]

_TILE = 32, 512  # steps and paths that are transposed at a time, within the cache


def euler(
    dw: ArrayLike,
    h: ArrayLike,
    drift: Coefficient,
    diffusion: Coefficient,
    start: ArrayLike,
    *,
    payoff: Payoff | None = None,
    path: bool = False,
) -> Floats:
    """Euler–Maruyama scheme, scalar or in several dimensions.

    Returns X(T), `(paths,)` or `(paths, d)`; with `path`, every state from the start on, along
    axis 1; with `payoff`, that function of the result. Strong order 1/2 (1 for additive noise),
    weak order 1.
    """
    problem = _Problem.checked(dw, h, drift, diffusion, start)
    return problem.solve(problem.euler_step, payoff, path)


def milstein(
    dw: ArrayLike,
    h: ArrayLike,
    drift: Coefficient,
    diffusion: Coefficient,
    start: ArrayLike,
    *,
    derivative: Coefficient | None = None,
    payoff: Payoff | None = None,
    path: bool = False,
) -> Floats:
    """Milstein scheme: Euler's step plus b b′ (ΔW² − h) / 2.

    Strong order 1, for equations with one Brownian motion. `derivative` is that of the diffusion
    in x, a Jacobian `(paths, d, d)` for a vector. Without it, b b′ is a central difference.
    """
    problem = _Problem.checked(dw, h, drift, diffusion, start)
    if problem.dw.ndim == 3:
        raise UsageError(
            f"milstein needs one Brownian motion, dw of shape (paths, steps), not "
            f"{problem.dw.shape}: the increments of several do not determine their Lévy areas"
        )
    slope = None if derivative is None else _coefficient("derivative", derivative)

    def along_itself(t: float, x: Floats, b: Floats, h: float) -> Floats:
        if slope is None:
            shift = 1e-4 * h**0.5
            with np.errstate(invalid="ignore"):
                above, below = (problem.diffusion(t, x + s * b) for s in (shift, -shift))
            slopes = np.asarray((np.asarray(above) - below) / (2 * shift))
            if np.isnan(slopes).any():  # a shift left the domain, as that of √x ends at 0
                room = 1e-4 * np.abs(x) / np.maximum(np.abs(b), np.finfo(float).tiny)
                room = room if x.ndim == 1 else room.min(axis=1, keepdims=True)
                shifts = np.clip(room, np.finfo(float).tiny, shift)
                above, below = (problem.diffusion(t, x + s * b) for s in (shifts, -shifts))
                slopes = np.where(np.isnan(slopes), (above - below) / (2 * shifts), slopes)
            return slopes
        if x.ndim == 1:
            return _fitted("derivative", slope(t, x), x.shape) * b
        return _product(_fitted("derivative", slope(t, x), (*x.shape, x.shape[1])), b)

    def step(t: float, x: Floats, h: float, dw: Floats) -> Floats:
        a = _fitted("drift", problem.drift(t, x), x.shape)
        b = _fitted("diffusion", problem.diffusion(t, x), x.shape)
        dw = dw if x.ndim == 1 else dw[:, None]
        return x + a * h + b * dw + along_itself(t, x, b, h) * ((dw * dw - h) / 2)

    return problem.solve(step, payoff, path)


def three_point_euler(
    dw: ArrayLike,
    h: ArrayLike,
    drift: Coefficient,
    diffusion: Coefficient,
    start: ArrayLike,
    *,
    payoff: Payoff | None = None,
    path: bool = False,
) -> Floats:
    """Euler scheme on increments ±√(3h), each with probability 1/6, or else 0.

    Weak order 1, and no strong order. The outer sixths of each Brownian increment's law become
    ±√(3h) and the rest 0, so increments that already have the three-point law stay as they are.
    """
    problem = _Problem.checked(dw, h, drift, diffusion, start)
    sextile = special.ndtri(5 / 6)

    def step(t: float, x: Floats, h: float, dw: Floats) -> Floats:
        outer = np.abs(dw) > sextile * h**0.5
        return problem.euler_step(t, x, h, outer * np.copysign((3 * h) ** 0.5, dw))

    return problem.solve(step, payoff, path)


def richardson(
    dw: ArrayLike,
    h: ArrayLike,
    drift: Coefficient,
    diffusion: Coefficient,
    start: ArrayLike,
    *,
    payoff: Payoff | None = None,
) -> Floats:
    """Extrapolated Euler scheme: 2 f(X_h) − f(X_2h) on shared increments.

    The mean of the result estimates E payoff(X(T)) with weak order 2. The coarse path joins the
    steps in pairs, so their number must be even and the two of each pair equal.
    """
    fine = _Problem.checked(dw, h, drift, diffusion, start)
    require(fine.h.size % 2 == 0, "the number of steps", fine.h.size, "be even")
    first, second = fine.h[::2], fine.h[1::2]
    require(np.allclose(first, second, rtol=1e-6, atol=0), "h", h, "come in equal pairs")
    joined = fine.dw[:, ::2] + fine.dw[:, 1::2]
    coarse = euler(joined, first + second, drift, diffusion, start, payoff=payoff)
    return 2 * fine.solve(fine.euler_step, payoff, path=False) - coarse


@dataclass(frozen=True)
class _Problem:
    """An equation together with the increments that drive it."""

    dw: Floats
    h: Floats
    drift: Function
    diffusion: Function
    start: Floats  # of every path

    @classmethod
    def checked(cls, dw: Any, h: Any, drift: Any, diffusion: Any, start: Any) -> "_Problem":
        rule = "be Brownian increments of shape (paths, steps) or (paths, steps, m)"
        try:
            dw = np.asarray(dw, dtype=float)
        except (TypeError, ValueError):
            require(False, "dw", dw, rule)
        if dw.ndim not in (2, 3):
            raise UsageError(f"dw must {rule}, but has shape {dw.shape}")
        steps = dw.shape[1]
        sizes = np.full(steps, positive("h", h)) if np.ndim(h) == 0 else array("h", h, 1)
        holds = sizes.size == steps and (sizes > 0).all()
        require(holds, "h", h, f"be one positive step, or {steps} of them as in dw")
        coefficients = _coefficient("drift", drift), _coefficient("diffusion", diffusion)
        ndim = min(np.ndim(start), 2)
        rule = "be a vector if dw has three axes"
        require(dw.ndim == 2 or ndim, "start", start, rule)
        if ndim == 2:
            rule = f"be ({len(dw)}, d), a row for each path"
            require(len(start) == len(dw), "the shape of start", np.shape(start), rule)
        if ndim and not len(start) and not len(dw):
            return cls(dw, sizes, *coefficients, np.empty(np.shape(start)))
        x = array("start", start, ndim) if ndim else np.asarray(finite("start", start))
        per_path = ndim == 2 or (
            dw.ndim == 2
            and x.size == len(dw) > 1
            and all(_elementwise(f, sizes.sum() / 3, x) for f in coefficients)
        )
        return cls(dw, sizes, *coefficients, x if per_path else np.full((len(dw), *x.shape), x))

    def euler_step(self, t: float, x: Floats, h: float, dw: Floats) -> Floats:
        if dw.ndim == 2:
            b = _fitted("diffusion", self.diffusion(t, x), (*x.shape, dw.shape[1]))
            moved = _product(b, dw)
        else:
            b = _fitted("diffusion", self.diffusion(t, x), x.shape)
            moved = b * (dw if x.ndim == 1 else dw[:, None])
        moved += _fitted("drift", self.drift(t, x), x.shape) * h
        moved += x
        return moved

    def solve(self, step: Step, payoff: Payoff | None, path: bool) -> Floats:
        require(payoff is None or callable(payoff), "payoff", payoff, "be a function")
        x = self.start
        visited = [x]
        times = np.cumsum(self.h) - self.h
        for t, h, dw in zip(times.tolist(), self.h.tolist(), _by_step(self.dw), strict=True):
            x = step(t, x, h, dw)
            if path:
                visited.append(x)
        result = np.stack(visited, axis=1) if path else x
        return result if payoff is None else np.asarray(payoff(result), dtype=float)


def _coefficient(name: str, value: Coefficient) -> Function:
    if callable(value):
        return value
    ndim = min(np.ndim(value), 2)
    constant = array(name, value, ndim) if ndim else finite(name, value)
    return lambda t, x: constant


def _elementwise(coefficient: Function, t: float, x: Floats) -> bool:
    """Whether it gives a number what it gives that number among others, as no system does."""
    x = x + 1e-3 * (1 + np.abs(x)) * np.linspace(0, 1, x.size)  # equal starts would hide a mixing
    try:
        with np.errstate(all="ignore"):
            together = np.broadcast_to(coefficient(t, x), x.shape)[[0, -1]]
            alone = [np.broadcast_to(coefficient(t, x[[i]]), 1)[0] for i in (0, -1)]
    except (IndexError, TypeError, ValueError):
        return False
    return np.allclose(together, alone, rtol=1e-12, atol=0, equal_nan=True)


def _fitted(name: str, value: Any, shape: tuple[int, ...]) -> Floats:
    """A coefficient's value for all paths. A matrix must be spelled out, never broadcast."""
    if isinstance(value, np.ndarray) and value.shape == shape:
        return value
    if len(shape) == 3 and np.shape(value)[-2:] != shape[1:]:
        raise UsageError(
            f"{name} must be a matrix of shape {shape[1:]}, or {shape} for all paths, "
            f"but has shape {np.shape(value)}"
        )
    return shaped(name, value, shape)


def _product(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))


def _by_step(dw: Floats) -> Iterator[Floats]:
    """Each step's increments in adjacent memory; a column of `dw` would miss the cache."""
    paths, steps, *noises = dw.shape
    width, height = _TILE
    buffer = np.empty((min(width, steps), paths, *noises))
    for j in range(0, steps, width):
        block = buffer[: steps - j]
        for i in range(0, paths, height):
            block[:, i : i + height] = dw[i : i + height, j : j + width].swapaxes(0, 1)
        yield from block
