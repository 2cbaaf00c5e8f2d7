"""First checks on what a generator returned: its type, its shape, and impossible values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.types import Array

# numpy has no such type, so its values travel as float32 with this mark.
BFLOAT16 = np.dtype(np.float32, metadata={"format": "bfloat16"})


def real_array(output: Any, *shapes: Sequence[int | None]) -> Array:
    """`output` as an array of real numbers with one of `shapes`, in which None is any size."""
    values = as_array(output)
    if values.dtype.kind not in "biuf" and not _holds_reals(values):
        kind = f" of dtype {values.dtype}" if values.ndim else ""
        raise OutputError(f"the generator returned {type(output).__name__}{kind}, not real numbers")
    if shapes and not any(_fits(values.shape, shape) for shape in shapes):
        if values.shape[1:] == (1,) and any(_fits(values.shape[:1], shape) for shape in shapes):
            return real_array(values[:, 0])
        wanted = " or ".join(str(tuple(shape)).replace("None", "any") for shape in shapes)
        raise OutputError(f"the generator returned shape {values.shape}; the claim needs {wanted}")
    if values.dtype.kind == "O" and not all(isinstance(v, int) for v in values.flat):
        return values.astype(float)
    return values


def as_array(output: Any) -> Array:
    """Whatever numpy can convert; also torch's tensors that it cannot, and bfloat16."""
    if hasattr(output, "detach") and hasattr(output, "float"):
        tensor = output.detach()
        if str(tensor.dtype).endswith("bfloat16"):
            return np.asarray(tensor.float()).view(BFLOAT16)
        output = tensor
    try:
        values = np.asarray(output)
    except ValueError:
        raise OutputError("the generator returned rows of unequal lengths") from None
    if np.ma.is_masked(output):
        return np.asarray(np.ma.filled(output.astype(float), np.nan))
    if values.dtype.type.__name__ == "bfloat16":
        return values.astype(np.float32).view(BFLOAT16)
    # numpy turns whole numbers on both sides of 2**63 into doubles, and loses their digits.
    if values.dtype == float and isinstance(output, list) and all(type(v) is int for v in output):
        return np.array(output, dtype=object) if output else values
    return values


def _holds_reals(values: Array) -> bool:
    return values.dtype.kind == "O" and all(hasattr(v, "as_integer_ratio") for v in values.flat)


def _fits(actual: Sequence[int], wanted: Sequence[int | None]) -> bool:
    return len(actual) == len(wanted) and all(
        w in (None, a) for a, w in zip(actual, wanted, strict=True)
    )


def sequence(output: Any, n: int, of: str) -> Sequence[Any]:
    if isinstance(output, str | bytes | dict) or not hasattr(output, "__len__"):
        raise OutputError(f"the generator returned {type(output).__name__}, not a list of {of}")
    if len(output) != n:
        raise OutputError(f"the generator returned {len(output)} items; the claim needs {n} {of}")
    return list(output)


def offenders(wrong: Array, values: Array, what: str) -> str:
    """A sentence on the `values` marked `wrong`, which "are `what`"; empty if there are none."""
    count = int(np.count_nonzero(wrong))
    if not count:
        return ""
    first = np.unravel_index(np.argmax(wrong), wrong.shape)
    return (
        f"{count:,} of {wrong.size:,} values {'is' if count == 1 else 'are'} {what}; the first is "
        f"{values[first]} at index {', '.join(map(str, first))}"
    )


def not_finite(values: Array) -> str:
    if values.dtype.kind != "f":
        return ""
    return offenders(~np.isfinite(values), values, "not finite")
