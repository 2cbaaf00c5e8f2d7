"""Confirmation seed by seed: its bound, its power and what it costs."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import variatebench as vb
from variatebench._judging.budget import Limits
from variatebench._judging.measure import Outcome
from variatebench._judging.trial import Trial
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.validators._core.validator import VALIDATORS

NORMAL = vb.Distribution(stats.norm())


class ZTest(vb.Validator):
    """Each seed gives one standard normal score, so that every p-value is exact."""

    def tally(self, sample):
        return None  # `tried` supplies the tallies

    def judge(self, claim, tally):
        z = tally["sum"] / tally["seeds"] ** 0.5
        return vb.Finding(z, 2 * special.ndtr(-abs(z)), f"z = {z:.1f}", f"{tally['seeds']} seeds")


@pytest.fixture(autouse=True)
def z_tests(monkeypatch):
    for name in "one", "two":
        monkeypatch.setitem(VALIDATORS, name, type(name, (ZTest,), {"name": name})())


def tried(scores, share=5e-5, **options):
    """The checks of a trial that reads each validator's scores, seed by seed, from `scores`."""
    chosen = Settings(validators=tuple(scores), **options)
    trial = Trial(Case("case", print, vb.Moments(0)), chosen, share * len(scores))
    streams = {(0, name): iter(values) for name, values in scores.items()}
    tasks = list(trial.begin())
    while not trial.result:
        task = tasks.pop(0)
        asked = streams.keys() & task.checks
        tallies = {key: {"sum": next(streams[key]), "seeds": 1} for key in asked}
        tasks += trial.take(task, Outcome(tallies))
    return [next(c for c in trial.result.checks if c.validator == name) for name in scores]


def fresh_seeds(*checks):
    return len({seed for check in checks for each in check.confirmations for seed in each.seeds})


@settings(derandomize=True)
@given(st.floats(1e-15, 0.99), st.booleans(), st.integers(1, 10_000))
def test_all_the_ways_to_fail_add_up_to_the_share(share, own_seeds, seeds):
    limits = Limits.staged(share, Settings(seeds=seeds, seed_list=(1,) if own_seeds else ()))
    stages = limits.stages
    early = sum(
        math.prod(stages[:at]) * len(limits.looks) * limits.early(at)
        for at in range(1, len(stages))
    )
    assert limits.decisive + math.prod(stages) + early == pytest.approx(share, rel=1e-9, abs=0)
    assert len(stages) >= 2 and min(stages) >= 0.999e-3 and max(stages) < 1


def test_exact_p_values_fail_no_more_often_than_the_share():
    rng = np.random.default_rng(0)
    checks = [tried({"one": rng.normal(size=40)}, 0.1)[0] for _ in range(1500)]
    failed = sum(check.verdict == "fail" for check in checks)
    assert failed > 15 and stats.binomtest(failed, 1500, 0.1, "greater").pvalue > 0.001


@pytest.mark.parametrize("shift", [0.7, 1.1, 1.6])
def test_power_is_no_less_than_that_of_a_round_of_fixed_length(shift):
    def beyond(threshold, seeds):
        return stats.ncx2.sf(stats.chi2.isf(threshold, 1), 1, seeds * shift**2)

    rng = np.random.default_rng(1)
    caught = sum(tried({"one": rng.normal(shift, 1, 40)})[0].verdict == "fail" for _ in range(400))
    plain = beyond(0.01, 5) * beyond(0.005, 20)
    assert stats.binomtest(caught, 400, plain, "less").pvalue > 0.01


def test_a_chance_suspicion_is_cleared_with_fewer_seeds_than_it_arose_on():
    rng = np.random.default_rng(2)
    first = stats.norm.isf(rng.uniform(0, 0.015 / 2, 500)) / 5**0.5
    checks = [tried({"one": [*[z] * 5, *rng.normal(size=30)]})[0] for z in first]
    assert np.mean([fresh_seeds(check) for check in checks]) < 5


def test_an_early_pass_states_the_bound_of_all_its_seeds():
    (check,) = tried({"one": [1.2] * 5 + [-1]})
    assert check.message == "6 seeds. A suspicious first stage was cleared on 1 fresh seed."


def test_a_rare_fault_is_not_cleared_by_the_first_seeds_that_lack_it():
    (check,) = tried({"one": [12, 0, 0, 0, 0, *[0, 0, 0, 0, 0, 0, 0, 0, 0, 12] * 3]})
    assert check.verdict == "fail" and fresh_seeds(check) == 30


def test_faults_of_opposite_sign_do_not_clear_each_other():
    (check,) = tried({"one": [1.5] * 5 + [-8] * 30})
    assert check.verdict == "fail"


def test_a_decisive_stage_is_inconclusive_if_fresh_seeds_cannot_be_tested(monkeypatch):
    def judge(claim, tally):
        tested = ZTest().judge(claim, tally)
        return tested if tally["seeds"] <= 5 else vb.Finding.skipped("Too heavy a tail")

    monkeypatch.setattr(VALIDATORS["one"], "judge", judge)
    (check,) = tried({"one": [20] * 5 + [0] * 30})
    assert (check.verdict, check.message) == ("inconclusive", "Too heavy a tail.")


