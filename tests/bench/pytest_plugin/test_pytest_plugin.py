"""The pytest plugin, in test runs of their own."""

import json
import os
import re
import shlex
import subprocess
import sys

import pytest

SAMPLERS = """
import variatebench as vb
from scipy import stats

@vb.register(claims=vb.Distribution(stats.uniform()))
def imported(rng, n):
    return rng.random(n)
"""
TESTS = """
import pytest
import variatebench as vb
from scipy import stats
from samplers import imported

NORMAL = vb.Distribution(stats.norm())

@vb.register(params=[{"scale": 1}, {"scale": 1.5}], claims=NORMAL)
def test_normal(rng, n, scale):
    return rng.normal(0, scale, n)

@pytest.mark.xfail(strict=True)
@vb.register(claims=NORMAL)
def marked(rng, n):
    raise RuntimeError("not written yet")

def test_calls():
    for _ in range(3):
        vb.assert_valid(lambda rng, n: rng.normal(size=n), NORMAL)

def test_negative_control():
    run = vb.check(lambda rng, n: rng.random(n), NORMAL, alpha=0.02, seed=3)
    assert (run.passed, run.settings.alpha, run.settings.root_seed) == (False, 0.02, 3)
"""


def run_pytest(folder, *arguments):
    # Other installed plugins would only add seconds.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    command = [sys.executable, "-m", "pytest", "-p", "no:hypothesispytest", "-rA", *arguments]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=240
    )


def cases(folder):
    return json.loads((folder / "run.json").read_text())["cases"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A project whose tests have run once, on two workers, and the output of that."""
    folder = tmp_path_factory.mktemp("project")
    settings = '[tool.variatebench]\nn = 2000\nseeds = 2\nvalidators = ["ks"]\nhtml = false\n'
    (folder / "pyproject.toml").write_text(settings)
    (folder / "samplers.py").write_text(SAMPLERS)
    (folder / "test_mine.py").write_text(TESTS)
    (folder / "test_other.py").write_text("from samplers import imported\n")
    options = ("--variatebench-seed=11", "--variatebench-alpha=0.01", "--variatebench-report=out")
    return folder, run_pytest(folder, "-n", "2", *options).stdout


def test_cases_are_items_and_share_a_report_and_a_budget_under_xdist(project):
    folder, said = project
    assert "1 failed, 4 passed, 1 xfailed" in said
    assert "root seed 11" in said
    reported = cases(folder / "out")
    assert {case["name"]: case["verdict"] for case in reported} == {
        "imported": "pass",
        "test_normal[scale=1]": "pass",
        "test_normal[scale=1.5]": "fail",
        "test_mine.py::test_calls: lambda": "pass",
        "test_mine.py::test_calls: lambda #2": "pass",
        "test_mine.py::test_calls: lambda #3": "pass",
    }
    # The first threshold is the root of the check's share; a gross fault ends its round early.
    (failed,) = (case["checks"][0] for case in reported if case["verdict"] == "fail")
    assert failed["threshold"] ** 2 == pytest.approx(0.01 * 0.9 / 6 / 2, rel=1e-4)


def test_the_replay_line_repeats_the_failure(project):
    folder, said = project
    replay = shlex.split(re.search(r"Replay: pytest (.*)", said)[1])
    assert "1 failed" in run_pytest(folder, *replay, "--variatebench-report=again").stdout
    (again,) = cases(folder / "again")
    (before,) = (case for case in cases(folder / "out") if case["name"] == again["name"])
    assert again["checks"][0]["seeds"] == before["checks"][0]["seeds"]


def test_checks_within_a_test_stay_within_its_share_and_a_random_seed_is_shared(tmp_path):
    (tmp_path / "test_shares.py").write_text(
        "import variatebench as vb\n"
        "def test_shares():\n"
        "    draw = lambda rng, n: rng.normal(size=n)\n"
        "    runs = [vb.check(draw, vb.Moments(0), n=500, seeds=1) for _ in range(6)]\n"
        "    assert 0.0007 < sum(run.settings.alpha for run in runs) < 0.0009\n"
        "    assert len({run.settings.root_seed for run in runs} - {20240229}) == 1\n"
    )
    done = run_pytest(tmp_path, "--variatebench-seed=random")
    assert done.returncode == 0, done.stdout


def test_an_unrelated_test_run_imports_nothing_heavy(tmp_path):
    (tmp_path / "test_light.py").write_text(
        "import sys\n"
        "def test_light():\n"
        "    assert 'variatebench._pytest.plugin' in sys.modules\n"
        "    assert 'numpy' not in sys.modules\n"
    )
    done = run_pytest(tmp_path)
    assert done.returncode == 0, done.stdout


def test_a_bad_option_is_refused_before_any_test(tmp_path):
    done = run_pytest(tmp_path, "--variatebench-alpha=2")
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert "between 0 and 1" in done.stderr


def test_a_failing_assert_valid_prints_a_line_that_repeats_it(tmp_path):
    (tmp_path / "test_wrong.py").write_text(
        "import pytest, variatebench as vb\n"
        "class TestIt:\n"
        "    @pytest.mark.parametrize('name', ['a b', 'c'])\n"
        "    def test_mean(self, name):\n"
        "        vb.assert_valid(lambda rng, n: rng.normal(1, 1, n), vb.Moments(0), n=500)\n"
    )
    said = run_pytest(tmp_path, "-x", "--variatebench-seed=random").stdout
    again = run_pytest(tmp_path, *shlex.split(re.search(r"Replay: pytest (.*)", said)[1])).stdout
    assert "1 failed" in again and "test_mean[a b]" in again
    assert re.search(r"root seed \d+", said)[0] == re.search(r"root seed \d+", again)[0]


def test_the_hooks_ask_for_nothing_that_pluggy_1_0_lacks():
    from variatebench._pytest.plugin import Bench

    options = [hook.pytest_impl for hook in vars(Bench).values() if hasattr(hook, "pytest_impl")]
    assert options and not any(option.get("wrapper") for option in options)
