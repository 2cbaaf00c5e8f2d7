"""Checking a generator from Python."""

import inspect
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, Literal

import numpy as np

from variatebench import generators
from variatebench._execution.progress import Progress
from variatebench._execution.runner import run_cases
from variatebench._pytest import host
from variatebench._suites.settings import Settings, read_config, resolve
from variatebench.generators._registry import (
    CATALOGUE,
    USER,
    Case,
    Claims,
    cases_of,
    name_of,
)
from variatebench.reports._run import Run
from variatebench.validators._data.arguments import require
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.spelling import spell
from variatebench.validators._data.types import Function


def check(
    generator: Function,
    claims: Claims | None = None,
    *,
    params: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    n: int | None = None,
    seeds: int | Iterable[int] | None = None,
    seed: int | Literal["random"] | None = None,
    alpha: float | None = None,
    validators: Iterable[str] | None = None,
    known_weakness: Mapping[str, str] | None = None,
    name: str | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    seeded: bool = True,
    threads: int | None = None,
    probes: int | None = None,
) -> Run:
    """Test `generator` against `claims`, or against those that it was registered with.

    `params` are its keyword arguments, or a list of them, one for each case. `n` values are
    drawn on each of `seeds` seeds (a count, or the seeds themselves), which derive from the root
    `seed`. A correct generator fails with probability at most `alpha`. Defaults come from
    `[tool.variatebench]`, and else are the quick suite's.

    A parameter whose value is a `Between` is searched, at about `probes` points.

    The generator runs in this process. With `jobs` or `timeout` it runs in workers, where a crash
    or a hang becomes an `error`. BLAS and OpenMP get one thread, or `threads`. `seeded=False` is
    for a secure or hardware source, which no seed can repeat.
    """
    require(callable(generator), "generator", generator, "be a function fn(rng, n)")
    given = {"n": n, "seeds": seeds, "seed": seed, "alpha": alpha, "validators": validators}
    given |= {"jobs": jobs, "timeout": timeout, "threads": threads, "probes": probes}
    given = {key: value for key, value in given.items() if value is not None}
    config = {k: v for k, v in read_config().items() if k not in ("jobs", "plugins")}
    settings = resolve(given, config)
    if settings.jobs is None and settings.timeout is None:
        settings = replace(settings, jobs=0)
    if framework := host.current:
        settings = framework.adjust(settings, given)
    if claims is None:
        cases = _registered(generator, params, known_weakness)
    else:
        sets = [params] if isinstance(params, Mapping) else params
        cases = cases_of(generator, claims, sets, known_weakness, name)
    if not seeded:
        cases = [replace(case, seeded=False) for case in cases]

    def replay(case: Case, sizes: Settings) -> str:
        usual = sizes.seed_list == settings.seed_list  # else no option of a test run can say it
        line = framework.replay(settings, given, case.point) if framework and usual else ""
        return line or _call(case, sizes)

    progress = Progress(len(cases), settings, logs=False)
    on_task = progress.task if any(case.ranges for case in cases) else lambda share, doing: None
    try:
        run = run_cases(cases, settings, on_task=on_task, replay_with=replay)
    finally:
        progress.close()
    if framework:
        framework.collect(run)
    return run


def _call(case: Case, settings: Settings) -> str:
    seeds = list(settings.seed_list) or settings.seeds
    sizes = f"seed={settings.seed}, n={settings.n}, seeds={seeds}"
    if case.ranges and settings.probes:
        sizes += f", probes={settings.probes}"
    if case.point and settings.timeout:
        sizes += f", timeout={settings.timeout:g}"
    if case.point:
        exact = {name: _literal(value) for name, value in case.params.items()}
        keywords = ", ".join(f"{name!r}: {value}" for name, value in exact.items())
        sizes = f"params={{{keywords}}}, {sizes}"
    return f"vb.check({name_of(case.function)}, ..., {sizes})"


def _literal(value: Any) -> str:
    """A parameter as Python reads it back, in its own type; dots for what has no short form."""
    if type(value) is float:
        text = spell(value)
        return f"{text}.0" if text.lstrip("-").isdecimal() else text
    plain = isinstance(value, numbers.Number | str | list | tuple | None)
    return repr(value) if plain and len(repr(value)) <= 80 else "..."


def _registered(generator: Function, params: Any, known_weakness: Any) -> list[Case]:
    generators._families()
    cases = [case for case in (*USER, *CATALOGUE) if case.function is generator]
    if not cases:
        raise UsageError(f"{name_of(generator)} is not registered, so it needs a claim")
    if params is not None:
        sets, first = [params] if isinstance(params, Mapping) else params, cases[0]
        if first.family:
            _refuse_unclaimed({key: v for keywords in sets for key, v in keywords.items()}, cases)
        cases = cases_of(
            generator, first.claims, sets, first.known_weakness, first.generator, first.seeded
        )
    return [replace(case, known_weakness=known_weakness or case.known_weakness) for case in cases]


def _refuse_unclaimed(params: Mapping[str, Any], cases: Sequence[Case]) -> None:
    """A built-in claim says nothing about a parameter that it does not read."""
    claims = cases[0].claims
    read = inspect.signature(claims).parameters.values() if callable(claims) else ()
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in read):
        return
    for key in sorted(params.keys() - {parameter.name for parameter in read}):
        tried = [case.params[key] for case in cases if key in case.params]
        if not any(np.array_equal(params[key], value) for value in tried):
            raise UsageError(
                f"the built-in claims of {cases[0].generator} do not cover this {key}; "
                "give a claim of your own"
            )


def assert_valid(generator: Function, claims: Claims | None = None, **options: Any) -> Run:
    """As `check`, but raise `AssertionError` with the summary unless the run passed."""
    __tracebackhide__ = True
    run = check(generator, claims, **options)
    if not run.passed:
        raise AssertionError(f"\n{run!r}")
    return run


def load_run(path: str | PathLike[str]) -> Run:
    """Read a run.json, or the one in a folder."""
    from variatebench.reports._record import storage  # cattrs is slow to import

    return Run(**vars(storage.load_run(path)))
