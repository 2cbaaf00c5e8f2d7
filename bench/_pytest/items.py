"""The part of the pytest plugin that needs the bench: running cases and writing the report."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from variatebench._execution.runner import assemble, run_cases
from variatebench._pytest.host import Host
from variatebench._search.earlier import without_ends
from variatebench._suites.plugins import load_plugins
from variatebench._suites.settings import resolve
from variatebench.generators._registry import USER, Case
from variatebench.reports._record.storage import case_from_json, to_json
from variatebench.reports._run import Run
from variatebench.validators._data.errors import UsageError

Node = pytest.Item | pytest.Collector
Witnesses = Mapping[str, tuple[Mapping[str, Any], ...]]


class CaseItem(pytest.Item):
    def __init__(self, *, case: Case, bench: Host, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._case, self._bench = case, bench
        self.add_marker("variatebench")
        for mark in getattr(case.function, "pytestmark", ()):
            self.add_marker(getattr(pytest.mark, mark.name).with_args(*mark.args, **mark.kwargs))

    def runtest(self) -> None:
        try:
            run = self._run()
        except UsageError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        self._bench.collect(run)
        if run.cases[0].verdict == "skipped":
            pytest.skip(run.cases[0].message or "every check was skipped")
        if not run.passed:
            pytest.fail(repr(run), pytrace=False)

    def _run(self) -> Run:
        settings = self._bench.adjust(resolve({}), {})
        load_plugins(settings.plugins)
        # As with vb.check, only a timeout needs workers; a test is no plugin for them to import.
        settings = replace(settings, plugins=(), jobs=1 if settings.timeout else 0)
        return run_cases(
            [self._case], settings, replay=lambda case: self._bench.replay(settings, {}, case.point)
        )

    def reportinfo(self) -> tuple[Path, int, str]:
        code = getattr(self._case.function, "__code__", None)
        here = code is not None and Path(code.co_filename) == self.path
        return self.path, code.co_firstlineno - 1 if code and here else 0, self.name


def with_cases(
    module: pytest.Module, found: Sequence[Node], bench: Host, owners: dict[str, str]
) -> list[Node]:
    """The module's tests, and an item for each case that it registers or imports by name.

    A case that several modules import runs once, in the module that `owners` gives it.
    """
    names = {id(value) for value in vars(module.obj).values()}
    cases = [
        case
        for case in USER
        if case.module == module.obj.__name__ or id(case.function) in names
        if getattr(case.function, "__test__", True)
    ]
    generators = {id(case.function) for case in cases}  # even if they are named test_*
    return [
        *(node for node in found if id(getattr(node, "function", None)) not in generators),
        *(
            CaseItem.from_parent(module, name=case.name, case=case, bench=bench)
            for case in cases
            if owners.setdefault(case.name, module.nodeid) == module.nodeid
        ),
    ]


def entries_of(runs: Iterable[Run], test: str, in_full: bool) -> list[dict[str, Any]]:
    """The runs' cases as plain data."""
    return [
        {"test": test, "seed": run.settings.root_seed, "json": to_json(case) if in_full else ""}
        for run in runs
        for case in run.cases
    ]


def gather(entries: Sequence[dict[str, Any]], bench: Host, started: float, complete: bool) -> Run:
    """One run of all the tests' cases, in an order that does not depend on the workers."""
    results = []
    seen: Counter[str] = Counter()
    for entry in sorted(entries, key=lambda entry: entry["test"]):
        case = case_from_json(entry["json"])
        registered = entry["test"].endswith(f"::{case.name}")
        name = case.name if registered else f"{entry['test']}: {case.name}"
        seen[name] += 1
        results.append(replace(case, name=name if seen[name] == 1 else f"{name} #{seen[name]}"))
    settings = bench.session_settings(resolve({}))
    return assemble(results, settings, started=started, complete=complete)


def witnesses_of(test: str, known: Witnesses) -> Witnesses:
    """The witnesses of one test's cases, under the names that they had before `gather`."""
    found: dict[str, tuple[Mapping[str, Any], ...]] = {}
    for name, points in known.items():
        if without_ends(test).endswith(f"::{without_ends(name)}") or name.startswith(f"{test}: "):
            own = re.sub(r" #\d+$", "", name.removeprefix(f"{test}: "))
            found[own] = (*found.get(own, ()), *points)
    return found
