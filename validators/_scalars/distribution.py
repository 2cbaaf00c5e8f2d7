"""Claims that independent scalar draws follow a law."""

import math
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import integer, probability, require
from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import offenders, real_array
from variatebench.validators._data.types import Array, Floats, Function, Integers
from variatebench.validators._laws.density import DensityLaw
from variatebench.validators._laws.lattice import Lattice
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import Bounds, ScalarDetails, ScalarLaw, spread_over
from variatebench.validators._multivariate.scipy_joint import claim_of_joint_law

_SINGLE = 24  # bits


class BareLaw(Protocol):
    """A law where a claim is expected, which stands for `Distribution(law)`."""

    def cdf(self, x: Any, /) -> Any: ...


class Distribution(Claim):
    """`n` independent draws from `law`: continuous, discrete or mixed.

    `law` is a scipy distribution of either API, or any object with a `cdf`. `tolerance` is the
    CDF error that an approximate method is allowed. `bits` is the resolution promised, where
    that is less than the dtype's.
    """

    scalar_law: ScalarLaw
    draw_shape = ()
    uniforms_stand_for = "values"

    def __new__(
        cls, law: Any = None, *_: Any, tolerance: float = 0, bits: int | None = None, **__: Any
    ) -> Any:
        joint = claim_of_joint_law(law, tolerance, bits) if cls is Distribution else None
        return joint or super().__new__(cls)

    def __init__(self, law: Any, *, tolerance: float = 0, bits: int | None = None) -> None:
        self.law = law
        self.tolerance = probability("tolerance", tolerance)
        self.bits = None if bits is None else integer("bits", bits, minimum=1)
        self.scalar_law = ScalarLaw(law)

    def describe(self) -> str:
        within = f" within {self.tolerance:g}" if self.tolerance else ""
        return self.scalar_law.description + within + (f", {self.bits} bits" if self.bits else "")

    def locate(self, u: float) -> str:
        x = float(self.scalar_law.quantiles_for_display(u))
        if self.scalar_law.support[0] < 0 and abs(x) < 1e-12 * self.scalar_law.spread:
            x = 0.0  # the median of a symmetric law
        digits = 3 + math.log10(1 + abs(x) / (self.scalar_law.spread or abs(x) or 1))
        return self.scalar_law.name_value(x, int(min(17, digits)))

    def observe(self, values: Any, context: Context) -> Observation:
        law, values = self.scalar_law, real_array(values, (context.n,))
        resolution = Resolution.of(values, context.rounding, least=self.bits or 53)
        if values.dtype.kind == "f" and law.overflows(resolution):
            resolution = replace(resolution, lumps_huge=True)
        x, impossible = self._as_doubles(values, resolution), ""
        extremes = _extremes(x)
        if resolution.lumps_huge or not np.isfinite(extremes).all():
            wrong = self._not_numbers(values, resolution)
            impossible = offenders(wrong, values, "not finite")
            values, x = values[~wrong], x[~wrong]
            if not x.size:
                return Observation(impossible=impossible)
            extremes = _extremes(x)
        # A table has a cell for each whole number, which a narrow format may not have.
        exact = law.lattice and np.abs(law.lattice.values[[0, -1]]).max() <= 2.0**resolution.bits
        if law.lattice and exact:
            bounds, counts = _look_up(law.lattice, x)
        else:
            bounds, counts = law.fast_bounds(x, resolution), None
        if np.isnan(bounds[1].sum()):
            raise OutputError(f"the law's cdf is NaN at x = {x[np.isnan(bounds[1])][0]!s}")
        details = ScalarDetails(x, extremes, resolution, bounds, self.tolerance, counts)
        impossible = impossible or self._outside(values, details)
        point = law.landmarks[0]
        width = 0.0 if law.integer else float(Resolution().binary_error(point))
        if law.landmarks[-1] - point <= 4 * width and not self.tolerance:
            # With all the mass on a few doubles, the uniforms would be the bench's own noise.
            others = np.abs(x - point) > resolution.error(x) + 12 * width
            told = f"not the law's only value, {law.name_value(point)}"
            if not (law.continuous and others.any()):  # else its CDF may be what is wrong
                return Observation(impossible=impossible or offenders(others, values, told))
        allowed = self.tolerance + self.granularity(resolution)
        blur = 0.0 if exact else law.blur(resolution)
        if law.origin and values.dtype.kind == "f":
            blur = min(float(resolution.binary_error(float(law.origin))) / (law.spread or 1), 1)
        return Observation(
            values,
            uniforms=spread_over(bounds, context.noise),
            impossible=impossible,
            slack=allowed + blur,
            slack_at=lambda u: allowed + law.shifted_mass(u, resolution),
            numbers=x,
            details=details,
        )

    def _not_numbers(self, values: Array, resolution: Resolution) -> Array:
        """An infinity is the correct value, rounded, on a side where the law overflows."""
        if values.dtype.kind != "f":
            return np.zeros(len(values), bool)
        wrong = ~np.isfinite(values)
        for infinity in self.scalar_law.overflows(resolution):
            wrong &= values != infinity
        return np.asarray(wrong)

    def _as_doubles(self, values: Array, resolution: Resolution) -> Floats:
        if origin := self.scalar_law.origin:
            values = values.astype(object) - origin
        x = np.ascontiguousarray(values, dtype=float)
        return x.clip(-resolution.overflow, resolution.overflow) if resolution.lumps_huge else x

    def granularity(self, resolution: Resolution) -> float:
        """The CDF error of a correct method that is driven by uniforms of the promised bits.

        Half precision in the output is no promise of coarse uniforms: they would cut the tails.
        """
        return 4 * 2.0 ** -min(self.bits or 53, max(resolution.bits, _SINGLE))

    def _outside(self, values: Array, details: ScalarDetails) -> str:
        x, resolution, bounds = details.x, details.resolution, details.bounds
        low, high = self.scalar_law.support
        rounded = values.dtype.kind == "f" or not self.scalar_law.origin
        if details.extremes[0] < low or details.extremes[1] > high:
            # Text may round past a bound, and a bound need not be a number of the dtype.
            error = resolution.error(x + self.scalar_law.origin) if rounded else 0
            wrong = (x + error < low) | (x - error > high)
            inferred = not self.scalar_law.stated_support
            if wrong.any() and not (inferred and self.scalar_law.has_density_at(x[wrong][:100])):
                ends = (self.scalar_law.name_value(end).removeprefix("x = ") for end in (low, high))
                return offenders(wrong, values, f"outside the support [{', '.join(ends)}]")
        if self.scalar_law.integer or self.scalar_law.lattice:
            if values.dtype.kind == "f" and (fractional := x != np.floor(x)).any():
                return offenders(fractional, values, "not whole numbers")
            massless = (
                (bounds[0] == bounds[1])
                & (np.abs(x) < 2.0**resolution.bits)
                & (np.abs(bounds[0] - 0.5) < 0.5 - 1e-9)
            )
            if not (self.scalar_law.lattice and massless.any()):
                return ""
            if self.scalar_law.has_density_at(x[massless][:100]) and not self.scalar_law.integer:
                return ""
            return offenders(massless, values, "of probability 0")
        for start, end in self.scalar_law.gaps:
            error = resolution.error(np.array([start, end])).max()
            wrong = (x > start + error) & (x < end - error)
            if wrong.any() and not self.scalar_law.has_density_at(x[wrong][:100]):
                return offenders(
                    wrong, values, f"in a gap of the law, near {start / 2 + end / 2:g}"
                )
        return ""

    @property
    def comparison_key(self) -> str:
        marks = self.scalar_law.landmarks[18:-18:6]
        at = self.scalar_law.cdf(marks)
        marks = np.where(np.abs(marks) < 1e-9 * self.scalar_law.spread, 0, marks)
        # The factor moves round numbers away from where rounding could go either way.
        return "law " + " ".join(f"{v:.5g}" for v in np.append(marks, at) * (1 + 1e-8 * np.pi))


