"""How a generator is called: with an `rng`, or with an integer if it asks for a `seed`."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from variatebench.generators._types import Function


def parameter_names(function: Function) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return []


class Stream:
    """Successive calls of one generator on one seed.

    The first call gets `default_rng(seed)`, or the seed itself, so anyone can repeat it. Later
    calls go on with the same `rng`, or get further seeds drawn from it.
    """

    def __init__(self, function: Function, params: Mapping[str, Any], seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.takes_seed = parameter_names(function)[:1] == ["seed"]
        self._function, self._params, self._seed = function, params, seed

    def draw(self, n: int) -> Any:
        if not self.takes_seed:
            return self._function(self.rng, n, **self._params)
        seed, self._seed = self._seed, int(self.rng.integers(2**32))
        return self._function(seed, n, **self._params)
