"""The rule from p-values to verdicts, through `vb.check`."""

import json
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import variatebench as vb
from variatebench.validators._core.stream import CALL_SIZE, call_sizes
from variatebench.validators._core.validator import VALIDATORS

NORMAL = vb.Distribution(stats.norm())


def normal(rng, n, scale=1):
    return rng.normal(0, scale, n)


def by_name(run):
    return {check.validator: check for check in run.cases[0].checks}


@pytest.fixture
def validators():
    before = dict(VALIDATORS)
    yield
    VALIDATORS.clear()
    VALIDATORS.update(before)


@settings(derandomize=True)
@given(st.integers(1, 10**7), st.sampled_from([1, 3, 100.5, 10**4, 10**7]))
def test_calls_add_up_and_fit_in_memory(draws, size):
    draws = min(draws, int(1e9 / size))
    sizes = list(call_sizes(draws, size))
    assert sum(sizes) == draws and min(sizes) >= 1
    assert max(sizes) * size <= max(CALL_SIZE, size)


def test_a_suspicion_that_chance_explains_is_cleared_by_fresh_seeds():
    def unlucky(seed, n):
        """On the seed 1, D is 0.018: a p-value of 0.003."""
        if seed == 1:
            return stats.norm.ppf((np.arange(n) + 0.5) / n) + 0.045
        return np.random.default_rng(seed).normal(size=n)

    check = by_name(vb.check(unlucky, NORMAL, n=10_000, seeds=[1], validators=["ks"]))["ks"]
    assert 0.001 < check.p_value < 0.01 and check.seeds[0].beyond_critical
    assert check.verdict == "pass" and "cleared on 4 fresh seeds" in check.message
    assert 1 not in check.confirmations[0].seeds


def test_the_budget_is_shared_among_cases_and_checks():
    run = vb.check(normal, NORMAL, params=[{"scale": 1.2}, {"scale": 1}], n=5000, alpha=0.01)
    assert [case.verdict for case in run.cases] == ["fail", "pass"]
    lead, checks = run.cases[0].checks[0], run.cases[0].checks
    assert lead.threshold**2 == pytest.approx(0.01 / 2 / (len(checks) - 2), rel=1e-4)


def test_too_little_data_is_inconclusive_with_the_size_needed():
    run = vb.check(normal, NORMAL, n=5, seeds=2)
    assert run.verdict == "inconclusive" and not run.passed
    assert "about 100 values in all, not 10" in by_name(run)["ks"].message


def test_a_known_weakness_excuses_its_own_check_alone():
    def coarse(rng, n, scale=1):
        return rng.normal(0, scale, n).round(6)

    weak = {"resolution": "six decimals"}
    run = vb.check(coarse, NORMAL, n=20_000, known_weakness=weak)
    assert run.passed and by_name(run)["resolution"].verdict == "known_weakness"
    assert not vb.check(coarse, NORMAL, n=20_000, known_weakness=weak, params={"scale": 1.1}).passed
    with pytest.raises(vb.UsageError, match="did you mean 'resolution'"):
        vb.check(coarse, NORMAL, known_weakness={"resolutoin": ""})


def test_a_validator_that_breaks_is_an_error_and_the_others_stand(validators):
    @vb.register_validator
    class NotANumber(vb.Validator):
        name = "not_a_number"

        def tally(self, sample):
            return {}

        def judge(self, claim, tally):
            return vb.Finding(0, float("nan"))

    checks = by_name(vb.check(normal, NORMAL, n=2000))
    assert (checks["not_a_number"].verdict, checks["ks"].verdict) == ("error", "pass")


def test_validators_that_do_not_apply_prove_nothing():
    run = vb.check(normal, NORMAL, n=1000, validators=["weak_order"])
    assert (run.cases[0].verdict, run.verdict) == ("skipped", "inconclusive")


def test_a_generator_that_names_a_seed_gets_different_integers():
    seen = []

    def legacy(seed, n):
        seen.append(seed)
        return np.random.RandomState(seed).normal(size=n)

    run = vb.check(legacy, NORMAL, n=1_100_000, seeds=1, validators=["ks"])
    assert all(type(seed) is int and 0 <= seed < 2**32 for seed in seen)
    assert seen[-2] == run.cases[0].checks[0].seeds[0].seed != seen[-1]


def test_assert_valid_raises_with_the_finding():
    with pytest.raises(AssertionError, match=r"The variance is 1\.2"):
        vb.assert_valid(normal, NORMAL, params={"scale": 1.1}, n=20_000)


def test_a_closure_and_a_new_scipy_law_reach_forked_workers_unchanged():
    mean = 3
    claim = vb.Distribution(stats.Normal(mu=mean, sigma=2))
    runs = [
        vb.check(lambda rng, n: rng.normal(mean, 2, n), claim, n=5000, jobs=j) for j in (None, 2)
    ]
    assert runs[0].passed and runs[0].cases[0].checks == runs[1].cases[0].checks


def test_a_crash_in_a_worker_does_not_take_the_caller_with_it():
    run = vb.check(lambda rng, n: os._exit(7), NORMAL, timeout=30)
    assert run.verdict == "error" and "exit status 7" in run.cases[0].message


def test_register_returns_the_function_and_check_finds_its_cases(tmp_path, monkeypatch):
    monkeypatch.setattr(vb.generators._registry.USER, "_cases", {})

    def exponential(rng, n, rate):
        return rng.exponential(1 / rate, n)

    decorate = vb.register(
        params=[{"rate": 0.5}, {"rate": 40}],
        claims=lambda rate: vb.Distribution(stats.expon(scale=1 / rate)),
    )
    assert decorate(exponential) is exponential
    run = vb.check(exponential, n=2000)
    assert [case.name for case in run.cases] == ["exponential[rate=0.5]", "exponential[rate=40]"]
    run.write(tmp_path, html=False)
    assert vb.load_run(tmp_path) == run
    assert json.loads((tmp_path / "run.json").read_text())["format"] == 1


def test_a_built_in_claim_is_not_stretched_to_parameters_that_it_ignores():
    assert vb.check(vb.generators.exponential, params={"rate": 7}, n=2000).passed
    with pytest.raises(vb.UsageError, match="do not cover this steps"):
        vb.check(vb.generators.markov_chain, params={"steps": 12345})