def _extremes(x: Floats) -> tuple[float, float]:
    """NaN if any value is."""
    each = np.array([(x[block].min(), x[block].max()) for block in blocks(len(x))])
    return each.min(), each.max()


def _look_up(lattice: Lattice, x: Floats) -> tuple[Bounds, Integers]:
    size = len(lattice.edges) - 1
    cell = np.clip(x - lattice.first, 0, size - 1).astype(np.intp)
    bounds = lattice.edges[:-1].take(cell), lattice.edges[1:].take(cell)
    return bounds, np.bincount(cell, minlength=size)


class Density(Distribution):
    """`n` independent draws from the density `f` on `support`, known up to a constant."""

    def __init__(
        self,
        f: Function,
        support: tuple[float, float],
        *,
        tolerance: float = 0,
        bits: int | None = None,
    ) -> None:
        require(callable(f), "f", f, "be a function")
        ordered = np.shape(support) == (2,) and support[0] < support[1]
        require(ordered, "support", support, "be a pair (low, high) with low < high")
        self.f, self.support = f, (float(support[0]), float(support[1]))
        super().__init__(
            DensityLaw(f, *self.support, "the density", "x"), tolerance=tolerance, bits=bits
        )
        self.scalar_law.description = "a density on [{:g}, {:g}]".format(*self.support)


def as_claim(name: str, given: Any) -> Claim:
    """`given` if it is a claim; a bare law stands for its `Distribution`."""
    require(isinstance(given, Claim) or is_law(given), name, given, "be a law or a claim")
    return given if isinstance(given, Claim) else Distribution(given)


def is_law(value: Any) -> bool:
    return not isinstance(value, Claim | type) and any(
        hasattr(value, name) for name in ("cdf", "rvs", "pmf")
    )
