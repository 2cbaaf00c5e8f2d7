"""A stream whose generator is given states or data that the bench draws."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from variatebench.validators._core.stream import SEED_LIMIT, Stream
from variatebench.validators._data.types import Function


class DrivenStream(Stream):
    def __init__(self, function: Function, params: Mapping[str, Any], seed: int) -> None:
        super().__init__(function, params, seed)
        self.inputs = np.random.default_rng([seed, 1])  # the use of `rng` counts as the generator's

    def call(self, *arguments: Any) -> Any:
        """The generator on `rng`, or on a fresh seed if it asks for one."""
        source = int(self.rng.integers(SEED_LIMIT)) if self.takes_seed else self.rng
        return self.generator(source, *arguments)
