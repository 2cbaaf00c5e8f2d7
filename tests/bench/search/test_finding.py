"""A search finds where a generator breaks, and says so exactly."""

import numpy as np
import pytest
from planted import SMALL, Planted, Uniform, search
from scipy import stats

import variatebench as vb
from variatebench._audit.search import healthy_search
from variatebench._execution.runner import run_cases
from variatebench._judging.trial import Trial
from variatebench._search import survey
from variatebench._suites.settings import Settings
from variatebench.generators._registry import cases_of

WIDE = vb.Between(1e-3, 1e18)


def test_numpys_poisson_breaks_at_huge_means_and_its_witness_fails_alone():
    options = {"n": 20_000, "seeds": 1, "validators": ["moments"]}
    claim = lambda lam: stats.poisson(lam)  # noqa: E731
    found = search(np.random.Generator.poisson, claim, options={**options, "probes": 16}, lam=WIDE)
    (region,) = found.search.regions
    passes, first, last, beyond = region.brackets["lam"]
    assert 1e12 < passes < first <= found.witness["lam"] <= last == 1e18
    assert beyond is None and first < 1e16
    assert f"params={{'lam': 1e{round(np.log10(found.witness['lam']))}}}" in found.replay
    alone = vb.check(np.random.Generator.poisson, claim, params=found.witness, **options).cases[0]
    assert alone.checks[0].seeds == found.checks[0].seeds
    assert alone.verdict == found.verdict == "fail"


def test_separate_windows_are_separate_regions_each_with_its_brackets():
    windows = Planted(lambda x: 2300 <= x < 2900 or x > 7.7e11)
    found = search(windows, x=WIDE, options={"probes": 450})
    wide, narrow = found.search.regions
    assert wide.witness == {"x": 1e12} and narrow.witness["x"] in range(2300, 2900, 100)
    assert narrow.brackets["x"] == pytest.approx([2300, 2300, 2900, 2900], rel=0.02)
    below, first, last, above = narrow.brackets["x"]
    assert below < 2300 <= first <= last < 2900 <= above
    assert [check.verdict for check in found.checks] == ["fail", "fail"]


def test_a_fault_at_a_switch_is_found_without_reading_the_code():
    found = search(Planted(lambda x: x == 1), x=WIDE)
    assert found.witness == {"x": 1}
    assert "passes just below 1, fails at 1 alone, passes just above 1" in found.checks[0].message


def test_a_fault_at_one_odd_value_is_found_in_the_code():
    special = 37.125

    def helper(x):
        return 2 if x == special else 1

    found = search(lambda rng, n, x: rng.random(n) ** helper(x), x=WIDE)
    assert found.witness == {"x": 37.125}


def test_a_corner_of_two_parameters_is_one_region():
    corner = Planted(lambda m, p: m > 4e7 and p < 3e-4)
    ranges = {"m": vb.Between(1, 10**9, integer=True), "p": vb.Between(0, 1)}
    found = search(corner, options={"probes": 100}, **ranges)
    (region,) = found.search.regions
    assert corner.faulty(**found.witness)
    assert region.brackets["m"][0] <= 4e7 < region.brackets["m"][1] < 4.1e7
    assert 2.9e-4 < region.brackets["p"][2] < 3e-4 <= region.brackets["p"][3]
    assert all(type(p["m"]) is int and type(p["p"]) is float for p in corner.asked)


def test_a_fault_along_one_value_of_two_parameters_is_one_region():
    line = Planted(lambda a, b: a == 1)
    found = search(line, a=vb.Between(0.01, 100), b=vb.Between(0.01, 100), options={"probes": 150})
    (region,) = found.search.regions
    assert region.witness == {"a": 1, "b": 1}
    assert "Along b it fails over the whole range" in region.extent


def test_a_fault_too_faint_for_any_probe_is_found():
    faint = Planted(lambda x: 0.07 * (x > 1e9))
    found = search(faint, x=WIDE, options={"seeds": 10})
    assert found.verdict == "fail" and found.witness["x"] > 1e9


def test_a_pass_says_what_was_tried_and_ruled_out():
    sampler = Planted(lambda k: False)
    found = search(sampler, k=vb.Between(-3, 20, integer=True))
    assert (found.verdict, found.witness, found.search.points) == ("pass", None, {"pass": 24})
    assert {params["k"] for params in sampler.asked} == set(range(-3, 21))
    assert "at 24 points" in found.notes[0] and "every point" in found.notes[0]
    assert "CDF error below" in found.notes[1]


def test_only_trials_on_fresh_seeds_can_fail_and_their_shares_keep_to_the_budget(monkeypatch):
    """This generator is wrong on the first draw at every point, which is all that probes see."""
    shares, seen = [], set()

    def counted(case, settings, alpha):
        shares.append(alpha)
        return Trial(case, settings, alpha)

    def two_faced(rng, n, x):
        first = n == 1000 and x not in seen
        seen.update([x] if first else [])
        return rng.random(n) ** (2 if first else 1)

    monkeypatch.setattr(survey, "Trial", counted)
    found = search(two_faced, x=WIDE, options={"alpha": 0.01})
    assert (found.verdict, found.witness) == ("inconclusive", None)
    assert sum(shares) == pytest.approx(0.01)


def test_earlier_witnesses_go_first_and_another_root_seed_tries_other_points():
    def run(seed, *witnesses):
        sampler = Planted(lambda x: x == 123.456)
        (case,) = cases_of(sampler, Uniform(), [{"x": WIDE}], None, None)
        sizes = {**SMALL, "validators": ("ks",), "witnesses": {case.name: witnesses}}
        result = run_cases([case], Settings(seed=seed, jobs=0, **sizes)).cases[0]
        return result, [params["x"] for params in sampler.asked]

    blind, first_night = run(1)
    found, second_night = run(2, {"y": 1}, {"x": -1}, {"x": 123.456})
    assert (blind.verdict, found.witness, second_night[0]) == ("pass", {"x": 123.456}, 123.456)
    assert len(set(second_night) - set(first_night)) > 20


def test_the_audits_search_is_of_a_correct_sampler():
    settings = Settings(n=2000, seeds=1, probes=4, validators=("ks",), jobs=0)
    assert healthy_search(settings).verdict == "pass"
