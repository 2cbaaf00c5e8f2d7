"""One range as a ruler from 0 to 1, on which equal lengths deserve equal attention.

The ruler counts decades. To these it adds a length that is spread evenly over the range, and one
that crowds towards each end, since a probability of 0.999 is as far from 1 as 0.001 is from 0.
"""

import math
import struct
from functools import cached_property

from variatebench._search.simplicity import simplest
from variatebench.generators._between import Between, as_given

_EVEN, _AT_EACH_END = 1.0, 0.3  # those lengths, in decades
# Past 1e±20 every integer format and every sum with 1 has given out. Only overflow is left to
# happen, so the decades there count for little.
_LAST_EVENTFUL, _FAR_WEIGHT = 20, 0.04
_SMALL = 1e-3  # in a range that holds 0, all that is below this share of 1 counts as one decade


class Axis:
    def __init__(self, name: str, between: Between) -> None:
        self.name, self.range = name, between
        self.low, self.high, self.integer = between.low, between.high, between.integer
        self._floor = 1 if self.integer else _SMALL * min(max(-self.low, self.high), 1)
        self._positions: dict[float, float] = {}

    def position(self, value: float) -> float:
        if value not in self._positions:
            self._positions[value] = self._position(value)
        return self._positions[value]

    def value(self, position: float) -> float:
        """The first value at or beyond `position`, by bisection over the numbers in their order."""
        if position <= 0:
            return self.low
        low, high = self._rank(self.low), self._rank(self.high)
        while high - low > 1:
            middle = (low + high) // 2
            if self._position(self._unrank(middle)) < position:
                low = middle
            else:
                high = middle
        return self._unrank(high)

    def near(self, position: float, reach: float) -> float:
        """The simplest value within `reach` of `position`."""
        return simplest(self.value(position - reach), self.value(position + reach))

    def halfway(self, one: float, other: float) -> float | None:
        """A simple value about halfway between two; None if there is none between them."""
        low, high = sorted([one, other])
        first, last = self.position(low), self.position(high)
        middle = self.near((first + last) / 2, (last - first) / 6)
        if not low < middle < high:
            middle = self._unrank((self._rank(low) + self._rank(high)) // 2)
        return middle if low < middle < high else None

    def beside(self, value: float) -> tuple[float, float]:
        """The next values below and above."""
        rank = self._rank(as_given(value, self.range))
        return self._unrank(rank - 1), self._unrank(rank + 1)

    def _position(self, value: float) -> float:
        start, end = self._ends
        return (self._length(value) - start) / (end - start)

    @cached_property
    def _ends(self) -> tuple[float, float]:
        return self._length(self.low), self._length(self.high)

    def _length(self, value: float) -> float:
        scale = 2 if max(-self.low, self.high) > 1e307 else 1  # or the width could overflow
        low, at, high = (x / scale if scale > 1 else x for x in (self.low, value, self.high))
        width = high - low
        above = _depth((at - low) / min(abs(low) or width, width))
        below = _depth((high - at) / min(abs(high) or width, width))
        return self._decades(value) + _EVEN * ((at - low) / width) + _AT_EACH_END * (above - below)

    def _decades(self, value: float) -> float:
        size = abs(value)
        if not self.low <= 0 <= self.high:
            decades = _weighted_log(size)
        elif size < self._floor:
            decades = _depth(size / self._floor)
        else:
            decades = (
                _weighted_log(size) - _weighted_log(self._floor) + (0.3 if self.integer else 1)
            )
        return decades if value >= 0 else -decades

    def _rank(self, value: float) -> int:
        if self.integer:
            return int(value)
        bits: int = struct.unpack("q", struct.pack("d", abs(value)))[0]
        return -bits if value < 0 else bits

    def _unrank(self, rank: int) -> float:
        if self.integer:
            return rank
        return math.copysign(struct.unpack("d", struct.pack("q", abs(rank)))[0], rank)


def _weighted_log(size: float) -> float:
    power = math.log10(size)
    eventful = min(max(power, -_LAST_EVENTFUL), _LAST_EVENTFUL)
    return eventful + _FAR_WEIGHT * (power - eventful)


def _depth(share: float) -> float:
    """It rises from 0 to 1 with `share`, and is ½ at a thousandth."""
    return 1 / (1 - math.log10(min(share, 1)) / 3) if share > 0 else 0
