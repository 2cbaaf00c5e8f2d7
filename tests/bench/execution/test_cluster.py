"""`--scheduler`, against a real scheduler and two workers on this machine."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("distributed")

DASK = str(Path(sys.executable).with_name("dask"))
PLUGIN = """
import ctypes, os, time
import variatebench as vb
from scipy import stats
from neighbour import MEAN

claim = vb.Distribution(stats.Normal(mu=MEAN, sigma=2))

@vb.register(params=[{"scale": s} for s in (1, 1.2, 1.0001)], claims=claim)
def slow(rng, n, scale):
    if "BUSY" in os.environ:
        open(os.environ["BUSY"], "w").close()
        time.sleep(0.1)
    return rng.normal(MEAN, 2 * scale, n)

@vb.register(claims=claim)
def segfaults(rng, n):
    ctypes.string_at(0)
"""


def wait_for(path):
    deadline = time.monotonic() + 90
    while not (path.exists() and (path.suffix != ".json" or path.read_text())):
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster(tmp_path_factory):
    """The scheduler's address, the workers, and their folder, which has no plugin in it."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments, **environment):
        command = [DASK, *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        options = {"cwd": folder, "env": {**os.environ, **environment}, "start_new_session": True}
        processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, **options))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        wait_for(folder / "address.json")
        address = json.loads((folder / "address.json").read_text())["address"]
        start("worker", address, "--nthreads", "1", "--no-nanny", BUSY=str(folder / "doomed"))
        start("worker", address, "--nthreads", "1", BUSY=str(folder / "survivor"))
        yield address, processes[1], folder
    finally:
        for process in processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_numbers_of_a_local_run(cli, cluster):
    from distributed import Client

    address, doomed, folder = cluster
    with Client(address) as client:
        client.wait_for_workers(2, timeout=90)
    (cli.folder / "samplers.py").write_text(PLUGIN)
    (cli.folder / "neighbour.py").write_text("MEAN = 3")
    run = ("run", "slow", "segfaults", "alias", "--plugin", "samplers.py", "-n", 3000, "--no-html")
    command = cli.command(*run, "--scheduler", address, "--out", "remote")
    with subprocess.Popen(command, cwd=cli.folder) as process:
        wait_for(folder / "doomed")
        doomed.kill()
        assert process.wait(200) == 1
    cli(*run, "--out", "local")

    def numbers(out):
        return [
            (
                case["name"],
                case["verdict"],
                case["checks"],
                (case["performance"] or {}).get("draws"),
            )
            for case in cli.record(out)["cases"]
        ]

    assert numbers("remote") == numbers("local")
    assert "SIGSEGV" in cli.record("remote")["cases"][-1]["message"]


def test_an_unreachable_scheduler_is_one_clear_line(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = cli("run", "alias", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and "cannot be reached" in line
