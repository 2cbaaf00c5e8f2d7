"""Effect size and speed from run to run."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from variatebench.reports._history.changes import relative_speed
from variatebench.reports._history.tracks import Track
from variatebench.reports._record.outline import Outline
from variatebench.reports._record.results import CaseResult, CheckResult, Verdict
from variatebench.reports._summary.findings import ruled_out
from variatebench.reports._summary.methods import draws_per_second
from variatebench.validators._data.exhibits import Numbers, Plot, series

_SHOWN_VERDICTS = 14
_SHOWN_POINTS = 60


@dataclass(frozen=True)
class Trend:
    name: str
    environment: str
    dates: tuple[str, ...]
    verdicts: tuple[Verdict, ...]
    validator: str  # whose effect is followed
    effects: Numbers
    speeds: Numbers
    relative_speed: float | None

    @property
    def recent(self) -> list[tuple[str, Verdict]]:
        return list(zip(self.dates, self.verdicts, strict=True))[-_SHOWN_VERDICTS:]

    def plots(self) -> list[Plot]:
        runs = range(1, len(self.dates) + 1)
        axis = f"run, from {self.dates[0]} to {self.dates[-1]}"
        measures = [
            (f"Effect size of {self.validator}", "effect size", self.effects),
            ("Speed", "draws per second", self.speeds),
        ]
        return [
            Plot(
                f"{title} by run, {self.environment}",
                axis,
                unit,
                (series("line", "", runs, values), series("errorbars", "", runs, values)),
            )
            for title, unit, values in measures
            if any(value is not None for value in values)
        ]


def trends(tracks: Sequence[Track]) -> list[Trend]:
    """Those with a failure in the recent past come first."""
    found = [
        _trend(track, name)
        for track in tracks
        for name in track.current
        if len(track.timelines[name]) > 1
    ]
    return sorted(found, key=lambda trend: all(verdict != "fail" for _, verdict in trend.recent))


def sparkline(values: Numbers) -> str:
    """The latest values as the points of an SVG polyline, 100 by 20, on a scale that holds 0."""
    recent = values[-_SHOWN_POINTS:]
    known = [(i, value) for i, value in enumerate(recent) if value is not None]
    heights = [0, *(value for _, value in known)]
    top, span = max(heights), max(heights) - min(heights) or 1
    return " ".join(
        f"{100 * i / (len(recent) - 1):.0f},{20 * (top - value) / span:.0f}" for i, value in known
    )


def _trend(track: Track, name: str) -> Trend:
    entries = track.timelines[name]
    results = [entry.cases[name] for entry in entries]
    outlines = [entry.outlines[name] for entry in entries]
    followed = _followed(outlines, results[-1])
    return Trend(
        name,
        track.latest.environment,
        tuple(entry.when for entry in entries),
        tuple(case.verdict for case in results),
        followed.validator if followed else "",
        tuple(
            one.effect(followed.validator, followed.claim) if followed else None for one in outlines
        ),
        tuple(map(draws_per_second, results)),
        relative_speed(results),
    )


def _followed(outlines: Sequence[Outline], latest: CaseResult) -> CheckResult | None:
    """The check that failed last, or else the one whose pass says the most."""
    red = (one.result() for one in reversed(outlines) if one.case.verdict == "fail")
    failed = (check for case in red for check in case.checks if check.verdict == "fail")
    candidates = chain(failed, ruled_out(latest), latest.checks)
    return next((check for check in candidates if check.effect is not None), None)
