"""Successive picks without replacement as uniforms: each pick's CDF among the items left."""

from dataclasses import dataclass

import numpy as np

from variatebench.validators._data.types import Array, Floats, Integers


def ranks_in_rows(rows: Array) -> Integers:
    ranks = np.empty(rows.shape, np.int64)
    np.put_along_axis(ranks, rows.argsort(axis=1), np.arange(rows.shape[1]), axis=1)
    return ranks


def earlier_and_smaller(ranks: Integers, weights: Floats | None = None) -> Floats:
    """For each cell, the weight of the cells before it in its row that have a smaller rank.

    Each row of `ranks` is a permutation. A smaller rank differs first at a bit where it has 0, so
    one pass for each bit finds them all, in time k log k for a row of k. No weight of a larger
    rank enters a sum, so that small weights keep their digits beside huge ones.
    """
    n, k = ranks.shape
    total, starts = np.zeros(n * k), np.arange(n)[:, None] * k
    narrow = ranks.astype(np.min_scalar_type(k))  # which numpy sorts by radix
    for bit in range((k - 1).bit_length()):
        order = (narrow >> 1 >> bit).argsort(axis=1, kind="stable") + starts
        high = (narrow.take(order) >> bit & 1).astype(bool)
        low = np.where(high, 0, 1 if weights is None else weights.take(order))
        sums = np.cumsum(low, axis=1) - low
        group = np.arange(k) >> bit + 1 << bit + 1
        total[order] += np.where(high, sums - sums[:, group], 0)
    return total.reshape(n, k)


def uniform_picks(rows: Integers, items: int, noise: np.random.Generator) -> Floats:
    """The uniforms of picks from `items` equally likely ones; a pick with no choice has none."""
    k = min(rows.shape[1], items - 1)
    ranks = rows if rows.shape[1] == items else ranks_in_rows(rows)
    below = (rows - earlier_and_smaller(ranks))[:, :k]
    return np.asarray((below + noise.random(below.shape)) / (items - np.arange(k)))


@dataclass(frozen=True, eq=False)
class WeightedPicks:
    """Rows of picks. Items are numbered by their `weights`, which are positive and ascending."""

    rows: Integers
    weights: Floats

    def left(self) -> Floats:
        """The weight that is left before each pick, and after the last."""
        picked = self.weights[self.rows]
        # Subtracting from the total would cancel, so the sum stops at the heaviest item left.
        k, items = self.rows.shape[1], len(self.weights)
        on_top = (np.sort(self.rows, axis=1) == np.arange(items - k, items)).sum(axis=1)
        through = np.append(0, np.cumsum(self.weights))[items - on_top]
        never = through - (picked * (self.rows < items - on_top[:, None])).sum(axis=1)
        return np.cumsum(np.column_stack([never, picked[:, ::-1]]), axis=1)[:, ::-1]

    def uniforms(self, left: Floats, noise: np.random.Generator) -> Floats:
        picked, k = self.weights[self.rows], min(self.rows.shape[1], len(self.weights) - 1)
        lighter = np.append(0, np.cumsum(self.weights))[self.rows]
        below = lighter - earlier_and_smaller(ranks_in_rows(self.rows), picked)
        u = (below + picked * noise.random(picked.shape)) / left[:, :-1]
        return np.asarray(u[:, :k].clip(0, 1))
