"""Faults that a general statistic dilutes, and the correct samplers that resemble them."""

import numpy as np
import pytest
from scipy import special, stats

import variatebench as vb


def inverted(bits, quantile=special.ndtri):
    return lambda rng, n: quantile((rng.integers(2**bits, size=n) + 0.5) / 2**bits)


@pytest.mark.parametrize("root", range(7))
def test_a_rounded_laplace_draw_is_not_the_discrete_law(judged, root):
    def rounded(rng, n):
        return np.rint(rng.laplace(0, 10, n))

    options = {"n": 200_000, "seeds": 5, "seed": root, "validators": ["dents"], "alpha": 5e-5}
    verdict, message = judged(rounded, stats.dlaplace(0.1), **options)
    assert verdict == "fail" and message.startswith("A dent at x = 0:")


@pytest.mark.parametrize("law", [stats.dlaplace(0.1), stats.poisson(0.01), stats.randint(0, 300)])
def test_the_p_values_of_single_values_are_valid(law):
    run = vb.check(law.rvs, law, n=500, seeds=300, validators=["dents"])
    small = sum(row.p_value <= 0.05 for row in run.cases[0].checks[0].seeds)
    assert run.passed and stats.binomtest(small, 300, 0.05, "greater").pvalue > 0.001


@pytest.mark.parametrize(
    ("quantile", "law"),
    [(special.ndtri, stats.norm()), (lambda u: -np.log(u), stats.expon())],
)
def test_inverted_32_bit_uniforms_show_in_a_few_hundred_values(judged, quantile, law):
    verdict, message = judged(inverted(32, quantile), law, n=200)
    assert verdict == "fail" and "on an even grid" in message and "bits=32" in message
    assert judged(inverted(32, quantile), vb.Distribution(law, bits=32), n=2000)[0] == "pass"
    assert judged(inverted(46, quantile), law, n=2000)[0] == "pass"


@pytest.mark.parametrize(("divisor", "bits"), [(2**31 - 1, 31), (2**24 + 1, 24), (32767, 15)])
def test_a_divisor_beside_a_power_of_two_leaves_a_grid_too(judged, divisor, bits):
    def draw(rng, n):
        return special.ndtri(rng.integers(1, divisor, n) / divisor)

    verdict, message = judged(draw, stats.norm(), n=100)
    assert verdict == "fail" and f"bits={bits}" in message


def test_values_that_crowd_in_two_places_are_not_taken_for_a_grid(judged):
    def draw(rng, n):
        return special.ndtri(rng.choice([0.25, 0.75], n)) + rng.normal(0, 1e-4, n)

    assert judged(draw, stats.norm(), n=200, validators=["resolution"])[0] == "pass"


def test_a_grid_that_the_number_format_or_the_cdf_makes_is_no_fault(judged):
    far = stats.uniform(2.0**22, 1)
    assert judged(far.rvs, far, n=2000)[0] == "pass"
    law = stats.norm()
    law.cdf = lambda x: (special.ndtr(x) + 2.0**20) - 2.0**20
    assert judged(law.rvs, law, n=2000)[0] == "pass"


def test_clipping_shows_before_the_lost_tail_does(judged):
    def clipped(rng, n):
        return rng.normal(size=n).clip(max=3.3)

    verdict, message = judged(clipped, stats.norm(), n=1000, seeds=10, validators=["resolution"])
    assert verdict == "fail" and "x = 3.3 alone" in message
    approximate = vb.Distribution(stats.norm(), tolerance=1e-3, bits=32)
    assert judged(clipped, approximate, n=1000, seeds=10)[0] == "pass"


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda rng, n: rng.gamma(0.01, size=n), stats.gamma(0.01)),  # underflows to 0
        (lambda rng, n: rng.beta(3, 0.25, n), stats.beta(3, 0.25)),  # rounds to 1
        (lambda rng, n: rng.random(n, np.float32), stats.uniform()),
        (lambda rng, n: rng.normal(size=n).astype(np.float16), stats.norm()),
    ],
)
def test_extremes_that_rounding_repeats_are_no_clipping(judged, draw, law):
    assert judged(draw, law, n=10_000, seeds=20, validators=["resolution"])[0] != "fail"


@pytest.mark.parametrize(
    ("share", "dtype", "verdict"),
    [(0.003, np.float64, "fail"), (0, np.float64, "pass"), (0, np.float32, "pass")],
)
def test_noise_that_is_used_twice_in_a_vector_shows(judged, dtype, share, verdict):
    def draw(rng, n):
        z = rng.standard_normal((n, 4), dtype).astype(float)
        z[:, 3] = np.where(rng.random(n) < share, z[:, 0], z[:, 3])
        return z

    claim = vb.MultivariateNormal(np.zeros(4), np.eye(4))
    assert judged(draw, claim, n=16_000, seeds=5, validators=["resolution"])[0] == verdict


@pytest.mark.parametrize(("replace", "verdict"), [(False, "fail"), (True, "pass")])
def test_ten_missing_ties_are_noticed(replace, verdict):
    def draw(rng, n):
        return rng.choice(10**8, n, replace=replace)

    run = vb.check(draw, stats.randint(0, 10**8), n=20_000, validators=["resolution"])
    assert run.verdict == verdict


@pytest.mark.parametrize(
    "law", [stats.randint(0, 200_000), stats.boltzmann(1e-7, 10**6), stats.geom(1e-6)]
)
def test_thousands_of_ties_are_not_too_few_for_their_law(law):
    run = vb.check(law.rvs, law, n=100_000, validators=["resolution"])
    assert run.cases[0].checks[0].p_value > 0.5
