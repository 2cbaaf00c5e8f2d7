"""`run`, `list` and `sample`, through the installed command."""

import json
import os
import pty
import shlex
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from variatebench._cli import main
from variatebench._suites.settings import read_config

PLUGIN = """
import variatebench as vb
from scipy import stats

claim = vb.Distribution(stats.Normal(mu=3, sigma=2))

@vb.register(params=[{"scale": 1}, {"scale": 1.1}], claims=claim)
def mine(rng, n, scale):
    return rng.normal(3, 2 * scale, n)

@vb.register(name="it's $HOME <b>", claims=vb.Moments(0))
def oddly_named(rng, n):
    return rng.normal(1, 1, n)
"""
SMALL = ("-n", 5000, "--seeds", 3, "--no-html")
EIGHT = {"ks", "chi_square", "moments", "transition_matrix", "quadratic_variation"}
EIGHT |= {"strong_order", "weak_order", "acceptance_rate"}


def numbers(record):
    return {case["name"]: (case["checks"], case["fingerprint"]) for case in record["cases"]}


def test_a_run_of_the_catalogue_shows_the_eight_validators(cli):
    done = cli(
        "run", "beta_rejection", "brownian_motion[standard]", "markov_chain*five*", "euler[gbm]"
    )
    assert done.returncode == 0, done.stdout
    assert "[1/6] pass" in done.stderr and "root seed 20240229" in done.stdout
    checks = [check for case in cli.record()["cases"] for check in case["checks"]]
    assert {check["validator"] for check in checks if check["verdict"] == "pass"} >= EIGHT
    page = (cli.folder / "variatebench-report/report.html").read_text()
    assert all(name in page for name in EIGHT)


def test_the_numbers_depend_neither_on_jobs_nor_on_what_else_runs(cli):
    names = ("alias", "brownian_motion", "gbm")
    cli("run", *names, *SMALL, "--jobs", 1, "--out", "one")
    cli("run", *names, *SMALL, "--jobs", 3, "--out", "three")
    assert numbers(cli.record("one")) == numbers(cli.record("three"))
    cli("run", "brownian_motion[standard]", *SMALL, "--out", "alone")

    def rows(out):
        checks = numbers(cli.record(out))["brownian_motion[standard]"][0]
        return {check["validator"]: check["seeds"] for check in checks}

    assert rows("alone") == rows("one")


def test_every_failure_replays_by_its_printed_command(cli):
    (cli.folder / "my samplers.py").write_text(PLUGIN)
    done = cli("run", "--plugin", "my samplers.py", *SMALL, "--seed", 77)
    assert done.returncode == 1
    first = {case["name"]: case for case in cli.record()["cases"]}
    assert [case["verdict"] for case in first.values()] == ["pass", "fail", "fail"]
    lines = [line.split("Replay: ")[1] for line in done.stdout.splitlines() if "Replay: " in line]
    assert len(lines) == 2
    for line in lines:
        assert cli(*shlex.split(line)[1:], "--no-html").returncode == 1
        (again,) = cli.record()["cases"]
        assert again["checks"][0]["seeds"] == first[again["name"]]["checks"][0]["seeds"]


def test_spawned_workers_import_the_plugin_and_agree_with_forked_ones(cli):
    (cli.folder / "generators.py").write_text(PLUGIN)
    threaded = "import _thread, time\n_thread.start_new_thread(time.sleep, (99,))\n"
    (cli.folder / "threaded.py").write_text(threaded + "import generators\n")
    cli("run", "--plugin", "generators", *SMALL, "--out", "forked")
    cli("run", "--plugin", "threaded.py", *SMALL, "--out", "spawned")
    assert numbers(cli.record("forked")) == numbers(cli.record("spawned"))


def test_sample_writes_the_draws_that_a_run_saw(cli):
    cli("run", "exponential[rate=0.5]", *SMALL, "--validator", "ks")
    row = cli.record()["cases"][0]["checks"][0]["seeds"][1]
    for name, read in ("x.npy", np.load), ("x.csv", np.loadtxt), ("x.bin", np.fromfile):
        path = cli.folder / name
        arguments = ["exponential[rate=0.5]", "-n", "5000", "--seed", str(row["seed"])]
        assert main(["sample", *arguments, "--out", str(path)]) == 0
        d = stats.kstest(read(path), stats.expon(scale=2).cdf).statistic
        assert d == pytest.approx(row["statistic"])


@pytest.mark.parametrize("name", ["brownian_motion", "poisson_durations", "markov_jump", "euler"])
def test_sample_writes_one_line_for_each_path(name, tmp_path):
    assert main(["sample", name, "-n", "7", "--out", str(tmp_path / "x.csv")]) == 0
    assert len((tmp_path / "x.csv").read_text().splitlines()) == 7


def test_raw_words_flow_until_the_reader_stops(cli):
    command = cli.command("sample", "lcg48", "--raw32")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        words = np.frombuffer(process.stdout.read(6 << 20), "<u4")
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")
    assert stats.kstest(words[::100] / 2**32, "uniform").pvalue > 0.001


def test_list_shows_the_catalogue_and_the_plugins(cli):
    (cli.folder / "samplers.py").write_text(PLUGIN + "print('chatter')")
    listed = json.loads(cli("list", "--json", "--plugin", "samplers.py").stdout)
    assert len(listed) == 114 + 2
    assert listed[-2]["cases"] == ["mine[scale=1]", "mine[scale=1.1]"]


