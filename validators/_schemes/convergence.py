"""The claim that an SDE scheme converges, and how the bench drives such a scheme."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.stream import Stream
from variatebench.validators._data.arguments import integer, positive, require
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.types import Floats, Function

# Brownian increments held at a time: more where it takes that to keep a scheme's loop vectorised.
_BATCH, _LARGEST_BATCH, _ENOUGH_PATHS = 1 << 19, 1 << 23, 1024
MIN_PATHS = 100
_MAX_NOISES = 4  # of more Brownian motions, only these are crossed
_LAST_REFINEMENT = 3  # then a scheme that does not settle is tried on an instant
_INSTANT = 1e-24  # of the horizon
_PLAIN_STEPS = 64  # of a path that is drawn for its own sake, as by `variatebench sample`


@dataclass(frozen=True)
class Ladder:
    """Step counts that share Brownian paths, which are drawn with `finest` steps.

    `exact` sees the finest grid, so that a solution which needs the whole path is still far
    more accurate than the scheme. One path uses up `price` values of `-n`.
    """

    steps: tuple[int, ...]
    finest: int
    price: int
    pathwise: bool

    @staticmethod
    def of(name: str, refinement: int) -> "Ladder":
        # Strong errors show on few paths but bend until steps are small; weak errors need many
        # paths, and drown in noise at small steps.
        first, finest, price = (8, 1024, 200) if name == "strong" else (2, 128, 10)
        steps = tuple(first * refinement * 2**level for level in range(6))
        return Ladder(steps, finest * refinement, price, name == "strong")


@dataclass(frozen=True, eq=False)
class Levels:
    """X(T) and what it is compared with, both `(levels, paths, components)`."""

    step_sizes: Floats
    values: Floats
    targets: Floats
    ends: Floats  # W(T)/√T, `(paths, dim)`
    outline: Floats  # W's increments over a few equal parts of the horizon, `(paths, parts, dim)`
    variations: Floats  # Σdw²/h at each level and the next finer one, `(levels + 1, paths, dim)`
    steps: tuple[int, ...]  # for `variations`
    overflowed: bool  # on some path, at some level: the mark of steps that are not stable
    crossings: (
        Floats  # Σ first·second of each step's halves, at variance 1: `(levels, paths, dim, dim)`
    )
    refinements: int  # made by the bench
    inexact: float  # how far `exact` moves when it sees half as many steps
    drift: float  # how far steps of no size move the result; 0 if they do not, or it was not tried


class Convergence(Claim):
    """A scheme `fn(dw, h)` that returns X(T), and converges with at least these orders.

    `dw` holds Brownian increments, `(paths, steps)` or `(paths, steps, dim)`. `exact(dw, h)` is
    the true X(T) on those paths; without it, successive step sizes are compared. `refinement`
    divides every step size, for an equation that is stiff or has a long horizon; where that is
    not enough, the bench divides them by up to 64 more.
    """

    def __init__(
        self,
        horizon: float,
        *,
        strong: float | None = None,
        weak: float | None = None,
        exact: Function | None = None,
        dim: int | None = None,
        mean_square: float | None = None,
        refinement: int = 1,
    ) -> None:
        self.horizon = positive("horizon", horizon)
        self.strong = None if strong is None else positive("strong", strong)
        self.weak = None if weak is None else positive("weak", weak)
        self.mean_square = None if mean_square is None else positive("mean_square", mean_square)
        require(strong or weak or mean_square, "strong, weak or mean_square", None, "be given")
        require(exact is None or callable(exact), "exact", exact, "be a function exact(dw, h)")
        self.exact = exact
        self.dim = None if dim is None else integer("dim", dim, minimum=1)
        self.refinement = integer("refinement", refinement, minimum=1)
        self._refinements = 0

    def describe(self) -> str:
        orders = {"strong": self.strong, "mean-square": self.mean_square, "weak": self.weak}
        return ", ".join(f"{name} order {order:g}" for name, order in orders.items() if order)

    def refined(self) -> "Convergence":
        """Four times the steps, on half the paths."""
        finer = copy.copy(self)
        finer.refinement, finer._refinements = 4 * self.refinement, self._refinements + 1
        return finer

    def values_per_draw(self) -> float:
        return _PLAIN_STEPS * self.refinement

    def open_stream(self, generator: Function, params: Mapping[str, Any], seed: int) -> Stream:
        return _SchemeStream(self, generator, params, seed, self._refinements)

    def observe(self, values: Any, context: Context) -> Observation:
        """`values` is one of the stream's batches. Steps that blow up are too coarse, not wrong."""
        _, levels = values
        if levels.overflowed:
            return Observation(details=values)
        problem = not_finite(levels.values[-1]) or not_finite(levels.targets[-1])
        where = f" at the step size {levels.step_sizes[-1]:.3g}"
        return Observation(impossible=problem and problem + where, details=values)


