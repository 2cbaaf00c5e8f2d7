"""The pytest plugin: registered cases as test items, and one false-alarm budget for a test run.

pytest loads this module in every project where variatebench is installed, so it imports nothing
heavy until a test uses the bench, and asks for nothing that an old pytest or pluggy lacks.
"""

from __future__ import annotations

import argparse
import os
import secrets
import shlex
import sys
import time
from collections.abc import Generator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pytest

from variatebench._pytest import host
from variatebench._suites.points import read_point, write_point
from variatebench.validators._data.errors import UsageError

if TYPE_CHECKING:
    from variatebench._pytest.output import Output
    from variatebench._suites.settings import Settings
    from variatebench.reports._run import Run

_OUTSIDE_TESTS = 0.1  # the budget's share for checks made while modules are imported


def _seed(text: str) -> str:
    if text != "random" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is neither a whole number nor 'random'")
    return text


def _file_of(test: Any) -> str:
    return str(test.path if hasattr(test, "path") else test.fspath)  # before pytest 7


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("variatebench").addoption
    add("--variatebench-seed", type=_seed, metavar="ROOT", help="the root seed, or 'random'")
    add("--variatebench-alpha", type=float, metavar="A", help="false-alarm budget of the test run")
    add("--variatebench-probes", type=int, metavar="P", help="points that a search explores")
    add("--variatebench-at", type=read_point, metavar="NAME=VALUE", help="one point of a search")
    add("--variatebench-report", metavar="DIR", help="write run.json and the report here")
    add("--variatebench-history", metavar="DIR", help="add the run to this history, report on all")


def _open_output(config: pytest.Config) -> Output | None:
    report, history = map(config.getoption, ("variatebench_report", "variatebench_history"))
    if history == "":  # as from a shell variable that is not set
        raise pytest.UsageError("--variatebench-history needs the name of a folder")
    if not report and not history:
        return None
    from variatebench._pytest.output import Output

    try:
        return Output(config.invocation_params.dir, report, history)
    except UsageError as error:
        raise pytest.UsageError(str(error)) from None


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "variatebench: a case registered with variatebench")
    previous, host.current = host.current, Bench(config)
    config.pluginmanager.register(host.current, "variatebench-session")
    config.add_cleanup(lambda: setattr(host, "current", previous))


