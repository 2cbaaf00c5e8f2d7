"""The claim that states follow a Markov chain."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import probabilities, require, transition_matrix
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import offenders, real_array
from variatebench.validators._data.types import Array, Floats, Integers

MAX_STATES = 2_000


@dataclass(frozen=True, eq=False)
class Moves:
    """The states visited, path after path, and whether each is the first of its path."""

    states: Integers
    is_first: Array

    def windows(self, lag: int) -> Integers:
        """Positions i such that i - lag and i + 1 lie in the same path as i."""
        path = np.cumsum(self.is_first)
        return np.flatnonzero(path[: -lag - 1] == path[lag + 1 :]) + lag


class StateClaim(Claim):
    """What chains in discrete and continuous time share: `move_matrix` is the matrix of a move."""

    def __init__(self, moves: Floats, initial: Any) -> None:
        size = len(moves)
        require(size <= MAX_STATES, "the number of states", size, f"be at most {MAX_STATES:,}")
        self.move_matrix = moves
        self.initial = None if initial is None else self._initial_law(initial, size)

    @staticmethod
    def _initial_law(initial: Any, size: int) -> Floats:
        if np.ndim(initial) == 0:
            require(initial in range(size), "initial", initial, f"be a state from 0 to {size - 1}")
            return np.asarray(np.arange(size) == initial, dtype=float)
        law = probabilities("initial", initial)
        require(len(law) == size, "initial", initial, f"have {size} entries, one for each state")
        return law

    def values_per_draw(self) -> None:
        return None

    def _not_states(self, states: Array) -> str:
        last = len(self.move_matrix) - 1
        wrong = ~((states >= 0) & (states <= last))
        if states.dtype.kind == "f":
            wrong |= states != np.floor(states)
        return offenders(wrong, states, f"not among the states 0 to {last}")


def move_residuals(
    matrix: Floats, origins: Integers, targets: Integers, noise: np.random.Generator
) -> tuple[Floats, Floats]:
    """A uniform for each move, and the move's probability."""
    moves = origins * len(matrix) + targets
    chance = matrix.take(moves)
    return matrix.cumsum(axis=1).take(moves) - chance * noise.random(moves.shape), chance


class MarkovChain(StateClaim):
    """Integer states from 0: one path `(n,)`, or `n` paths `(n, steps)`.

    `initial`, if given, is the law of the first state, or that state itself.
    """

    def __init__(self, matrix: Any, *, initial: Any = None) -> None:
        self.matrix = transition_matrix("matrix", matrix)
        super().__init__(self.matrix, initial)

    def describe(self) -> str:
        return f"Markov chain on {len(self.matrix)} states"

    def name_column(self, column: int) -> str:
        return f"step {column + 1}"

    def observe(self, values: Any, context: Context) -> Observation:
        values = real_array(values, (context.n,), (context.n, None))
        if values.shape[-1] < 2 and values.ndim == 2:
            raise OutputError("each path needs at least two states to show a move")
        if impossible := self._not_states(values):
            return Observation(impossible=impossible)
        paths = np.atleast_2d(values.astype(np.int64))
        table, chance = move_residuals(self.matrix, paths[:, :-1], paths[:, 1:], context.noise)
        is_first = np.zeros(paths.shape, bool)
        is_first[:, 0] = True
        moves = Moves(paths.ravel(), is_first.ravel())
        if (self.matrix.max(axis=1) == 1).all():  # the uniforms would be the bench's own noise
            return Observation(details=moves)
        return Observation(
            paths,
            uniforms=table.ravel(),
            table=table if values.ndim == 2 else None,
            surprise=-np.log(np.where(chance > 0, chance, 1)).sum(axis=1),
            details=moves,
        )
