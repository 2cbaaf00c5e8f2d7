"""Events of all paths in flat arrays, so that numpy does the work and Python only slices."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from variatebench.validators import UsageError
from variatebench.validators._data.types import Array, Floats, Integers

_MAX_EVENTS = 2e9


@dataclass(frozen=True)
class Events:
    """`times` holds the `counts[0]` events of the first path, then the second's, and so on."""

    times: Floats
    counts: Integers

    @property
    def owners(self) -> Integers:
        return np.repeat(np.arange(self.counts.size), self.counts)


def split(values: Array, counts: Integers) -> list[Array]:
    return [values[a:b] for a, b in pairwise([0, *np.cumsum(counts).tolist()])]


def refuse_too_many(expected: float) -> None:
    if expected > _MAX_EVENTS:
        raise UsageError(
            f"these paths would hold about {expected:.2g} events, too many for memory: "
            "ask for fewer paths, a lower rate or a shorter horizon"
        )


def unit_arrivals(rng: np.random.Generator, lengths: Floats) -> Events:
    """For each length, a Poisson process of rate 1 up to it, by summing exponential gaps."""
    refuse_too_many(lengths.sum())
    active, clock = np.arange(lengths.size), np.zeros(lengths.size)
    owners, times = [active[:0]], [clock[:0]]
    while active.size:
        remaining = (lengths[active] - clock).mean()
        gaps = rng.standard_exponential((active.size, int(remaining + remaining**0.5) + 2))
        arrivals = clock[:, None] + np.cumsum(gaps, axis=1)
        inside = arrivals < lengths[active, None]
        owners.append(np.repeat(active, inside.sum(axis=1)))
        times.append(arrivals[inside])
        active, clock = active[inside[:, -1]], arrivals[inside[:, -1], -1]
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    return Events(np.concatenate(times)[order], np.bincount(owner, minlength=lengths.size))
