"""The quick part of the audit, and that the audit can tell when the bench falls short."""

import json
from collections import Counter

import numpy as np

from variatebench._audit import conduct, experiments
from variatebench._audit.specimens import AWKWARD, FAULTS
from variatebench._suites.settings import Settings
from variatebench.reports._page.audit import Detection


def test_the_quick_audit_passes_and_writes_its_report(cli):
    done = cli("audit", "--quick", "--jobs", 1)
    assert done.returncode == 0, done.stdout
    audit = json.loads((cli.folder / "variatebench-audit/audit.json").read_text())
    assert {fault["kind"] for fault in audit["faults"]} == {s.kind for s in FAULTS.values()}
    assert all(fault["bench"] and fault["by_validator"] for fault in audit["faults"])
    assert {fault["scipy"] is None for fault in audit["faults"]} == {True, False}
    assert "Faults × validators" in (cli.folder / "variatebench-audit/report.html").read_text()


def test_the_collections_are_large_and_stay_out_of_the_suites():
    from variatebench._suites.selection import known_cases

    assert len({s.case.generator for s in FAULTS.values()}) >= 60
    assert len({s.case.generator for s in AWKWARD.values()}) >= 30
    assert min(Counter(s.kind for s in FAULTS.values()).values()) >= 4
    assert not any("_audit" in case.module for case in known_cases())


def test_a_fault_that_is_too_small_for_the_draws_is_reported_as_missed():
    found = experiments.detect("variance_off[excess=0.015]", (1000, 4000), Settings(jobs=0))
    assert (found.bench, found.scipy, found.by_validator) == (None, None, {})


def test_bad_calibration_is_noticed():
    p = np.random.default_rng(0).random(2000)
    verdicts = [conduct.calibrate("x", values, 1e-3).verdict for values in (p, p**0.5, p**1.3)]
    assert verdicts == ["uniform", "conservative", "too small"]
    bad, good = (
        experiments.HealthyRun(why, {}, [("Moments", bool(why))]) for why in ("failed", "")
    )
    assert conduct.false_alarms([bad] * 40 + [good] * 160).too_many
    alarms = conduct.false_alarms([bad] * 20 + [good] * 180)
    assert not alarms.too_many and alarms.by_claim == {"Moments": (20, 200)}


def test_a_wrong_reference_counts_for_false_alarms_but_not_for_calibration():
    small = Settings(jobs=0, n=20_000, seeds=1)
    found = experiments.healthy_run(("wrapped_unlike_its_cdf",), small)
    assert (found.p_values, found.failed) == ({}, [("Distribution", False)])


def test_a_loss_of_power_to_early_stopping_is_noticed():
    def found(bench, plain):
        return Detection("", "", bench, {}, None, False, "", False, plain, 1)

    even = conduct.power([found(10, 100), found(100, 10), found(None, 100)], (10, 100))
    assert (even.caught, even.sooner, even.later) == (((10, 1, 1), (100, 2, 3)), 1, 2)
    assert not even.too_low and conduct.power([found(100, 10)] * 12, (10, 100)).too_low


def test_the_plain_design_is_tried_on_both_sides_of_the_benchs_size():
    case, sizes = experiments._case("variance_off[excess=0.015]"), (1000, 3000, 400_000, 500_000)
    found = [experiments._plain_size(case, sizes, Settings(jobs=0), near) for near in sizes[::3]]
    assert found == [400_000, 400_000]
