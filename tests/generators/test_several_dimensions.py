"""Rejection, strata, controls and transitions for vectors, and under a user's own law."""

import numpy as np
import pytest
from scipy import stats

from variatebench import generators as g

COV = np.array([[1, 0.6], [0.6, 1]])


def rng():
    return np.random.default_rng(5)


def bell(x, y):
    return np.exp(-(x * x + y * y) / 2)


def test_rejection_from_a_law_of_vectors():
    proposal = stats.multivariate_normal([0, 0], 4 * COV)
    assert g.best_bound(bell, proposal) == pytest.approx(2 * np.pi * 3.2, rel=1e-4)
    draws = g.rejection(g.LCG.lcg48(rng()), 5000, bell, proposal)
    assert stats.kstest((draws.values**2).sum(axis=1), stats.chi2(2).cdf).pvalue > 1e-4
    assert len(draws) / draws.proposals == pytest.approx(1 / 3.2, abs=0.02)


def test_the_bound_is_found_in_a_corner_of_six_dimensions():
    assert 6 <= g.best_bound(lambda *x: sum(x), [(0, 1)] * 6) < 6.001


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: g.rejection(rng(), 9, np.add, [(0, 1)] * 2, 1.9), "too low: at x = "),
        (lambda: g.rejection(rng(), 9, np.subtract, [(0, 1)] * 2), "must not be negative"),
        (lambda: g.rejection(rng(), 9, lambda x: x, [(0, 1)] * 2), "must take 2 arguments"),
        (lambda: g.antithetic(rng(), 9, np.exp, 0, 2, law=stats.norm()), "left out"),
        (lambda: g.antithetic(rng(), 9, np.add, law=stats.dirichlet([1, 2])), "mirror image"),
        (lambda: g.antithetic(rng(), 9, np.exp, law=lambda r, n: r.normal(size=n)), "rng.normal"),
        (lambda: g.antithetic(rng(), 9999, np.exp, law=g.polar), "rejection does not"),
        (lambda: g.stratified_sampling(rng(), 9, np.exp, (-1, 1), law=stats.norm()), "levels"),
        (lambda: g.markov_process(rng(), 9, [0, 1], lambda s, t, x: x), "must be a scipy"),
        (lambda: g.sample_mean(rng(), 9, np.add, 0, [1e200, 1e200]), "volume"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_optimal_strata_on_a_grid_beat_proportional_ones():
    def corner(x, y):
        return np.exp(3 * x + y)

    grid, truth = [(0, 1, 2), (0, 0.5, 1)], np.expm1(6) / 3 * np.expm1(1)
    even, best = (
        g.MonteCarloResult.of(g.stratified_sampling(rng(), 3000, corner, grid, 40, allocation))
        for allocation in ("proportional", "optimal")
    )
    assert abs(best.estimate - truth) < 4 * best.standard_error
    assert best.variance < 0.65 * even.variance


def test_a_control_under_a_correlated_normal_law():
    law = stats.multivariate_normal([0, 0], COV)
    values = g.control_variate(rng(), 20_000, lambda x, y: x * y, lambda x, y: x * x, 1, law=law)
    assert values.mean() == pytest.approx(0.6, abs=0.03)
    assert values.var() == pytest.approx(1 - 0.36, rel=0.1)


def test_a_markov_process_of_vectors_or_of_counts():
    def swap(s, t, x):
        return lambda rng, n: x[:, ::-1] + rng.random((n, 1))

    paths = g.markov_process(rng(), 4, [1, 2, 3], swap, start=[0, 10])
    assert np.diff(paths)[:, :, 0] == pytest.approx(np.tile([10, -10, 10], (4, 1)))
    thinned = g.markov_process(
        rng(), 3000, [0, 1, 2], lambda s, t, x: stats.binom(x, 0.5), start=stats.poisson(20)
    )
    assert (thinned[:, -1].mean(), thinned[:, -1].var()) == pytest.approx((5, 5), rel=0.1)


def test_the_clock_leaves_the_variance_gamma_paths_as_they_are():
    both = g.variance_gamma(rng(), 5, [0, 1, 3], clock=True)
    assert np.array_equal(both[:, :, 0], g.variance_gamma(rng(), 5, [0, 1, 3]))
    assert np.array_equal(both[:, :, 1], g.gamma_process(rng(), 5, [0, 1, 3]))
