"""The claim that paths follow a Markov jump process."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from variatebench.validators._chains.markov_chain import Moves, StateClaim, move_residuals
from variatebench.validators._core.claim import Context, Observation
from variatebench.validators._data.arguments import positive, rate_matrix
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import sequence
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._events.events import Events, flatten, gap_uniforms
from variatebench.validators._laws.resolution import Resolution

_SNAPSHOTS = 8


@dataclass(frozen=True, eq=False)
class Jumps(Moves):
    events: Events
    stays: Floats  # the time spent in each of `states`; a path's last stay ends at the horizon
    snapshots: Integers  # each path's state at evenly spaced times from 0 to the horizon


class JumpProcess(StateClaim):
    """`n` pairs (jump times, states) on [0, horizon]; `rates` is the Q matrix.

    `states` begins with the state at time 0, so it is one longer than the jump times, unless
    those begin with 0 too. `initial`, if given, is the law of that state, or the state itself.
    """

    def __init__(self, rates: Any, horizon: float, *, initial: Any = None) -> None:
        self.rates = rate_matrix("rates", rates)
        self.horizon = positive("horizon", horizon)
        jumps = self.rates - np.diag(np.diag(self.rates))
        self.exit_rates = jumps.sum(axis=1)
        super().__init__(
            jumps / np.where(self.exit_rates > 0, self.exit_rates, 1)[:, None], initial
        )

    def describe(self) -> str:
        return f"jump process on {len(self.rates)} states up to {self.horizon:g}"

    def name_column(self, column: int) -> str:
        return f"the state at t = {self.horizon * (column + 1) / _SNAPSHOTS:.4g}"

    def matrix_after(self, time: float) -> Floats:
        """exp(Qt), without the zeros and negative entries that are due to rounding."""
        matrix = np.maximum(linalg.expm(self.rates * time), 1e-15)
        return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))

    @cached_property
    def _between_snapshots(self) -> Floats:
        return self.matrix_after(self.horizon / _SNAPSHOTS)

    def observe(self, values: Any, context: Context) -> Observation:
        pairs = [_pair(path) for path in sequence(values, context.n, "pairs (times, states)")]
        flat, counts = flatten([times for times, _ in pairs], "jump times")
        states, lengths = flatten([states for _, states in pairs], "states")
        events = Events.of(flat, counts, Resolution.of(flat, context.rounding, least=24))
        if impossible := self._not_states(states) or events.impossible(self.horizon):
            return Observation(impossible=impossible)
        jumps = self._jumps(events, states.astype(np.int64), lengths)
        left = np.flatnonzero(~jumps.is_first) - 1
        waits = gap_uniforms(np.cumsum(jumps.stays * self.exit_rates[jumps.states])[left])
        origins, targets = jumps.states[left], jumps.states[left + 1]
        choices, _ = move_residuals(self.move_matrix, origins, targets, context.noise)
        before, after = jumps.snapshots[:, :-1], jumps.snapshots[:, 1:]
        table, _ = move_residuals(self._between_snapshots, before, after, context.noise)
        error = float(events.resolution.error(np.float64(self.horizon)))
        blur = 2 * self.exit_rates.max() * error + 1e-10
        return Observation(
            values,
            uniforms=np.column_stack([waits, choices]).ravel(),
            table=table,
            slack=blur,
            blur=blur,
            keys=events.keys,
            surprise=events.surprise(error * max(self.exit_rates.max(), 1 / self.horizon)),
            details=jumps,
        )

    def _jumps(self, events: Events, states: Integers, lengths: Integers) -> Jumps:
        is_first = np.zeros(len(states), bool)
        is_first[np.cumsum(lengths) - lengths] = True
        entered, ended = np.zeros(len(states)), np.full(len(states), self.horizon)
        entered[~is_first] = ended[:-1][~is_first[1:]] = events.times
        slot = np.minimum(events.times / self.horizon * _SNAPSHOTS, _SNAPSHOTS - 1).astype(np.int64)
        made = np.bincount(
            events.path * (_SNAPSHOTS + 1) + slot + 1, minlength=len(lengths) * (_SNAPSHOTS + 1)
        ).reshape(len(lengths), -1)
        snapshots = states[np.flatnonzero(is_first)[:, None] + made.cumsum(axis=1)]
        return Jumps(states, is_first, events, ended - entered, snapshots)


def _pair(path: Any) -> tuple[Any, Any]:
    try:
        times, states = path
        extra = len(states) - len(times)
    except (TypeError, ValueError):
        raise OutputError("each path must be a pair of arrays (jump times, states)") from None
    if extra == 1:
        return times, states
    if extra == 0 and len(times) and times[0] == 0:
        return times[1:], states
    raise OutputError(
        f"a path has {len(times)} jump times and {len(states)} states; the states must begin "
        "with the one at time 0, and so be one more"
    )
