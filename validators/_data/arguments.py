"""Checks on arguments. Each returns the clean value, or names the argument, value and rule."""

import math
import numbers
from typing import Any

import numpy as np

from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Floats

_SUM_TOLERANCE = 1e-8


def require(holds: object, name: str, value: object, rule: str) -> None:
    """Refuse `value` unless `holds`. `rule` completes the sentence "name must ..."."""
    if not holds:
        plain = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        shown = " ".join(repr(plain).split())
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        raise UsageError(f"{name} must {rule}, but is {shown}")


def finite(name: str, value: Any) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    holds = isinstance(value, numbers.Real) and math.isfinite(value)
    require(holds, name, value, "be a finite number")
    return float(value)


def positive(name: str, value: Any) -> float:
    require(finite(name, value) > 0, name, value, "be positive")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    require(finite(name, value) >= 0, name, value, "not be negative")
    return float(value)


def probability(name: str, value: Any) -> float:
    require(0 <= finite(name, value) <= 1, name, value, "lie between 0 and 1")
    return float(value)


def integer(name: str, value: Any, minimum: int | None = None) -> int:
    whole = isinstance(value, numbers.Integral) or finite(name, value).is_integer()
    require(whole, name, value, "be a whole number")
    require(minimum is None or value >= minimum, name, value, f"be at least {minimum}")
    return int(value)


def array(name: str, value: Any, ndim: int) -> Floats:
    """A private copy of a non-empty, finite vector (`ndim=1`) or matrix (`ndim=2`)."""
    rule = f"be a {'vector' if ndim == 1 else 'matrix'} of finite numbers"
    try:
        result = np.array(value, dtype=float)
    except (TypeError, ValueError):
        result = np.empty(0)
    require(result.ndim == ndim and result.size and np.isfinite(result).all(), name, value, rule)
    return result


def probabilities(name: str, value: Any) -> Floats:
    weights = array(name, value, 1)
    require(weights.min() >= 0, name, value, "have no negative entry")
    total = weights.sum()
    require(abs(total - 1) <= _SUM_TOLERANCE, name, value, f"sum to 1, not {total:.10g}")
    return np.asarray(weights / total)


def time_grid(name: str, value: Any, *, from_zero: bool = True) -> Floats:
    times = array(name, value, 1)
    late = np.flatnonzero(np.diff(times) <= 0)
    if late.size:
        i = late[0]
        raise UsageError(
            f"{name} must increase, but {name}[{i + 1}] = {times[i + 1]:g} "
            f"follows {name}[{i}] = {times[i]:g}: they are out of order"
        )
    if from_zero:
        require(times[0] == 0, f"{name}[0]", times[0], "be 0")
        require(times.size > 1, name, value, "have at least two points")
    return times


def _square(name: str, value: Any) -> Floats:
    matrix = array(name, value, 2)
    require(matrix.shape[0] == matrix.shape[1], f"the shape of {name}", matrix.shape, "be square")
    return matrix


def _refuse_negative(name: str, matrix: Floats, rule: str) -> None:
    i, j = np.unravel_index(matrix.argmin(), matrix.shape)
    require(matrix[i, j] >= 0, f"{name}[{i}, {j}]", matrix[i, j], rule)


def _require_row_sums(name: str, matrix: Floats, total: int) -> None:
    tolerance = _SUM_TOLERANCE * max(1.0, np.abs(matrix).max())
    sums = matrix.sum(axis=1)
    wrong = np.flatnonzero(np.abs(sums - total) > tolerance)
    if wrong.size:
        transposed = np.abs(matrix.sum(axis=0) - total).max() <= tolerance
        raise UsageError(
            f"each row of {name} must sum to {total}, but row {wrong[0]} sums to "
            f"{sums[wrong[0]]:.10g}" + ("; its columns do, so transpose it" if transposed else "")
        )


def transition_matrix(name: str, value: Any) -> Floats:
    matrix = _square(name, value)
    _refuse_negative(name, matrix, "not be negative")
    _require_row_sums(name, matrix, 1)
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))


def rate_matrix(name: str, value: Any) -> Floats:
    matrix = _square(name, value)
    _refuse_negative(name, matrix - np.diag(np.diag(matrix)), "not be negative off the diagonal")
    _require_row_sums(name, matrix, 0)
    return matrix


def covariance(name: str, value: Any) -> Floats:
    """A symmetric, positive semi-definite matrix, judged on the scale of its correlations.

    A row that is all rounding error, as at the end of a bridge, has no scale of its own. If it
    spoils the matrix, its covariances are taken to be 0.
    """
    matrix = _square(name, value)
    variances = np.diag(matrix)
    largest = np.abs(variances).max() or 1
    rows = np.maximum(np.abs(matrix).max(axis=0), np.abs(matrix).max(axis=1))
    # Cancellation leaves errors of one size in the whole row, or none on the diagonal.
    noise = (variances <= 1e-14 * largest) & (rows <= 1e-10 * largest)
    noise &= (variances <= 0) | (variances >= 1e-6 * rows)
    for ignored in noise & (variances <= 0), noise:
        dropped = (ignored[:, None] | ignored) & ~np.eye(len(matrix), dtype=bool)
        cleaned = np.where(dropped, 0, matrix)
        flaw = _covariance_flaw(cleaned[np.ix_(~ignored, ~ignored)], np.flatnonzero(~ignored))
        if not flaw:
            return np.asarray(cleaned / 2 + cleaned.T / 2)
    raise UsageError(f"{name} is not a covariance: it must be {flaw}")


def _covariance_flaw(matrix: Floats, rows: Any) -> str:
    """`rows` numbers the rows of `matrix` as the user does."""
    if not matrix.size:
        return ""
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1e-8 * scale.max() or np.sqrt(np.abs(matrix).max())
    scaled = matrix / np.outer(scale, scale)
    i, j = np.unravel_index(np.abs(scaled - scaled.T).argmax(), matrix.shape)
    if abs(scaled[i, j] - scaled[j, i]) > 1e-8:
        return (
            f"symmetric, but entry [{rows[i]}, {rows[j]}] is {matrix[i, j]:g} "
            f"and entry [{rows[j]}, {rows[i]}] is {matrix[j, i]:g}"
        )
    if np.linalg.eigvalsh(scaled)[0] >= -1e-9 * len(matrix):
        return ""
    flaw = f"positive semi-definite, but has the eigenvalue {np.linalg.eigvalsh(matrix)[0]:.4g}"
    i, j = np.unravel_index(np.abs(np.triu(scaled, 1)).argmax(), matrix.shape)
    if abs(scaled[i, j]) > 1 + 1e-8 and min(matrix[i, i], matrix[j, j]) > 0:
        flaw += f": entry [{rows[i]}, {rows[j]}] means a correlation of {scaled[i, j]:.4g}"
    return flaw
