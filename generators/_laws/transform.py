"""The probability integral transform, for draws that are discrete, mixed or rounded.

A stored value stands for an interval (low, high] on the scale of the CDF. A uniform point of
that interval is exactly uniform on (0, 1), whatever atoms the law has.
"""

from functools import cached_property

import numpy as np

from variatebench.generators._laws.interpolation import FastCdf
from variatebench.generators._laws.lattice import Lattice, tabulate
from variatebench.generators._laws.law import Law
from variatebench.generators._laws.resolution import Resolution
from variatebench.generators._types import Floats

Bounds = tuple[Floats, Floats]


class Transform:
    """All that is worked out once for a law, and then serves every chunk of draws."""

    def __init__(self, law: Law) -> None:
        self.law = law
        self._blurs: dict[int, float] = {}

    @cached_property
    def lattice(self) -> Lattice | None:
        return tabulate(self.law)

    @cached_property
    def cdf(self) -> FastCdf:
        return FastCdf(self.law, accuracy=1e-10 + self.blur(Resolution()) / 4)

    @cached_property
    def gaps(self) -> list[tuple[float, float]]:
        """Open intervals inside the support that have no mass."""
        levels = self.cdf.flat_levels[:200]
        if self.law.integer or not levels.size:
            return []
        starts, ends = self.law.quantile(levels), self.law.quantile(levels + 1e-14)
        margins = (ends - starts) / 100
        return list(zip(starts + margins, ends - margins, strict=True))

    def blur(self, resolution: Resolution) -> float:
        """The CDF error that binary rounding may cause: the most mass within a few ulps.

        Of three adjacent cells the middle mass is taken, so that a true atom does not count.
        """
        if resolution.bits not in self._blurs:
            x = self.law.landmarks
            error = resolution.binary_error(x)
            masses = np.diff([self.law.cdf(x + k * error) for k in (-3, -1, 1, 3)], axis=0)
            self._blurs[resolution.bits] = float(np.median(masses, axis=0).max())
        return self._blurs[resolution.bits]

    def bounds(self, x: Floats, resolution: Resolution) -> Bounds:
        """F just below and at each stored value, from the law itself."""
        low, high = (x - 1, x) if self.law.integer else resolution.cell(x)
        return self.law.cdf(low), self.law.cdf(high)

    def fast_bounds(self, x: Floats, resolution: Resolution) -> Bounds:
        """As `bounds`, at table speed. Both are one array if no value has noticeable mass."""
        if self.law.integer:
            return self.at_integers(x - 1), self.at_integers(x)
        if resolution.text:
            low, high = resolution.cell(x)
            return self.cdf(low), self.cdf(high)
        high = self.cdf.where_smooth(x)
        rest = np.flatnonzero(np.isnan(high))
        if self.law.continuous and self._fine(resolution):
            high[rest] = self.law.cdf(x[rest])
            return high, high
        below, at = self.bounds(x[rest], resolution)
        if (at - below).max(initial=0) < 1e-6:
            high[rest] = (below + at) / 2
            return high, high
        low = high.copy()
        low[rest], high[rest] = below, at
        return low, high

    def _fine(self, resolution: Resolution) -> bool:
        tiny = np.array([-resolution.underflow, resolution.underflow])
        return max(self.blur(resolution), np.ptp(self.law.cdf(tiny))) < 1e-9

    def at_integers(self, x: Floats) -> Floats:
        result = self.cdf.where_smooth(np.floor(x))
        rest = np.flatnonzero(np.isnan(result))
        distinct, position = np.unique(x[rest], return_inverse=True)
        result[rest] = self.law.cdf(distinct)[position]
        return result


def spread_over(bounds: Bounds, noise: np.random.Generator) -> Floats:
    """A uniform point of each interval."""
    low, high = bounds
    return high if low is high else low + (high - low) * noise.random(low.shape)
