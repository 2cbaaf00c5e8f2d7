"""Runs of adjacent items or positions, for when there are too many to count one by one."""

from collections.abc import Callable

import numpy as np

from variatebench.validators._data.types import Integers


class Blocks:
    """At most `most` runs. The two ends stand alone, as off-by-one errors strike there."""

    def __init__(self, count: int, most: int) -> None:
        self.single = count <= most
        inner = np.linspace(1, count - 1, most - 1).round().astype(np.int64)
        self.edges = np.arange(count + 1) if self.single else np.r_[0, inner, count]
        self.sizes = np.diff(self.edges)

    def __len__(self) -> int:
        return len(self.sizes)

    def of(self, numbers: Integers) -> Integers:
        return numbers if self.single else np.searchsorted(self.edges, numbers, "right") - 1

    def name(self, block: int, noun: str, name: Callable[[int], str] = str) -> str:
        first, last = int(self.edges[block]), int(self.edges[block + 1]) - 1
        return (
            f"{noun} {name(first)}" if first == last else f"{noun}s {name(first)} to {name(last)}"
        )

    def ticks(self, name: Callable[[int], str] = str) -> tuple[str, ...]:
        return tuple(name(first) for first in self.edges[:-1].tolist())
