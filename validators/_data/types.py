"""Type names shared by all layers."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Function = Callable[..., Any]


class RandomSource(Protocol):
    """All that a variate method asks of its `rng`: uniforms on [0, 1)."""

    def random(self, size: Any, /) -> Floats: ...
