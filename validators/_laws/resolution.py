"""How finely values are stored, and so which true values a stored one may stand for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators._data.recorded import Rounding
from variatebench.validators._data.types import Array, Floats

_ULPS = 2  # the last steps of a correct method may each round once


@dataclass(frozen=True)
class Resolution:
    bits: int = 53
    text: Rounding | None = None

    @classmethod
    def of(cls, values: Array, text: Rounding | None = None) -> "Resolution":
        floating = values.dtype.kind == "f"
        return cls(min(np.finfo(values.dtype).nmant + 1, 53) if floating else 53, text)

    @property
    def underflow(self) -> float:
        """Everything smaller counts as one value: near underflow, few digits survive."""
        return {11: 2.0**-23, 24: 1e-35}.get(self.bits, 1e-290)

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
        if self.bits > 11 and tiny.any():
            low[tiny], high[tiny] = -outward[tiny], outward[tiny]
        return low, high

    def _text_step(self, size: Any) -> Any:
        if self.text is None:
            return 0.0
        step = 0.0 if self.text.decimals is None else 10.0**-self.text.decimals
        if self.text.digits is None:
            return step
        with np.errstate(divide="ignore"):
            return np.maximum(step, 10 ** (np.floor(np.log10(size)) + 1 - self.text.digits))
