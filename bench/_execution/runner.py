"""The runner: keeps a pool busy with the trials' tasks, and gathers one record."""

import shlex
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent import futures
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from variatebench._execution import parcel, pools, starting
from variatebench._execution.environment import environment
from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import Outcome, Task, tally_calls
from variatebench._judging.seeds import settings_for
from variatebench._judging.trial import Trial
from variatebench._search.search import Search
from variatebench._suites.points import write_point
from variatebench._suites.selection import pinned
from variatebench._suites.settings import DEFAULT_ALPHA, Settings, resolve
from variatebench.generators._registry import CATALOGUE, USER, Case
from variatebench.reports._record.results import CaseResult, RunSettings, combine
from variatebench.reports._run import Run
from variatebench.validators import Claim
from variatebench.validators._core.stream import call_sizes
from variatebench.validators._core.validator import require_known
from variatebench.validators._data.errors import OutputError, UsageError
from variatebench.validators._data.recorded import Recorded


class Interrupted(KeyboardInterrupt):
    """The run was stopped; `run` holds what was finished."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


def run_cases(
    cases: Sequence[Case],
    settings: Settings,
    *,
    finished: Mapping[str, CaseResult] | None = None,
    on_result: Callable[[CaseResult], None] = lambda result: None,
    on_task: Callable[[float, str], None] = lambda share, doing: None,
    replay: Callable[[Case], str] | None = None,
    replay_with: Callable[[Case, Settings], str] | None = None,
) -> Run:
    """Run `cases` under one budget, but for those already `finished`.

    `on_task` is told which share of a case was done since it was last called, and what a search
    turns to next. `on_result` is called after each case. `replay` gives the line that repeats a
    case, and `replay_with` one that also states its sizes and seeds; by default it is a
    `variatebench run` command.
    """
    require_known(settings.validators)
    started = time.time()
    results = dict(finished or {})
    cases = pinned(cases, settings.at)
    share = settings.alpha / len(cases)

    def line(case: Case, sizes: Settings) -> str:
        if replay is None:
            return (replay_with or replay_command)(case, sizes)
        return replay(case) if sizes.seed_list == settings.seed_list else ""

    def open_trial(case: Case) -> Trial | Search:
        own = settings_for(case, settings)
        return Search(case, own, share, line) if case.ranges else Trial(case, own, share)

    trials = {case.name: open_trial(case) for case in cases if case.name not in results}

    def record() -> Run:
        every = [results.get(case.name) or trials[case.name].unfinished() for case in cases]
        return assemble(every, settings, started=started, complete=len(results) == len(cases))

    try:
        for trial in _run_trials(trials, settings, on_task):
            assert trial.result is not None
            again = trial.result.replay or line(trial.case, settings)
            results[trial.case.name] = replace(trial.result, replay=again)
            on_result(results[trial.case.name])
    except KeyboardInterrupt:
        raise Interrupted(record()) from None
    return record()


def _run_trials(
    trials: dict[str, Trial | Search], settings: Settings, on_task: Callable[[float, str], None]
) -> Iterator[Trial | Search]:
    """Yield each trial as it ends. Few tasks are under way at once, so memory stays flat."""
    yield from (trial for trial in trials.values() if trial.result)
    waiting = deque(trial for trial in trials.values() if not trial.result)
    if not waiting:
        return
    queue: deque[Task] = deque()
    running: dict[futures.Future[Any], Task] = {}
    pool = _open_pool(waiting, settings)
    try:
        while waiting or queue or running:
            while len(running) < pool.capacity and (queue or waiting):
                queue.extend(() if queue else waiting.popleft().begin())
                task = queue.popleft()
                running[pool.submit(task)] = task
            # The timeout lets a signal through on every platform.
            done, _ = futures.wait(running, 0.5, futures.FIRST_COMPLETED)
            for future in [future for future in running if future in done]:
                if future not in running:
                    continue
                task = running.pop(future)
                trial = trials[task.case]
                queue.extendleft(reversed(trial.take(task, pool.outcome(future))))
                if isinstance(trial, Search):
                    on_task(*trial.progress())
                elif task.first_stage:
                    on_task(1 / settings.seeds, "")
                if trial.result:  # after an error, its other seeds are not worth the wait
                    queue = deque(other for other in queue if other.case != task.case)
                    for other in [f for f, other in running.items() if other.case == task.case]:
                        other.cancel()
                        del running[other]
                    yield trial
    finally:
        pool.close()


def _open_pool(trials: Sequence[Trial | Search], settings: Settings) -> pools.Pool:
    if settings.scheduler:
        from variatebench._execution.cluster import Cluster

        return Cluster(settings)
    # Once glibc has seen so large an array freed, it keeps smaller ones for reuse. Until then it
    # returns each to the system, and faults it in again.
    np.empty(1 << 22, np.uint8)
    if settings.jobs == 0:
        built = {trial.case.name: (trial.case, trial.claims) for trial in trials}
        return pools.InProcess(built, settings.threads)
    cases = {trial.case.name: trial.case for trial in trials}
    importable = settings.suite == "textbook" or (
        set(cases.values()) <= {*CATALOGUE, *(USER if settings.plugins else ())}
    )
    jobs = settings.jobs or pools.cores()
    if not any(case.ranges for case in cases.values()):
        jobs = min(jobs, len(trials) * settings.seeds * 4)
    if importable:
        return pools.Workers(jobs, settings, cases if pools.forking_is_safe() else None)
    obstacle = starting.why_not_fork()
    return pools.Workers(jobs, settings, parcel.pack(cases, obstacle) if obstacle else cases)


def replay_command(case: Case, settings: Settings) -> str:
    usual = resolve({"suite": settings.suite}, config={})
    words = [word for plugin in settings.plugins for word in ("--plugin", plugin)]
    if case.point:
        words += ["--at", write_point(case.point)]
    if case.ranges and settings.probes:
        words += ["--probes", str(settings.probes)]
    if settings.suite != "quick":
        words += ["--suite", settings.suite]
    words += ["--seed", str(settings.seed)]
    if settings.n != usual.n:
        words += ["-n", str(settings.n)]
    if settings.seed_list != usual.seed_list and settings.seed_list:
        words += ["--seed-list", ",".join(map(str, settings.seed_list))]
    elif (settings.seeds, settings.seed_list) != (usual.seeds, usual.seed_list):
        words += ["--seeds", str(settings.seeds)]
    if settings.alpha != DEFAULT_ALPHA:
        words += ["--alpha", repr(settings.alpha)]
    if settings.validators != usual.validators:
        words += [word for name in settings.validators for word in ("--validator", name)]
    if settings.threads != 1:
        words += ["--threads", str(settings.threads)]
    if settings.timeout:
        words += ["--timeout", f"{settings.timeout:g}"]
    name = case.searched_as or case.name
    words = [*words, "--", name] if name.startswith("-") else [name, *words]
    return shlex.join(["variatebench", "run", *words])


def judge_recorded(
    name: str, recorded: Recorded, claims: Sequence[Claim], settings: Settings
) -> CaseResult:
    """Judge data that cannot be drawn again, in one stage and with all of `settings.alpha`."""
    require_known(settings.validators)
    values = recorded.values
    size = max(getattr(values, "size", len(values)) / len(values), 1)
    settings = replace(settings, n=int(len(values) * size), seeds=1, seed_list=(settings.seed,))

    def calls() -> Iterator[tuple[int, Recorded]]:
        done = 0
        for n in call_sizes(len(values), size):
            yield n, Recorded(values[done : done + n], recorded.rounding)
            done += n

    trial = Trial(Case(name, calls, claims), settings, settings.alpha, one_stage=True)
    (task,) = trial.begin()
    try:
        outcome = tally_calls(calls(), trial.claims, task)
    except OutputError as error:
        raise UsageError(f"{name}: {error}".replace("the generator returned", "it has")) from None
    except Exception as error:
        outcome = Outcome(error=CapturedError.of(error))
    trial.take(task, outcome)
    assert trial.result is not None
    return replace(trial.result, generator=name, method="", family="")


def assemble(
    results: Sequence[CaseResult],
    settings: Settings,
    *,
    started: float,
    complete: bool = True,
    one_stage: bool = False,
) -> Run:
    """The record of a run that began at `started`, a `time.time()`."""
    return Run(
        combine(result.verdict for result in results),
        tuple(results),
        RunSettings(
            settings.suite, settings.n, settings.seeds, settings.seed, settings.alpha, one_stage
        ),
        environment(),
        datetime.fromtimestamp(started, UTC).isoformat(timespec="milliseconds"),
        round(time.time() - started, 3),
        complete,
    )
