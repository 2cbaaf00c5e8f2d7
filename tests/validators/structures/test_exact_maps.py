"""The maps and laws behind shuffles and subsets, against enumeration and published values."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from variatebench.validators._structures import race, shuffle_laws
from variatebench.validators._structures.picks import (
    WeightedPicks,
    earlier_and_smaller,
    uniform_picks,
)

ORDERS = np.array(list(permutations(range(6))))


def probability(order, weights):
    picked = weights[list(order)]
    return np.prod(picked / (weights.sum() - np.cumsum(picked) + picked))


@pytest.mark.parametrize("k", [1, 2, 7, 64, 300])
def test_earlier_and_smaller_is_the_double_sum(k):
    rng = np.random.default_rng(k)
    ranks, weights = rng.permuted(np.tile(np.arange(k), (3, 1)), axis=1), rng.random((3, k))
    counted = (ranks[:, None, :] < ranks[:, :, None]) & np.tri(k, k=-1, dtype=bool)
    assert (earlier_and_smaller(ranks) == counted.sum(axis=2)).all()
    assert earlier_and_smaller(ranks, weights) == pytest.approx((counted * weights[:, None]).sum(2))


def test_the_orders_tile_the_cube():
    cells = uniform_picks(ORDERS, 6, np.random.default_rng(0)) * [6, 5, 4, 3, 2] // 1
    assert cells.shape == (720, 5) and len(np.unique(cells, axis=0)) == 720


def test_light_items_keep_their_digits_beside_a_heavy_one():
    picks = WeightedPicks(np.array([[3, 1], [3, 2]]), np.array([1e-30, 2e-30, 5e-30, 1]))
    left = picks.left()
    assert left[:, 1:] / 1e-30 == pytest.approx(np.array([[8, 6], [8, 3]]))
    second = picks.uniforms(left, np.random.default_rng(0))[:, 1]
    assert 1 / 8 < second[0] < 3 / 8 < second[1]


def test_inclusion_probabilities_of_two_draws_with_weights_one_to_four():
    found = race.inclusion_probabilities(np.array([1.0, 2, 3, 4]), 2)
    assert found == pytest.approx([197 / 840, 139 / 315, 73 / 120, 451 / 630], rel=1e-9)


@pytest.mark.parametrize("k", [1, 3, 5])
def test_inclusion_probabilities_of_uneven_weights_match_enumeration(k):
    weights = np.array([1e-5, 1, 30, 1e-3, 0.5, 1e3])
    exact = np.zeros(6)
    for order in permutations(range(6), k):
        exact[list(order)] += probability(order, weights)
    assert race.inclusion_probabilities(weights, k) == pytest.approx(exact, rel=1e-7)


def test_inclusion_probabilities_of_many_equal_weights():
    assert race.inclusion_probabilities(np.ones(120), 90) == pytest.approx(0.75, rel=1e-8)


def test_a_set_gets_each_order_as_often_as_successive_draws_give_it():
    weights, chosen = np.array([0.02, 0.08, 0.1, 0.3, 0.5]), (0, 2, 4)
    picks = WeightedPicks(np.tile(chosen, (30_000, 1)), weights)
    counts = Counter(map(tuple, race.in_order(picks, np.random.default_rng(1)).tolist()))
    p = np.array([probability(order, weights) for order in counts])
    assert stats.chisquare(list(counts.values()), 30_000 * p / p.sum()).pvalue > 0.01


@pytest.mark.parametrize(
    ("count", "law", "times"),
    [
        (lambda rows: shuffle_laws.descents(rows) + 1, "runs", [0, 1, 57, 302, 302, 57, 1]),
        (shuffle_laws.cycles, "cycles", [0, 120, 274, 225, 85, 15, 1]),
        (lambda rows: (rows == range(6)).sum(1), "fixed_points", [265, 264, 135, 40, 15, 0, 1]),
    ],
)
def test_the_counts_of_all_orders_are_eulers_stirlings_and_montmorts(count, law, times):
    assert np.bincount(count(ORDERS)).tolist() == times
    assert getattr(shuffle_laws, f"{law}_law")(6) * 720 == pytest.approx(times, abs=1e-9)


def test_the_laws_of_long_shuffles_have_the_known_moments():
    m = 10_000
    runs, cycles = shuffle_laws.runs_law(m), shuffle_laws.cycles_law(m)
    assert runs @ (np.arange(m + 1) - (m + 1) / 2) ** 2 == pytest.approx((m + 1) / 12)
    assert cycles @ np.arange(len(cycles)) == pytest.approx((1 / np.arange(1, m + 1)).sum())
