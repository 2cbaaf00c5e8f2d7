"""One axis of a plot: where values fall on it, and its ticks."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from variatebench.reports._summary.wording import number, printable

Array = NDArray[np.float64]
Ticks = tuple[Array, list[str]]  # their places and their labels
_MARGIN = 0.04
LARGEST = 1e300  # beyond it, a span would overflow


class Scale:
    """Maps values to [0, 1], so that one figure with fixed limits can draw every plot."""

    def __init__(self, values: ArrayLike, *, log: bool) -> None:
        self._log = log
        known = self._straighten(values)
        known = known[np.isfinite(known)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        self._whole = bool(np.all(known == np.round(known)))
        span = high - low
        if span <= max(1e-13 * abs(high), 1 / LARGEST):
            span = 10 * max(abs(high), 1.0)
        self._low, self._high = low - _MARGIN * span, high + _MARGIN * span

    def place(self, values: ArrayLike) -> Array:
        """NaN stands for a gap, or for a value that a logarithmic axis cannot show."""
        return (self._straighten(values) - self._low) / (self._high - self._low)

    def ticks(self, given: Mapping[str, float] | None = None) -> Ticks:
        if given:
            return self.place(list(given.values())), [printable(label) for label in given]
        values = self._log_ticks() if self._log else self._even_ticks(self._low, self._high)
        spots = self.place(values)
        visible = (spots >= 0) & (spots <= 1)
        return spots[visible], _labels(values[visible], log=self._log)

    def _straighten(self, values: ArrayLike) -> Array:
        data = np.clip(np.asarray(values, dtype=float), -LARGEST, LARGEST)
        return np.log10(np.where(data > 0, data, np.nan)) if self._log else data

    def _even_ticks(self, low: float, high: float) -> Array:
        whole = self._whole and not self._log
        crowded = max(abs(low), abs(high)) > 1e4 * (high - low)  # labels will be long
        locator = MaxNLocator(3 if crowded else 6, steps=[1, 2, 5, 10], integer=whole)
        return np.asarray(locator.tick_values(low, high), dtype=float)

    def _log_ticks(self) -> Array:
        low, high = max(self._low, -300), min(self._high, 300)
        if high - low < 0.9:
            return self._even_ticks(10**low, 10**high)
        stride = math.ceil((high - low) / 6)
        first = math.floor(low / stride) * stride
        decades = 10.0 ** np.arange(first, math.floor(high) + 1, stride)
        return np.outer(decades, (1, 2, 5) if high - low < 2.2 else (1,)).ravel()


def _labels(values: Array, *, log: bool) -> list[str]:
    """The shortest labels that state the ticks exactly."""
    gap = np.diff(values).min() if values.size > 1 else 1.0
    ticks = values if log else np.where(np.abs(values) < 1e-6 * gap, 0.0, values)
    slack = 1e-3 * (ticks if log else gap)
    for digits in range(3, 17):
        labels = [number(tick, digits) for tick in ticks.tolist()]
        stated = np.array([float(label.replace(",", "")) for label in labels])
        if np.all(np.abs(stated - ticks) <= slack):
            break
    return [label.replace("-", "−") for label in labels]
