"""`variatebench check --command`. The C++ and Node examples run with the documentation."""

import shlex
import shutil

import numpy as np
import psutil
import pytest

from variatebench._inputs.claims import parse_claim
from variatebench._inputs.program import Program
from variatebench._inputs.samples import Reading
from variatebench._inputs.table import Format
from variatebench.validators._data.errors import OutputError, UsageError

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")


def command(script, arguments="{seed} {n}"):
    return f"sh -c {shlex.quote(script)} sh {arguments}"


def program(text, claim="Moments(0)", **options):
    return Program(text, Format(**options), Reading(parse_claim(claim)))


def test_placeholders_are_filled_and_nothing_else_is_expanded():
    echo = program(command('test "$3" = \'$HOME{x}*\' && echo "$1" "$2"', "{seed} {n} $HOME{x}*"))
    assert echo(4_000_000_000, 2).values.tolist() == [4_000_000_000, 2]


def test_a_first_zero_is_a_draw_and_lines_may_be_uneven():
    draws = program(command("echo x; echo 0; echo 0.5 0.25; echo 0.75"))(1, 4)
    assert draws.values.tolist() == [0, 0.5, 0.25, 0.75]


def test_columns_vectors_and_arrivals():
    table = command("echo a,b; echo 0.1,0.2; echo 0.3,0.4")
    assert program(table, columns=("b",))(1, 2).values.tolist() == [0.2, 0.4]
    assert program(table, "UniformCube(2)")(1, 2).values.tolist() == [[0.1, 0.2], [0.3, 0.4]]
    arrivals = program(command("echo; echo 0.1 0.2"), "PoissonProcess(1, 1)", ragged=True)
    assert [path.tolist() for path in arrivals(1, 2).values] == [[], [0.1, 0.2]]


def test_without_n_an_endless_program_is_read_as_far_as_needed():
    np.testing.assert_array_equal(program("yes {seed}")(7, 50).values, np.full(50, 7))


def test_a_flood_on_standard_error_does_not_block():
    assert program(command("yes | head -c 3000000 >&2; echo 5"))(1, 1).values.tolist() == [5]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo no licence >&2; exit 4", "exited with status 4, saying: no licence"),
        ("seq $2; exit 1", "exited with status 1"),
        ("seq 3; kill -KILL $$", "killed by signal 9"),
        ("seq 3", "only 3 of the 10 values"),
        ("true", "it is empty"),
        ("seq 5; echo oops; seq 4", "line 6: 'oops' is not a number"),
        ("seq 11", "more than the 10 values"),
        ("exec yes 0.5", "more than the 10 values"),
        ("exec yes hello", "no numbers"),
        ("yes 1 | tr -d '\\n'", "longer than"),
    ],
)
def test_a_misbehaving_program_is_described(script, message):
    with pytest.raises(OutputError, match=f"running sh .* 1 10: .*{message}"):
        program(command(script))(1, 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("./absent {seed} {n}", "'./absent' was not found"),
        ("./plain {seed} {n}", "not executable"),
        ("plain {seed} {n}", "write ./plain"),
        ("seq {n}", "needs {seed}"),
        ("", "needs {seed}"),
        ("seq {seed} | head", "without a shell"),
        ("seq '{seed}", "no closing quotation"),
    ],
)
def test_a_bad_command_is_refused_before_it_runs(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plain").touch()
    with pytest.raises(UsageError, match=message):
        program(text)


@pytest.mark.skipif(not shutil.which("awk"), reason="needs awk")
def test_a_wrong_program_is_confirmed_and_replays(cli):
    script = "BEGIN { srand({seed} % 2147483647); while (i++ < {n}) print rand() ^ 1.2 }"
    options = ("--law", "uniform", "-n", "2000", "--seeds", "2", "--validator", "ks")
    cheaply = ("--jobs", "1", "--no-html")
    done = cli("check", "--command", f"awk '{script}'", *options, *cheaply)
    assert done.returncode == 1, done.stdout + done.stderr
    assert "confirmed on 1 fresh seed" in done.stdout
    assert "6 significant digits" in done.stdout
    (case,) = cli.record()["cases"]
    assert cli(*shlex.split(case["replay"])[1:], *cheaply).returncode == 1
    assert cli.record()["cases"][0]["checks"] == case["checks"]


def test_a_hanging_program_is_an_error_and_leaves_no_process(cli):
    hang = command("sleep 600 & echo $! >> children; wait")
    options = ("--law", "norm", "--timeout", "1", "--seeds", "1", "--jobs", "1", "--no-html")
    done = cli("check", "--command", hang, *options)
    assert done.returncode == 3
    assert "Timed out" in done.stdout
    children = {int(word) for word in (cli.folder / "children").read_text().split()}
    living = {p.pid for p in psutil.process_iter(["status"]) if p.info["status"] != "zombie"}
    assert children
    assert not children & living


def test_a_program_without_a_seed_needs_unseeded(check):
    source = ("--command", "head -c 40000 /dev/urandom", "--dtype", "uint32", "-n", "2000")
    options = (*source, "--claim", "UniformSource(bits=32)", "--seeds", "1")
    options += ("--validator", "ks", "--validator", "reproducible", "--alpha", "1e-12")
    assert "--unseeded" in check(*options)[1]
    assert check(*options, "--unseeded")[0] == 0
