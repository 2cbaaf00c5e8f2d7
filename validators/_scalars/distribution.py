"""Claims that independent scalar draws follow a law."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import integer, probability, require
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import not_finite, offenders, real_array
from variatebench.validators._data.types import Array, Floats, Function, Integers
from variatebench.validators._laws.density import DensityLaw
from variatebench.validators._laws.lattice import Lattice
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import Bounds, ScalarDetails, ScalarLaw, spread_over
from variatebench.validators._multivariate.scipy_joint import claim_of_joint_law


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
        x = float(self.scalar_law.quantiles_for_display(np.array([u]))[0])
        if self.scalar_law.integer or self.scalar_law.lattice:
            return f"x = {x:.0f}"
        digits = 3 + int(np.log10(1 + abs(x) / (self.scalar_law.spread or abs(x) or 1)))
        return f"x = {x:.{min(digits, 17)}g}"

    def observe(self, values: Any, context: Context) -> Observation:
        values = real_array(values, (context.n,))
        impossible = not_finite(values)
        if impossible:
            values = values[np.isfinite(values)]
            if not values.size:
                return Observation(impossible=impossible)
        x = np.ascontiguousarray(values, dtype=float)
        resolution = Resolution.of(values, context.rounding)
        lattice = self.scalar_law.lattice
        if lattice:
            bounds, counts = _look_up(lattice, x)
        else:
            bounds, counts = self.scalar_law.fast_bounds(x, resolution), None
        if np.isnan(bounds[1].sum()):
            raise OutputError(f"the law's cdf is NaN at x = {x[np.isnan(bounds[1])][0]!s}")
        blur = 0.0 if lattice else self.scalar_law.blur(resolution)
        return Observation(
            values,
            uniforms=spread_over(bounds, context.noise),
            impossible=impossible or self._outside(values, x, resolution, bounds),
            slack=self.tolerance + blur + self.granularity(resolution),
            details=ScalarDetails(x, resolution, bounds, counts),
        )

    def granularity(self, resolution: Resolution) -> float:
        """The CDF error of a correct method that is driven by uniforms of the promised bits."""
        return 4 * 2.0 ** -min(self.bits or resolution.bits, resolution.bits)

    def _outside(self, values: Array, x: Floats, resolution: Resolution, bounds: Bounds) -> str:
        low, high = self.scalar_law.support
        if x.min() < low or x.max() > high:
            # Text may round past a bound, and a bound need not be a number of the dtype.
            error = resolution.error(x)
            wrong = (x + error < low) | (x - error > high)
            if wrong.any():
                return offenders(wrong, values, f"outside the support [{low:g}, {high:g}]")
        if self.scalar_law.integer or self.scalar_law.lattice:
            if values.dtype.kind == "f" and (fractional := x != np.floor(x)).any():
                return offenders(fractional, values, "not whole numbers")
            massless = (bounds[0] == bounds[1]) & (np.abs(bounds[0] - 0.5) < 0.5 - 1e-9)
            return (
                offenders(massless, values, "of probability 0") if self.scalar_law.lattice else ""
            )
        for start, end in self.scalar_law.gaps:
            error = resolution.error(np.array([start, end])).max()
            if (wrong := (x > start + error) & (x < end - error)).any():
                return offenders(
                    wrong, values, f"in a gap of the law, near {start / 2 + end / 2:g}"
                )
        return ""

    @property
    def comparison_key(self) -> str:
        marks = self.scalar_law.landmarks[18:-18:6]
        at = self.scalar_law.cdf(marks)
        marks = np.where(np.abs(marks) < 1e-9 * self.scalar_law.spread, 0, marks)
        return "law " + " ".join(f"{v:.5g}" for v in [*marks, *at])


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
