"""--law and --claim are parsed, never evaluated."""

import numpy as np
import pytest

from variatebench._inputs.claims import claim_of_law, describe_claim, parse_claim
from variatebench._inputs.laws import parse_law
from variatebench.validators._data.errors import UsageError


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("norm", 0),
        (" scipy.stats.norm(−2, sqrt(3)) ", -2),
        ("gamma(2.5, scale=1/4)", 0.625),
        ("uniform(-pi, 4*np.pi)", np.pi),
        ("randint(0, 2**10 + 1)", 512),
        ("truncnorm(0, inf)", np.sqrt(2 / np.pi)),
        ("Normal(mu=3, sigma=2)", 3),
        ("Mixture([Normal(), Uniform(a=0, b=8)], weights=[0.75, 0.25])", 1),
    ],
)
def test_laws(text, mean):
    assert parse_law(text).mean() == pytest.approx(mean)


def test_large_parameters_stay_exact():
    assert parse_law("randint(0, 2**62 + 1)").kwds["high"] == 2**62 + 1


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("expon(2)", "expon(loc=2, scale=1): mean 3, standard deviation 1, values from 2 to inf"),
        ("poisson(4)", "poisson(mu=4, loc=0): mean 4, standard deviation 2"),
        ("cauchy(5)", "no finite mean, no finite standard deviation, median 5"),
        ("Normal(mu=3, sigma=2)", "mean 3, standard deviation 2"),
    ],
)
def test_the_law_is_spelled_out(text, facts):
    assert facts in describe_claim(claim_of_law(text, None, None))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("normal(0, 1)", "did you mean '[nN]orm"),
        ("gamma", r"the parameters are gamma\(a, loc=0, scale=1\)"),
        ("norm(mean=0)", "the parameters are"),
        ("norm(0, 1, 2)", "the parameters are"),
        ("norm(0, loc=1)", "the parameters are"),
        ("norm(0, -1)", "outside the range"),
        ("Normal(mu=0, sigma=-1)", "outside their range"),
        ("Normal(0, 1)", "must be named"),
        ("norm([0, 1])", "must be one number"),
        ("norm(0, 1", "never closed"),
        ("norm(0, 2^3)", r"written \*\*"),
        ("norm(1/0)", "division by zero"),
        ("norm(9**9**9)", "too large"),
        ("norm([0] * 10**9)", "numbers only"),
        ("norm(linspace(0, 1, 10**12))", "at most 1,000,000 points"),
        ("norm(" + "-" * 5000 + "1)", "nested too deeply"),
        ("1" * 100_001, "the limit"),
        ("3", "must name a law"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_law_is_refused_with_the_cause(text, message):
    with pytest.raises(UsageError, match=message):
        parse_law(text)


@pytest.mark.parametrize(
    "text",
    [
        "open('sprung', 'w')",
        "norm(__import__('pathlib').Path('sprung').touch())",
        "np.save('sprung', 1)",
        "norm(**{'loc': open('sprung', 'w')})",
        "[open('sprung', 'w') for _ in [1]]",
        "norm().dist.__class__",
    ],
)
def test_no_code_is_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for parse in (parse_law, parse_claim):
        with pytest.raises(UsageError):
            parse(text)
    assert not list(tmp_path.iterdir())


def test_claims_take_grids_matrices_and_laws():
    motion = parse_claim("vb.BrownianMotion(arange(0, 1.1, 0.5), drift=-1)")
    assert (motion.times.tolist(), motion.drift) == ([0, 0.5, 1], -1)
    assert parse_claim("MarkovChain([[1/4, 3/4], [1, 0]])").matrix[0, 1] == 0.75
    assert parse_claim("Distribution(norm(2), bits=24)").law.mean() == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MarkovChain([[0.5, 0.1], [0.5, 0.9]])", "its columns do"),
        ("BrownianMotion", "times"),
        ("Density(1, 2)", "needs Python functions"),
        ("norm(0, 1)", "a law goes in --law"),
    ],
)
def test_a_bad_claim_is_refused_with_the_cause(text, message):
    with pytest.raises(UsageError, match=message):
        parse_claim(text)
