"""Many runs read as one: the present state of each case, and how it came about."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from variatebench.reports._history.changes import Change, changes
from variatebench.reports._history.environments import READINGS, Row, environment_grid
from variatebench.reports._history.evidence import ALPHA, accumulate, identity
from variatebench.reports._history.flags import Evidence, weigh, with_evidence
from variatebench.reports._history.tracks import Entry, Track, chronological, tracks
from variatebench.reports._history.trends import Trend, trends
from variatebench.reports._record.results import CaseResult, RunRecord, Verdict, combine
from variatebench.reports._summary.wording import PROBLEMS, WORST_FIRST, count

_RUNNERS_UP = 5


class History:
    def __init__(
        self, entries: Sequence[Entry], alpha: float = ALPHA, losses: Sequence[str] = ()
    ) -> None:
        self.entries = chronological(entries)
        self.alpha = alpha
        self.losses = losses  # a sentence for each folder that lacks runs which it once held
        self.tracks = tracks(self.entries)

    @cached_property
    def changes(self) -> list[Change]:
        """A case that evidence holds against is not fixed by one good night."""
        flagged = {found.name for found in self.evidence if found.since}
        return [c for c in changes(self.tracks) if not (c.kind == "fixed" and c.name in flagged)]

    @cached_property
    def trends(self) -> list[Trend]:
        return trends(self.tracks)

    @cached_property
    def grid(self) -> list[Row]:
        several = len(self.tracks) > 1
        return environment_grid(list(map(self.present, self.tracks))) if several else []

    @cached_property
    def evidence(self) -> list[Evidence]:
        """For each present generator with two independent runs, the series nearest its limit."""
        present = {
            identity(entry.cases[name])
            for track in self.tracks
            for name, entry in track.current.items()
        }
        ranked = [
            weigh(one, self.entries)
            for one in accumulate(self.entries, self.alpha)
            if one.generator in present and len(one.values) > 1
        ]
        ranked.sort(key=lambda found: found.series.log_limit - found.log_peak)
        strongest = {found.series.generator: found for found in reversed(ranked)}
        return [found for found in ranked if strongest[found.series.generator] is found]

    @cached_property
    def counted(self) -> list[Entry]:
        """The runs that hold a present result."""
        found = {entry for t in self.tracks for entry in (*t.current.values(), t.latest)}
        return [entry for entry in self.entries if entry in found]

    def leading_evidence(self) -> list[Evidence]:
        """All that is flagged, and the few series that come next."""
        return self.evidence[: sum(bool(found.since) for found in self.evidence) + _RUNNERS_UP]

    def present(self, track: Track) -> RunRecord:
        """One environment's latest result of each case, with the evidence against it."""
        flagged = {found.series.generator: found for found in self.evidence if found.since}
        latest = [(e.cases[name], e.run.settings.n) for name, e in track.current.items()]
        cases = [with_evidence(case, flagged.get(identity(case)), n) for case, n in latest]
        verdict = combine([track.latest.run.verdict, *(case.verdict for case in cases)])
        return replace(track.latest.run, verdict=verdict, cases=tuple(cases))

    @cached_property
    def run(self) -> RunRecord:
        """All the environments as one run, under the sum of their budgets."""
        states = {track: self.present(track) for track in self.tracks}
        versions: dict[str, list[tuple[Entry, CaseResult]]] = defaultdict(list)
        for track, state in states.items():
            for case in state.cases:
                versions[case.name].append((track.current[case.name], case))
        latest = self.entries[-1].run
        budget = min(1.0, sum(entry.run.settings.alpha for entry in self.counted))
        one_stage = any(entry.run.settings.one_stage for entry in self.counted)
        verdicts: list[Verdict] = [state.verdict for state in states.values()]
        return replace(
            latest,
            verdict=combine(verdicts),
            cases=tuple(self._worst(found) for found in versions.values()),
            settings=replace(latest.settings, alpha=budget, one_stage=one_stage),
            complete=all(track.latest.run.complete for track in self.tracks),
        )

    def conditions(self) -> str:
        text = (
            f"{count(len(self.entries), 'run')} in {count(len(self.tracks), 'environment')}, "
            f"{self.entries[0].when} to {self.entries[-1].when}. "
            f"False-alarm budget {self.run.settings.alpha:.3g} for the latest results together"
        )
        return text + (f", and {self.alpha:g} for evidence across runs." if self.evidence else ".")

    def digest(self) -> list[str]:
        """What merging has shown, in a line each for losses, evidence, nights and environments."""
        flagged = len({found.name for found in self.evidence if found.since})
        lines = [f"Over many runs: {flagged:,} flagged by evidence."] if flagged else []
        if any(len(track.entries) > 1 for track in self.tracks):
            kinds = Counter(
                kind for kind, _ in dict.fromkeys((c.kind, c.name) for c in self.changes)
            )
            listed = ", ".join(f"{cases:,} {kind}" for kind, cases in kinds.items())
            lines.append(f"Since the run before: {listed or 'nothing changed'}.")
        if self.grid:
            readings = Counter(row.reading for row in self.grid)
            parts = [f"{r} ({count(readings[r], 'case')})" for r in READINGS if readings[r]]
            lines.append(f"Across environments: {'; '.join(parts)}.")
        return [*self.losses, *lines]

    def _worst(self, versions: list[tuple[Entry, CaseResult]]) -> CaseResult:
        """A case's worst present result; among equals, the newest."""
        newest_first = sorted(versions, key=lambda version: version[0].time, reverse=True)
        entry, case = min(newest_first, key=lambda version: WORST_FIRST.index(version[1].verdict))
        return replace(case, notes=(*case.notes, *self._origin(entry, case, versions)))

    def _origin(
        self, entry: Entry, case: CaseResult, versions: list[tuple[Entry, CaseResult]]
    ) -> Iterator[str]:
        if len(self.counted) > 1:
            yield f"From the run of {entry.when} in {entry.environment}."
        alike = [e.environment for e, c in versions if e is not entry and c.verdict == case.verdict]
        if alike and case.verdict in PROBLEMS:
            yield f"The same verdict in {'; '.join(alike)}."
