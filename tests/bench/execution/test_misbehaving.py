"""Code that raises, hangs or crashes, and runs that are stopped."""

import signal
import subprocess
import time

import psutil
import pytest

HEAD = """
import ctypes, os, pathlib, subprocess, sys, time
import variatebench as vb
register = vb.register(claims=vb.Moments(0, 1))

def hang():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    with open("pids", "a") as file:
        print(os.getpid(), child.pid, file=file)
    time.sleep(300)

@register
def first(rng, n):
    with open("calls", "a") as file:
        print(n, file=file)
    return rng.normal(size=n)
"""
UNRULY = """
@register
def raises(rng, n):
    raise KeyError("my own key")

@register
def hangs(rng, n):
    hang()

@register
def segfaults(rng, n):
    ctypes.string_at(0)

@register
def exits(rng, n):
    sys.exit(0)

@register
def interrupts(rng, n):
    raise KeyboardInterrupt

@register
def floods(rng, n):
    print("x" * 10**7)
    return rng.normal(size=n)

@register
def chatters(rng, n):
    print("x" * 20_000)
    os.write(2, b"y" * 20_000)
    return rng.normal(size=n)

@vb.register(claims=lambda: 1 / 0)
def claim_raises(rng, n):
    return rng.normal(size=n)

@register
def last(rng, n):
    return rng.normal(size=n)
"""
STALLING = """
@register
def stalls(rng, n):
    if not pathlib.Path("go on").exists():
        hang()
    return rng.normal(size=n)
"""
RUN = ("run", "--plugin", "samplers.py", "-n", 2000, "--seeds", 2)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def all_gone(folder):
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(alive(int(pid)) for pid in (folder / "pids").read_text().split())


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_mishap_is_an_error_of_its_own_case(cli, jobs):
    (cli.folder / "samplers.py").write_text(HEAD + UNRULY)
    done = cli(*RUN, "--jobs", jobs, "--timeout", 3)
    assert done.returncode == 3
    assert len(done.stdout + done.stderr) < 20_000
    cases = {case["name"]: case for case in cli.record()["cases"]}
    assert [name for name in cases if cases[name]["verdict"] == "pass"] == [
        "first",
        "chatters",
        "last",
    ]
    for name, words in {
        "raises": "my own key",
        "hangs": "more than 3 s",
        "segfaults": "SIGSEGV",
        "floods": "printed a flood",
        "exits": "sys.exit(0)",
        "interrupts": "KeyboardInterrupt",
        "claim_raises": "ZeroDivisionError",
    }.items():
        assert cases[name]["verdict"] == "error" and words in cases[name]["message"]
        assert "samplers.py" in cases[name]["traceback"]
    assert "_measure.py" not in cases["raises"]["traceback"]
    assert "my own key" in (cli.folder / "variatebench-report/report.html").read_text()
    wait_until(lambda: all_gone(cli.folder))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_keeps_what_is_finished_and_resumes(cli, stop):
    (cli.folder / "samplers.py").write_text(HEAD + STALLING)
    # The root seed is fresh, so only a validator that leaves nothing to chance is run.
    run = (*RUN, "--suite", "nightly", "--jobs", 1, "--no-html", "--validator", "support")
    with subprocess.Popen(
        cli.command(*run),
        cwd=cli.folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        seed = process.stderr.readline().split()[2].rstrip(":")
        assert "pass first" in process.stderr.readline()
        wait_until(lambda: (cli.folder / "pids").exists() and (cli.folder / "pids").read_text())
        process.send_signal(stop)
        status = process.wait(60)
    wait_until(lambda: all_gone(cli.folder))
    if stop != signal.SIGKILL:
        record = cli.record()
        assert (status, record["complete"]) == (3, False)
        assert [case["verdict"] for case in record["cases"]] == ["pass", "inconclusive"]
    else:
        with (cli.folder / "variatebench-report/unfinished.jsonl").open("a") as journal:
            journal.write('{"name": "cut sho')
        changed = cli(*run, "--resume", "--alpha", 0.5)
        assert changed.returncode == 2 and "differs in its alpha" in changed.stderr

    (cli.folder / "go on").touch()
    calls = (cli.folder / "calls").read_text()
    assert cli(*run, "--resume").returncode == 0
    record = cli.record()
    assert (record["complete"], record["settings"]["root_seed"]) == (True, int(seed))
    assert all(case["checks"] for case in record["cases"])
    assert (cli.folder / "calls").read_text() == calls
    assert not (cli.folder / "variatebench-report/unfinished.jsonl").exists()
