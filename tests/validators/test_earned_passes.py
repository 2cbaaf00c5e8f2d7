"""A pass needs a bound that is true and that means something."""

import re

import numpy as np
import pytest
from scipy import stats

import variatebench as vb


def lognormal(sigma, mu=0):
    return lambda rng, n: rng.lognormal(mu, sigma, n)


@pytest.mark.parametrize(
    ("generator", "claim"),
    [
        (lognormal(1), vb.Moments(np.exp(0.5), 100)),
        (lognormal(2), vb.Moments(1e9)),
        (lognormal(2), vb.Moments(12)),
        (lognormal(2), vb.Estimate(1e9)),
        (lognormal(1.5), vb.Estimate(np.exp(1.125), variance=1e6)),
        (lambda rng, n: -rng.pareto(2, n), vb.Moments(-5)),
        (lambda rng, n: rng.exponential(1, n), vb.Moments(1, 1, kurtosis=1000)),
        (lambda rng, n: rng.standard_cauchy(n), vb.Moments(0)),
        (lambda rng, n: np.c_[np.ones(n), rng.lognormal(-4, 2, n)], vb.Martingale([0, 1], 1)),
        (lambda rng, n: rng.normal(1e15, 2, n), vb.Distribution(stats.norm(1e15))),
        (lambda rng, n: np.ones((n, 9), int), vb.MarkovChain([[0.5, 0.5], [0, 1]])),
    ],
)
def test_a_claim_that_the_draws_do_not_bear_out_is_no_pass(judged, generator, claim):
    assert judged(generator, claim, n=200_000)[0] in ("fail", "inconclusive")


@pytest.mark.parametrize(
    ("law", "moments"),
    [
        (stats.expon(), "mvsk"),
        (stats.gamma(0.2), "mvsk"),
        (stats.lognorm(0.5), "mvsk"),
        (stats.lognorm(1), "mv"),
        (stats.poisson(0.01), "mvsk"),
        (stats.pareto(3), "mv"),
        (stats.t(3), "m"),
    ],
)
def test_a_skewed_law_passes_with_its_true_moments(judged, law, moments):
    stated = dict(
        zip(
            ("mean", "variance", "skewness", "kurtosis"), np.ravel(law.stats(moments)), strict=False
        )
    )
    verdict, message = judged(
        lambda rng, n: law.rvs(n, random_state=rng), vb.Moments(**stated), n=200_000
    )
    assert verdict == "pass" and "Mean within" in message and "unless a tail" in message


def test_a_chain_with_few_moves_from_each_state_is_inconclusive(judged):
    claim = vb.MarkovChain(np.full((200, 200), 1 / 200))
    verdict, message = judged(lambda rng, n: rng.integers(200, size=n), claim, n=500)
    assert verdict == "inconclusive" and "too few to bound" in message


def test_a_rare_state_is_left_out_of_the_bound(judged):
    row = [0.5, 0.49998, 0.00002]
    verdict, message = judged(lambda rng, n: rng.choice(3, n, p=row), vb.MarkovChain([row] * 3))
    assert verdict == "pass" and "but for those from 1 of the states" in message
    assert float(re.search(r"right to ([\d.]+),", message)[1]) < 0.02


@pytest.mark.parametrize(
    ("generator", "claim", "tested"),
    [
        (lambda rng, n: np.full(n, 10), vb.Distribution(stats.binom(10, 1)), set()),
        (lambda rng, n: np.arange(n) % 2, vb.MarkovChain([[0, 1], [1, 0]]), {"transition_matrix"}),
    ],
)
def test_no_check_passes_on_the_benchs_own_noise(generator, claim, tested):
    checks = vb.check(generator, claim, n=2000).cases[0].checks
    assert {c.validator for c in checks if c.verdict == "pass"} == {
        "support",
        "reproducible",
        *tested,
    }


def test_no_pass_on_a_few_paths_states_a_bound_above_the_whole():
    def paths(rng, n):
        return np.c_[np.zeros(n), rng.normal(0, 0.1, (n, 100)).cumsum(axis=1)]

    checks = vb.check(paths, vb.BrownianMotion(np.linspace(0, 1, 101)), n=200).cases[0].checks
    shares = [
        float(s) for c in checks if c.verdict == "pass" for s in re.findall(r"([\d.]+)%", c.message)
    ]
    assert shares and max(shares) < 100
    assert {c.validator for c in checks if c.verdict == "skipped"} >= {"per_step", "mean_function"}
