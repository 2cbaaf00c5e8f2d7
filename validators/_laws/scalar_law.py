"""The probability integral transform, for draws that are discrete, mixed or rounded.

A stored value stands for an interval (low, high] on the scale of the CDF. A uniform point of
that interval is exactly uniform on (0, 1), whatever atoms the law has.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._laws.functions import on_arrays
from variatebench.validators._laws.interpolation import FastCdf
from variatebench.validators._laws.lattice import Lattice, tabulate
from variatebench.validators._laws.law import Law
from variatebench.validators._laws.moments import LawMoments, lattice_moments, moments_from_cdf
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scipy_laws import parameters

Bounds = tuple[Floats, Floats]
_SQUARABLE = 1e150  # times its scale: beyond that, a law's own formulas may overflow


class ScalarLaw(Law):
    """A law with its tables, which are worked out once and then serve every chunk of draws."""

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self._blurs: dict[int, float] = {}
        self._masses: dict[int, Floats] = {}

    @cached_property
    def lattice(self) -> Lattice | None:
        return tabulate(self)

    @cached_property
    def fast_cdf(self) -> FastCdf:
        return FastCdf(self, accuracy=1e-10 + self.blur(Resolution()) / 4)

    @cached_property
    def gaps(self) -> list[tuple[float, float]]:
        """Open intervals inside the support that have no mass."""
        levels = self.fast_cdf.flat_levels[:200]
        if self.integer or not levels.size:
            return []
        starts, ends = self.quantile(levels), self.quantile(levels + 1e-14)
        margins = (ends - starts) / 100
        return list(zip(starts + margins, ends - margins, strict=True))

    @cached_property
    def moments(self) -> LawMoments:
        if self.lattice:
            return lattice_moments(self, self.lattice)
        return moments_from_cdf(self, self.fast_cdf, self.blur(Resolution()))

    def quantiles_for_display(self, u: Floats | float) -> Floats:
        """Exact on a lattice, and else to about three digits."""
        lattice = self.lattice
        if lattice is None:
            return self.near_quantile(u)
        cells = lattice.edges[1:].searchsorted(np.minimum(np.maximum(u, 1e-300), 1) - 1e-15 * u)
        return np.asarray(lattice.first + cells, dtype=float)

    def name_value(self, x: float, digits: int = 6) -> str:
        if (self.integer or self.lattice) and abs(x) < 1e19:
            return f"x = {self.origin + round(x)}"
        return f"x = {x:.{digits}g}"

    def has_density_at(self, x: Floats) -> bool:
        """If it has, a CDF that is flat there is at fault, and marks no gap or end."""
        pdf = getattr(self.source, "pmf" if self.lattice else "pdf", None)
        return callable(pdf) and bool((on_arrays(pdf)(x) > 0).all())

    def overflows(self, resolution: Resolution) -> list[float]:
        """The infinities that correct draws may round to, since the law reaches so far.

        The CDF itself may overflow long before they do, and then shows no more of the tail.
        """
        scale = float(parameters(self.source).get("scale", 1))
        limit = min(resolution.overflow, _SQUARABLE * scale)
        sizes = np.abs(self.landmarks)
        if sizes.min() > resolution.overflow and sizes.max() < 1e306:
            return []  # the whole law lies out there, with room to spare
        ends, inner = self.landmarks[[0, -1]], self.landmarks[[10, -11]]
        # A CDF that ends in a jump, on a side with no bound, has given up on the rest of the tail.
        gives_up = (ends == inner) & np.isinf(self.support) & (np.abs(ends) > 2 * sizes.min())
        reaches = (np.abs(ends) > limit) | (gives_up & self.continuous)
        return list(np.copysign(np.inf, ends[reaches]))

    def shifted_mass(self, u: Floats, resolution: Resolution) -> Floats:
        """The mass that rounding may move up, and down, across the quantiles at `u`.

        A value near zero may be the difference of two that are as large as the law's spread.
        """
        x = self.near_quantile(u)
        # Half as much again, since a stored value is spread over all that it may stand for.
        error = 1.5 * resolution.binary_error(np.maximum(np.abs(x), self.spread))
        below, at, above = self.cdf(np.array([x - error, x, x + error]))
        level = np.clip(u, below, above)  # where doubles are coarse, the CDF steps over `u`
        return np.array([np.maximum(at, level) - below, above - np.minimum(at, level)])

    def blur(self, resolution: Resolution) -> float:
        """The CDF error that binary rounding may cause: the most mass within a few ulps.

        Of three adjacent cells the median mass is taken, so that a true atom does not count.
        Where doubles show a smooth CDF there is none, however much one narrow value may hold.
        """
        if resolution.bits not in self._blurs:
            x, masses = self.landmarks, self._cell_masses(resolution)[:, :-1]
            mass = np.median(masses, axis=0)
            if resolution.bits < 53 and self.continuous:
                mass = np.where(np.isnan(self.fast_cdf.where_smooth(x)), mass, masses[1])
            self._blurs[resolution.bits] = float(mass.max())
        return self._blurs[resolution.bits]

    def bounds(self, x: Floats, resolution: Resolution) -> Bounds:
        """F just below and at each stored value, from the law itself."""
        low, high = resolution.integer_cell(x) if self.integer else resolution.cell(x)
        return self.cdf(low), self.cdf(high)

    def fast_bounds(self, x: Floats, resolution: Resolution) -> Bounds:
        """As `bounds`, at table speed. Both are one array if no value has noticeable mass."""
        if resolution.lumps_huge:
            low, high = resolution.cell(x)
            if self.integer:
                moderate = np.abs(x) < resolution.overflow
                low[moderate], high[moderate] = resolution.integer_cell(x[moderate])
            return self.cdf(low), self.cdf(high)
        if self.integer or self.lattice:
            low, high = resolution.integer_cell(x)
            return self.at_integers(low), self.at_integers(high)
        is_coarse = resolution.bits < 53 and (resolution.bits < 24 or self.blur(resolution) > 0.25)
        if resolution.text or is_coarse:
            low, high = resolution.cell(x)
            return self.fast_cdf(low), self.fast_cdf(high)
        high = self.fast_cdf.where_smooth(x)
        rest = np.flatnonzero(np.isnan(high))
        # No stored value has noticeable mass: not even 0, or an end of the support.
        if self.continuous and self._cell_masses(resolution)[1].max() < 1e-9:
            high[rest] = self.cdf(x[rest])
            return high, high
        below, at = self.bounds(x[rest], resolution)
        if (at - below).max(initial=0) < 1e-6:
            high[rest] = (below + at) / 2
            return high, high
        low = high.copy()
        low[rest], high[rest] = below, at
        return low, high

    def _cell_masses(self, resolution: Resolution) -> Floats:
        """Of the binary cells below, at and above each landmark; the last column is for 0."""
        if resolution.bits not in self._masses:
            x = np.append(self.landmarks, 0)
            edges = x + np.outer([-3, -1, 1, 3], resolution.binary_error(x))
            self._masses[resolution.bits] = np.diff(self.cdf(edges), axis=0)
        return self._masses[resolution.bits]

    def at_integers(self, x: Floats) -> Floats:
        result = self.fast_cdf.where_smooth(np.floor(x))
        rest = np.flatnonzero(np.isnan(result))
        distinct, position = np.unique(x[rest], return_inverse=True)
        result[rest] = self.cdf(distinct)[position]
        return result


def spread_over(bounds: Bounds, noise: np.random.Generator) -> Floats:
    """A uniform point of each interval."""
    low, high = bounds
    return high if low is high else low + (high - low) * noise.random(low.shape)


@dataclass(frozen=True, eq=False)
class ScalarDetails:
    """The details of an observation of scalars whose law is known."""

    x: Floats  # the values as doubles
    extremes: tuple[float, float]
    resolution: Resolution
    bounds: Bounds
    tolerance: float
    value_counts: Integers | None  # by the cells of the law's lattice, if it has one
