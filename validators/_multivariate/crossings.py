"""Fine structure under a reversible kernel: as many draws must enter any set as leave it.

The sets are fitted to starts and ends pooled, so each crossing is a fair coin at every size.
"""

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Array, Floats, Integers
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._statistics.evidence import Family, binomial, worst

_CELLS = 128  # of equal pooled mass, in each coordinate
_TAILS = 2 ** np.arange(10)  # the most extreme pooled values that make up each tail
_TIED = 16  # copies of a value; uniforms of 24 bits give a million draws no more than a few
_BLUR = 16  # rounding errors: beside a pole, a set's width is in effect uncertain by so many


def tally_crossings(start: Floats, end: Floats, resolution: Resolution) -> Tally:
    """Counts have a first axis of two: the draws that entered a set, and those that left it."""
    n, dim = start.shape
    cells, ties, edges, copied, cell_blur, tail_blur = [], [], [], [], [], []
    depth, tails = np.full((2, n), len(_TAILS)), np.minimum(_TAILS, n)
    for i in range(dim):
        x = np.array([start[:, i], end[:, i]])
        pooled = np.sort(x, axis=None)
        cuts = pooled[np.linspace(0, 2 * n - 1, _CELLS + 1).astype(int)]
        cell = np.searchsorted(cuts[1:-1], x)
        cells.append([np.bincount(c[cell[0] != cell[1]], minlength=_CELLS) for c in cell[::-1]])
        edges.append(cuts)
        cell_blur.append(_blur(cuts[:-1], cuts[1:], resolution))
        for y, ordered in (x, pooled), (-x, -pooled[::-1]):
            far = y < ordered[tails[-1]]
            depth[far] = np.minimum(depth[far], np.searchsorted(ordered[tails], y[far], "right"))
            tail_blur.append(_blur(ordered[0], ordered[tails], resolution))
        repeated = pooled[_TIED - 1 :][pooled[_TIED - 1 :] == pooled[: 1 - _TIED]]
        ties.append(_crossed(np.isin(x, np.unique(repeated))))
        copied.append(repeated[len(repeated) // 2] if repeated.size else np.nan)
    return {
        "cells": np.array(cells).swapaxes(0, 1),
        "tails": np.transpose([_crossed(depth <= k) for k in range(len(_TAILS))]),
        "ties": np.transpose(ties),
        "cell_blur": [np.array(cell_blur)],
        "tail_blur": [np.max(tail_blur, axis=0)],
        "edges": [np.array(edges)],
        "copied": [copied],
    }


def _crossed(inside: Array) -> Integers:
    return np.array([(inside[0] < inside[1]).sum(), (inside[0] > inside[1]).sum()])


def _blur(low: Floats, high: Floats, resolution: Resolution) -> Floats:
    """The share of the crossings of a range that rounding may account for."""
    error = _BLUR * resolution.error(np.maximum(np.abs(low), np.abs(high)))
    return np.asarray(error / np.maximum(high - low, error))


def crossing_families(tally: Tally, slack: float) -> list[Family]:
    """Ties within a coordinate, the far tails of all, and the cells of each."""

    def told(kind: str, *at: int) -> tuple[str, str]:
        entered, left = (counts[at] for counts in tally[kind])
        moves = f"steps toward the density bring {entered:,} there and take {left:,} away"
        return "few" if entered > left else "many", moves

    def ties(i: int) -> str:
        value = np.fmax.reduce(tally["copied"])[i]
        return (
            f"Coordinate {i} repeats values such as {value:.10g}, which a density does not allow: "
            f"{told('ties', i)[1]}"
        )

    def tails(k: int) -> str:
        return "Too {} draws lie in the far tails: {}".format(*told("tails", k))

    def cells(i: int, k: int) -> str:
        (low, high), (amount, moves) = tally["edges"][0][i, k : k + 2], told("cells", i, k)
        return f"Too {amount} draws have coordinate {i} between {low:.4g} and {high:.4g}: {moves}"

    tail_blur, cell_blur = (np.max(tally[key], axis=0) for key in ("tail_blur", "cell_blur"))
    kinds = ("ties", 0, ties), ("tails", tail_blur, tails), ("cells", cell_blur, cells)
    return [
        worst(binomial(tally[kind][0], tally[kind].sum(axis=0), 0.5, slack + blur), describe)
        for kind, blur, describe in kinds
    ]
