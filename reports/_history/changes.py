"""What changed in each environment since the run before."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from variatebench.reports._history.tracks import Entry, Track
from variatebench.reports._record.results import CaseResult, Verdict
from variatebench.reports._summary.findings import finding
from variatebench.reports._summary.methods import draws_per_second
from variatebench.reports._summary.wording import PROBLEMS, count, word

KINDS = (
    "newly failing",
    "newly errored",
    "newly inconclusive",
    "still failing",
    "still errored",
    "still inconclusive",
    "fixed",
    "stream changed",
    "slower",
    "faster",
    "no longer run",
    "new",
)
_STATES: dict[Verdict, str] = {"fail": "failing", "error": "errored"}
_SPEED_FACTOR = 2.0
_SHORTEST_TIMING = 0.05  # seconds; anything shorter measures the machine's mood
_SPEED_WINDOW = 7  # runs


@dataclass(frozen=True)
class Change:
    kind: str
    name: str
    environment: str
    verdict: Verdict
    detail: str


def changes(tracks: Sequence[Track]) -> list[Change]:
    found = [
        Change(kind, name, track.latest.environment, entries[-1].cases[name].verdict, detail)
        for track in tracks
        if len(track.entries) > 1
        for name, entries in track.timelines.items()
        for kind, detail in _case_changes(track, name)
    ]
    return sorted(found, key=lambda change: KINDS.index(change.kind))


def _case_changes(track: Track, name: str) -> Iterator[tuple[str, str]]:
    entries = track.timelines[name]
    now = entries[-1].cases[name]
    if name not in track.current:
        if entries[-1] is track.entries[-2] or now.verdict in PROBLEMS:
            yield "no longer run", f"Last run {entries[-1].when}: {word(now.verdict)}."
        return
    if len(entries) == 1:
        if entries[0] is track.latest:
            kind = f"newly {_state(now)}" if now.verdict in PROBLEMS else "new"
            yield kind, f"First run {entries[0].when}."
        return
    before = entries[-2].cases[name]
    context = _context(name, entries[-2], entries[-1])
    if now.verdict in PROBLEMS:
        streak = _streak(name, entries)
        since = f"Since {streak[0].when} ({count(len(streak), 'run')})."
        if len(streak) < len(entries):
            last = entries[-len(streak) - 1]
            since += f" Before that, {last.when}: {word(last.cases[name].verdict)}."
            since += _context(name, last, streak[0])
        yield f"{'newly' if len(streak) == 1 else 'still'} {_state(now)}", since
    elif before.verdict in PROBLEMS:
        was = f"Was {_state(before)} since {_streak(name, entries[:-1])[0].when}."
        yield "fixed", was + context + _not_rerun(entries[-2].outlines[name].result(), now)
    elif _comparable(before, now) and before.fingerprint != now.fingerprint:
        yield "stream changed", f"The law holds.{context}"
    yield from _speed_change([entry.cases[name] for entry in entries])


def _comparable(one: CaseResult, other: CaseResult) -> bool:
    """A run with few values has a shorter fingerprint, from a shorter stream."""
    return len(one.fingerprint) == len(other.fingerprint) > 0


def _state(case: CaseResult) -> str:
    return _STATES.get(case.verdict, word(case.verdict))


def _streak(name: str, entries: Sequence[Entry]) -> list[Entry]:
    """The unbroken stretch of runs that ends in the last one's verdict."""
    verdict = entries[-1].cases[name].verdict
    return list(takewhile(lambda e: e.cases[name].verdict == verdict, reversed(entries)))[::-1]


def _context(name: str, old: Entry, new: Entry) -> str:
    """What else differs between two runs: the likely cause."""
    before, after = old.cases[name], new.cases[name]
    text = ""
    if _comparable(before, after):
        same = before.fingerprint == after.fingerprint
        text += " The stream is the same." if same else " The stream changed."
    if before.claims and after.claims and before.claims != after.claims:
        text += " The claims changed."
    was, now = _versions(old), _versions(new)
    moved = [f"{key} {was[key]} → {now[key]}" for key in now if was.get(key, now[key]) != now[key]]
    return text + (f" Changed: {', '.join(moved)}." if moved else "")


def _versions(entry: Entry) -> dict[str, str]:
    setting = entry.run.environment
    known = {"Python": setting.python, **setting.versions, "commit": setting.commit[:10]}
    return {key: value for key, value in known.items() if value}


def _not_rerun(before: CaseResult, now: CaseResult) -> str:
    lead = finding(before).lead
    ran = {check.validator for check in now.checks if check.verdict != "skipped"}
    return f" But {lead.validator} was not run again." if lead and lead.validator not in ran else ""


def relative_speed(results: Sequence[CaseResult]) -> float | None:
    """The last result's speed, as a multiple of the median of the week before it."""
    earlier = [speed for speed in map(draws_per_second, results[:-1]) if speed]
    speed = draws_per_second(results[-1])
    return speed / statistics.median(earlier[-_SPEED_WINDOW:]) if speed and earlier else None


def _speed_change(results: Sequence[CaseResult]) -> Iterator[tuple[str, str]]:
    ratio, cost = relative_speed(results), results[-1].performance
    if ratio and cost and cost.seconds * max(ratio, 1) >= _SHORTEST_TIMING:
        factor = max(ratio, 1 / ratio)
        if factor >= _SPEED_FACTOR:
            kind = "faster" if ratio > 1 else "slower"
            yield kind, f"{factor:.1f} times {kind} than the median of the runs before."
