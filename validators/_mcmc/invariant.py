"""The claim that a kernel keeps its target, and how the bench drives such a kernel."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.stream import Stream, call_sizes, draws_for
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.errors import OutputError, UsageError
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.types import Array, Floats, Function
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._mcmc.driven import DrivenStream
from variatebench.validators._mcmc.stationary import claim_on_draws
from variatebench.validators._wrappers.derived import Mapped

_PILOT = 4096  # starts that are drawn once, on a seed of their own, to learn what states are like
_NEVER_BY_CHANCE = 1e-12
_ULPS = 4  # a state that changes by less has only been rounded
_NUDGED = 8  # coordinates that are also tried one by one, since the others may be whole numbers


@dataclass(frozen=True, eq=False)
class Moves:
    """The states of independent chains: at the start, after one step, and after all steps."""

    start: Array
    first: Array
    end: Array


class Invariant(Claim):
    """A kernel `fn(rng, x)` that moves all the states `x` by one step, and keeps their law.

    `start` is the target: a scipy law, or `start(rng, n)` with exact draws of it. The states after
    `steps` steps must obey `claim`, which is by default that law. For a Bayesian model, draw rows
    (θ, y) from the prior and the likelihood, and let the kernel move θ.

    `reversible` also claims detailed balance. `log_density(x)` gives a value for each state, up to
    a constant, and is one more quantity that must not drift. With `group=w`, each w successive
    rows are one ensemble.
    """

    def __init__(
        self,
        start: Any,
        claim: object = None,
        *,
        steps: int = 10,
        reversible: bool = False,
        log_density: Function | None = None,
        group: int = 1,
    ) -> None:
        self._is_law = hasattr(start, "rvs") or hasattr(start, "sample")
        rule = "be a scipy law, or a function start(rng, n) with exact draws of the target"
        require(self._is_law or callable(start), "start", start, rule)
        has_density = log_density is None or callable(log_density)
        require(has_density, "log_density", log_density, "be a function of the states")
        require(isinstance(reversible, bool), "reversible", reversible, "be True or False")
        self.start, self.reversible, self.log_density = start, reversible, log_density
        self.claim = None if claim is None else claim_on_draws("claim", claim)
        if claim is None and self._is_law:
            self.claim = claim_on_draws("start", start)
        self.steps = integer("steps", steps, minimum=1)
        self.group = integer("group", group, minimum=1)

    def describe(self) -> str:
        target = self.claim.describe() if self.claim else "the law of its starts"
        return f"a {'reversible ' if self.reversible else ''}kernel that keeps {target}"

    def values_per_draw(self) -> float:
        return int(self.typical_states.shape[1])

    def open_stream(self, generator: Function, params: Mapping[str, Any], seed: int) -> Stream:
        return _KernelStream(self, generator, params, seed)

    @property
    def implied_claims(self) -> Sequence[Claim]:
        claims = (self.claim, *self.claim.implied_claims) if self.claim else ()
        return [Mapped(lambda moves: moves.end, claim, "end states") for claim in claims]

    def draw_starts(self, rng: np.random.Generator, n: int) -> Array:
        if hasattr(self.start, "rvs"):
            drawn = self.start.rvs(size=n, random_state=rng)
        else:
            drawn = self.start.sample(n, rng=rng) if self._is_law else self.start(rng, n)
        states = np.asarray(drawn)
        if states.dtype.kind not in "biuf" or states.shape[:1] != (n,) or not states.size:
            raise OutputError(
                f"start(rng, {n}) gave shape {states.shape} of dtype {states.dtype}; it must give "
                f"{n} states as an array of numbers, so number any labels"
            )
        if problem := not_finite(states):
            raise OutputError(f"among the draws of start, {problem}")
        return states

    @cached_property
    def typical_states(self) -> Floats:
        """Draws of the target as rows. They show first whether `start` is fit to judge by."""
        rng = np.random.default_rng(0)
        states = self.draw_starts(rng, -(-_PILOT // self.group) * self.group)
        rows = states.reshape(len(states), -1).astype(float)
        if not np.ptp(rows, axis=0).any():
            raise UsageError("start gives one point, but must give exact draws of the target")
        if self.claim and (problem := _contradiction(self.claim, states, rng)):
            raise UsageError(
                f"start does not draw from {self.claim.describe()}, so the kernel cannot be "
                f"judged: {problem}"
            )
        if self.log_density and not (self.log_densities(states) > -np.inf).all():
            raise UsageError("log_density is NaN or -inf at some draws of start")
        return rows

    def log_densities(self, states: Array) -> Floats:
        """A state that has none gets that of a point which rounds to it, if there is such."""
        values = self._evaluate(states)
        lost = np.flatnonzero(~(values > -np.inf))
        if lost.size and states.dtype.kind == "f":
            x = states[lost].astype(float)
            step = Resolution.of(states).error(x) * np.sign(states.mean(axis=0, dtype=float) - x)
            singly = np.eye(min(x[0].size, _NUDGED), x[0].size).reshape(-1, *x.shape[1:])
            for chosen in (1, -1, *singly, *-singly):
                values[lost] = np.fmax(values[lost], self._evaluate(x + chosen * step))
        return np.where(np.isnan(values), -np.inf, values)

    def _evaluate(self, states: Array) -> Floats:
        assert self.log_density
        with np.errstate(all="ignore"):
            values = np.array(self.log_density(states.copy()), dtype=float)
        if values.shape != (len(states),):
            raise OutputError(
                f"log_density gave shape {values.shape} for states of shape {states.shape}; it "
                "must give one number for each state"
            )
        return values

    def observe(self, values: Any, context: Context) -> Observation:
        """The details are the `Moves` as rows of doubles, and the log densities at both ends."""
        if not isinstance(values, Moves):
            raise OutputError("Invariant needs a kernel to call; for a chain, claim Stationary")
        if problem := not_finite(values.first) or not_finite(values.end):
            return Observation(impossible=f"After the kernel's steps, {problem}")
        start, densities = _rounded_like(values.start, values.end), None
        if self.log_density:
            densities = np.array([self.log_densities(x) for x in (start, values.end)])
            lost = np.flatnonzero(~(densities[1] > -np.inf) & (densities[0] > -np.inf))
            if lost.size:
                return Observation(
                    impossible=f"{lost.size:,} of {context.n:,} chains ended where the target has "
                    f"no density; the first at {values.end[lost[0]]}"
                )
        start = start.reshape(context.n, -1).astype(float)
        later = (_unless_rounded(x, start) for x in (values.first, values.end))
        return Observation(details=(Moves(start, *later), densities))


def _contradiction(claim: Claim, states: Array, rng: np.random.Generator) -> str:
    """What is plainly wrong with `states` as draws that obey `claim`."""
    seen = claim.tested_claim.observe(claim.select_output(states), Context(len(states), rng))
    if seen.impossible or seen.uniforms is None:
        return seen.impossible
    distance = stats.kstest(seen.uniforms, "uniform").statistic
    p = stats.kstwobign.sf((distance - seen.slack) * np.sqrt(len(seen.uniforms)))
    return f"the CDF of its draws is off by {distance:.2g}" if p < _NEVER_BY_CHANCE else ""


def _forbidden(claim: Invariant, states: Array) -> bool:
    """Whether some state is impossible. A later step would often lead it back unseen."""
    if not_finite(states):
        return True
    if claim.log_density and (claim.log_densities(states) == -np.inf).any():
        return True
    if claim.claim is None:
        return False
    if law := claim.claim.scalar_law:  # a few values speak for all, and save the CDF of the rest
        states = np.array([states.min(), states.max()]) if law.continuous else np.unique(states)
    context = Context(len(states), np.random.default_rng(0))
    seen = claim.claim.tested_claim.observe(claim.claim.select_output(states), context)
    return bool(seen.impossible)


def _rounded_like(start: Array, end: Array) -> Array:
    """Near a pole, rounding changes a law. Starts and ends are comparable if both have had it."""
    if start.dtype.kind == end.dtype.kind == "f" and np.abs(start).max() < np.finfo(end.dtype).max:
        return start.astype(end.dtype)
    return start


def _unless_rounded(states: Array, start: Floats) -> Floats:
    """`states` as rows. A kernel in single precision rounds even what it leaves alone."""
    rows = states.reshape(start.shape).astype(float)
    if states.dtype.kind != "f":
        return rows
    rounded = np.abs(rows - start) <= _ULPS * float(np.finfo(states.dtype).eps) * np.abs(start)
    return np.where(rounded, start, rows)


class _KernelStream(DrivenStream):
    """A draw is the end state of a chain that the bench has started on the target."""

    def __init__(
        self, claim: Invariant, kernel: Function, params: Mapping[str, Any], seed: int
    ) -> None:
        super().__init__(kernel, params, seed)
        self._claim = claim

    def _step(self, states: Array) -> Array:
        return real_array(self.call(states), states.shape)

    def _move(self, n: int) -> Moves:
        """At least `n` chains, in whole ensembles. They end at the first impossible state."""
        group = self._claim.group
        start = self._claim.draw_starts(self.inputs, max(-(-n // group) * group, 2))
        end = self._step(start.copy())  # the kernel may write to what it is given
        first = end.copy()
        for _ in range(self._claim.steps - 1):
            if _forbidden(self._claim, end):
                break
            end = self._step(end if end.flags.writeable else end.copy())
        return Moves(start, first, end)

    def draw(self, n: int) -> Any:
        return self._move(n).end[:n]

    def batches(self, values: int, values_per_draw: float) -> Iterator[tuple[int, Any]]:
        for n in call_sizes(draws_for(values, values_per_draw), values_per_draw):
            moves = self._move(n)
            yield len(moves.end), moves
