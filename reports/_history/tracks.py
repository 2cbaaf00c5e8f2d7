"""Many runs, sorted into tracks: one environment's runs, oldest first, through its upgrades."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path

from variatebench.reports._record.outline import Outline
from variatebench.reports._record.results import CaseResult, RunRecord

_ONE_NIGHT = timedelta(hours=12)
_UNDATED = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True, eq=False)
class Entry:
    """A run, and the file that it came from.

    The cases of a run that is read in outline have no checks. So of any run but those with a
    present result, checks are read from `outlines`.
    """

    file: Path
    run: RunRecord
    stored: Sequence[Outline] = ()  # if it is read in outline

    @cached_property
    def time(self) -> datetime:
        try:
            time = datetime.fromisoformat(self.run.started)
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            return _UNDATED

    @cached_property
    def when(self) -> str:
        return str(self.file.parent) if self.time == _UNDATED else f"{self.time:%Y-%m-%d %H:%M}"

    @property
    def environment(self) -> str:
        return self.run.environment.label or "unnamed environment"

    @cached_property
    def cases(self) -> dict[str, CaseResult]:
        return {case.name: case for case in self.run.cases}

    @cached_property
    def outlines(self) -> dict[str, Outline]:
        return {one.case.name: one for one in self.stored or map(Outline.of, self.run.cases)}


@dataclass(frozen=True, eq=False)
class Track:
    entries: tuple[Entry, ...]

    @property
    def latest(self) -> Entry:
        return self.entries[-1]

    @cached_property
    def timelines(self) -> dict[str, list[Entry]]:
        """For each case, the runs that hold it."""
        found: dict[str, list[Entry]] = {name: [] for name in self.latest.cases}
        for entry in self.entries:
            for name in entry.cases:
                found.setdefault(name, []).append(entry)
        return found

    @cached_property
    def current(self) -> dict[str, Entry]:
        """For each case that has not been dropped, the run with its latest result."""
        last = {name: entries[-1] for name, entries in self.timelines.items()}
        superseded = {entry for entry in set(last.values()) if self._is_superseded(entry)}
        return {name: entry for name, entry in last.items() if entry not in superseded}

    def _is_superseded(self, entry: Entry) -> bool:
        """Whether a later night ran the same selection to its end. Shards add up instead."""
        return (
            self.latest.run.complete
            and self.latest.time - entry.time >= _ONE_NIGHT
            and 2 * len(entry.cases.keys() & self.latest.cases.keys()) >= max(len(entry.cases), 1)
        )


def chronological(entries: Iterable[Entry]) -> list[Entry]:
    """Runs that state no time keep the order in which they were given."""
    return sorted(entries, key=lambda entry: entry.time)


def tracks(entries: Sequence[Entry]) -> list[Track]:
    by_environment = defaultdict(list)
    for entry in chronological(entries):
        by_environment[entry.environment].append(entry)
    lines: list[list[Entry]] = []
    for label, runs in by_environment.items():
        ended = [line for line in lines if _is_upgrade(line, runs)]
        if ended:
            max(ended, key=lambda line: _likeness(line[-1].environment, label)).extend(runs)
        else:
            lines.append(runs)
    lines.sort(key=lambda line: line[-1].environment)
    return [Track(tuple(line)) for line in lines]


def _is_upgrade(old: list[Entry], new: list[Entry]) -> bool:
    """One environment stops and another starts. Two lone runs are a comparison, not a history."""
    return new[0].time - old[-1].time >= _ONE_NIGHT and len(old) + len(new) > 2


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one, other).ratio()
