"""Multiple recursive generators, and L'Ecuyer's combination of two."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.generators._uniform.recurrence import Recurrence
from variatebench.generators._uniform.stream import Stream, random_below
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Array, Floats, RandomSource


class MRG(Stream):
    """The stream x[t] = (a[0] x[t-1] + ... + a[k-1] x[t-k]) mod m, for the coefficients a.

    `seed` is the last k values, oldest first and not all zero, or a source to draw them from.
    """

    def __init__(
        self, coefficients: Sequence[int], m: int, seed: Sequence[int] | RandomSource
    ) -> None:
        self.m = integer("m", m, 2)
        self.coefficients = _integers("coefficients", coefficients)
        order = len(self.coefficients)
        top = tuple(a % self.m for a in self.coefficients)
        require(top[-1], "coefficients", coefficients, "not end in a multiple of m")
        if hasattr(seed, "random"):
            number = 1 + random_below(seed, self.m**order - 1)
            seed = [number // self.m**i % self.m for i in range(order)]
        self.state = _integers("seed", seed)
        require(len(self.state) == order, "seed", seed, f"hold {order} numbers")
        valid = any(self.state) and all(0 <= x < self.m for x in self.state)
        require(valid, "seed", seed, f"hold numbers from 0 to {self.m - 1}, not all zero")
        shifts = (tuple(int(i == j) for j in range(order)) for i in range(order - 1))
        self._recurrence = Recurrence((top, *shifts), self.m)

    def __repr__(self) -> str:
        return f"MRG(coefficients={self.coefficients}, m={self.m}, seed={self.state})"

    def states(self, n: int) -> Array:
        """The next n values of x: uint64, or Python integers where m is above 2**64."""
        n = integer("n", n, 0)
        values = self._recurrence.outputs(self.state[::-1], n)
        self._skip(n)
        return values

    def _next(self, n: int) -> Floats:
        values = self._recurrence.uniforms(self.state[::-1], n)
        self._skip(n)
        return values

    def _skip(self, steps: int) -> None:
        self.state = self._recurrence.advanced(self.state[::-1], integer("steps", steps, 0))[::-1]


class MRG32k3a(Stream):
    """L'Ecuyer's generator of 1999: the difference of two MRGs of order 3; period about 2**191.

    `seed` is six numbers, three for each component, or a uniform source to draw them from.
    """

    def __init__(self, seed: Sequence[int] | RandomSource) -> None:
        first = second = seed
        if not hasattr(seed, "random"):
            numbers = _integers("seed", seed)
            require(len(numbers) == 6, "seed", seed, "hold 6 numbers")
            first, second = numbers[:3], numbers[3:]
        self._first = MRG((0, 1403580, -810728), 2**32 - 209, first)
        self._second = MRG((527612, 0, -1370589), 2**32 - 22853, second)

    @property
    def state(self) -> tuple[int, ...]:
        return self._first.state + self._second.state

    def __repr__(self) -> str:
        return f"MRG32k3a(seed={self.state})"

    def _next(self, n: int) -> Floats:
        z = self._first.states(n).view(np.int64) - self._second.states(n).view(np.int64)
        z += self._first.m * (z <= 0)
        return np.asarray(z * (1 / (self._first.m + 1)))

    def _skip(self, steps: int) -> None:
        self._first._skip(steps)
        self._second._skip(steps)


def _integers(name: str, values: Any) -> tuple[int, ...]:
    listed = isinstance(values, Sequence | np.ndarray) and len(values) > 0
    require(listed, name, values, "be a list of whole numbers")
    return tuple(integer(f"{name}[{i}]", value) for i, value in enumerate(values))
