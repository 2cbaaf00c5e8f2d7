"""Runs that share a process or a Dask cluster: each ends its own processes, and only those."""

import logging
import multiprocessing
import os
import signal
import time
from concurrent import futures
from functools import partial

import psutil
import pytest
from scipy import stats

import variatebench as vb
from variatebench._execution import cluster, pools
from variatebench._judging.measure import Task
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case

PLUGIN = """
import os, pathlib, time
import variatebench as vb
from scipy import stats

@vb.register(claims=vb.Distribution(stats.norm()))
def gated(rng, n):
    folder = pathlib.Path({folder!r})
    (folder / str(os.getpid())).touch()
    while (folder / "closed").exists():
        time.sleep(0.02)
    return rng.normal(size=n)
"""
TASK = Task("gated", 1, 100, (), True)


def until(condition):
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def forked_pool(function):
    cases = {"gated": Case("gated", function, vb.Distribution(stats.norm()))}
    return pools.Workers(1, Settings(), cases)


def test_closing_a_pool_resolves_its_futures_and_spares_a_younger_process():
    pool = forked_pool(lambda rng, n: time.sleep(60))
    pending = [pool.submit(TASK), pool.submit(TASK)]
    other = multiprocessing.get_context("fork").Process(
        target=lambda: (os.setpgrp(), time.sleep(60))
    )
    other.start()
    try:
        until(lambda: os.getpgid(other.pid) == other.pid)
        pool.close()
        other.join(0.1)
        assert other.is_alive() and all(future.done() for future in pending)
    finally:
        other.kill()


def test_a_crash_is_named_even_if_it_is_seen_before_the_task_is_known_to_have_begun(monkeypatch):
    from pebble.pool import process

    begin = process.TaskManager.task_start
    monkeypatch.setattr(process.CONSTS, "sleep_unit", 0.005)
    monkeypatch.setattr("variatebench._execution.starting._LAST_WORDS_SECONDS", 0.6)
    monkeypatch.setattr(process.TaskManager, "task_start", lambda *a: (time.sleep(0.2), begin(*a)))
    pool = forked_pool(lambda rng, n: os.kill(os.getpid(), signal.SIGKILL))
    try:
        assert "crashed, with signal SIGKILL" in pool.outcome(pool.submit(TASK)).error.message
    finally:
        pool.close()


@pytest.fixture
def shared(tmp_path):
    """The settings of a run on a cluster of two threads, and the folder of the generator's gate."""
    distributed = pytest.importorskip("distributed")
    plugin, folder = tmp_path / "gated.py", tmp_path / "gate"
    plugin.write_text(PLUGIN.format(folder=str(folder)))
    folder.mkdir()
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    ) as local:
        yield Settings(scheduler=local.scheduler_address, plugins=(str(plugin),)), folder
        (folder / "closed").unlink(missing_ok=True)


def test_two_runs_share_a_cluster_and_leave_nothing_behind(shared, monkeypatch):
    settings, folder = shared

    def begin(run):
        before = set(folder.glob("[0-9]*"))
        future = run.submit(TASK)
        (new,) = until(lambda: set(folder.glob("[0-9]*")) - before)
        return future, int(new.name)

    (folder / "closed").touch()
    first, second = cluster.Cluster(settings), cluster.Cluster(settings)
    _, first_process = begin(first)
    future, second_process = begin(second)

    # The first run ends with its task under way, as it does after a generator has raised.
    first.close()
    until(lambda: not psutil.pid_exists(first_process))
    busy_threads = partial(second._client.run, lambda dask_worker: len(dask_worker.active_threads))
    until(lambda: sum(busy_threads().values()) == 1)

    monkeypatch.setattr(cluster, "_IDLE_SECONDS", 0.5)
    (folder / "closed").unlink()
    futures.wait([future], 90)
    outcome = second.outcome(future)
    assert (outcome.error, outcome.draws) == (None, TASK.n)

    # The second run's client goes without a word, as a killed one does.
    second._client.close()
    until(lambda: not psutil.pid_exists(second_process))
