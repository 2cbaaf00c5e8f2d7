"""Acceptance-rejection: its bounds, its counts and its refusals."""

import numpy as np
import pytest
from scipy import stats

from variatebench import generators as g
from variatebench.generators._variates.acceptance import accept_reject
from variatebench.validators._data.errors import UsageError


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(
    ("density", "proposal", "bound"),
    [
        (stats.beta(4, 3).pdf, (0, 1), 2.0736),
        (lambda x: x**3 * (1 - x) ** 2, (0, 1), 2.0736 / 60),
        (stats.norm.pdf, stats.laplace(), np.sqrt(2 * np.e / np.pi)),
        (stats.norm.pdf, stats.Normal(mu=0, sigma=2), 2),
        (np.arcsin, stats.powerlaw(2), np.pi / 4),
        (lambda x: x if x < 0.7 else 0.1, (0, 1), 0.7),
        (stats.t(3).pdf, stats.t(3), 1),
    ],
)
def test_the_best_bound_is_found(density, proposal, bound):
    assert g.best_bound(density, proposal) == pytest.approx(bound, rel=1e-7)


@pytest.mark.parametrize(
    ("method", "params", "rate"),
    [
        (g.beta_rejection, {"bound": 3}, 1 / 3),
        (g.beta_rejection, {}, 1 / 2.0736),
        (g.beta_rejection, {"normalised": False}, 1 / 2.0736),
        (g.quartic_rejection, {}, 0.8),
        (g.arcsin_rejection, {}, 0.72676),
        (g.normal_rejection, {}, 0.76017),
        (g.normal_rejection, {"proposal": "flat_top"}, 0.88623),
        (g.unit_disc, {}, np.pi / 4),
        (g.polar, {}, np.pi / 4),
        (g.discrete_rejection, {"mass": lambda k: k == 1, "proposal": [0.7, 0.3]}, 0.3),
    ],
)
def test_acceptance_rates(rng, method, params, rate):
    draws = method(rng, 50_000, **params)
    assert stats.binomtest(draws.accepted or 50_000, draws.proposals, rate).pvalue > 1e-4


def test_trials_are_counted_across_batches_and_stop_at_the_last_acceptance():
    proposed = 0

    def every_seventh(size):
        nonlocal proposed
        numbers = np.arange(proposed, proposed := proposed + size) + 1
        return numbers, numbers % 7 == 0

    draws = accept_reject(20_000, every_seventh)
    np.testing.assert_array_equal(draws.values, 7 * np.arange(1, 20_001))
    assert (draws.trials == 7).all()
    assert draws.proposals == 140_000


def test_a_users_density_and_proposal(rng):
    draws = g.rejection(rng, 20_000, lambda x: x**1.5 * np.exp(-x), stats.expon(scale=2.5))
    assert stats.kstest(draws.values, stats.gamma(2.5).cdf).pvalue > 1e-4


def test_a_users_region(rng):
    x, y = g.uniform_region(rng, 20_000, lambda x, y: x + y < 1, 0, (1, 1)).values.T
    assert stats.kstest(x + y, stats.powerlaw(2).cdf).pvalue > 1e-4


def test_a_bound_that_is_too_low_is_refused_with_the_place(rng):
    with pytest.raises(UsageError, match=r"bound 2.07 is too low: at x = 0.6 .* 2.0736 times"):
        g.beta_rejection(rng, 1, bound=2.07)
    with pytest.raises(UsageError, match=r"bound 1.5 is too low: at x = 1 .* 2 times"):
        g.discrete_rejection(rng, 1, lambda k: k, [0.5, 0.5], bound=1.5)


def test_a_spike_that_the_search_misses_is_refused_once_a_candidate_meets_it(rng):
    def density(x):
        return 1 + 5 * (np.abs(x - 0.50025) < 1e-4)

    assert g.best_bound(density, (0, 1)) == 1
    with pytest.raises(UsageError, match=r"too low: at x = 0.500"):
        g.rejection(rng, 100_000, density, (0, 1))


def test_a_negative_density_is_refused_with_the_place(rng):
    with pytest.raises(UsageError, match="is -15 at x = -2, and negative from about -2 to -1"):
        g.quartic_rejection(rng, 1, -2, 2)


@pytest.mark.parametrize(
    ("density", "proposal", "message"),
    [
        (stats.cauchy.pdf, stats.norm(), "must be bounded"),
        (lambda x: x**-0.5, (0, 1), "must be bounded"),
        (np.sqrt, (-1, 1), "density must be a number, but is nan at x = -1"),
        (np.zeros_like, (0, 1), "largest density under the proposal must be positive"),
        (np.exp, (0, 1, 2), r"proposal must be a law or a pair \(low, high\)"),
    ],
)
def test_a_target_without_an_envelope_is_refused(rng, density, proposal, message):
    with pytest.raises(UsageError, match=message):
        g.rejection(rng, 1, density, proposal)


def test_mass_that_the_proposal_cannot_reach_is_refused(rng):
    with pytest.raises(UsageError, match=r"mass must be 0 where the proposal is.* at x = 1"):
        g.discrete_rejection(rng, 1, np.ones_like, [0.5, 0, 0.5])


@pytest.mark.parametrize(("n", "bound"), [(1, 1e12), (10**6, 1e5)])
def test_a_hopeless_rate_ends_in_a_message(rng, n, bound):
    with pytest.raises(UsageError, match="acceptance rate is hopeless"):
        g.rejection(rng, n, np.ones_like, (0, 1), bound)


def test_a_stuck_source_ends_in_a_message():
    stuck = g.LCG(a=1, c=0, m=2**31 - 1, seed=2**31 - 2)
    with pytest.raises(UsageError, match="rejected 1000 times in a row"):
        g.chi_square(stuck, 1, df=2.5)
