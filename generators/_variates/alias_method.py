"""Walker's alias method: any finite law in constant time a draw."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import uniforms
from variatebench.generators._variates.tables import table_of
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import integer
from variatebench.validators._data.types import Array, Floats, Integers, RandomSource

_BLOCK = 2**13


class AliasTable:
    """Walker's tables, built once for any number of calls.

    Column k gives `values[k]` with probability `thresholds[k]`, and else `values[aliases[k]]`.
    """

    def __init__(self, weights: Any, values: Any = None) -> None:
        self.values, masses = table_of(weights, values)
        self.thresholds, self.aliases = _level(masses)
        columns = np.arange(masses.size)
        self._cuts = columns + self.thresholds
        self._outcomes = self.values[np.column_stack([columns, self.aliases]).ravel()]

    def draw(self, rng: RandomSource, n: int) -> Array:
        """One uniform a draw: its leading digits pick the column, and the rest the side."""
        out = np.empty((integer("n", n, 0), *self.values.shape[1:]), self.values.dtype)
        for first in range(0, len(out), _BLOCK):
            block = out[first : first + _BLOCK]
            position = uniforms(rng, len(block)) * self._cuts.size
            column = position.astype(np.intp)
            outcome = 2 * column + (position >= self._cuts.take(column))
            self._outcomes.take(outcome, axis=0, out=block, mode="clip")
        return out


def _level(masses: Floats) -> tuple[Floats, Integers]:
    """Fill the short columns, shortest first, from the tallest; it may then be short itself."""
    heights = (masses * masses.size).tolist()
    thresholds, aliases = [1.0] * masses.size, list(range(masses.size))
    order = np.argsort(masses, kind="stable").tolist()
    short = [k for k in reversed(order) if heights[k] < 1]
    tall = [k for k in order if heights[k] > 1]
    while short and tall:
        taker, giver = short.pop(), tall[-1]
        thresholds[taker], aliases[taker] = heights[taker], giver
        heights[giver] -= 1 - heights[taker]
        if heights[giver] <= 1 + 1e-15:
            tall.pop()
            if heights[giver] < 1 - 1e-15:
                short.append(giver)
    return np.array(thresholds), np.array(aliases)


def _claims(weights: Any, values: Any) -> Distribution:
    points = range(len(weights)) if values is None else values
    return Distribution(stats.rv_discrete(values=(points, weights)))


@register(
    params={
        "four_points": {"weights": (0.1, 0.2, 0.3, 0.4), "values": (1, 2, 3, 4)},
        "zeros_and_a_rare_point": {"weights": (0.0, 0.7, 0.0, 1e-4, 0.2999, 0.0)},
        "thousand_points": {"weights": np.arange(1, 1001) / 500_500},
    },
    claims=_claims,
)
def alias(rng: RandomSource, n: int, weights: Any, values: Any = None) -> Array:
    """Walker's alias tables: one column, then one of its two values.

    `weights` are the probabilities of `values` (by default 0, 1, ...), or a discrete scipy law.
    """
    return AliasTable(weights, values).draw(rng, n)
