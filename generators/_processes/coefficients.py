"""Coefficients that a user may give as a number or as a function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variatebench.validators import UsageError
from variatebench.validators._data.arguments import array, finite, require
from variatebench.validators._data.types import Floats, Function

Curve = float | Callable[..., Any]


def as_function(name: str, value: Curve) -> Function:
    if callable(value):
        return value
    constant = finite(name, value)
    return lambda t, *_: np.full(np.shape(t), constant)[()]


def shaped(name: str, value: Any, shape: tuple[int, ...]) -> Floats:
    """What the user's function `name` returned, broadcast to `shape`."""
    require(value is not None, f"the result of {name}", value, "be an array")
    try:
        return np.broadcast_to(np.asarray(value, dtype=float), shape)
    except (TypeError, ValueError):
        found = f"shape {value.shape}" if hasattr(value, "shape") else type(value).__name__
        raise UsageError(f"{name} must return numbers of shape {shape}, not {found}") from None


def on_times(name: str, curve: Curve, *times: Floats) -> Floats:
    """A curve's finite values at `times`. A function that only takes scalars will do."""
    function = as_function(name, curve)
    try:
        result = function(*times)
    except (TypeError, ValueError):
        result = np.vectorize(function, otypes=[float])(*times)
    values = shaped(name, result, times[0].shape)
    if not np.isfinite(values).all():
        where = np.unravel_index(np.isfinite(values).argmin(), values.shape)
        arguments = ", ".join(f"{t[where]:g}" for t in times)
        raise UsageError(f"{name} must be finite, but {name}({arguments}) = {values[where]}")
    return values


def per_coordinate(name: str, value: Any, dim: int) -> Floats:
    """A vector of `dim` numbers from one number or as many."""
    vector = np.full(dim, finite(name, value)) if np.isscalar(value) else array(name, value, 1)
    require(vector.size == dim, name, value, f"be one number or {dim}, one for each row of cov")
    return vector
