"""A search keeps apart what is the generator's fault, and what is nobody's."""

import os
import signal
import time

import numpy as np
import pytest
from planted import Planted, Uniform, search
from scipy import stats

import variatebench as vb
from variatebench._search import survey

RANGE = vb.Between(1, 1e12)


def test_each_kind_has_its_own_region_and_a_refusal_is_only_listed():
    def sampler(rng, n, x):
        if x > 1e10:
            raise ValueError("x is too large")
        if x > 1e8:
            raise ZeroDivisionError("oops")
        return rng.random(n) ** (2 if x > 1e4 else 1) + (np.nan if x > 1e6 else 0)

    found = search(sampler, x=RANGE)
    kinds = {region.kind: region.witness["x"] for region in found.search.regions}
    assert kinds == {"impossible output": 1e7, "wrong law": 1e5, "error": 1e9}
    assert found.verdict == "fail" and "ZeroDivisionError" in found.search.regions[2].traceback
    assert any("refused" in note and "x is too large" in note for note in found.notes)


@pytest.mark.parametrize(("limit", "verdict"), [(1e6, "pass"), (0, "inconclusive")])
def test_refusals_are_no_failure_and_no_pass(limit, verdict):
    def sampler(rng, n, x):
        if x > limit:
            raise ValueError("no")
        return rng.random(n)

    found = search(sampler, x=RANGE)
    assert (found.verdict, found.witness) == (verdict, None) and found.search.points["refused"]


class Flawed:
    """Uniform by its density. Its cdf goes wrong in one way after another as `x` grows."""

    def __init__(self, x):
        if x > 1e10:
            raise OverflowError("no such law")
        self.x = x

    def support(self):
        return 0, 1

    def pdf(self, u):
        return np.ones_like(u)

    def cdf(self, u):
        if self.x > 1e8:
            return np.where((u > 0.3) & (u < 0.31), np.nan, u)
        return u**2 if self.x > 1e6 else u


def test_a_reference_that_cannot_be_trusted_is_listed_and_fails_nothing():
    found = search(Planted(lambda x: False), lambda x: Flawed(x), x=RANGE, options={"probes": 14})
    assert found.verdict == "pass"
    assert set(found.search.points) == {"pass", "reference not trusted"}
    assert any("The reference could not be used" in note for note in found.notes)


def test_a_claims_own_value_error_is_no_refusal_by_the_generator():
    class Picky(Uniform):
        def observe(self, values, context):
            if context.params["x"] > 1e6:
                raise ValueError("beyond the tables")
            return super().observe(values, context)

    found = search(Planted(lambda x: False), Picky(), x=RANGE)
    assert set(found.search.points) == {"pass", "reference not trusted"}


def test_an_impossible_value_counts_though_no_trial_meets_it_again():
    calls = []

    def once(rng, n, x):
        calls.extend([x] if n == 1000 else [])
        return rng.random(n) + (np.nan if n == 1000 and len(calls) == 9 else 0)

    found = search(once, x=RANGE)
    assert (found.verdict, found.witness) == ("fail", {"x": calls[8]})
    assert "seeds=[" in found.replay


def test_rare_impossible_values_are_one_region_however_they_scatter():
    def sampler(rng, n, x):
        return np.where(rng.random(n) < 5e-4, np.nan, rng.random(n))

    (region,) = search(sampler, stats.uniform(), x=RANGE, options={"probes": 16}).search.regions
    assert region.kind == "impossible output" and "edges are uncertain" in region.extent


def test_a_claim_that_hangs_in_a_worker_is_not_the_generators_hang():
    class Slow(Uniform):
        def observe(self, values, context):
            time.sleep(60 if context.params["k"] == 2 else 0)
            return super().observe(values, context)

    k = vb.Between(1, 2, integer=True)
    found = search(Planted(lambda k: False), Slow(), k=k, options={"timeout": 3, "jobs": 1})
    assert (found.verdict, found.search.points) == ("pass", {"pass": 1, "reference not trusted": 1})


def test_a_known_weakness_is_listed():
    weakness = {"known_weakness": lambda x: {"ks": "rounds"} if x > 1e6 else {}}
    found = search(Planted(lambda x: x > 1e6), x=RANGE, options=weakness)
    assert found.verdict == "pass" and any("known weakness" in note for note in found.notes)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="there is no alarm")
def test_a_python_loop_is_stopped_in_this_process(monkeypatch):
    def spins(rng, n, k):
        while k > 18:
            pass
        return rng.random(n)

    monkeypatch.setattr(survey, "_PROBE_PATIENCE", 0.002)
    found = search(spins, k=vb.Between(0, 19, integer=True))
    (region,) = found.search.regions
    assert (found.verdict, region.kind, region.witness) == ("error", "hang", {"k": 19})
    assert signal.getsignal(signal.SIGVTALRM) == signal.SIG_DFL


def test_a_crash_in_a_worker_is_a_region():
    def crashes(rng, n, k):
        return os._exit(3) if k == 7 else rng.random(n)

    found = search(crashes, k=vb.Between(5, 9, integer=True), options={"jobs": 1})
    (region,) = found.search.regions
    assert (found.verdict, region.kind, region.brackets) == ("error", "crash", {"k": [6, 7, 7, 8]})


@pytest.mark.parametrize(
    ("make", "told"),
    [
        (lambda: vb.Between(2, 1), "must be below the high end"),
        (lambda: vb.Between(0, np.inf), "finite number"),
        (lambda: vb.Between("0", 1), "finite number"),
        (lambda: vb.Between(0.5, 9, integer=True), "whole number"),
        (lambda: search(Planted(bool), x=[RANGE, 1]), "whole value of a parameter"),
        (lambda: search(Planted(bool), lambda x: 3, x=RANGE), "must be a claim"),
        (lambda: search(Planted(bool), stats.norm(), x=RANGE, options={"probes": 0}), "probes"),
    ],
)
def test_bad_input_is_named(make, told):
    with pytest.raises(vb.UsageError, match=told):
        make()
