"""The law with a given density, known up to a constant."""

import numpy as np

from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Floats, Function
from variatebench.validators._laws import quadrature
from variatebench.validators._laws.functions import on_arrays

_REACH = 2.0 ** np.concatenate([np.arange(-40, 40, 1 / 32), np.arange(40, 300)])


class DensityLaw:
    """A CDF by adaptive quadrature. `name` and `variable` are for messages."""

    def __init__(self, f: Function, low: float, high: float, name: str, variable: str) -> None:
        self._f, self._name, self._variable = on_arrays(f), name, variable
        self._support = low, high
        self._knots, _ = quadrature.refine(self._density, _first_knots(low, high), 1e-13)
        masses = quadrature.integrate(self._density, self._knots[:-1], self._knots[1:])
        self._cumulative = np.concatenate([[0], np.cumsum(masses)])
        self.total = float(self._cumulative[-1])
        if self.total == 0:
            raise UsageError(f"{name} is zero wherever it was tried on [{low:g}, {high:g}]")
        if not np.isfinite(self.total) or max(masses[0], masses[-1]) > 1e-2 * self.total:
            raise UsageError(f"{name} has no finite integral on [{low:g}, {high:g}]")
        if masses[np.abs(self._knots[1:]) > 2.0**290].sum() > 1e-9 * self.total:
            raise UsageError(f"{name} has no finite integral: its tails do not fall fast enough")

    def support(self) -> tuple[float, float]:
        return self._support

    def cdf(self, x: Floats) -> Floats:
        x = np.clip(x, self._knots[0], self._knots[-1])
        panel = np.searchsorted(self._knots, x, side="right") - 1
        mass = self._cumulative[panel]
        partial = x > self._knots[panel]
        mass[partial] += quadrature.integrate(
            self._density, self._knots[panel[partial]], x[partial]
        )
        return np.asarray(mass / self.total)

    def _density(self, x: Floats) -> Floats:
        y = self._f(x)
        # Far out, a product such as x**2 * exp(-x) overflows on its way to zero.
        y = np.where(~np.isfinite(y) & ((np.abs(x) > 100) | (np.abs(x) < 1e-12)), 0, y)
        wrong = ~(y >= -1e-14 * np.nanmax(np.abs(y), initial=0))
        if wrong.any():
            worst = np.argmin(y)
            raise UsageError(
                f"{self._name} is {'negative' if y[worst] < 0 else 'not a number'} at "
                f"{self._variable} = {x[worst]:.6g} (where it is {y[worst]:.4g}), and elsewhere "
                f"between {x[wrong].min():.6g} and {x[wrong].max():.6g}"
            )
        return np.maximum(np.where(np.isinf(y), 0, y), 0)


def _first_knots(low: float, high: float) -> Floats:
    """Knots close enough, at every scale, that no ordinary peak falls between their nodes."""
    centres = [end for end in (low, high) if np.isfinite(end)] or [0.0]
    if len(centres) == 2:
        near = (high - low) * 2.0 ** -np.arange(10, 60)
        knots = np.concatenate([np.linspace(low, high, 1025), low + near, high - near])
    else:
        knots = np.concatenate([centres[0] - _REACH, centres, centres[0] + _REACH])
    return np.unique(np.clip(knots, low, high))