def test_a_small_share_takes_several_rounds_unless_the_fault_is_plain():
    (faint,), (gross,) = (tried({"one": [z] * 70}, 1e-7) for z in (1.1, 20))
    assert faint.verdict == gross.verdict == "fail"
    assert [len(each.seeds) for each in faint.confirmations] == [30, 30]
    assert [len(each.seeds) for each in gross.confirmations] == [1]
    assert all(c.p_value <= c.threshold for c in (*faint.confirmations, *gross.confirmations))


@pytest.mark.parametrize(("z", "verdict"), [(1.3, "inconclusive"), (2.5, "fail")])
def test_nothing_more_is_drawn_once_the_case_has_failed(z, verdict):
    gross, other = tried({"one": [20] * 6, "two": [z] * 6})
    assert (gross.verdict, other.verdict, fresh_seeds(gross, other)) == ("fail", verdict, 1)
    assert "confirmed" not in other.message


@pytest.mark.parametrize("alpha", [1e-3, 1e-8])
def test_a_gross_fault_is_confirmed_with_under_half_of_the_first_stages_draws(alpha):
    sizes = []

    def too_wide(rng, n):
        sizes.append(n)
        return rng.normal(0, 2, n)

    assert vb.check(too_wide, NORMAL, n=10_000, alpha=alpha).verdict == "fail"
    assert 5 < sizes.count(10_000) < 7.5


def test_a_long_confirmation_does_not_depend_on_the_workers():
    def faint(rng, n):
        return rng.normal(0.03, 1, n)

    alone, shared = (vb.check(faint, NORMAL, n=5000, jobs=j).cases[0].checks for j in (None, 2))
    assert alone == shared and fresh_seeds(*alone) > 5


def jackpot(rng, n, rare):
    return rng.normal(size=n) + rare * (rng.random(n) < 1e-4) * 1e4


def stuck_in_a_mode(rng, n, rare):
    return rng.normal(size=n) + rare * 1.5 * (rng.random() < 0.2)


@pytest.mark.parametrize(
    ("draw", "claim"),
    [
        (jackpot, vb.Moments(1)),
        (jackpot, vb.Moments(1, 1e4)),
        (jackpot, vb.Estimate(1)),
        (lambda rng, n, rare: (jackpot(rng, n, rare) - 1)[:, None], vb.Martingale([1.0], start=0)),
        (stuck_in_a_mode, vb.Stationary(vb.Moments(0.3))),
    ],
)
def test_no_early_failure_where_more_seeds_may_show_what_the_first_ones_lacked(draw, claim):
    order = {}

    def unlucky(rng, n):
        """The rare event is absent from the first eight streams, as it often is by chance."""
        return draw(rng, n, order.setdefault(rng.random(), len(order)) >= 8)

    (case,) = vb.check(unlucky, claim, n=5000).cases
    assert case.verdict in ("pass", "inconclusive") and fresh_seeds(*case.checks) > 3


@pytest.mark.parametrize("claim", [vb.Moments(0.1, 10.99), vb.Estimate(0.1, variance=10.99)])
def test_a_first_stage_without_the_rare_value_does_not_outweigh_the_fresh_seeds(claim):
    def jumpy(rng, n):
        return rng.normal(size=n) + 100 * (rng.random(n) < 1e-3)

    cases = [vb.check(jumpy, claim, n=400, seed=seed).cases[0] for seed in range(40)]
    assert {case.verdict for case in cases} == {"pass", "inconclusive"}
    assert any("missed something rare" in c.message for case in cases for c in case.checks)


def test_a_provisional_first_stage_stands_if_all_seeds_together_still_show_it():
    def broken_seed(seed, n):
        return np.random.default_rng(seed).normal(size=n) + (seed == 77)

    (case,) = vb.check(broken_seed, vb.Moments(0), n=5000, seeds=[77, 78]).cases
    assert case.verdict == "fail" and "other seeds did not" in case.checks[0].message


@pytest.mark.parametrize(
    ("shift", "scale", "claim", "seeds"),
    [(0, 2, vb.Moments(0, 1), 1), (1, 1, vb.Moments(0, 1), 1), (1, 1, vb.Moments(0), 30)],
)
def test_a_stated_moment_fails_early_if_no_unseen_value_could_mend_it(shift, scale, claim, seeds):
    (case,) = vb.check(lambda rng, n: rng.normal(shift, scale, n), claim, n=2000).cases
    assert case.verdict == "fail" and fresh_seeds(*case.checks) == seeds


def test_a_failure_that_the_reference_explains_does_not_stop_the_others_confirmation():
    class Logistic:
        pdf = staticmethod(stats.norm.pdf)
        cdf = staticmethod(lambda x: special.expit(1.702 * x))

    def correlated(rng, n):
        z = rng.normal(size=n + 1)
        return (z[1:] + 0.018 * z[:-1]) / np.hypot(1, 0.018)

    (case,) = vb.check(correlated, Logistic(), n=20_000).cases
    failed = [check for check in case.checks if check.verdict == "fail"]
    assert failed[0].validator == "serial_correlation" and "confirmed" in failed[0].message
    assert any("whole cause" in check.message for check in case.checks)
