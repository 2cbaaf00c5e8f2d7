from functools import partial

import numpy as np
import pytest
from scipy import stats

from variatebench._execution.runner import run_cases
from variatebench._suites import textbook
from variatebench._suites.settings import resolve
from variatebench._suites.textbook_hedging import hedging_table
from variatebench.reports._record.results import CaseResult, CheckResult, RunSettings, SeedResult
from variatebench.reports._run import Run

D = {
    "textbook_uniform": ["0.002880", "0.005624", "0.004299", "0.005557", "0.003959"],
    "textbook_normal": ["0.002112", "0.003905", "0.006396", "0.004354", "0.003307"],
}


def run_of(*names, n=textbook.N, checks=()):
    cases = tuple(CaseResult(name, "pass", checks) for name in names)
    return Run("pass", cases, RunSettings(n=n))


def column(table, name):
    return [row[table.columns.index(name)] for row in table.rows]


def test_the_stream_is_the_plain_recurrence_from_the_seed_itself():
    state, expected = 7, []
    for _ in range(100):
        expected.append(state / 2**48)
        state = (25214903917 * state + 11) % 2**48
    assert textbook.textbook_uniform(7, 100).tolist() == expected


@pytest.mark.parametrize(
    ("name", "law"), [("textbook_uniform", "uniform"), ("textbook_normal", "norm")]
)
def test_scipy_finds_the_reference_values(name, law):
    samples = [getattr(textbook, name)(seed, textbook.N) for seed in textbook.SEEDS]
    assert [f"{stats.kstest(x, law).statistic:.6f}" for x in samples] == D[name]


@pytest.mark.parametrize("name", D)
def test_a_table_has_its_values_even_if_ks_was_filtered_out(name):
    (table,) = textbook.make_tables(run_of(name))
    assert column(table, "D") == D[name]
    for plot, d in zip(column(table, "difference function"), D[name], strict=True):
        assert max(plot.series[0].y) == pytest.approx(float(d), abs=1e-6)
    for plot in column(table, "histogram (500 bins)"):
        assert len(plot.series[0].y) == 500
        assert sum(plot.series[0].y) == pytest.approx(textbook.N, abs=5)


def test_a_table_follows_the_seeds_size_and_statistics_of_the_run():
    ks = CheckResult("ks", "pass", (SeedResult(42, 0.25, 0.01, 0.2),))
    (table,) = textbook.make_tables(run_of("textbook_uniform", n=40, checks=(ks,)))
    ((seed, histogram, _, d, side),) = table.rows
    assert (seed, d, side) == ("42", "0.250000", "above 0.20000")
    assert sum(histogram.series[0].y) == 40


def test_the_first_table_admits_the_tiny_first_uniform():
    (table,) = textbook.make_tables(run_of("textbook_uniform"))
    assert "2.5e-14" in table.caption


def test_the_brownian_table_sums_the_squares_of_the_same_normals():
    table, _ = textbook.make_tables(run_of("textbook_brownian"))
    squares = [np.mean(textbook.textbook_normal(seed, textbook.N) ** 2) for seed in textbook.SEEDS]
    assert column(table, "at t = 1") == [f"{total:.4f}" for total in squares]


def test_the_chain_table_counts_a_thousand_moves():
    (table,) = textbook.make_tables(run_of("textbook_chain[law=2]"))
    ((_, law, claimed, start, empirical),) = table.rows
    assert law == "0.05 0.25 0.25 0.15 0.30"
    assert len(start.series[0].y) == 21
    assert claimed.panels[""][0] == (0.2, 0.4, 0.1, 0.1, 0.2)
    assert 0 < np.abs(np.subtract(empirical.panels[""], claimed.panels[""])).max() < 0.15


def test_the_prices_are_those_of_the_brownian_paths_beside_them():
    _, figure = textbook.make_tables(run_of("textbook_brownian"))
    ((brownian, geometric),) = figure.rows
    assert len(brownian.series) == len(geometric.series) == 5 + 1
    for w, x in zip(brownian.series[:5], geometric.series, strict=False):
        assert x.y[-1] == pytest.approx(100 * np.exp(0.055 + 0.3 * w.y[-1]), rel=1e-4)


def test_the_third_chain_runs_on_an_estimated_matrix():
    (table,) = textbook.make_tables(run_of("textbook_chain[law=2,estimated]"))
    ((_, law, claimed, _, _),) = table.rows
    assert law == "0.05 0.25 0.25 0.15 0.30"
    assert claimed.panels[""][0] == (0.19, 0.38, 0.12, 0.10, 0.21)


def test_small_seeds_do_not_fix_the_first_state_of_the_chain():
    firsts = {textbook.textbook_chain(s, 1, (0.2,) * 5)[0, 0] for s in textbook.SEEDS}
    assert len(firsts) > 1


def test_the_whole_suite_passes_and_shows_the_seed_above_the_critical_value(monkeypatch):
    monkeypatch.setattr(textbook, "hedging_table", partial(hedging_table, paths=2000))
    run = run_cases(textbook.cases(), resolve({"suite": "textbook", "jobs": 1}, {}))
    assert run.passed
    for case in run.cases[:2]:
        (ks,) = case.checks
        assert [f"{row.statistic:.6f}" for row in ks.seeds] == D[case.name]

    _, normal, _, _, chains, *estimators, controls, hedging = textbook.make_tables(run)
    assert len(chains.rows) == 3
    assert [row[2::2] for row in controls.rows] == [
        ("1.69", "99.18%", "61.43"),
        ("14.73", "91.38%", "6.06"),
        ("220.71", "82.02%", "3.06"),
    ]
    for row in controls.rows:
        assert float(row[1]) == pytest.approx(float(row[2]), rel=0.05)
    sides = dict(zip(column(normal, "seed"), column(normal, "5% critical value"), strict=True))
    assert [seed for seed, side in sides.items() if side == "above 0.00607"] == ["2345678"]
    assert estimators
    assert column(hedging, "in theory") == ["-2.810", "+2.799"]
    for _, histogram, measured, theory, _ in hedging.rows:
        mean, margin = map(float, measured.split("±"))
        assert abs(mean - float(theory)) < 2 * margin
        assert sum(histogram.series[0].y) == 2000
