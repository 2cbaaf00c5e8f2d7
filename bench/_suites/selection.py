"""Which cases there are, and which of them a list of names means."""

import fnmatch
from collections.abc import Sequence

from variatebench import generators
from variatebench._suites.plugins import load_plugins
from variatebench._suites.settings import Settings
from variatebench.generators._registry import CATALOGUE, USER, Case
from variatebench.validators._data.errors import UsageError, suggestion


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
