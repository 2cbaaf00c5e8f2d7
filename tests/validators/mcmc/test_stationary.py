"""One dependent chain: its effective size, and when it passes, fails or cannot be judged."""

import numpy as np
import pytest
from scipy import special, stats

import variatebench as vb
from variatebench._audit.mcmc_models import autoregression
from variatebench._judging.measure import Task, checks_for, judge, tally_calls
from variatebench.validators._core.validator import VALIDATORS

NORMAL = stats.norm()


def checked(chain, claim, n=20_000, seeds=2, burn_in=0):
    return vb.check(chain, vb.Stationary(claim, burn_in=burn_in), n=n, seeds=seeds).cases[0]


def ar(rho, transform=lambda z: z):
    return lambda rng, n: transform(autoregression(rng, n, rho))


class TwoModes:
    def __init__(self, weight):
        self.weight = weight

    def cdf(self, x):
        return (1 - self.weight) * special.ndtr(x) + self.weight * special.ndtr(x - 8)


class ZeroOrExponential:
    def cdf(self, x):
        return np.where(x < 0, 0, 1 - 0.7 * np.exp(-np.abs(x)))


@pytest.mark.parametrize("rho", [0.9, 0, -0.5])
def test_the_effective_size_is_that_of_theory(rho):
    case = checked(ar(rho), NORMAL, seeds=5)
    assert case.verdict == "pass"
    size = case.checks[0].metrics["effective_sample_size"]
    assert size == pytest.approx(100_000 * (1 - rho) / (1 + rho), rel=0.2)


def test_a_pass_shows_the_effective_size():
    run = vb.check(ar(0.5), vb.Stationary(NORMAL), n=5000, seeds=2)
    assert "effective sample size" in repr(run)


def test_negative_dependence_sharpens_the_test():
    """The shift is three standard errors of as many independent draws."""
    case = checked(ar(-0.9, lambda z: z + 0.006), NORMAL, n=50_000, seeds=5)
    assert case.verdict == "fail"


@pytest.mark.parametrize(
    ("chain", "claim", "words"),
    [
        (ar(0.999, lambda z: z + 3), NORMAL, "effective sample size of about"),
        (ar(-0.9999), NORMAL, "Too slow a chain"),
        (lambda rng, n: np.full(n, 0.3), NORMAL, "effective sample size of about 1,"),
        (ar(0.5), TwoModes(0.5), "around x = 7"),
        (ar(0.5), TwoModes(0.95), "stuck in one mode"),
        (lambda rng, n: rng.exponential(size=n), ZeroOrExponential(), "around x = 0,"),
        (lambda rng, n: rng.integers(2, size=n), stats.randint(0, 3), "around x = 2"),
        (lambda rng, n: rng.normal(rng.normal(), 1, n), stats.norm(0, 2**0.5), "disagree"),
        (lambda rng, n: rng.normal(size=n) + 300 * 0.99 ** np.arange(n), NORMAL, "burn-in|slow"),
        (lambda rng, n: np.random.default_rng(0).normal(size=n), NORMAL, "the same chain"),
    ],
)
def test_what_cannot_be_judged_is_inconclusive_and_says_why(chain, claim, words):
    case = checked(chain, claim, seeds=3)
    assert case.verdict == "inconclusive"
    assert any(word in case.checks[0].message for word in words.split("|"))


def test_a_sticky_tail_is_not_a_failure():
    def independence_sampler(rng, n):
        x, chain = 0.0, []
        for y, e in zip(rng.normal(0, 0.5, n).tolist(), rng.exponential(size=n), strict=True):
            x = y if -e < 1.5 * (y * y - x * x) else x
            chain.append(x)
        return np.array(chain)

    assert checked(independence_sampler, NORMAL, seeds=20).verdict in ("pass", "inconclusive")


