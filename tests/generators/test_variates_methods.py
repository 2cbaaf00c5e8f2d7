"""What holds for every variate method and estimator, and the parameters that each refuses."""

import numpy as np
import pytest
from scipy import stats

from variatebench import generators as g
from variatebench.generators._registry import CATALOGUE
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.errors import UsageError

dir(g)  # loads the catalogue
CASES = [case for case in CATALOGUE if case.family in ("variates", "estimators")]


class OnlyRandom:
    """An LCG behind nothing but `random`, which now and then returns an extreme uniform."""

    def __init__(self, extreme=None):
        stream, picker = g.LCG.lcg48(987654321), np.random.default_rng(0)

        def random(size):
            u = stream.random(size)
            return u if extreme is None else np.where(picker.random(size) < 0.3, extreme, u)

        self.random = random


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_every_method_runs_on_any_uniform_source(case):
    def draw(n, extreme=None):
        return values_of(case.function(OnlyRandom(extreme), n, **case.params))

    assert [len(draw(n)) for n in (0, 1)] == [0, 1]
    np.testing.assert_array_equal(draw(33), draw(33.0))
    for extreme in (0.0, 1 - 2.0**-53):
        values = draw(201, extreme)
        assert len(values) == 201
        overflows = "=0.01" in case.name  # such a law has mass beyond the largest double
        assert not np.isnan(values).any() and (overflows or np.isfinite(values).all())
    with pytest.raises(UsageError, match="n must be at least 0, but is -1"):
        draw(-1)


@pytest.mark.parametrize(
    "source",
    [g.LCG.minstd(99), g.MRG32k3a([7] * 6), g.CombinedLCG([g.LCG.minstd(5), g.LCG.mcg40(5)])],
    ids=lambda source: type(source).__name__,
)
def test_each_kind_of_stream_drives_a_method_to_the_right_law(source):
    assert stats.kstest(g.student_t(source, 20_000, df=2.5), stats.t(2.5).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("exponential", {"rate": -1}, "rate must be positive, but is -1"),
        ("exponential", {"rate": "2"}, "rate must be a finite number, but is '2'"),
        ("uniform_interval", {"low": 2, "high": 1}, "high must be above low = 2, but is 1"),
        ("uniform_interval", {"high": np.inf}, "high must be a finite number"),
        ("power", {"exponent": 0}, "exponent must be positive"),
        ("weibull", {"shape": np.nan}, "shape must be a finite number, but is nan"),
        ("rayleigh", {"scale": 0}, "scale must be positive"),
        ("triangular", {"mode": 2}, "mode must lie between low = 0 and high = 1, but is 2"),
        ("numerical_inversion", {"cdf": lambda x: x, "low": 0, "high": 2}, "between 0 and 1"),
        ("numerical_inversion", {"cdf": lambda x: x / 2, "low": 0, "high": 1}, "reach 1 at high"),
        ("numerical_inversion", {"cdf": lambda x: 0.5 + np.arctan(x) / 9}, "rise from 0 to 1"),
        ("generalized_inverse", {"cdf": np.abs, "low": -1, "high": 1}, "cdf must not fall"),
        ("generalized_inverse", {"cdf": 3}, "cdf must be a function"),
        ("truncated", {"law": stats.expon(), "high": -1}, r"mass of law in \(-inf, -1\]"),
        ("truncated", {"law": stats.norm(0, -1)}, "law must have valid parameters"),
        ("truncated", {"law": "norm"}, "law must be a scipy distribution"),
        ("order_statistic", {"rank": 4, "size": 3}, "rank must be at most size = 3, but is 4"),
        ("order_statistic", {"rank": 1, "size": 3, "method": "sort"}, "method must be 'beta'"),
        ("bernoulli", {"p": 1.5}, "p must lie between 0 and 1, but is 1.5"),
        ("discrete_uniform", {"low": 0.5, "high": 3}, "low must be a whole number"),
        ("discrete_uniform", {"low": 0, "high": 2**63}, r"high must be below 2\*\*63"),
        ("geometric", {"p": 0}, "p must be at least 1e-12"),
        ("poisson_inversion", {"mean": -1}, "mean must not be negative"),
        ("poisson_inversion", {"mean": 1e12}, "mean must be at most 1e"),
        ("chop_down", {"weights": [0.5, 0.6]}, "weights must sum to 1, not 1.1"),
        ("chop_down", {"weights": stats.geom(1e-9)}, "weights must have its mass on at most"),
        ("binary_search", {"weights": [1.5, -0.5]}, "weights must have no negative entry"),
        ("alias", {"weights": [0.5, 0.5], "values": [1]}, "values must have one entry for each"),
        ("mixture", {"components": [stats.norm()], "weights": [0.5, 0.5]}, "list of 2"),
        ("mixture", {"components": [lambda rng, n: 1.0], "weights": [1]}, r"components\[0\]"),
        ("hyperexponential", {"rates": [1, -1], "weights": [0.5, 0.5]}, "rates must be positive"),
        ("splitting", {"edges": [0, 2, 1]}, "edges must be two or more increasing"),
        ("splitting", {"heights": [1, -1]}, "heights must be 0 or more"),
        ("stratified_density", {"density": np.cos}, "density must not be negative"),
        ("noncentral_chi_square", {"df": 1, "noncentrality": -2}, "noncentrality must be at least"),
        ("bessel_discrete", {"nu": -1, "b": 1}, "nu must be above -1"),
        ("bessel_discrete", {"nu": 0, "b": [1, 2]}, "b must be a number, or an array of n = 3"),
        ("incomplete_gamma_discrete", {"nu": 1, "intensity": [1, np.nan, 2]}, r"intensity\[1\]"),
        ("randomized_gamma", {"kind": 4, "nu": 1}, "kind must be 1, 2 or 3, but is 4"),
        ("randomized_gamma", {"kind": 1, "nu": 1}, "intensity must be a number"),
        ("randomized_gamma", {"kind": 2, "nu": 1, "intensity": 1}, "left out for kind 2"),
        ("beta_rejection", {"alpha": 0.5}, "alpha must be at least 1"),
        ("normal_rejection", {"proposal": "cauchy"}, "proposal must be 'laplace' or 'flat_top'"),
        ("erlang", {"shape": 2.5}, "shape must be a whole number, but is 2.5"),
        ("lognormal", {"sigma": -1}, "sigma must be positive"),
        ("student_t", {"df": 0}, "df must be positive"),
        ("fisher_f", {"dfn": 1, "dfd": -3}, "dfd must be positive, but is -3"),
        ("polar", {"sd": 0}, "sd must be positive"),
        ("normal_trapezoid", {"intervals": 1}, "intervals must be at least 2"),
        ("correlated_pair", {"rho": 1.1}, "rho must lie between -1 and 1"),
        ("mvn_cholesky", {"mean": [0, 0], "cov": [[1, 2], [2, 1]]}, "positive semi-definite"),
        ("mvn_conditional", {"mean": [0], "cov": np.eye(2)}, "mean must have 2 entries"),
        ("uniform_box", {"low": [0, 0], "high": [1, 1, 1]}, "high must have 2 coordinates"),
        ("uniform_sphere", {"dim": 0}, "dim must be at least 1"),
        ("uniform_region", {"inside": np.hypot, "low": 0, "high": [1, 1]}, "true or false"),
    ],
)
def test_bad_parameters_are_named(name, params, message):
    with pytest.raises(UsageError, match=message):
        getattr(g, name)(np.random.default_rng(0), 3, **params)
