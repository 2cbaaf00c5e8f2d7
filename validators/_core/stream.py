"""How a generator is called: with an `rng`, or with an integer if it asks for a `seed`."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from variatebench.validators._core.calling import Call, Source, adapt
from variatebench.validators._core.calling import parameter_names as parameter_names
from variatebench.validators._data.types import Function

CALL_SIZE = 1 << 20  # values in one call, which keeps memory flat
# A path of events is a Python object, which costs as much as this many values however short it is.
PATH_OVERHEAD = 8
SEED_LIMIT = 2**31  # R, awk and jitted jax take a seed as a signed 32-bit integer


class Stream:
    """Successive calls of one generator on one seed.

    The first call gets `default_rng(seed)`, or the seed itself, so anyone can repeat it. Later
    calls go on with the same `rng`, or get further seeds drawn from it. A claim that calls its
    generator in another way returns a subclass from `Claim.open_stream`.
    """

    def __init__(self, function: Function, params: Mapping[str, Any], seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.generator = partial(function, **params)
        self._function, self._seed = function, seed

    @cached_property
    def takes_seed(self) -> bool:
        return parameter_names(self._function)[:1] == ["seed"]

    def draw(self, n: int) -> Any:
        """The output of `n` draws."""
        call, source = self._adapted
        seed = self._seed
        if source == "seed":
            self._seed = int(self.rng.integers(SEED_LIMIT))
        return call(self.rng, seed, n)

    @cached_property
    def _adapted(self) -> tuple[Call, Source]:
        return adapt(self.generator)

    def batches(self, values: int, values_per_draw: float) -> Iterator[tuple[int, Any]]:
        """Spend `values` of `-n`. Each batch is a number of draws, and their output."""
        for n in call_sizes(draws_for(values, values_per_draw), values_per_draw):
            yield n, self.draw(n)


def draws_for(n: int, size: float) -> int:
    """Whole draws for `n` values. Paths come in even numbers, as antithetic methods need."""
    draws = max(int(n / size), 1)
    return draws if size == 1 or draws == 1 else draws // 2 * 2


def call_sizes(draws: int, size: float) -> Iterator[int]:
    """Split `draws` into calls of nearly equal size that each fit in memory."""
    most = max(int(CALL_SIZE / size), 1)
    # Vectorised methods work in lanes, which a call should not end in the middle of.
    multiple = 16 if most >= 256 else 1
    calls = -(-draws // (most // multiple * multiple))
    each = -(-draws // (calls * multiple)) * multiple
    for done in range(0, draws, each):
        yield min(each, draws - done)
