"""Faults of labels, shuffles and subsets."""

import numpy as np

from variatebench._audit import shuffle_samplers as samplers
from variatebench._audit.shuffle_samplers import WEIGHTS, decks, swap_each
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import Categorical, Permutation, SameAs, Subset
from variatebench.validators._data.types import Array, Floats, Integers

biased = FAULTS.kind("a biased shuffle or subset")
category = FAULTS.kind("a wrong category")

_NUCLEUS = np.array([0.4, 0.3, 0.15, 0.08, 0, 0])  # the fewest tokens that hold 0.9
_COLOURS = {"red": 0.5, "green": 0.3, "blue": 0.2}


def _fair(rng: Rng, n: int, m: int = 52) -> Integers:
    return rng.permuted(decks(n, m), axis=1)


@biased(lambda m: Permutation(m), r"Items? .* lands? in position", m=[3, 52, 1000])
def swap_with_any_position(rng: Rng, n: int, m: int) -> Integers:
    return swap_each(n, m, lambda _: rng.integers(m, size=n))


@biased(lambda: Permutation(52), "one single cycle.*never swaps an item with itself")
def never_swaps_with_itself(rng: Rng, n: int) -> Integers:
    return swap_each(n, 52, lambda i: rng.integers(i, size=n), last=1)


@biased(lambda: Permutation(52), "Item [01] lands in position [01]")
def last_swap_left_out(rng: Rng, n: int) -> Integers:
    return swap_each(n, 52, lambda i: rng.integers(i + 1, size=n), last=2)


@biased(lambda: Permutation(52), "rising sequences on average, not 26.5", times=[7, 12])
def too_few_riffles(rng: Rng, n: int, times: int) -> Integers:
    return samplers.riffled(rng, n, 52, times)


@biased(lambda: Permutation(1000), "ascending runs on average, not 500.5")
def sorted_by_15_bit_keys(rng: Rng, n: int) -> Integers:
    """Ties keep their order."""
    return rng.integers(2**15, size=(n, 1000), dtype=np.uint16).argsort(axis=1, kind="stable")


@biased(lambda: Permutation(52), "neighbours are still neighbours")
def two_cards_stick_in_one_deal_of_10(rng: Rng, n: int) -> Integers:
    keys, rows, card = rng.random((n, 52)), np.arange(n), rng.integers(51, size=n)
    sticks = rng.random(n) < 0.1
    keys[rows, card + 1] = np.where(sticks, keys[rows, card] + 1e-12, keys[rows, card + 1])
    return keys.argsort(axis=1)


@biased(lambda: Permutation(10), "All .* shuffles are even permutations")
def fixed_number_of_swaps(rng: Rng, n: int) -> Integers:
    cards, rows = decks(n, 10), np.arange(n)
    for _ in range(40):
        i = rng.integers(10, size=n)
        j = (i + rng.integers(1, 10, n)) % 10
        cards[rows, i], cards[rows, j] = cards[rows, j], cards[rows, i]
    return cards


@biased(lambda: Permutation(6), r"The order \(.*\) comes in")
def order_chosen_by_12_bits(rng: Rng, n: int) -> Integers:
    """4,096 states cannot be spread evenly over 720 orders."""
    states = rng.integers(4096, size=n) % 720 * 7 % 720
    return swap_each(n, 6, lambda i: states // np.prod(np.arange(1, i + 1)) % (i + 1), last=1)


@biased(lambda: Permutation(52), r"duplicate; the first is draw \d+, with item \d+ at positions")
def card_duplicated_once_in_1000(rng: Rng, n: int) -> Integers:
    cards = _fair(rng, n)
    cards[:, 30] = np.where(rng.random(n) < 1e-3, cards[:, 7], cards[:, 30])
    return cards


@biased(lambda m: Subset(m, 5), r"(Item [0-4]|first 5 items) is.* subsets", m=[12, 100])
def reservoir_off_by_one(rng: Rng, n: int, m: int) -> Integers:
    return samplers.reservoir(rng, n, m, 5, short_by=1)


@biased(lambda: Subset(12, 5, ordered=True), "lands in position.*leave out ordered=True")
def reservoir_sold_as_ordered(rng: Rng, n: int) -> Integers:
    return samplers.reservoir(rng, n, 12, 5)


@biased(lambda: Subset(100, 10), "Adjacent items are in the same subset")
def one_item_from_each_tenth(rng: Rng, n: int) -> Integers:
    return rng.integers(10, size=(n, 10)) + np.arange(0, 100, 10)


@biased(lambda: Subset(4, 2, inclusion=WEIGHTS / 5), "Item . is in.*claim weights instead")
def inclusion_not_in_proportion_to_weight(rng: Rng, n: int) -> Integers:
    return samplers.successive(rng, n, WEIGHTS, 2)


@biased(lambda: Subset(4, 2, weights=WEIGHTS), "Item . is in.*claim inclusion instead")
def proportional_sold_as_successive(rng: Rng, n: int) -> Integers:
    return samplers.systematic(rng, n, WEIGHTS / 5)


@biased(lambda: Subset(4, 2, weights=WEIGHTS, ordered=True), "picked.*Every row is sorted")
def successive_draws_sorted(rng: Rng, n: int) -> Integers:
    return np.sort(samplers.successive(rng, n, WEIGHTS, 2), axis=1)


@biased(lambda: SameAs(lambda rng, n: _fair(rng, n, 10)), r"Position \d holds \d in")
def biased_shuffle_beside_reference(rng: Rng, n: int) -> Integers:
    return swap_with_any_position(rng, n, 10)


@category(lambda: Categorical(_NUCLEUS), "Label 3 comes in none")
def top_p_drops_the_token_that_crosses_p(rng: Rng, n: int) -> Integers:
    return rng.choice(3, n, p=_NUCLEUS[:3] / 0.85)


@category(lambda: Categorical(samplers.vocabulary(50_000)), "least likely labels come in none")
def rarest_tokens_cut(rng: Rng, n: int) -> Integers:
    weights = samplers.vocabulary(50_000)
    weights[weights < np.quantile(weights, 0.16)] = 0
    return rng.choice(50_000, n, p=weights / weights.sum())


@category(lambda: Categorical([1, 0, 1]), "Label 1 has weight 0")
def masked_token_leaks(rng: Rng, n: int) -> Integers:
    return rng.choice(3, n, p=[0.5, 1e-5, 0.5 - 1e-5])


def _colours(rng: Rng, n: int, moved: float = 0) -> Array:
    return rng.choice(list(_COLOURS), n, p=[0.5, 0.3 - moved, 0.2 + moved])


@category(lambda: Categorical(_COLOURS), "Label '(blue|green)' comes in")
def one_weight_off(rng: Rng, n: int) -> Array:
    return _colours(rng, n, 0.003)


@category(lambda: SameAs(_colours), "'(blue|green)' comes in")
def one_weight_off_beside_reference(rng: Rng, n: int) -> Array:
    return _colours(rng, n, 0.004)


def _events(rng: Rng, n: int, shape: float = 1) -> list[Floats]:
    return [row[row < 1] for row in rng.gamma(shape, 1 / 3 / shape, (n, 30)).cumsum(axis=1)]


@FAULTS.kind("a wrong joint law")(lambda: SameAs(_events), "gap|number of events|first event")
def renewals_beside_poisson_reference(rng: Rng, n: int) -> list[Floats]:
    return _events(rng, n, 1.1)
