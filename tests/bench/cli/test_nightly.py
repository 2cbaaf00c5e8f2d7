"""`--history`, in the command and in pytest, and the workflow that the manual offers."""

import os
import re
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

import variatebench as vb
from variatebench._cli import main
from variatebench._execution import runner
from variatebench._pytest.items import witnesses_of
from variatebench.reports._history.folder import HistoryFolder
from variatebench.reports._record.results import SeedResult
from variatebench.reports._record.storage import to_json

ROOT = Path(__file__).parents[3]
WORKFLOW = (ROOT / ".github/workflows/nightly.yml").read_text("utf-8")
NIGHT = ["run", "alias[four_points]", "-n", "2000", "--seeds", "2", "--validator", "moments"]
NIGHT += ["--no-html", "--history", "history", "--out", "out"]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    real = runner.run_cases

    def in_process(cases, settings, **options):
        return real(cases, replace(settings, jobs=0), **options)

    monkeypatch.setattr(runner, "run_cases", in_process)


def file_leaning_nights(tonight, nights=8, **fields):
    """Earlier nights of the same generators, each of which passed with the same bias."""
    Path("history").mkdir(exist_ok=True)
    for night in range(nights):
        lean = {"seeds": (SeedResult(night, None, None),), "signals": {"mean": 3.0}}
        cases = [
            replace(case, checks=tuple(replace(c, **lean) for c in case.checks), **fields)
            for case in tonight.cases
        ]
        earlier = replace(tonight, cases=tuple(cases), started=f"2020-01-0{night + 1}T02:00:00")
        HistoryFolder(Path("history")).add(to_json(earlier).encode())


def test_each_night_joins_the_history_and_evidence_decides_the_status(capsys, monkeypatch):
    assert main([*NIGHT, "--seed", "1"]) == 0
    assert "only run in the history" in capsys.readouterr().out
    assert main([*NIGHT, "--seed", "1"]) == 0
    assert "root seed 1 too" in capsys.readouterr().out
    assert "2 runs" in Path("out/summary.md").read_text("utf-8")
    assert sorted(os.listdir("out")) == ["junit.xml", "results.csv", "run.json", "summary.md"]

    file_leaning_nights(vb.load_run("out"), witness={"p": 0.5})
    real, given = runner.run_cases, []
    monkeypatch.setattr(runner, "run_cases", lambda c, s, **o: given.append(s) or real(c, s, **o))
    assert main([*NIGHT, "--seed", "2"]) == 1
    assert vb.load_run("out").passed and "evidence_across_runs" in capsys.readouterr().out
    assert given[0].witnesses == {"alias[four_points]": ({"p": 0.5},)}


@pytest.mark.parametrize(
    "moment",
    ["_execution.journal.Journal.add", "reports._nightly.Nightly.file", "reports._nightly.merge"],
)
def test_a_night_that_is_stopped_at_any_point_is_filed_once(moment, monkeypatch):
    def stop(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(f"variatebench.{moment}", stop)
        assert main(["run", "exponential[rate=0.5]", *NIGHT[1:]]) == 3
    if Path("out/unfinished.jsonl").exists():
        assert main(["run", "exponential[rate=0.5]", *NIGHT[1:], "--resume"]) == 0
    assert len(HistoryFolder(Path("history")).outlines()) == 1
    assert main(["report", "history", "--out", "again"]) == 0


@pytest.mark.parametrize(
    ("history", "cause"), [("out", "inside"), (".", "inside"), ("", "name"), ("file", "is a file")]
)
def test_a_history_that_cannot_be_kept_is_refused_before_any_work(history, cause, capsys):
    Path("file").touch()
    assert main([*NIGHT, "--history", history]) == 2
    assert cause in capsys.readouterr().err and os.listdir() == ["file"]


def test_pytest_fails_on_evidence_though_every_test_passes():
    source = """
        import variatebench as vb
        from scipy import stats

        def test_it():
            claim = vb.Distribution(stats.norm())
            vb.assert_valid(lambda rng, n: rng.normal(size=n), claim, name="mine")
    """
    Path("test_mine.py").write_text(textwrap.dedent(source))
    settings = 'n = 2000\nseeds = 2\nvalidators = ["moments"]\nhtml = false'
    Path("pyproject.toml").write_text(f"[tool.variatebench]\n{settings}")
    name, claim = "test_mine.py::test_it: mine", vb.Distribution(stats.norm())
    file_leaning_nights(vb.check(lambda rng, n: rng.normal(size=n), claim, name=name, seed=1))
    command = [sys.executable, "-m", "pytest", "--variatebench-history=history"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "1 passed" in done.stdout
    assert "9 independent runs" in done.stdout
    assert "9 runs" in Path("variatebench-report/summary.md").read_text("utf-8")


def test_a_test_gets_the_witnesses_of_its_own_cases():
    names = ["t.py::test_a: f", "t.py::test_a: f #2", "t.py::test_ab: f", "g[k=1]"]
    known = {name: ({"x": index},) for index, name in enumerate(names)}
    assert witnesses_of("t.py::test_a", known) == {"f": ({"x": 0}, {"x": 1})}
    assert witnesses_of("t.py::g[k=1]", known) == {"g[k=1]": ({"x": 3},)}
    narrower = {"h[x=1..5]": ({"x": 3},)}
    assert witnesses_of("t.py::h[x=1..50]", narrower) == narrower


def test_the_manual_shows_the_workflow_that_is_tested():
    assert WORKFLOW in (ROOT / "docs/nightly.md").read_text("utf-8")


def test_the_workflow_keeps_every_night_and_stops_at_a_loss(tmp_path):
    names = dict(re.findall(r"^  ([A-Z]+): (\S+)", WORKFLOW, re.M))
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), **names}
    fetch, save = map(textwrap.dedent, re.findall(r"run: \|\n((?: {10}.*\n)+)", WORKFLOW))

    def shell(script):
        options = {"env": environment, "capture_output": True, "text": True}
        return subprocess.run(["bash", "-ec", script], **options)

    def night(number):
        """On a fresh machine. A file that holds its number stands for the night's outline."""
        clone = f"git clone -q --depth 1 file://$PWD/origin {number}; cd {number}"
        work = f"echo {number} > $HISTORY/{number}; echo holds $(ls $HISTORY)."
        return shell("\n".join([clone, fetch, work, save]))

    start = (
        "git init -qb main p; git -C p -c user.name=a -c user.email=a@b commit --allow-empty -mx"
    )
    assert shell(f"{start}; git clone --bare p origin").returncode == 0
    assert "::warning::" in night(1).stdout
    assert "holds 1 2." in night(2).stdout
    for number, harm in [(3, "branch -f $HISTORY $HISTORY~"), (5, "branch -D $HISTORY")]:
        assert shell(f"git -C origin {harm}").returncode == 0
        stopped = night(number)
        assert stopped.returncode == 1 and "::error::The history is shorter" in stopped.stdout
        advice = re.search("To restore it: (.*)", stopped.stdout)[1]
        assert shell(f"cd {number}; {advice}").returncode == 0
        mended = night(number + 1)
    assert mended.returncode == 0 and "holds 1 2 4 6." in mended.stdout