class _SchemeStream(Stream):
    """A draw is X(T) on a Brownian path that the bench supplies."""

    def __init__(
        self,
        claim: Convergence,
        scheme: Function,
        params: Mapping[str, Any],
        seed: int,
        refinements: int,
    ) -> None:
        super().__init__(scheme, params, seed)
        self._claim, self._refinements = claim, refinements
        self._paths = np.random.default_rng(seed)  # not `rng`, whose use counts as the generator's

    def _increments(self, paths: int, steps: int) -> Floats:
        dw = self._paths.standard_normal(
            (paths, steps, *([self._claim.dim] if self._claim.dim else []))
        )
        dw *= np.sqrt(self._claim.horizon / steps)
        return dw

    def draw(self, n: int) -> Any:
        steps = _PLAIN_STEPS * self._claim.refinement
        with np.errstate(all="ignore"):
            return self.generator(self._increments(n, steps), self._claim.horizon / steps)

    def batches(self, values: int, values_per_draw: float) -> Iterator[tuple[int, Any]]:
        """Run the scheme on shared paths, on each ladder that the claim needs."""
        claim = self._claim
        for name, order in ("strong", claim.strong or claim.mean_square), ("weak", claim.weak):
            ladder = Ladder.of(name, claim.refinement)
            paths = max(values // ladder.price, 2) if order else 0
            paths = max(paths >> self._refinements, min(paths, MIN_PATHS))
            size = ladder.finest * (claim.dim or 1)
            batch = max(_BATCH // size, min(_ENOUGH_PATHS, _LARGEST_BATCH // size), 2)
            for done in range(0, paths, batch):
                dw = self._increments(min(batch, paths - done), ladder.finest)
                yield len(dw), (name, self._descend(ladder, dw))

    @np.errstate(all="ignore")
    def _drift(self) -> float:
        """However stiff the equation, a scheme stays at its start while next to no time passes."""
        dw, h = self._increments(16, 16) * _INSTANT**0.5, self._claim.horizon / 16 * _INSTANT
        short, long = (real_array(self.generator(dw[:, :k].copy(), h)) for k in (8, 16))
        # On every path, since a payoff with a jump at the start moves on some.
        moved = np.abs(long - short).reshape(len(dw), -1).max(axis=1)
        return (
            float(moved.mean())
            if moved.min() > _INSTANT**0.25 * (1 + np.abs(short).mean())
            else 0.0
        )

    def _descend(self, ladder: Ladder, dw: Floats) -> Levels:
        overflows: list[str] = []

        def solve(function: Function, dw: Floats) -> Floats:
            with np.errstate(
                all="ignore", over="call", call=lambda kind, _: overflows.append(kind)
            ):
                result = function(dw.copy(), self._claim.horizon / dw.shape[1])
            result = real_array(result, (len(dw),), (len(dw), None))
            return result.astype(float).reshape(len(dw), -1)

        horizon, exact = self._claim.horizon, self._claim.exact
        truth, inexact = None, 0.0
        if exact:
            truth, few = solve(exact, dw), dw[:MIN_PATHS]
            inexact = np.abs(truth[:MIN_PATHS] - solve(exact, few[:, ::2] + few[:, 1::2])).mean()
        steps = (*ladder.steps, 2 * ladder.steps[-1])
        solutions, variations, crossings = [], [], []
        for count in reversed(steps):
            while dw.shape[1] > count:
                dw = dw[:, ::2] + dw[:, 1::2]
            noise = dw.reshape(len(dw), count, -1)
            variations.append(np.einsum("ijk,ijk->ik", noise, noise) * count / horizon)
            if ladder.pathwise and count > steps[0]:
                first, second = noise[:, ::2, :_MAX_NOISES], noise[:, 1::2, :_MAX_NOISES]
                crossings.append(first.swapaxes(1, 2) @ second * np.sqrt(2 * count) / horizon)
            if truth is None or count in ladder.steps:
                solutions.append(solve(self.generator, dw))
        values = np.array(solutions[::-1])
        if truth is not None:
            real_array(values[0], truth.shape)
        return Levels(
            step_sizes=horizon / np.array(ladder.steps),
            values=values[: len(ladder.steps)],
            targets=values[1:] if truth is None else np.broadcast_to(truth, values.shape),
            ends=noise.sum(axis=1) / np.sqrt(horizon),
            outline=noise.reshape(len(noise), -1, self._claim.refinement, noise.shape[2]).sum(
                axis=2
            ),
            variations=np.array(variations[::-1]),
            steps=steps,
            overflowed=bool(overflows) or bool(np.isinf(values).any()),
            crossings=np.array(crossings[::-1]),
            refinements=self._refinements,
            inexact=float(np.nan_to_num(inexact)),
            drift=self._drift() if self._refinements >= _LAST_REFINEMENT else 0.0,
        )
