"""Work that waits for workers, written as plain functions.

Such a function yields a batch of tasks, and is resumed with their outcomes in the same order. It
decides nothing in between, so nothing depends on how many workers there are or which was first.
"""

from collections.abc import Generator, Iterable
from typing import TypeVar

from variatebench._judging.measure import Outcome
from variatebench._search.tasks import AtPoint

T = TypeVar("T")
Steps = Generator[list[AtPoint], list[Outcome], T]


def together(jobs: Iterable[Steps[T]]) -> Steps[list[T]]:
    """Run the jobs side by side, with their batches joined."""
    running = dict(enumerate(jobs))
    results: dict[int, T] = {}
    answers: dict[int, list[Outcome]] = {}
    while True:
        batches = {}
        for key, job in running.items():
            try:
                batches[key] = job.send(answers[key]) if key in answers else next(job)
            except StopIteration as end:
                results[key] = end.value
        if not batches:
            return [results[key] for key in sorted(results)]
        running = {key: running[key] for key in batches}
        outcomes = iter((yield [task for batch in batches.values() for task in batch]))
        answers = {key: [next(outcomes) for _ in batch] for key, batch in batches.items()}
