"""A user's function of a number, made safe to call on arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variatebench.validators._data.types import Floats, Function


def on_arrays(function: Function) -> Callable[..., Floats]:
    """`function` on arrays of one shape, even if it takes only numbers or returns a constant."""

    def one_by_one(*point: float) -> float:
        try:
            return float(function(*point))
        except (OverflowError, ZeroDivisionError):
            return np.nan

    def call(*arguments: Any) -> Floats:
        shape = np.shape(arguments[0])
        if shape == (1,):  # older numpy would pass it off as a number, with a warning
            return call(*(np.repeat(argument, 2) for argument in arguments))[:1]
        with np.errstate(all="ignore"):
            try:
                result = np.asarray(function(*arguments), dtype=float)
                return result if result.shape == shape else np.broadcast_to(result, shape).copy()
            except (TypeError, ValueError):
                return np.asarray(np.vectorize(one_by_one, otypes=[float])(*arguments))

    return call
