"""A claim that cannot be true is refused, and output of the wrong form is an error."""

import numpy as np
import pytest
from scipy import stats

import variatebench as vb

TIMES = [0, 0.5, 1]
NORMAL = vb.Distribution(stats.norm())


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: vb.MarkovChain([[0.5, 0.4], [0.5, 0.5]]), "row 0 sums to 0.9$"),
        (lambda: vb.MarkovChain([[0.9, 0.5], [0.1, 0.5]]), "its columns do"),
        (lambda: vb.MarkovChain([[1.5, -0.5], [0, 1]]), r"matrix\[0, 1\] must not be negative"),
        (lambda: vb.MarkovChain(np.eye(2), initial=[1, 0, 0]), "2 entries"),
        (lambda: vb.JumpProcess([[-1, 2], [1, -1]], 1), "must sum to 0"),
        (lambda: vb.MultivariateNormal([0, 0], [[1, 2], [2, 1]]), "positive semi-definite"),
        (lambda: vb.MultivariateNormal([0, 0], [[1, 0.5], [0, 1]]), "symmetric"),
        (lambda: vb.MultivariateNormal([0], np.eye(2)), "length of mean"),
        (lambda: vb.GaussianProcess(TIMES, 0, lambda s, t: abs(s - t)), "not a covariance"),
        (lambda: vb.BrownianMotion([0, 1, 0.5]), r"times\[2\] = 0.5 follows"),
        (lambda: vb.BrownianMotion([1, 2]), r"times\[0\] must be 0"),
        (lambda: vb.BrownianMotion(TIMES, volatility=-1), "volatility must be positive"),
        (lambda: vb.Distribution("norm"), "cdf"),
        (lambda: vb.Distribution(stats.gamma), "lacks parameters"),
        (lambda: vb.Distribution(stats.norm(0, -1)), "outside their range"),
        (lambda: vb.Distribution(stats.norm([0, 1])), "array of laws"),
        (lambda: vb.Density(lambda x: 1 - x**4, (-2, 2)), "negative at x = -?2 "),
        (lambda: vb.Density(lambda x: 1 / x, (1, np.inf)), "no finite integral"),
        (lambda: vb.Density(lambda x: 1 / x, (0, 1)), "no finite integral"),
        (lambda: vb.PoissonProcess(np.sin, 6), "rate is negative at t = 4.7"),
        (lambda: vb.AcceptanceRate(3), "1/a"),
        (lambda: vb.Moments(0, -1), "variance must not be negative"),
        (lambda: vb.Convergence(1), "must be given"),
        (lambda: vb.check(lambda rng, n: 0, "normal"), "vb.Distribution"),
        (lambda: vb.check(lambda dw, h: 0, [vb.Convergence(1, weak=1), NORMAL]), "stand alone"),
    ],
)
def test_a_bad_claim_names_its_cause(build, words):
    with pytest.raises(vb.UsageError, match=words):
        build()


@pytest.mark.parametrize(
    ("claim", "draw", "words"),
    [
        (NORMAL, lambda rng, n: rng.normal(size=n - 1), "shape (999,)"),
        (NORMAL, lambda rng, n: rng.normal(size=(n, 2)), "shape (1000, 2)"),
        (NORMAL, lambda rng, n: None, "NoneType"),
        (NORMAL, lambda rng, n: ["1.5"] * n, "not real numbers"),
        (NORMAL, lambda rng, n: rng.normal(size=n) + 0j, "complex"),
        (NORMAL, lambda rng, n: (x for x in range(n)), "generator, not real"),
        (NORMAL, lambda rng, n: {"x": 1}, "dict"),
        (vb.AcceptanceRate(0.5), lambda rng, n: rng.random(n), "vb.Draws"),
        (vb.BrownianMotion(TIMES), lambda rng, n: np.zeros((3, n)), "needs (500, 3)"),
        (vb.PoissonProcess(5, 1), lambda rng, n: rng.random(n), "one-dimensional"),
        (vb.JumpProcess([[-1, 1], [1, -1]], 1), lambda rng, n: [([0.5], [0])] * n, "one more"),
        (vb.Convergence(1, weak=1), lambda dw, h: dw.sum(), "shape ()"),
    ],
)
def test_output_of_the_wrong_form_is_an_error_of_its_case(claim, draw, words):
    (case,) = vb.check(draw, claim, n=1000).cases
    assert case.verdict == "error" and words in case.message


@pytest.mark.parametrize(
    ("claim", "draw", "words"),
    [
        (vb.BrownianMotion(TIMES), lambda rng, n: rng.normal(size=(n, 3)), "must begin"),
        (
            vb.MultivariateNormal([0, 0], np.ones((2, 2))),
            lambda rng, n: rng.normal(size=(n, 2)),
            "no freedom",
        ),
        (vb.PoissonProcess(5, 1), lambda rng, n: [[0.7, 0.2]] * n, "earlier than"),
        (vb.Distribution(stats.poisson(3)), lambda rng, n: rng.poisson(3, n) + 0.5, "not whole"),
        (
            vb.Always(lambda x: x > -3, "above -3"),
            lambda rng, n: rng.normal(size=n),
            "'above -3' is false",
        ),
        (vb.UniformCube(2), lambda rng, n: 1.1 * rng.random((n, 2)), "outside [0, 1]"),
    ],
)
def test_impossible_output_fails_at_once_whatever_validators_are_chosen(claim, draw, words):
    lead = vb.check(draw, claim, n=5000, validators=["ks"]).cases[0].checks[0]
    assert (lead.validator, lead.verdict, lead.confirmations) == ("support", "fail", ())
    assert words in lead.message