def test_a_terminal_gets_a_progress_bar(cli):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    cli("run", "alias", *SMALL, capture_output=False, stderr=theirs, env=environment)
    shown = os.read(ours, 1 << 16).decode()
    assert "%|" in shown and "[1/3]" not in shown


def test_help_imports_nothing_heavy():
    code = "import sys, variatebench._cli as c; c._parser(); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "required"),
        ("run box_muler", "did you mean 'box_muller'?"),
        ("run --validator chi2_square", "did you mean 'chi_square'?"),
        ("run --suite nighty", "did you mean 'nightly'?"),
        ("run -n 0", "n must be at least 1"),
        ("run -n 1e15", "at most 1,000,000,000,000"),
        ("run -n many", "not a whole number"),
        ("run --alpha 1", "between 0 and 1"),
        ("run --seed-list 1,2,1", "no seed twice"),
        ("run --seeds 2 --seed-list 1", "not allowed with"),
        ("run --timeout nan", "finite"),
        ("run --jobs 2 --scheduler tcp://127.0.0.1:1", "exclude each other"),
        ("run --plugin missing.py", "does not exist"),
        ("run --plugin no_such_module", "No module named"),
        ("run --plugin broken.py", "(broken.py, line 2): ZeroDivisionError"),
        ("run --plugin columns.py", "its columns do"),
        ("run --plugin twice.py", "two generators are named 'lambda'"),
        ("run --plugin empty.py", "registered no generator"),
        ("run alias --out empty.py", "not a folder"),
        ("sample alias --out missing/x.csv", "cannot be written"),
        ("sample box_muller --raw32 -n 9 --out x", "needs uniforms"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr("variatebench.generators._registry.USER._cases", {})
    (tmp_path / "broken.py").write_text("\n1 / 0")
    twice = "vb.register(claims=vb.Moments(0))(lambda rng, n: 0)\n" * 2
    (tmp_path / "twice.py").write_text(f"import variatebench as vb\n{twice}")
    (tmp_path / "empty.py").write_text("")
    (tmp_path / "columns.py").write_text(
        "import variatebench as vb\n"
        "vb.register(claims=lambda: vb.MarkovChain([[0.9, 0.5], [0.1, 0.5]]))(lambda rng, n: 0)"
    )
    assert main(arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_settings_stand_in_pyproject_and_flags_win(cli):
    (cli.folder / "samplers.py").write_text(PLUGIN)
    table = '[tool.variatebench]\nn = 3000\nseeds = 2\nhtml = false\nplugins = ["samplers.py"]\n'
    (cli.folder / "pyproject.toml").write_text(table + 'out = "results"')
    (cli.folder / "below").mkdir()
    cli("run", "--seeds", 3, cwd=cli.folder / "below")
    record = cli.record("results")
    assert (record["settings"]["n"], record["settings"]["seeds"], len(record["cases"])) == (
        3000,
        3,
        3,
    )
    (cli.folder / "pyproject.toml").write_text(table + "alhpa = 0.1")
    done = cli("run")
    assert done.returncode == 2 and "unknown key 'alhpa'; did you mean 'alpha'?" in done.stderr


def test_the_nightly_suite_is_larger_and_takes_a_fresh_seed(cli):
    from variatebench._suites.settings import resolve

    quick, first, second = (resolve({"suite": s}, {}) for s in ("quick", "nightly", "nightly"))
    assert first.seed != second.seed
    assert first.n * first.seeds >= 30 * quick.n * quick.seeds
    done = cli("run", "alias[four_points]", "--suite", "nightly", "--no-html", "-n", 1000)
    assert f"root seed {cli.record()['settings']['root_seed']}" in done.stdout


@pytest.mark.parametrize(("package", "marked"), [("pkg", True), ("json", True), ("my-kit", False)])
def test_a_plugin_in_a_package_has_its_relative_imports_on_a_random_seed(
    cli, package, marked, monkeypatch
):
    monkeypatch.chdir(cli.folder)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr("variatebench.generators._registry.USER._cases", {})
    monkeypatch.setattr("variatebench._execution.pools.forking_is_safe", lambda: True)
    inner = cli.folder / package / "inner"
    inner.mkdir(parents=True)
    for folder in (inner, inner.parent) if marked else ():
        (folder / "__init__.py").touch()
    (inner.parent / "samplers.py").write_text("def mine(rng, n): return rng.random(n)")
    (inner / "checks.py").write_text(
        "import variatebench as vb\nfrom ..samplers import mine\n"
        "vb.register(claims=vb.Always(lambda x: x < 1, 'below 1'))(mine)"
    )
    options = ["--seed", "random", "--jobs", "1", *map(str, SMALL)]
    assert main(["run", "--plugin", f"{package}/inner/checks.py", *options]) == 0
    assert cli.record()["settings"]["root_seed"] != 20240229


def test_two_projects_with_the_same_settings_keep_their_own_paths(tmp_path):
    for project in tmp_path / "one", tmp_path / "two":
        project.mkdir()
        (project / "pyproject.toml").write_text('[tool.variatebench]\nout = "report"\n')
        assert read_config(project)["out"] == str(project / "report")
