"""The numerics between a user's law and the uniforms."""

import math
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import variatebench as vb
from variatebench.validators._laws.interpolation import FastCdf
from variatebench.validators._laws.law import LEVELS, Law
from variatebench.validators._laws.scipy_laws import _wide_binomial, lean_cdf


class Formula:
    def __init__(self, cdf):
        self.cdf = cdf


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.05, 50), st.floats(0.05, 50))
def test_the_fast_cdf_is_the_laws(a, b):
    law = stats.beta(a, b)
    x = law.rvs(5000, random_state=0)
    assert np.abs(FastCdf(Law(law))(x) - law.cdf(x)).max() < 1e-9


@pytest.mark.parametrize(
    ("law", "draw"),
    [
        (Formula(lambda x: x**2), lambda rng, n: np.sqrt(rng.random(n))),
        (Formula(lambda x: 1 / (1 + math.exp(-x))), lambda rng, n: rng.logistic(size=n)),
        (Formula(lambda x: 1.0 * (x >= 2.5)), lambda rng, n: np.full(n, 2.5)),
        (Formula(stats.poisson(3).cdf), lambda rng, n: rng.poisson(3, n)),
        (statistics.NormalDist(3, 2), lambda rng, n: rng.normal(3, 2, n)),
        (stats.Normal(mu=3, sigma=2), lambda rng, n: rng.normal(3, 2, n)),
        (stats.randint(0, 2**16), lambda rng, n: rng.integers(2**16, size=n, dtype="u2")),
        (stats.norm(1e300, 1e290), lambda rng, n: rng.normal(1e300, 1e290, n)),
        (stats.gamma(1e12), lambda rng, n: rng.gamma(1e12, size=n)),
    ],
)
def test_any_object_with_a_cdf_will_do(law, draw):
    vb.assert_valid(draw, vb.Distribution(law), n=50_000, seeds=2)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="this scipy has no new discrete laws")
def test_a_new_discrete_law_is_asked_at_integers_only():
    claim = vb.Distribution(stats.Binomial(n=10, p=0.3))
    vb.assert_valid(lambda rng, n: rng.binomial(10, 0.3, n), claim, n=50_000)


def test_the_far_tail_of_a_huge_poisson_is_repaired():
    k = np.floor(1e12 + 1e6 * np.array([-5.0, 0, 4.6, 5.5]))
    tail = 1 - Law(stats.poisson(1e12)).cdf(k)
    assert tail == pytest.approx(stats.norm.sf((k + 0.5 - 1e12) / 1e6), rel=1e-4)


@pytest.mark.parametrize("law", [stats.poisson(2e5), stats.zipf(3.1)])
def test_a_repaired_cdf_is_scipys_where_that_is_sound(law):
    k = np.floor(law.mean() + law.std() * np.linspace(-3, 3, 13))
    assert Law(law).cdf(k) == pytest.approx(law.cdf(k), abs=1e-7)


@pytest.mark.filterwarnings("ignore")
def test_a_lean_cdf_gives_scipys_very_numbers():
    x = np.array([-np.inf, -3, 0, 1, 1.5, 2, 3, 7.25, 40, np.inf, np.nan])
    laws = [getattr(stats, name)(*shapes, 1, 2) for name, shapes in distcont]
    laws += [getattr(stats, n)(*shapes, loc=1) for n, shapes in distdiscrete if isinstance(n, str)]
    laws += [stats.beta(b=2, a=np.float32(0.3)), stats.norm(Fraction(1, 3))]
    lean = [(law, cdf) for law in laws if (cdf := lean_cdf(law))]
    assert len(lean) > 0.95 * len(laws)
    for law, cdf in lean:
        np.testing.assert_array_equal(cdf(x).clip(0, 1), law.cdf(x).clip(0, 1), law.dist.name)


def test_a_cdf_that_the_user_changed_is_the_one_asked():
    class Shifted(type(stats.norm)):
        def cdf(self, x, *args, **keywords):
            return super().cdf(x - 1, *args, **keywords)

    patched, inside = stats.norm(), stats.norm()
    patched.cdf = inside.dist.cdf = stats.norm(1).cdf
    for law in Shifted(name="shifted")(), patched, inside:
        assert Law(law).cdf(np.array([1.0])) == 0.5


def test_the_binomial_expansion_is_right_to_one_over_the_variance():
    law = stats.binom(10**6, 0.1)  # at the sizes where it is used, scipy's is the noisier one
    k = 10**5 + 100.0 * np.arange(-12, 13)
    assert _wide_binomial(k, 10**6, 0.1) == pytest.approx(law.cdf(k), abs=0.1 / law.var())


@pytest.mark.parametrize(
    ("f", "support", "law"),
    [
        (lambda x: x**2 * np.exp(-x), (0, np.inf), stats.gamma(3)),
        (lambda x: 1 / np.sqrt(x * (1 - x)), (0, 1), stats.arcsine()),
        (lambda x: np.exp(-((x - 1000) ** 2) / 2), (-np.inf, np.inf), stats.norm(1000)),
        (lambda x: 1 / (1 + x * x), (-np.inf, np.inf), stats.cauchy()),
        (lambda x: 7, (2, 3), stats.uniform(2)),
    ],
)
def test_a_density_is_normalised_and_integrated(f, support, law):
    u = np.linspace(0.001, 0.999, 41)
    assert vb.Density(f, support).scalar_law.cdf(law.ppf(u)) == pytest.approx(u, abs=1e-7)


def test_a_value_in_a_gap_of_the_law_is_impossible():
    law = stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]))

    def draw(rng, n):
        return np.append(law.rvs(size=n - 1, random_state=rng), 1.5)

    lead = vb.check(draw, vb.Distribution(law), n=5000).cases[0].checks[0]
    assert lead.validator == "support" and "in a gap" in lead.message


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(1, 2),
        stats.t(5),
        stats.gamma(0.3),
        stats.beta(4, 3),
        stats.cauchy(),
        stats.poisson(9),
        stats.geom(1e-9),
    ],
)
def test_the_landmarks_are_the_quantiles_and_take_few_calls(law, monkeypatch):
    ours, calls, cdf = Law(law), [], Law(law).cdf
    monkeypatch.setattr(ours, "cdf", lambda x: calls.append(x) or cdf(x))
    found = ours.landmarks
    assert (cdf(found) >= LEVELS).all()
    assert found[10:-10] == pytest.approx(law.ppf(LEVELS[10:-10]), rel=1e-6, abs=1e-8)
    assert len(calls) < 13 or law.dist.name in ("geom", "gamma")


def test_the_fast_cdf_leaves_what_is_far_or_no_number_to_the_law():
    x = np.array([-np.inf, -1e300, -1e19, -9, 9, 1e19, 1e300, np.inf, np.nan])
    assert FastCdf(Law(stats.norm()))(x) == pytest.approx(stats.norm.cdf(x), nan_ok=True)
