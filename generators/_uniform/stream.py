"""What all uniform streams share: `random(size)`, jumps, and seeding from another source."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self, overload

import numpy as np

from variatebench.generators._variates.inputs import uniforms
from variatebench.validators._data.arguments import integer
from variatebench.validators._data.types import Floats, RandomSource

_BITS_PER_UNIFORM = 24  # few enough for any source here to supply


class Stream(ABC):
    """A source of uniforms with a state, which any variate method accepts as its `rng`."""

    @overload
    def random(self, size: None = None) -> float: ...
    @overload
    def random(self, size: int | Sequence[int]) -> Floats: ...
    def random(self, size: int | Sequence[int] | None = None) -> float | Floats:
        """The next uniforms on [0, 1), in an array of shape `size`; one float without it."""
        if size is None:
            return float(self._next(1)[0])
        shape = [integer("size", length, 0) for length in np.atleast_1d(size).tolist()]
        return self._next(math.prod(shape)).reshape(shape)

    def jumped(self, steps: int) -> Self:
        """A new stream `steps` numbers ahead of this one, found in logarithmic time."""
        other = copy.deepcopy(self)
        other._skip(integer("steps", steps))
        return other

    @abstractmethod
    def _next(self, n: int) -> Floats: ...

    @abstractmethod
    def _skip(self, steps: int) -> None: ...


def random_below(rng: RandomSource, bound: int) -> int:
    """An integer from all of range(bound), however large; spare digits hide the modulo bias."""
    digits = uniforms(rng, bound.bit_length() // _BITS_PER_UNIFORM + 3) * 2**_BITS_PER_UNIFORM
    return sum(int(digit) << (_BITS_PER_UNIFORM * i) for i, digit in enumerate(digits)) % bound
