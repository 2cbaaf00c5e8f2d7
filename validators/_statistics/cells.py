"""Counts in cells: merging sparse ones, Pearson's statistic, and tests of independence."""

from functools import lru_cache

import numpy as np

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Array, Floats, Integers
from variatebench.validators._laws.lattice import Lattice
from variatebench.validators._statistics.evidence import BOUND_Z, Evidence, chi_square, shrink

MIN_EXPECTED = 10  # in a cell: twice Cochran's rule, since p-values are used down to 0.001


def lattice_of(claim: Claim, histogram: Tally) -> Lattice | None:
    """The table of the claimed law, if the histogram has a count for each of its values."""
    return claim.scalar_law.lattice if claim.scalar_law and "by_value" in histogram else None


@lru_cache(maxsize=32)
def even_edges(cells: int) -> Floats:
    edges = np.linspace(0, 1, cells + 1)
    edges.flags.writeable = False
    return edges


def law_cells(claim: Claim, histogram: Tally) -> tuple[Floats, Integers]:
    """The finest cells of a histogram: their edges on the scale of the CDF, and their counts.

    A law on the integers has a cell for each value; any other has equal bins of its uniforms.
    """
    if lattice := lattice_of(claim, histogram):
        return lattice.edges, histogram["by_value"]
    return even_edges(len(histogram["counts"])), histogram["counts"]


def merge_cells(edges: Floats, counts: Integers, target: int) -> tuple[Floats, Integers]:
    """About `target` cells of like mass, none sparse. A heavier value keeps a cell of its own."""
    n = counts.sum()
    wanted = np.arange(1, target) / target
    after = np.searchsorted(edges, wanted - 1e-12)
    heavy = np.flatnonzero(np.diff(edges) >= 1 / target)
    is_cut = np.zeros(len(edges), bool)
    is_cut[np.concatenate([[0, -1], after, heavy, heavy + 1])] = True
    cuts = np.flatnonzero(is_cut)
    while len(cuts) > 2:
        sparse = np.flatnonzero(np.diff(edges[cuts]) * n < MIN_EXPECTED)
        if not sparse.size:
            break
        cuts = np.delete(cuts, np.minimum(sparse[::2] + 1, len(cuts) - 2))
    return edges[cuts], np.add.reduceat(counts, cuts[:-1])


def pearson(counts: Array, probabilities: Floats, slack: float = 0.0) -> Floats:
    """Pearson's statistic along the last axis, forgiving each cell a CDF error of `slack`."""
    n = counts.sum(axis=-1, keepdims=True)
    allowed = 2 * slack * n
    excess = shrink(counts - n * probabilities, allowed)
    return np.asarray((excess**2 / np.maximum(n * probabilities + allowed, 1e-300)).sum(axis=-1))


def coarsen(table: Array, size: int, axes: int = 1) -> Array:
    """Sum equal blocks, so that each of the last `axes` axes has `size` cells."""
    for axis in range(table.ndim - axes, table.ndim):
        if table.shape[axis] > size:
            table = np.add.reduceat(table, np.arange(size) * (table.shape[axis] // size), axis)
    return table


class Independence:
    """Tests that rows and columns are independent, in each table along the leading axes.

    The margins are the tables' own, so an error in the law of single values does not show here.
    Rows and columns too thin for Pearson's statistic are left out.
    """

    def __init__(self, tables: Array) -> None:
        thin = np.sqrt(MIN_EXPECTED * tables.sum(axis=(-2, -1), keepdims=True))
        rows, columns = (tables.sum(axis=axis, keepdims=True) >= thin for axis in (-1, -2))
        self.observed = tables * rows * columns
        rows, columns = (self.observed.sum(axis=axis, keepdims=True) for axis in (-1, -2))
        self.expected = rows * (columns / np.maximum(rows.sum(axis=-2, keepdims=True), 1))
        self.terms = (self.observed - self.expected) ** 2 / np.maximum(self.expected, 1e-300)
        self.statistic = self.terms.sum(axis=(-2, -1))
        free = [np.maximum((side > 0).sum(axis=(-2, -1)) - 1, 0) for side in (rows, columns)]
        self.df = free[0] * free[1]

    def pooled(self, allowed: float = 0.0) -> Evidence:
        """All tables together, forgiving a dependence as strong as the correlation `allowed`."""
        root = np.sqrt(self.statistic.sum()) - allowed * np.sqrt(self.observed.sum())
        return chi_square(max(root, 0) ** 2, self.df.sum())

    def worst_cell(self, *table: int) -> tuple[tuple[int, ...], str]:
        """The index of the cell that is furthest off, and how far that is."""
        terms = self.terms[table]
        at = tuple(int(i) for i in np.unravel_index(np.argmax(terms), terms.shape))
        observed, expected = self.observed[table][at], self.expected[table][at]
        return at, f"{observed:,.0f} times where independence gives {expected:,.0f}"


def detectable(df: float, n: float, statistic: float) -> float:
    """An upper confidence bound on Cohen's w, the root mean square relative error of the cells."""
    excess = max(statistic - df, 0)
    # The last term, about BOUND_Z², is for the variance's own growth with the noncentrality.
    noncentrality = excess + BOUND_Z * np.sqrt(2 * df + 4 * excess) + 11
    return float(np.sqrt(noncentrality / max(n, 1)))
