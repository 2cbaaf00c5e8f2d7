"""Rounding in vectors and matrices: what it excuses, and how it is undone."""

from collections.abc import Callable

import numpy as np

from variatebench.validators._data.recorded import Rounding
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.resolution import Resolution

# A number is trusted if it is this many times its rounding error; of a smaller one, only that it
# is small. The error that is left at the threshold is then about 1/16², or 0.4% of the mass below.
RESOLVED = 16
_KEPT_BITS = 0.6  # of the dtype's: sums, roots and factorisations may lose the rest
_SINGLE_DIGITS = 1e-11  # text that is coarser than this may have been written from float32


def resolution_of(values: Array, rounding: Rounding | None, bits: int | None) -> Resolution:
    """Single precision counts as such also when it has been widened, or written as text."""
    found = Resolution.of(values, rounding)
    if values.dtype == float:
        written = rounding is not None and found.error(np.float64(1)) > _SINGLE_DIGITS
        if written or (values == values.astype(np.float32)).all():
            found = Resolution(24, rounding)
    return Resolution(min(found.bits, bits or 53), rounding)


def leeway(resolution: Resolution, terms: float) -> float:
    """By how much a sum of `terms` rounded numbers of size one may miss its constraint."""
    return float(2.0 ** (-_KEPT_BITS * resolution.bits) + terms * resolution.error(np.float64(1)))


def dithered(x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
    """A random point of each value's rounding interval; doubles are fine enough as they are."""
    if resolution == Resolution():
        return x
    return np.asarray(x + resolution.error(x) * noise.uniform(-1, 1, x.shape))


def raised(small: Floats, floor: Floats, spare: Floats) -> Floats:
    """What is left by a subtraction, at least `floor`. It lies on a grid, which `spare` blurs."""
    return np.where(small < floor, floor, small + floor / RESOLVED * (2 * spare - 1))


def first_of(wrong: Array, what: str, detail: Callable[..., str]) -> str:
    """A sentence on the draws marked `wrong`. `detail` gets the index of the first mark."""
    if not wrong.any():
        return ""
    count = np.count_nonzero(wrong.reshape(len(wrong), -1).any(axis=1))
    at = tuple(int(i) for i in np.unravel_index(np.argmax(wrong), wrong.shape))
    return (
        f"{count:,} of {len(wrong):,} draws {'is' if count == 1 else 'are'} {what}; the first is "
        f"draw {at[0]}, {detail(*at)}"
    )
