"""What shuffles and subsets share: each draw is a row of distinct items."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.types import Integers
from variatebench.validators._structures.labels import Labels
from variatebench.validators._structures.picks import uniform_picks


class Selection(Claim):
    """`k` of the `items`. An observation's values are rows of the items' numbers."""

    uniforms_stand_for = "picks"
    ordered = True  # the order within a row is judged
    uniform = True  # all rows are equally likely

    def __init__(self, items: Labels, k: int) -> None:
        self.labels, self.k, self.draw_shape = items, k, (k,)

    def values_per_draw(self) -> float:
        return self.k

    def locate(self, u: float) -> str:
        return f"rank {u:.4%} among the items left"

    def name_column(self, column: int) -> str:
        return f"position {column}"

    def observe(self, values: Any, context: Context) -> Observation:
        values = self.labels.read(values, (context.n, self.k))
        rows = self.labels.number(values, context.rounding)
        if impossible := self.labels.unknown(values, rows, "item"):
            return Observation(impossible=impossible)
        ascending = np.sort(rows, axis=1)
        if impossible := self._duplicates(rows, ascending):
            return Observation(impossible=impossible)
        return self._observe_rows(rows if self.ordered else ascending, context.noise)

    def _observe_rows(self, rows: Integers, noise: np.random.Generator) -> Observation:
        m, k = len(self.labels), self.k
        outcomes = np.log(m - np.arange(k)).sum()
        if not self.ordered:
            outcomes -= np.log(np.arange(1, k + 1)).sum()
        if m == 1 or (m == k and not self.ordered):
            return Observation()
        table = uniform_picks(rows if self.ordered else noise.permuted(rows, axis=1), m, noise)
        return Observation(rows, uniforms=table.ravel(), table=table, surprise=outcomes)

    def _duplicates(self, rows: Integers, ascending: Integers) -> str:
        twice = ascending[:, 1:] == ascending[:, :-1]
        if not twice.any():
            return ""
        row, at = np.unravel_index(np.argmax(twice), twice.shape)
        first, second = np.flatnonzero(rows[row] == ascending[row, at])[:2]
        return (
            f"{twice.any(axis=1).sum():,} of {len(rows):,} draws hold a duplicate; the first is "
            f"draw {row}, with item {self.labels.name(rows[row, first])} at positions {first} and "
            f"{second}"
        )