class Bench:
    """One test run's budget and results.

    Every selected test has an equal share of the budget, and its k-th check gets 1/(k(k+1)) of
    that share. The sum is within the budget however many checks there turn out to be. Each xdist
    worker collects all the tests, so the workers agree on the shares without talking.
    """

    def __init__(self, config: pytest.Config) -> None:
        self._started = time.time()
        self._seed: str | None = config.getoption("variatebench_seed")
        self._alpha: float | None = config.getoption("variatebench_alpha")
        if self._alpha is not None and not 0 < self._alpha < 1:
            raise pytest.UsageError("--variatebench-alpha must lie strictly between 0 and 1")
        self._probes: int | None = config.getoption("variatebench_probes")
        if self._probes is not None and self._probes < 1:
            raise pytest.UsageError("--variatebench-probes must be at least 1")
        self._at: Mapping[str, float] = config.getoption("variatebench_at") or {}
        from_controller = getattr(config, "workerinput", {})
        self._is_worker = bool(from_controller)
        self._fresh_seed: int = from_controller.get("variatebench_seed", secrets.randbits(48))
        self._output = _open_output(config)
        self._closing_lines: list[str] = []
        self._share, self._calls = _OUTSIDE_TESTS, 0
        self._test: pytest.Item | None = None
        self._owners: dict[str, str] = {}  # the test module that runs each registered case
        self._runs: list[Run] = []  # of the current phase of the current test
        self._entries: list[dict[str, Any]] = []  # of the whole test run

    def session_settings(self, settings: Settings) -> Settings:
        """`settings` with the root seed and the budget of the whole test run."""
        from variatebench._suites.settings import read_config

        usual = "random" if settings.suite == "nightly" else None
        if (self._seed or read_config().get("seed", usual)) == "random":
            settings = replace(settings, seed=self._fresh_seed)
        elif self._seed is not None:
            settings = replace(settings, seed=int(self._seed))
        return replace(settings, alpha=self._alpha or settings.alpha)

    def adjust(self, settings: Settings, given: Mapping[str, Any]) -> Settings:
        shared = self.session_settings(settings)
        replayed = given.get("seed") == "random" and self._seed not in (None, "random")
        if "seed" not in given or replayed:
            settings = replace(settings, seed=shared.seed)
        settings = replace(settings, at=self._at)
        if self._output and self._test:
            from variatebench._pytest.items import witnesses_of

            known = witnesses_of(self._test.nodeid, self._output.witnesses)
            settings = replace(settings, witnesses=known)
        if self._probes and "probes" not in given:
            settings = replace(settings, probes=self._probes)
        if "alpha" in given:
            return settings
        self._calls += 1
        return replace(settings, alpha=shared.alpha * self._share / self._calls / (self._calls + 1))

    def replay(
        self, settings: Settings, given: Mapping[str, Any], point: Mapping[str, float]
    ) -> str:
        if self._test is None:
            return ""
        config = self._test.config
        path = os.path.relpath(_file_of(self._test), config.invocation_params.dir)
        words = ["pytest", f"{path}::{self._test.nodeid.partition('::')[2]}"]
        if given.get("seed", "random") == "random":
            words.append(f"--variatebench-seed={settings.seed}")
        if self._alpha:
            words.append(f"--variatebench-alpha={self._alpha!r}")
        if point:
            words.append(f"--variatebench-at={write_point(point)}")
        elif self._probes:
            words.append(f"--variatebench-probes={self._probes}")
        return shlex.join(words)

    def collect(self, run: Run) -> None:
        self._runs.append(run)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["variatebench_seed"] = self._fresh_seed

    # Old-style wrappers, since pluggy before 1.1 refuses `wrapper=True` at start-up.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, None]:
        outcome = yield
        registry = sys.modules.get("variatebench.generators._registry")
        if outcome.excinfo or not registry or "Doctest" in repr(type(collector)):
            return
        report = outcome.get_result()
        if isinstance(collector, pytest.Module) and report.passed and any(registry.USER):
            from variatebench._pytest.items import with_cases

            report.result = with_cases(collector, report.result, self, self._owners)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, None]:
        self._share, self._calls = (1 - _OUTSIDE_TESTS) / max(len(item.session.items), 1), 0
        self._runs.clear()
        self._test = item
        yield
        self._test = None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self) -> Generator[None, Any, None]:
        """Results travel on pytest's own reports, which xdist carries to the controller."""
        outcome = yield
        if self._runs and not outcome.excinfo:
            from variatebench._pytest.items import entries_of

            report = outcome.get_result()
            # A run that fails in a test that does not is a negative control.
            kept = [run for run in self._runs if run.passed or report.failed]
            vars(report)["variatebench"] = entries_of(kept, report.nodeid, bool(self._output))
            self._runs.clear()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not self._is_worker:
            self._entries += getattr(report, "variatebench", ())

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if self._output and self._entries:
            from variatebench._pytest.items import gather

            stopped = exitstatus == pytest.ExitCode.INTERRUPTED or session.shouldfail
            run = gather(self._entries, self, self._started, complete=not stopped)
            as_expected, self._closing_lines = self._output.write(run)
            if not as_expected and exitstatus == pytest.ExitCode.OK:
                session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._closing_lines:
            terminalreporter.section("variatebench history")
            terminalreporter.write_line("\n".join(self._closing_lines))
        if self._entries:
            seeds = sorted({entry["seed"] for entry in self._entries})
            roots = f"root seed {seeds[0]}" if len(seeds) == 1 else f"{len(seeds)} root seeds"
            where = f"; results in {self._output.folder}" if self._output else ""
            terminalreporter.write_line(
                f"variatebench: {len(self._entries)} case(s), {roots}{where}"
            )
        elif self._output:
            terminalreporter.write_line(
                "variatebench: no test used the bench, so there is no report"
            )
