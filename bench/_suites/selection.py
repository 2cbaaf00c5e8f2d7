"""Which cases there are, and which of them a list of names means."""

import fnmatch
from collections.abc import Mapping, Sequence

from variatebench import generators
from variatebench._suites.plugins import load_plugins
from variatebench._suites.settings import Settings
from variatebench.generators._registry import CATALOGUE, USER, Case
from variatebench.validators._data.errors import UsageError, suggestion
from variatebench.validators._data.spelling import spell_point


def known_cases(suite: str = "quick") -> list[Case]:
    """The suite's built-in cases, then the users', whose names hide built-in ones."""
    if suite == "textbook":
        from variatebench._suites import textbook

        built_in = textbook.cases()
    else:
        order = [family.__name__.rpartition("._")[2] for family in generators._families()]
        built_in = sorted(CATALOGUE, key=lambda case: order.index(case.family))
    hidden = {case.generator for case in USER}
    return [*(case for case in built_in if case.generator not in hidden), *USER]


def select(patterns: Sequence[str], settings: Settings) -> list[Case]:
    """Cases by name, generator or glob. No pattern means the plugins' cases, or else all."""
    cases = _named(patterns, settings)
    if not settings.at:
        return cases
    if found := [case for case in cases if _holds(case, settings.at)]:
        return pinned(found, settings.at)
    ranges = dict.fromkeys(f"{k}={r}" for case in cases for k, r in case.ranges.items())
    have = f"their ranges are {', '.join(ranges)}" if ranges else "they have no ranges"
    raise UsageError(f"--at {spell_point(settings.at)} is in none of the chosen cases: {have}")


def pinned(cases: Sequence[Case], point: Mapping[str, float]) -> list[Case]:
    """The cases, with `point` in place of the ranges of those that hold it."""
    placed = (case.at(point) if point and _holds(case, point) else case for case in cases)
    return list({case.name: case for case in placed}.values())


def _holds(case: Case, point: Mapping[str, float]) -> bool:
    return all(name in case.ranges and value in case.ranges[name] for name, value in point.items())


def _named(patterns: Sequence[str], settings: Settings) -> list[Case]:
    own = load_plugins(settings.plugins)
    if not patterns and settings.plugins and settings.suite != "textbook":
        if not own:
            raise UsageError(
                f"{' and '.join(settings.plugins)} registered no generator; decorate one with "
                "@vb.register, or name the built-in generators to run"
            )
        return own
    known = known_cases(settings.suite)
    if not patterns:
        installed = set(USER) - set(own) if settings.suite == "textbook" else set()
        return [case for case in known if case not in installed]
    chosen = {case for pattern in patterns for case in _matches(pattern, known)}
    return [case for case in known if case in chosen]


def _matches(pattern: str, known: Sequence[Case]) -> list[Case]:
    # Brackets belong to the names of cases, so they are a glob's set only as a last resort.
    for glob in None, pattern.replace("[", "[[]"), pattern:
        found = [
            case
            for case in known
            if any(
                name == pattern if glob is None else fnmatch.fnmatchcase(name, glob)
                for name in (case.name, case.generator)
            )
        ]
        if found:
            return found
    names = [case.name if "[" in pattern else case.generator for case in known]
    hint = suggestion(pattern, names) or "; `variatebench list` shows the names"
    if pattern.startswith("textbook"):
        hint = "; the textbook's cases need --suite textbook"
    raise UsageError(f"no generator matches {pattern!r}{hint}")
