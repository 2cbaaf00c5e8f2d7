"""A search excuses only what is nobody's fault, and says no more than it has seen."""

import math

import numpy as np
import pytest
from planted import SMALL, Planted, Uniform, search
from scipy import stats

import variatebench as vb
from variatebench._execution.runner import run_cases
from variatebench._judging.captured import CapturedError
from variatebench._search.reading import Kind, blame
from variatebench._suites.settings import Settings
from variatebench.generators._registry import cases_of

FEW = vb.Between(1, 4, integer=True)


def misshapen(rng, n, k):
    return rng.random(n) + np.zeros(n + (k == 4))


def log_of_zero(seed, n, k):
    u = np.random.default_rng(seed).random(n)
    return u + 0 * math.log(u.min() > 0.01 or k < 4)


def random_scale(rng, n, k):
    return rng.random(n) + 0 * rng.normal(0, rng.random(n) - 0.1 * (k == 4))


@pytest.mark.parametrize("sampler", [misshapen, log_of_zero, random_scale])
def test_a_value_error_that_comes_of_the_draws_is_an_error(sampler):
    found = search(sampler, k=FEW)
    assert (found.verdict, found.witness) == ("error", {"k": 4})
    assert "ValueError" in found.traceback


@pytest.mark.parametrize(
    "sampler",
    [
        lambda rng, n, k: rng.random(n) + 0 * rng.chisquare(4 - k),
        lambda seed, n, k: 0 * math.log(4 - k) + np.random.default_rng(seed).random(n),
    ],
)
def test_a_value_error_that_comes_of_the_parameters_is_a_refusal(sampler):
    found = search(sampler, k=FEW)
    assert (found.verdict, found.search.points) == ("pass", {"pass": 3, "refused": 1})


def after(sampler, witnesses):
    (case,) = cases_of(sampler, Uniform(), [{"k": FEW}], None, "f")
    sizes = {**SMALL, "validators": ("ks",), "witnesses": witnesses}
    return run_cases([case], Settings(jobs=0, **sizes)).cases[0]


def test_a_witness_that_is_now_refused_is_not_mended():
    found = after(lambda rng, n, k: 0 * math.log(4 - k) + rng.random(n), {"f[k=1..4]": ({"k": 4},)})
    assert found.verdict == "inconclusive" and "At k=4 an earlier run broke" in found.message


def test_witnesses_outlast_a_change_of_the_ranges_ends():
    known = {"f[k=-1e20..3]": ({"k": 3}, {"k": -1}), "g[k=1..4]": ({"k": 2},)}
    found = after(Planted(lambda k: False), {**known, "f[k=1..4,m=2]": ({"k": 1},)})
    assert found.notes[-1] == "Earlier witnesses were tried first: k=3 (pass)."


def test_integers_beyond_64_bits_have_regions_too():
    huge = vb.Between(1, 2**64, integer=True)
    assert search(Planted(lambda k: k == 1), k=huge, options={"probes": 6}).witness == {"k": 1}


@pytest.mark.parametrize("slip", [lambda: stats.nrom(), lambda: stats.norm(sacle=1)])
def test_a_slip_in_the_claim_is_an_error(slip):
    found = search(Planted(lambda k: False), lambda k: slip() if k == 4 else Uniform(), k=FEW)
    assert (found.verdict, found.witness) == ("error", {"k": 4}) and found.traceback


def test_numpys_trouble_with_a_huge_integer_is_no_slip():
    with pytest.raises(TypeError) as caught:
        np.isnan(2**70)
    assert blame(CapturedError.of(caught.value)) == Kind.UNTRUSTED


def test_a_search_that_mostly_could_not_judge_is_no_pass():
    found = search(Planted(lambda k: False), lambda k: Uniform() if k == 1 else 1 / 0, k=FEW)
    assert (found.verdict, found.message) == ("inconclusive", "Only 1 of 4 points could be judged.")


def test_rare_impossible_output_gets_no_edge_from_a_clean_probe():
    def sampler(rng, n, x):
        return np.where(rng.random(n) < 7e-4 * (x > 10), np.nan, rng.random(n))

    found = search(sampler, stats.uniform(), x=vb.Between(1, 1e6), options={"probes": 12})
    (region,) = found.search.regions
    below, first, last, above = region.brackets["x"]
    assert (below, above) == (None, None) and 10 < first < last
    assert "passes" not in region.extent and "at least from" in region.extent


def test_the_headline_has_no_other_regions_traceback():
    found = search(lambda rng, n, k: rng.random(n) ** (1 + (k == 1)) + 0 // (4 - k), k=FEW)
    assert [bool(region.traceback) for region in found.search.regions] == [False, True]
    assert not found.traceback


def test_a_pass_is_told_at_a_point_where_the_law_was_tested():
    """At all points but one, the law has a single value."""
    found = search(
        lambda rng, n, k: rng.binomial(9, 0.5 * (k == 4), n),
        lambda k: stats.binom(9, 0.5 * (k == 4)),
        k=FEW,
        options={"validators": ["reproducible", "chi_square"]},
    )
    assert found.verdict == "pass" and found.checks[0].message.startswith("At k=4")
