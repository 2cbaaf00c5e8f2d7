"""Samplers of shuffles and subsets with a dial, from which the specimens start."""

from collections.abc import Callable

import numpy as np

from variatebench._audit.specimens import Rng
from variatebench.validators._data.types import Floats, Integers

WEIGHTS = np.array([1.0, 2, 3, 4])


def decks(n: int, m: int) -> Integers:
    return np.tile(np.arange(m), (n, 1))


def swap_each(n: int, m: int, partner: Callable[[int], Integers], last: int = 0) -> Integers:
    """Decks in which each position i, from the top down to `last`, is swapped with `partner(i)`."""
    cards, rows = decks(n, m), np.arange(n)
    for i in range(m - 1, last - 1, -1):
        j = partner(i)
        cards[rows, j], cards[:, i] = cards[:, i].copy(), cards[rows, j]
    return cards


def riffled(rng: Rng, n: int, m: int, times: int) -> Integers:
    """Riffles by Gilbert, Shannon and Reeds: the inverse of a stable sort by random bits."""
    return np.argsort(rng.integers(2**times, size=(n, m)).argsort(axis=1, kind="stable"), axis=1)


def reservoir(rng: Rng, n: int, m: int, k: int, short_by: int = 0) -> Integers:
    """Algorithm R, whose random slot may come from a range that is `short_by` too small."""
    kept = decks(n, k)
    for item in range(k, m):
        slots = rng.integers(item + 1 - short_by, size=n)
        kept[slots < k, slots[slots < k]] = item
    return kept


def successive(rng: Rng, n: int, weights: Floats, k: int) -> Integers:
    """The k largest of the log weights plus Gumbel noise, in order."""
    with np.errstate(divide="ignore"):
        keys = np.log(weights) + rng.gumbel(size=(n, len(weights)))
    return np.argsort(-keys, axis=1)[:, :k]


def systematic(rng: Rng, n: int, inclusion: Floats) -> Integers:
    """Points one apart, from a random start, on a line of the inclusion probabilities."""
    points = rng.random((n, 1)) + np.arange(round(inclusion.sum()))
    return np.searchsorted(np.cumsum(inclusion)[:-1], points, "right")


def vocabulary(size: int) -> Floats:
    """Zipf's weights in a scrambled order, with every seventh token masked."""
    weights = 1 / (np.arange(size) * 7919 % size + 1) ** 1.1 * (np.arange(size) % 7 != 3)
    return np.asarray(weights / weights.sum())
