from dataclasses import replace

import numpy as np
import pytest
from made_up_runs import case, check, history, run
from scipy import integrate, stats

import variatebench as vb
from variatebench.reports._history.evidence import (
    ALLOWED_MEAN,
    ALLOWED_SPREAD,
    accumulate,
    log_evidence,
    log_limit,
)
from variatebench.reports._page.html import report_html
from variatebench.reports._record.results import Environment, RunSettings


def night(index, signal=2.0, *, seed=None, verdict="pass", **fields):
    result = check(verdict, seed=index if seed is None else seed, signals={"mean": signal})
    return run(case("a", result, **fields), night=index)


def test_the_e_value_is_the_mixture_that_it_claims_to_be():
    signals = np.array([0.3, 2.0, -0.5, 1.7])

    def ratio(drift):
        total = drift * signals.sum() - abs(drift) * ALLOWED_MEAN * signals.size
        variance = ALLOWED_SPREAD**2 * signals.size
        return np.exp(total - drift**2 * variance / 2) * stats.norm.pdf(drift)

    rise, fall = integrate.quad(ratio, 0, 20)[0], integrate.quad(ratio, -20, 0)[0]
    assert np.exp(log_evidence(signals)[-1]) == pytest.approx(rise + fall)
    assert np.exp(log_evidence(signals, signed=False)[-1]) == pytest.approx(2 * rise)


@pytest.mark.parametrize(("mean", "spread"), [(0, 1), (ALLOWED_MEAN, ALLOWED_SPREAD)])
def test_healthy_years_stay_within_the_bound(mean, spread):
    signals = np.random.default_rng(0).normal(mean, spread, (400, 5, 365))
    flagged = (log_evidence(signals) >= log_limit(0.1, 1, 5)).any(axis=(1, 2))
    assert flagged.mean() <= 0.1


def test_a_bias_of_one_standard_error_is_found_among_the_whole_catalogue():
    signals = np.random.default_rng(0).normal(-1, 1, (200, 120))
    assert (log_evidence(signals) >= log_limit(0.001, 1, 15_000)).any(axis=1).mean() > 0.95


def test_all_series_share_one_budget_however_many_appear():
    nights = [night(index, fingerprint=str(index // 2)) for index in range(200)]
    levels = [np.exp(-series.log_limit) for series in accumulate(history(*nights).entries, 0.01)]
    assert len(levels) == 100
    assert 0.009 < sum(levels) <= 0.01


def test_nights_that_agree_fail_the_case_and_say_since_when():
    assert history(*map(night, range(3))).run.verdict == "pass"
    merged = history(*map(night, range(12)))
    lead = merged.run.cases[0].checks[0]
    assert (merged.run.verdict, lead.validator) == ("fail", "evidence_across_runs")
    assert "12 independent runs" in lead.message
    assert "since 2030-01-07" in lead.message
    assert merged.run.cases[0].replay == "variatebench run a -n 16000"
    assert "1 flagged by evidence" in merged.digest()[0]
    assert "Evidence across runs" in report_html(merged.run, merged)


def test_environments_with_one_stream_pool_their_evidence_and_share_its_verdict():
    nights = [night(index) for index in range(8)]
    labels = [Environment("odd" if index % 2 else "even") for index in range(8)]
    merged = history(*(replace(n, environment=e) for n, e in zip(nights, labels, strict=True)))
    assert [row.reading for row in merged.grid] == ["fails everywhere"]


@pytest.mark.parametrize(
    "nights",
    [
        [night(i, seed=7) for i in range(30)],
        [night(i, fingerprint=str(i // 3)) for i in range(30)],
        [night(i, claims=(str(i // 3),)) for i in range(30)],
        [night(i, fingerprint="") for i in range(30)],
        [night(i, verdict="known_weakness") for i in range(30)],
        [replace(night(i), settings=RunSettings(one_stage=True)) for i in range(30)],
        [night(i, 2.0 * (-1) ** i) for i in range(30)],
        [night(i, 0.0 if i else 1e6) for i in range(30)],
        [*map(night, range(30)), night(30, fingerprint="mended")],
    ],
    ids=[
        "repeated seeds",
        "changing stream",
        "changing claims",
        "unknown stream",
        "known weakness",
        "data that cannot be drawn again",
        "nights that disagree",
        "one wild night",
        "mended since",
    ],
)
def test_what_is_not_evidence(nights):
    assert history(*nights).run.verdict == "pass"


@pytest.mark.parametrize(("p_value", "verdict"), [(0.02, "fail"), (0.5, "pass"), (1.0, "pass")])
def test_a_check_without_signals_counts_by_its_p_value(p_value, verdict):
    nights = [run(case("a", check(seed=i, p_value=p_value)), night=i) for i in range(15)]
    assert history(*nights).run.verdict == verdict


@pytest.mark.parametrize(("standard_errors", "flagged"), [(0, False), (1.5, True)])
def test_real_nights(standard_errors, flagged):
    def sampler(rng, n):
        return rng.normal(standard_errors / np.sqrt(2 * 5000), size=n)

    claim = vb.Distribution(stats.norm())
    nights = [vb.check(sampler, claim, n=5000, seeds=2, seed=index) for index in range(30)]
    # A single night does catch this bias now and then, so the evidence is asked directly.
    assert sum(one.passed for one in nights) >= 24
    assert bool(history(*nights).evidence[0].since) == flagged
