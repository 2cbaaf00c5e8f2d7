"""How finely values are stored, and so which true values a stored one may stand for."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from variatebench.validators._data.output import BFLOAT16
from variatebench.validators._data.recorded import Rounding
from variatebench.validators._data.types import Array, Floats

_ULPS = 2  # the last steps of a correct method may each round once


class _Format(NamedTuple):
    """Near the ends of its range a format keeps few digits, and a step of a method may leave it.
    So all that is smaller than `underflow` counts as one value, as does all beyond `overflow`.
    """

    underflow: float
    overflow: float


_FORMATS = {  # by the bits of precision
    8: _Format(1e-35, 1e35),
    11: _Format(2.0**-23, 6e4),
    24: _Format(1e-35, 1e35),
    53: _Format(1e-290, 1e290),
}


@dataclass(frozen=True)
class Resolution:
    bits: int = 53
    text: Rounding | None = None
    lumps_huge: bool = False  # whether the law reaches beyond the format, so that values overflow

    @classmethod
    def of(cls, values: Array, text: Rounding | None = None, least: int = 53) -> "Resolution":
        """The dtype's, or that of a format of at least `least` bits which holds all the values.

        That is how float32 is known again in a list, which has no dtype of its own.
        """
        if values.dtype.kind != "f":
            return cls(53, text)
        bits = 8 if values.dtype.metadata == BFLOAT16.metadata else np.finfo(values.dtype).nmant + 1
        narrower = [each for each in _FORMATS if least <= each < bits]
        # The first few values settle it at once for true doubles.
        fitting = (b for b in narrower if _fit(values.flat[:16], b) and _fit(values, b))
        return cls(next(fitting, min(bits, 53)), text)

    @property
    def underflow(self) -> float:
        return _FORMATS[self.bits].underflow

    @property
    def overflow(self) -> float:
        return _FORMATS[self.bits].overflow

    def binary_error(self, x: Any) -> Floats:
        _, exponent = np.frexp(x)
        error = np.where(x == 0, 0, np.ldexp(float(_ULPS), exponent - self.bits))
        return np.asarray(np.maximum(error, self.underflow))

    def error(self, x: Any) -> Floats:
        """The most by which a stored `x` may differ from the true value."""
        return np.asarray(np.maximum(self.binary_error(x), self._text_step(np.abs(x)) / 2))

    def cell(self, x: Floats) -> tuple[Floats, Floats]:
        """The interval of true values that are stored as `x`."""
        outward = inward = self.error(x)
        if self.text and self.text.digits:  # 1.00 stands for 0.9995 to 1.005
            inward = np.maximum(self.binary_error(x), self._text_step(np.abs(x) * (1 - 1e-14)) / 2)
        low, high = x - np.where(x < 0, outward, inward), x + np.where(x < 0, inward, outward)
        tiny = np.abs(x) < self.underflow
        if self.bits != 11 and tiny.any():
            low[tiny], high[tiny] = -outward[tiny], outward[tiny]
        if (huge := np.abs(x) >= self.overflow).any() and self.lumps_huge:
            low[huge] = np.where(x[huge] > 0, self.overflow, -np.inf)
            high[huge] = np.where(x[huge] > 0, np.inf, -self.overflow)
        return low, high

    def integer_cell(self, x: Floats) -> tuple[Floats, Floats]:
        """The whole numbers that are stored as `x`: those above the first, up to the second."""
        if self.bits == 53 or np.abs(x).max(initial=0) < 2.0**self.bits:
            return x - 1, x
        fraction, exponent = np.frexp(np.abs(x))
        outward = np.ldexp(0.5, exponent - self.bits)
        inward = np.where(fraction == 0.5, outward / 2, outward)
        below, above = np.where(x < 0, outward, inward), np.where(x < 0, inward, outward)
        tie = np.where(np.ldexp(fraction, self.bits) % 2 == 0, 0.25, -0.25)  # goes to the even one
        return np.floor(x - np.maximum(below + tie, 0.25)), np.floor(
            x + np.maximum(above + tie, 0.25)
        )

    def _text_step(self, size: Any) -> Any:
        if self.text is None:
            return 0.0
        step = 0.0 if self.text.decimals is None else 10.0**-self.text.decimals
        if self.text.digits is None:
            return step
        with np.errstate(divide="ignore"):
            return np.maximum(step, 10 ** (np.floor(np.log10(size)) + 1 - self.text.digits))


def _fit(values: Array, bits: int) -> bool:
    fraction, _ = np.frexp(values[np.isfinite(values)].astype(float))
    return bool((np.ldexp(fraction, bits) % 1 == 0).all())
