"""The reference is checked before the generator is blamed."""

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench.validators._laws.law import Law

NORMAL = stats.norm()


class Flawed:
    """The standard normal, with one of its functions replaced."""

    def __init__(self, **functions):
        vars(self).update({"cdf": NORMAL.cdf, **functions})

    def __str__(self):
        return "my_law"


def flat(x):
    return NORMAL.cdf(np.where(np.abs(x - 0.5) < 0.01, 0.49, x))


def cut(x):
    return np.where(x > 3.3, 1, NORMAL.cdf(x))


def wavy(x):
    return NORMAL.cdf(x) + 0.01 * np.sin(90 * x) * (np.abs(x) < np.pi / 3)


FLAWS = {
    "its density": Flawed(cdf=flat, pdf=NORMAL.pdf),
    "density 0": Flawed(cdf=lambda x: NORMAL.cdf(x / 1.05), pdf=NORMAL.pdf),
    "its sf": Flawed(cdf=lambda x: NORMAL.cdf(x - 0.05), sf=NORMAL.sf),
    "falls": Flawed(cdf=wavy),
    "its cdf gives": Flawed(cdf=cut, pdf=NORMAL.pdf),
}


@pytest.mark.parametrize("words", FLAWS)
def test_a_law_that_contradicts_itself_is_named(judged, words):
    verdict, message = judged(lambda rng, n: rng.normal(size=n), vb.Distribution(FLAWS[words]))
    assert verdict == "inconclusive" and "my_law, cannot be trusted" in message and words in message


@pytest.mark.parametrize(
    "generator",
    [
        lambda rng, n: rng.normal(0, 1.2, n),
        lambda rng, n: stats.truncnorm.rvs(-3.3, 9, size=n, random_state=rng),
    ],
)
def test_a_flaw_excuses_nothing_larger_and_nothing_elsewhere(judged, generator):
    assert judged(generator, vb.Distribution(FLAWS["its density"]))[0] == "fail"


def test_a_density_that_cannot_be_the_draws_excuses_nothing(judged):
    law = Flawed(pdf=lambda x: 0.8 * NORMAL.pdf(x))
    assert judged(lambda rng, n: rng.normal(0, 1.03, n), vb.Distribution(law))[0] == "fail"


@pytest.mark.parametrize(
    ("generator", "claim", "words"),
    [
        (lambda rng, n: rng.vonmises(1, 2, n), vb.Stationary(stats.vonmises(2, loc=1)), "vonmises"),
        (
            lambda rng, n: rng.f(200, 10, n),
            vb.Density(lambda x: x**99 / (10 + 200 * x) ** 105, (0, np.inf)),
            "overflows",
        ),
        (
            lambda rng, n: rng.poisson(4, n),
            vb.Distribution(Flawed(cdf=stats.poisson(4, loc=1).cdf, pmf=stats.poisson(4).pmf)),
            "its pmf",
        ),
        (
            lambda rng, n: np.log(rng.gamma(1.01, size=n)) + np.log(rng.random(n)) / 0.01,
            vb.Distribution(stats.log(stats.make_distribution(stats.gamma)(a=0.01))),
            "jumps by",
        ),
        (
            lambda rng, n: rng.vonmises(1, 2, n),
            vb.Distribution(stats.vonmises(2, loc=1)),
            "vonmises",
        ),
        (
            lambda rng, n: rng.gamma(140, size=n),
            vb.Density(lambda x: x**139 * np.exp(-x), (0, np.inf)),
            "overflows at x = 165",
        ),
        (
            lambda rng, n: rng.normal(1e7 * (rng.random(n) < 0.5), 0.1),
            vb.Density(
                lambda x: np.exp(-50 * x**2) + np.exp(-50 * (x - 1e7) ** 2), (-np.inf, np.inf)
            ),
            "its density",
        ),
    ],
)
def test_a_correct_sampler_is_not_blamed_for_its_reference(judged, generator, claim, words):
    verdict, message = judged(generator, claim)
    assert verdict == "inconclusive" and words in message


def test_a_transition_law_is_checked_too(judged):
    def paths(rng, n):
        return np.c_[np.zeros(n), rng.normal(size=(n, 3)).cumsum(axis=1)]

    def law(s, t, x):
        return Flawed(cdf=lambda y: NORMAL.cdf((y - x) / 1.05), pdf=lambda y: NORMAL.pdf(y - x))

    assert judged(paths, vb.Transitions([0, 1, 2, 3], law))[0] == "inconclusive"


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.05),
        stats.gamma(0.002),
        stats.beta(1, 0.25),
        stats.beta(0.1, 0.1),
        stats.dgamma(0.1),
        stats.gamma(0.2, loc=3),
    ],
)
def test_a_density_with_poles_is_integrated(law):
    x = law.ppf(np.linspace(0.3, 0.999, 41))
    assert vb.Density(law.pdf, law.support()).scalar_law.cdf(x) == pytest.approx(
        law.cdf(x), abs=1e-7
    )


def test_a_pole_does_not_hide_a_wrong_shape(judged):
    claim = vb.Density(stats.gamma(0.05).pdf, (0, np.inf))
    assert judged(lambda rng, n: rng.gamma(0.052, size=n), claim)[0] == "fail"


def test_repairs_reach_the_new_api():
    gamma = stats.make_distribution(stats.gamma)(a=1e12)
    z = np.array([-5.0, 5.5])
    for law, x in (gamma, 1e12 + 1e6 * z), (2 * gamma + 1, 2e12 + 2e6 * z):
        below, above = Law(law).cdf(x)
        assert (below, 1 - above) == pytest.approx(stats.norm.sf(np.abs(z)), rel=1e-3)


def test_repairs_do_not_go_by_name():
    class Mine(stats.rv_continuous):
        def _cdf(self, x, a):
            return -np.expm1(-x / a)

    assert Law(Mine(a=0, name="gamma")(1e6)).cdf(np.array([1e6])) == pytest.approx(1 - np.exp(-1))


def test_a_far_mode_of_a_density_is_found(judged):
    claim = vb.Density(lambda x: NORMAL.pdf(x) + NORMAL.pdf(x - 2e4), (-np.inf, np.inf))
    assert claim.scalar_law.cdf(np.array([100.0])) == pytest.approx(0.5)
