"""A search from the command line and from pytest, with its reports and its replay."""

import shlex

from planted import SMALL, Planted, Uniform, search

import variatebench as vb
from variatebench._cli import main
from variatebench.generators._registry import USER

pytest_plugins = ["pytester"]
PLUGIN = """
import variatebench as vb
from scipy import stats

@vb.register(claims=stats.uniform(), params={"all": {"k": vb.Between(1, 9, integer=True)}})
def NAME(rng, n, k):
    return rng.random(n) ** (2 if k in (3, 7) else 1)
"""


def test_the_result_is_the_same_for_any_number_of_jobs():
    sampler, ranges = Planted(lambda a, b: a > 50 > b), dict.fromkeys("ab", vb.Between(1, 100))
    here = search(sampler, **ranges, options={"probes": 20})
    assert here.verdict == "fail"
    assert search(sampler, **ranges, options={"probes": 20, "jobs": 3}) == here


def test_every_report_has_every_region_and_the_record_reads_back(tmp_path):
    ranges = {"x": vb.Between(1, 1e6)}
    run = vb.check(Planted(lambda x: not 30 < x < 5e4), Uniform(), params=ranges, **SMALL)
    run.write(tmp_path)
    assert vb.load_run(tmp_path).cases == run.cases
    texts = [(tmp_path / name).read_text("utf-8") for name in ("report.html", "junit.xml")]
    for text in [repr(run), *texts]:
        assert "At x=1:" in text and "At x=100000:" in text
    assert "Evidence against the claim, over x" in texts[0]


def test_the_printed_command_replays_each_witness_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(USER, "_cases", {})
    monkeypatch.chdir(tmp_path)
    (tmp_path / "searched.py").write_text(PLUGIN.replace("NAME", "searched"))
    small = shlex.split("--plugin searched.py -n 1000 --seeds 1 --validator ks --no-html --jobs 1")
    assert main(["run", *small]) == 1
    (found,) = vb.load_run("variatebench-report").cases
    assert [region.witness for region in found.search.regions] == [{"k": 3}, {"k": 7}]
    assert main([*shlex.split(found.replay)[1:], "--no-html", "--jobs", "1"]) == 1
    (alone,) = vb.load_run("variatebench-report").cases
    assert (alone.name, alone.search, alone.replay) == ("searched[all,k=3]", None, found.replay)
    assert alone.checks[0].seeds == found.checks[0].seeds
    assert main(["run", *small, "--at", "k=10"]) == 2
    assert "their ranges are k=1..9" in capsys.readouterr().err


def test_pytest_searches_a_registered_case_and_replays_its_witness(pytester, monkeypatch):
    monkeypatch.setattr(USER, "_cases", {})
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # the others are slow to start
    monkeypatch.setenv("PYTEST_PLUGINS", "variatebench._pytest.plugin")
    pytester.makepyprojecttoml('[tool.variatebench]\nn = 1000\nseeds = 1\nvalidators = ["ks"]')
    pytester.makepyfile(test_searched=PLUGIN.replace("NAME", "test_it"))
    result = pytester.runpytest_inprocess()
    result.assert_outcomes(failed=1)
    line = next(line for line in result.outlines if "Replay: " in line).partition("Replay: ")[2]
    assert line.endswith("--variatebench-at=k=3")
    pytester.runpytest_inprocess("--variatebench-at=k=4").assert_outcomes(passed=1)
    pytester.runpytest_inprocess(*shlex.split(line)[1:]).assert_outcomes(failed=1)
