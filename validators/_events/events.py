"""What claims on event times share: ragged paths, laid end to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import offenders, real_array
from variatebench.validators._data.types import Array, Floats, Integers
from variatebench.validators._laws.resolution import Resolution


def flatten(rows: Sequence[Any], what: str) -> tuple[Array, Integers]:
    """All rows in one array, and the length of each."""
    try:
        lengths = np.fromiter(map(len, rows), np.int64, len(rows))
        flat = np.concatenate([row for row in rows if len(row)] or [np.empty(0)])
    except (TypeError, ValueError):
        raise OutputError(f"each path's {what} must be a one-dimensional array") from None
    return real_array(flat, (None,)), lengths


@dataclass(frozen=True, eq=False)
class Events:
    times: Floats
    counts: Integers  # for each path
    path: Integers  # for each event
    resolution: Resolution

    @classmethod
    def of(cls, flat: Array, counts: Integers, resolution: Resolution) -> "Events":
        return cls(
            flat.astype(float), counts, np.repeat(np.arange(len(counts)), counts), resolution
        )

    def impossible(self, horizon: float) -> str:
        late = horizon + self.resolution.error(np.float64(horizon))
        outside = ~((self.times >= 0) & (self.times <= late))
        backward = (np.diff(self.times) < 0) & (np.diff(self.path) == 0)
        return offenders(outside, self.times, f"not times from 0 to the horizon {horizon:g}") or (
            offenders(backward, self.times[1:], "earlier than the time before them")
        )

    @property
    def keys(self) -> Floats:
        return np.bincount(self.path, np.sqrt(self.times), len(self.counts)).astype(float)

    def surprise(self, blur: float) -> Floats:
        """Paths are told apart by one double, so at most one event's worth of surprise counts."""
        each = -np.log(min(16 * blur, 1))
        return np.asarray(np.minimum(self.counts * each, 33.0))

    def first_paths(self, count: int) -> list[Floats]:
        return [self.times[self.path == i] for i in range(min(count, len(self.counts)))]


def gap_uniforms(clock: Floats) -> Floats:
    """Uniforms from the event times of a unit-rate Poisson process.

    Paths are laid end to end on the clock of their cumulative intensity. The wait that one
    horizon cuts short then goes on in the next path, so no gap is lost or biased by censoring.
    """
    return np.asarray(-np.expm1(-np.maximum(np.diff(clock, prepend=0), 0)))
