"""Correct samplers of labels, shuffles and subsets."""

import numpy as np

from variatebench._audit import shuffle_samplers as samplers
from variatebench._audit.shuffle_samplers import WEIGHTS
from variatebench._audit.specimens import AWKWARD, Rng
from variatebench.validators import Categorical, Permutation, SameAs, Subset
from variatebench.validators._data.types import Array, Floats, Integers

labels = AWKWARD.kind("labels, shuffles and subsets")

_CARDS = [rank + suit for suit in "♠♥♦♣" for rank in "A23456789TJQK"]
_STEEP = np.array([1, 1e-18, 0, 3e-18, 1e-40, 2e-18])
_LONG_TAILED = samplers.vocabulary(30)
_INCLUSION = np.array([0.2, 0, 0.4, 1, 0.6, 0.8])


@labels(lambda: Categorical(samplers.vocabulary(50_000)))
def tokens_with_masked_ones(rng: Rng, n: int) -> Integers:
    return rng.choice(50_000, n, p=samplers.vocabulary(50_000))


@labels(lambda: Categorical({"heads": 1, "tails": 1, "edge": 1e-5}))
def label_that_is_hardly_ever_seen(rng: Rng, n: int) -> Array:
    return rng.choice(["heads", "tails", "edge"], n, p=np.array([1, 1, 1e-5]) / 2.00001)


@labels(lambda m: Permutation(m), m=[2, 4, 52, 3000])
def shuffled(rng: Rng, n: int, m: int) -> Integers:
    return rng.permuted(samplers.decks(n, m), axis=1)


@labels(lambda: Permutation(_CARDS))
def named_cards(rng: Rng, n: int) -> Array:
    return np.array(_CARDS)[shuffled(rng, n, 52)]


@labels(lambda: Subset(30, 5))
def reservoir_in_its_own_order(rng: Rng, n: int) -> Integers:
    return samplers.reservoir(rng, n, 30, 5)


@labels(lambda: Subset(10**12, 3, ordered=True))
def three_of_a_trillion(rng: Rng, n: int) -> Integers:
    """Two of a row are equal once in 3e11 rows."""
    return rng.integers(10**12, size=(n, 3))


@labels(lambda ordered: Subset(6, 3, weights=_STEEP, ordered=ordered), ordered=[False, True])
def weights_forty_decades_apart(rng: Rng, n: int, ordered: bool) -> Integers:
    return samplers.successive(rng, n, _STEEP, 3)


@labels(lambda: Subset(30, 8, weights=_LONG_TAILED))
def weighted_and_sorted(rng: Rng, n: int) -> Integers:
    return np.sort(samplers.successive(rng, n, _LONG_TAILED, 8), axis=1)


@labels(lambda: Subset(4, 2, weights=WEIGHTS, ordered=True))
def successive_draws(rng: Rng, n: int) -> Integers:
    return samplers.successive(rng, n, WEIGHTS, 2)


@labels(lambda: Subset(6, 3, inclusion=_INCLUSION))
def systematic_with_a_certain_item(rng: Rng, n: int) -> Integers:
    return samplers.systematic(rng, n, _INCLUSION)


@labels(lambda: SameAs(label_that_is_hardly_ever_seen))
def labels_beside_reference(rng: Rng, n: int) -> Array:
    return label_that_is_hardly_ever_seen(rng, n).astype(object)


def sorted_arrivals(rng: Rng, n: int, rate: float = 3) -> list[Floats]:
    counts = rng.poisson(rate, n)
    times = np.sort(np.repeat(np.arange(n), counts) + rng.random(counts.sum())) % 1
    return np.split(times, np.cumsum(counts)[:-1])


@labels(lambda: SameAs(sorted_arrivals))
def event_lists_beside_reference(rng: Rng, n: int) -> list[Floats]:
    return [row[row < 1] for row in rng.exponential(1 / 3, (n, 30)).cumsum(axis=1)]
