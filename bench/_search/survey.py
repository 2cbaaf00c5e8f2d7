"""What a search knows of each point, and the three ways to learn more: probe, look and trial."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from variatebench._judging.captured import CapturedError
from variatebench._judging.seeds import seeds_of
from variatebench._judging.trial import Trial
from variatebench._search.axis import Axis
from variatebench._search.plan import Point
from variatebench._search.reading import BROKEN, ERRORS, Kind, Reading, read, timed_out
from variatebench._search.simplicity import complexity
from variatebench._search.steps import Steps
from variatebench._search.tasks import AtPoint, Probe, Probed, failed
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.validators._core.validator import VALIDATORS
from variatebench.validators._data.types import Floats

# Only a trial can fail a search, and each has this part of its budget. A trial's point is chosen
# from other draws than its own, so it is a fixed case, and the parts add up to the whole.
MOST_TRIALS = 24
_PROBE_SHARE, _SMALLEST_PROBE = 5, 20_000  # a probe draws a fifth of `n`, but no fewer than this
_PROBE_PATIENCE = 0.1  # of a seed's deadline: a hang is met at many points, and each must wait
_LOOK_SEEDS = 5


class Survey:
    def __init__(self, case: Case, settings: Settings, alpha: float) -> None:
        self.case, self.settings = case, replace(settings, witnesses={})
        self.axes = [Axis(name, between) for name, between in case.ranges.items()]
        self.readings: dict[Point, Reading] = {}  # the weightiest at each point
        self.scores: dict[Point, float] = {}  # of the probes alone, which can be compared
        self.rare: set[Point] = set()  # where a probe can miss the impossible output
        self.trials_left = MOST_TRIALS
        self.probe_size = min(settings.n, max(settings.n // _PROBE_SHARE, _SMALLEST_PROBE))
        self._share = alpha / MOST_TRIALS
        self._looked: set[Point] = set()
        self._tried: set[Point] = set()
        # The near seeds are the same for every case, so no point may be chosen by them.
        names = tuple(name for name in settings.validators or VALIDATORS if name != "near_seeds")
        self._exploring = replace(self.settings, validators=names or ("support",), seed_list=())

    def named(self, point: Point) -> dict[str, float]:
        return {axis.name: value for axis, value in zip(self.axes, point, strict=True)}

    def positions(self, points: Sequence[Point]) -> Floats:
        rows = [[a.position(v) for a, v in zip(self.axes, p, strict=True)] for p in points]
        return np.array(rows).reshape(len(points), len(self.axes))

    def points(self, *kinds: Kind) -> list[Point]:
        return sorted(point for point, reading in self.readings.items() if reading.kind in kinds)

    def usual_lead(self) -> str:
        leads = Counter(self.readings[point].lead for point in self.points(Kind.PASS))
        return max(filter(None, leads), key=leads.__getitem__, default="")

    def plainest(self, points: Sequence[Point]) -> Point:
        """The simplest that is typical: at 0 or 1, a law often has one value and shows nothing."""
        usual = self.usual_lead()
        leads = {point: self.readings[point].lead for point in points}
        return min(points, key=lambda p: (not leads[p], leads[p] != usual, complexity(p)))

    def probe(self, point: Point) -> Steps[Reading]:
        """A small check that gives no verdict."""
        if point not in self.readings:
            deadline = self.settings.timeout or self.settings.deadline * _PROBE_PATIENCE
            yield from self._explore(point, "probe", self.probe_size, 1, deadline)
            self.scores[point] = self.readings[point].score
        return self.readings[point]

    def look(self, point: Point) -> Steps[Reading]:
        """A probe, and unless that settles it, one as large as a trial's first stage."""
        reading = yield from self.probe(point)
        unsettled = reading.kind in (Kind.PASS, Kind.UNDECIDED)
        if unsettled and point not in self._looked and point not in self._tried:
            self._looked.add(point)
            seeds = min(self.settings.seeds, _LOOK_SEEDS)
            deadline = seeds * self.settings.deadline
            yield from self._explore(point, "look", self.settings.n, seeds, deadline)
        return self.readings[point]

    def trial(self, point: Point) -> Steps[Reading]:
        """The check that the point would get as a case of its own, on the same seeds."""
        before = yield from self.probe(point)  # a worker goes first, in case the law hangs there
        pointless = before.kind in (Kind.REFUSED, Kind.HANG) or (
            before.kind == Kind.UNTRUSTED and before.result.verdict == "error"
        )
        if pointless or point in self._tried or not self.trials_left:
            return before
        self._tried.add(point)
        self.trials_left -= 1
        with warnings.catch_warnings(action="ignore"):
            trial = Trial(self.case.at(self.named(point)), self.settings, self._share)
        errors: dict[str, CapturedError] = {}
        tasks = trial.begin()
        while not trial.result:
            where = {"point": self.named(point), "settings": self.settings}
            batch, tasks = tasks, []
            outcomes = yield [
                AtPoint(**{**vars(t), **where, "case": self.case.name}) for t in batch
            ]
            for task, outcome in zip(batch, outcomes, strict=True):
                if outcome.error:
                    errors.setdefault(outcome.error.message, outcome.error)
                if not trial.result:
                    with warnings.catch_warnings(action="ignore"):
                        tasks += trial.take(task, outcome)
        reading = read(trial.result, self.settings, errors.get(trial.result.message))
        # What is impossible or raises was seen, whether or not other seeds show it again.
        certain = before.kind == Kind.IMPOSSIBLE and reading.kind != Kind.IMPOSSIBLE
        if not (certain or (before.kind in ERRORS and reading.kind not in BROKEN)):
            self._keep(point, replace(reading, tried=True))
        return self.readings[point]

    def _explore(self, point: Point, what: str, n: int, seeds: int, deadline: float) -> Steps[None]:
        case = self.case.at(self.named(point))
        own = tuple(islice(seeds_of(f"{case.name}\n{what}", self._exploring), seeds))
        sized = replace(self._exploring, n=n, seeds=seeds, seed_list=own)
        task = Probe(
            self.case.name,
            own[0],
            n,
            (),
            deadline=deadline,
            point=self.named(point),
            settings=sized,
        )
        (outcome,) = yield [task]
        if isinstance(outcome, Probed) and outcome.reading:
            reading = outcome.reading
        else:
            assert outcome.error
            reading = read(failed(case, outcome.error), sized, outcome.error)
        reading = replace(reading, settings=replace(sized, validators=self.settings.validators))
        if timed_out(reading.result.message):
            if what == "look":  # the probe finished, so this one is only too large
                return
            late = f"{n:,} values" if reading.kind == Kind.HANG else "the claim"
            told = f"Timed out: {late} took more than {deadline:g} s (see --timeout)."
            reading = replace(
                reading,
                result=replace(reading.result, message=told),
                settings=replace(reading.settings, timeout=deadline),
                overdue=True,
            )
        self._keep(point, reading)

    def _keep(self, point: Point, reading: Reading) -> None:
        self.readings[point] = reading
        if reading.rare:
            self.rare.add(point)