@pytest.mark.parametrize(
    ("chain", "claim", "words"),
    [
        (ar(0.5, lambda z: z + 50), NORMAL, "mean is 50"),
        (ar(0.9, lambda z: 0.75**0.5 * z), NORMAL, "variance is 0.7"),
        (ar(0.5, lambda z: 1.2 * stats.cauchy.ppf(special.ndtr(z))), stats.cauchy(), "of its time"),
        (lambda rng, n: rng.normal(8 * (rng.random(n) < 0.4)), TwoModes(0.5), "mean is 3.2"),
        (ar(0.5, lambda z: (z > 0.4) * 1), stats.bernoulli(0.3), "mean is 0.34"),
        (ar(0.5, lambda z: 3 + 2 * z), vb.Moments(3, 3.5), "variance is"),
        (
            lambda rng, n: np.column_stack([autoregression(rng, n, 0.5) for _ in "xy"]),
            vb.MultivariateNormal([0, 0], [[1, 0.2], [0.2, 1]]),
            "variance of coordinate 0 − coordinate 1 is",
        ),
        (
            ar(0.5, lambda z: np.where(z < -0.6, "rain", "sun")),
            vb.Categorical({"rain": 1, "sun": 3}),
            "at the label 'rain', where the law has 25%",
        ),
        (ar(0, lambda z: 5 * z), NORMAL, "variance is 2"),
        (lambda rng, n: (rng.random(n) < 0.1) * 1, stats.bernoulli(0.5), "not 0.5"),
        (lambda rng, n: rng.beta(2, 2, n), stats.beta(0.5, 0.5), "not 0.125"),
        (lambda rng, n: rng.normal(8 * (rng.random(n) < 0.1)), TwoModes(0.5), "not 4"),
        (ar(0.5), stats.expon(), "outside the support"),
    ],
)
def test_a_wrong_margin_fails(chain, claim, words):
    case = checked(chain, claim)
    assert case.verdict == "fail"
    assert words in case.checks[0].message


def test_claims_without_a_law_and_on_a_function_of_the_draws_pass():
    assert checked(ar(0.8), vb.Moments(0, 1, skewness=0, kurtosis=0)).verdict == "pass"
    squares = vb.Mapped(np.square, vb.Distribution(stats.chi2(1)), "squares")
    assert checked(ar(0.8), squares).verdict == "pass"


def test_the_burn_in_is_left_out():
    def chain(rng, n):
        return np.where(np.arange(n) < 100, -1, rng.exponential(size=n))

    assert checked(chain, stats.expon(), burn_in=100).verdict == "pass"
    assert checked(chain, stats.expon(), burn_in=99).verdict == "fail"
    short = checked(chain, stats.expon(), n=150, burn_in=100)
    assert short.verdict == "inconclusive"
    assert "after the burn-in of 100" in short.checks[0].message


def test_bad_input_is_named():
    with pytest.raises(vb.UsageError, match="burn_in must be at least 0"):
        vb.Stationary(NORMAL, burn_in=-1)
    with pytest.raises(vb.UsageError, match="be a law or a claim"):
        vb.Stationary("norm")
    with pytest.raises(vb.UsageError, match="be about single draws"):
        vb.Stationary(vb.Invariant(NORMAL))
    case = checked(lambda rng, n: rng.normal(size=n - 1), NORMAL)
    assert case.verdict == "error"
    assert "includes any burn-in" in case.message


def drifting(rng, n):
    """Exactly stationary, but a fiftieth of its variance hardly changes within a chain."""
    return 0.98**0.5 * rng.standard_normal(n) + 0.02**0.5 * autoregression(rng, n, 1 - 1e-6)


def test_chains_with_offsets_of_their_own_are_inconclusive():
    case = checked(drifting, NORMAL, n=50_000, seeds=2)
    assert case.verdict == "inconclusive"
    assert "disagree" in case.checks[0].message


def test_chains_a_few_errors_apart_overturn_a_suspicion():
    def chain(rng, n):
        return rng.normal(rng.normal(0, 0.05), 0.9, n)

    case = checked(chain, NORMAL, n=5000, seeds=8)
    assert case.verdict == "inconclusive"
    assert "not 1. But the chains of different seeds disagree" in case.checks[0].message


def test_a_failure_of_one_chain_says_what_it_rests_on():
    claims, chain = [vb.Stationary(NORMAL)], np.random.default_rng(0).normal(1, 1, 2000)
    task = Task("file", 0, len(chain), checks_for(claims), first_stage=False)
    tallies = tally_calls([(len(chain), chain)], claims, task).tallies
    finding = judge(VALIDATORS["chain_moments"], claims[0], tallies[0, "chain_moments"])
    assert finding.p_value < 1e-9 and "Several chains settle it" in finding.advice


def test_fresh_chains_clear_a_single_one_however_far_off_it_is():
    calls = []

    def first_is_off(rng, n):
        calls.append(n)
        return rng.normal(calls.count(5000) == 1 and n == 5000, 1, n)

    case = checked(first_is_off, NORMAL, n=5000, seeds=1)
    assert case.verdict == "pass"
    assert any("cleared on" in check.message for check in case.checks)
