"""The search of one case's ranges. To the runner it looks like a `Trial`."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import Outcome, Task
from variatebench._judging.seeds import seeds_of
from variatebench._judging.trial import blank_result, build_claims
from variatebench._search import plan
from variatebench._search.constants import constants_of
from variatebench._search.earlier import earlier_points
from variatebench._search.explore import away_from_failures, climb, cover
from variatebench._search.reading import Kind
from variatebench._search.record import conclude
from variatebench._search.regions import Regions
from variatebench._search.simplicity import simplest
from variatebench._search.steps import Steps, together
from variatebench._search.survey import Survey
from variatebench._search.tasks import AtPoint
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import CaseResult
from variatebench.validators import Claim, UsageError
from variatebench.validators._data.spelling import spell_point

# Trials of earlier witnesses, of corners, and of the points to which the evidence led. With one
# of the simplest point, they leave half of all trials to what the probes found broken.
_RETRIED, _CORNERS, _CLIMBED = 4, 4, 3
_PROBES_A_CLIMB = 75
_COVERING = 0.7  # of the progress bar


class Search:
    """`alpha` is the case's share of the budget. `replay` gives the line that repeats a point."""

    claims: Sequence[Claim] = ()  # they are built at each point

    def __init__(
        self, case: Case, settings: Settings, alpha: float, replay: Callable[[Case, Settings], str]
    ) -> None:
        self.case, self._replay = case, replay
        self._survey = Survey(case, settings, alpha)
        self._probes = settings.probes or plan.default_probes(self._survey.axes)
        self._earlier = earlier_points(case, settings.witnesses)
        rng = np.random.default_rng(next(seeds_of(case.name, replace(settings, seed_list=()))))
        self._waves = plan.waves(self._survey.axes, constants_of(case.function), self._probes, rng)
        self._record = blank_result(case)
        self.result: CaseResult | None = None
        self._describe_claims()
        self._steps = self._search()
        self._batch: list[AtPoint] = []
        self._outcomes: dict[int, Outcome] = {}
        self._done = self._told = 0.0
        self._covered = False

    def begin(self) -> list[Task]:
        return self._hand_out(next(self._steps))

    def take(self, task: Task, outcome: Outcome) -> list[Task]:
        """Take one task's outcome; return the next batch once this one is whole."""
        assert isinstance(task, AtPoint)
        self._outcomes[task.slot] = outcome
        # How much follows the covering is not known, so the bar only ever nears its end.
        pace = _COVERING / self._probes
        self._done += (1 - self._done) / 50 if self._covered or self._done > _COVERING else pace
        if len(self._outcomes) < len(self._batch):
            return []
        try:
            outcomes = [self._outcomes[slot] for slot in range(len(self._batch))]
            return self._hand_out(self._steps.send(outcomes))
        except StopIteration as end:
            self.result, self._done, self._batch = end.value, 1.0, []
            del self._survey
            return []

    def progress(self) -> tuple[float, str]:
        """The share of the work done since the last call, and the point that is waited for."""
        share, self._told = self._done - self._told, self._done
        waiting = (task for task in self._batch if task.slot not in self._outcomes)
        return share, next((spell_point(task.point) for task in waiting), "")

    def unfinished(self) -> CaseResult:
        return replace(self._record, message="The run was stopped before this case was finished.")

    def _search(self) -> Steps[CaseResult]:
        survey, regions = self._survey, Regions(self._survey)
        yield from together(map(survey.probe, self._earlier))
        yield from together(map(survey.trial, self._earlier[:_RETRIED]))
        yield from cover(survey, self._waves)
        self._covered = True
        yield from regions.settle(spare=1 + _CORNERS + _CLIMBED)
        climbed = yield from climb(survey, max(self._probes // _PROBES_A_CLIMB, 1))
        # The probes of an inconclusive point may only have been too small.
        open_points = survey.points(Kind.PASS, Kind.WEAK) or survey.points(Kind.UNDECIDED)
        open_points = away_from_failures(survey, open_points)
        corners = [point for point in self._waves[0] if point in open_points]
        corners.sort(key=lambda point: -survey.scores[point])
        chosen = [
            *([survey.plainest(open_points)] if open_points else []),
            *corners[:_CORNERS],
            *climbed[:_CLIMBED],
        ]
        yield from together(map(survey.trial, dict.fromkeys(chosen)))
        yield from regions.settle()
        return conclude(self._record, survey, regions, self._earlier, self._replay)

    def _hand_out(self, batch: list[AtPoint]) -> list[Task]:
        self._batch = [replace(task, slot=slot) for slot, task in enumerate(batch)]
        self._outcomes = {}
        return list(self._batch)

    def _describe_claims(self) -> None:
        """By an example. Claims that can be built nowhere are a mistake, as in any other case."""
        axes, first = self._survey.axes, None
        plain = tuple(simplest(axis.value(0.1), axis.value(0.9)) for axis in axes)
        for point in [plain, *(point for wave in self._waves[:4] for point in wave)]:
            where = self._survey.named(point)
            try:
                with warnings.catch_warnings(action="ignore"):
                    claims = build_claims(self.case.at(where))
            except (Exception, SystemExit) as error:
                first = first or error
            else:
                told = (
                    f"{claim.describe()} at {spell_point(where)}, and so on" for claim in claims
                )
                self._record = replace(self._record, claims=tuple(told))
                return
        if isinstance(first, UsageError):
            raise first
        assert first is not None
        captured = CapturedError.of(first)
        self.result = replace(
            self._record, verdict="error", message=captured.message, traceback=captured.traceback
        )
