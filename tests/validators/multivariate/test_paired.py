"""The paired test keeps its bound, with and without reversibility, and sees a drift."""

import numpy as np
import pytest

from variatebench.validators._core.validator import merge
from variatebench.validators._statistics.paired import PairedTest, quantities, tally_pairs


def paired(start, end, **options):
    return PairedTest(tally_pairs(quantities(start, end, ["x", "y"])), **options)


def test_the_statistic_is_the_sum_over_the_root_of_the_squares():
    first, second = (tally_pairs({"f": np.array([[0.0, 1], [g, 1]])}) for g in (3, 4))
    test = PairedTest(merge(first, second))
    assert test.t == pytest.approx([7 / 5])
    assert test.evidence.p == pytest.approx([2 * np.exp(-49 / 50)])


def test_heavy_tails_and_few_pairs_keep_the_bound():
    rng = np.random.default_rng(1)
    p = np.array([paired(*rng.standard_cauchy((2, 12, 2))).evidence.p for _ in range(300)])
    assert (p <= 0.05).mean() <= 0.05


def test_a_cycle_with_one_rare_long_step_is_forgiven_unless_it_claims_reversibility():
    start = np.arange(100.0)  # of the states 0 to 999, none of which is the one that wraps round
    tally = tally_pairs({"f": np.array([start * 10, start * 10 + 1])})
    assert PairedTest(tally, reversible=False).evidence.p[0] == 1
    assert PairedTest(tally).evidence.p[0] < 1e-20


def test_a_drift_is_named_and_the_bias_bound_holds():
    rng = np.random.default_rng(2)
    start = rng.standard_normal((20_000, 2)) + np.array([0, 0.2])
    test = paired(start, 0.8 * start + 0.6 * rng.standard_normal(start.shape))
    assert test.family(test.names.__getitem__).problem == "the mean of y"
    assert test.renewed[1] == pytest.approx(0.2, abs=0.01)
    assert 0.2 < test.bias_bound[1] < 0.35


def test_a_kernel_that_stands_still_rules_nothing_out():
    start = np.random.default_rng(3).random((50, 2))
    assert np.isinf(paired(start, start).bias_bound).all()


def test_a_group_counts_once():
    tally = tally_pairs({"f": np.array([np.zeros(8), np.ones(8)])}, group=4)
    assert PairedTest(tally).t == pytest.approx([np.sqrt(2)])
