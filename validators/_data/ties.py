"""The values that occur more than once in an array, found without sorting all of it."""

import numpy as np

from variatebench.validators._data.types import Array, Integers

_ODD = np.random.PCG64(1).random_raw(4) | np.uint64(1)
_QUICK_TO_SORT = 1024


def find_ties(values: Array) -> tuple[Array, Integers]:
    """The repeated values in rising order, and how often each occurs."""
    if values.dtype.kind == "i" and values.size and 0 <= values.min() <= values.max() < len(values):
        counts = np.bincount(values)
        return np.flatnonzero(counts > 1), counts[counts > 1]
    for odd in _ODD:
        if (before := len(values)) <= _QUICK_TO_SORT or values.dtype.kind not in "iuf":
            break
        values = values.take(_may_tie(values, odd))
        if 2 * len(values) > before:  # most are true ties
            break
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts > 1], counts[counts > 1]


def count_repeats(values: Array) -> int:
    """How many values equal an earlier one."""
    return int((find_ties(values)[1] - 1).sum())


def _may_tie(values: Array, odd: np.uint64) -> Integers:
    """Which values share a hash slot with another: all ties, and about a third of the rest."""
    bits = len(values).bit_length() + 1
    hashes = np.add(values, 0.0, dtype=float).view(np.uint64)  # adding 0 turns -0 into 0
    hashes *= odd
    hashes >>= np.uint64(64 - bits)
    slots = hashes.view(np.int64)
    positions = np.arange(len(values), dtype=np.int32)
    last = np.empty(1 << bits, np.int32)
    last[slots] = positions
    owners = last.take(slots)
    shared = owners != positions
    shared[owners.take(np.flatnonzero(shared))] = True
    return np.flatnonzero(shared)
