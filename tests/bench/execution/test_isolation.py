"""Workers where a fork is unsafe or missing, and the limit on threads."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
from contextlib import nullcontext

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_info

import variatebench as vb
from variatebench._cli import main
from variatebench._execution import parcel, pools, starting

SMALL = {"n": 2000, "seeds": 1, "validators": ["ks"]}
# No `if __name__` guard, a closure, and a law that an ordinary pickle resets. The generator waits
# for a thread of C's, as jax and OpenMP do, which a forked child would not have.
THREADED = """
import ctypes, os
from scipy import stats
import variatebench as vb

print("started")
libc = ctypes.CDLL(None)
libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None)
os.register_at_fork(after_in_child=lambda: os.environ.update(LOST_THREADS="1"))
law = stats.Normal(mu=3, sigma=2)

def generator(rng, n):
    while "LOST_THREADS" in os.environ:
        pass
    return law.sample(n, rng=rng)

run = vb.check(generator, [law, stats.norm(3, 2)], n=2000, seeds=1, timeout=20)
print(run.verdict)
"""


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["spawn"])


def test_a_script_with_native_threads_gets_a_fresh_worker(tmp_path):
    (tmp_path / "script.py").write_text(THREADED)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"started", b"pass"], done.stderr


def test_the_threads_of_blas_are_no_obstacle_to_a_fork():
    code = (
        "import numpy as np; from variatebench._execution.starting import why_not_fork\n"
        "np.eye(500) @ np.eye(500); assert not why_not_fork()"
    )
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)


def test_without_fork_a_crash_is_an_error(no_fork):
    assert starting.why_not_fork()
    run = vb.check(lambda rng, n: os._exit(7), stats.norm(), jobs=1, **SMALL)
    assert run.verdict == "error" and "exit status 7" in run.cases[0].message


def test_without_fork_a_program_that_hangs_times_out(no_fork, tmp_path, capsys):
    command = f"{sys.executable} -c 'import time; time.sleep(60)' {{seed}}"
    options = ["--timeout", "0.5", "--jobs", "1", "--no-html", "--out", str(tmp_path)]
    assert main(["check", "--command", command, "--law", "norm", "--seeds", "1", *options]) == 3
    assert "Timed out" in capsys.readouterr().out


def test_what_cannot_reach_a_fresh_worker_is_refused_with_the_cause(no_fork):
    lock = threading.Lock()
    with pytest.raises(vb.UsageError, match=r"cannot fork.*_thread\.lock"):
        vb.check(lambda rng, n: lock, stats.norm(), timeout=5)


@pytest.mark.skipif(not hasattr(signal, "SIGRTMIN"), reason="no real-time signals")
def test_a_real_time_signal_is_an_error():
    number = int(signal.SIGRTMIN) + 3
    run = vb.check(lambda rng, n: os.kill(os.getpid(), number), stats.norm(), jobs=1, **SMALL)
    assert run.verdict == "error" and f"signal {number}" in run.cases[0].message


@pytest.mark.parametrize("jobs", [None, 1])
@pytest.mark.parametrize("threads", [None, 2])
def test_a_python_generator_has_one_thread_unless_it_asks_for_more(threads, jobs):
    def count(rng, n):
        return np.full(n, max(pool["num_threads"] for pool in threadpool_info()))

    claim = vb.Always(lambda x: x == (threads or 1), "as asked")
    assert vb.check(count, claim, n=10, seeds=1, threads=threads, jobs=jobs).passed


@pytest.mark.parametrize("own", [None, "3"])
def test_a_program_gets_the_users_environment(own, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("OMP_NUM_THREADS", own or "")
    if own is None:
        monkeypatch.delenv("OMP_NUM_THREADS")
    command = """sh -c 'echo "threads ${OMP_NUM_THREADS-unset}" >&2; exit 1' {seed}"""
    main(["check", "--command", command, "--law", "norm", "--no-html", "--out", str(tmp_path)])
    assert f"saying: threads {own or 'unset'}" in capsys.readouterr().out
    assert os.environ.get("OMP_NUM_THREADS") == own


def test_a_parcel_refers_to_the_global_states_and_copies_any_other():
    own, law = np.random.RandomState(1), stats.norm()
    sent = {"numpy": np.random.normal, "random": random.gauss, "law": law, "own": own}
    got = parcel.unpack(parcel.pack(sent, ""))
    assert got["numpy"].__self__ is got["law"].random_state is np.random.normal.__self__
    assert got["random"].__self__ is random.gauss.__self__
    assert got["own"] is not own and got["own"].random() == own.random()


def test_a_library_that_the_generator_loads_is_limited_too(monkeypatch, request):
    loaded, limited = {"blas"}, set()

    class Controller:
        def __init__(self):
            self.found = set(loaded)

        def limit(self, limits):
            return nullcontext(limited.update(self.found))

    monkeypatch.setattr(pools, "ThreadpoolController", Controller)
    pools._libraries.cache_clear()
    request.addfinalizer(pools._libraries.cache_clear)
    vb.check(lambda rng, n: rng.normal(size=n), stats.norm(), **SMALL)
    vb.check(lambda rng, n: loaded.add("late") or rng.normal(size=n), stats.norm(), **SMALL)
    assert limited == {"blas", "late"}
