"""One stage of a trial: the same checks on several seeds."""

from dataclasses import dataclass, field

from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import CheckId, Outcome, Task
from variatebench.reports._record.results import SeedResult


@dataclass
class Stage:
    """Tasks whose tallies are pooled. Unless it is `lenient`, one that errors ends it."""

    tasks: list[Task]
    lenient: bool = False
    pooled: Outcome = field(default_factory=Outcome)
    rows: dict[CheckId, dict[int, SeedResult]] = field(default_factory=dict)
    waiting: dict[int, Outcome] = field(default_factory=dict)
    done: int = 0

    def take(self, task: Task, outcome: Outcome) -> None:
        """Pool in the order of the seeds, so that sums do not depend on who finished first."""
        self.waiting[task.seed] = outcome
        while not self.over and self.tasks[self.done].seed in self.waiting:
            self._pool(self.waiting.pop(self.tasks[self.done].seed))
            self.done += 1

    @property
    def over(self) -> bool:
        return self.done == len(self.tasks) or self.pooled.error is not None

    def _pool(self, outcome: Outcome) -> None:
        pooled = self.pooled
        pooled.broken = {**outcome.broken, **pooled.broken}
        for check, tally in outcome.tallies.items():
            try:
                pooled.add(check, tally)
            except Exception as error:
                pooled.broken.setdefault(check, CapturedError.of(error))
        for check, row in outcome.rows.items():
            self.rows.setdefault(check, {})[row.seed] = row
        pooled.error = None if self.lenient else outcome.error
        pooled.takes_seed |= outcome.takes_seed
        pooled.draws += outcome.draws
        pooled.seconds += outcome.seconds
        pooled.words += outcome.words
        pooled.fingerprint = pooled.fingerprint or outcome.fingerprint
