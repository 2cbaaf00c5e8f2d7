"""The law with a given density, known up to a constant."""

from typing import NamedTuple

import numpy as np

from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Floats, Function
from variatebench.validators._laws import quadrature
from variatebench.validators._laws.functions import on_arrays

_REACH = 2.0 ** np.concatenate([np.arange(-40, 40, 1 / 32), np.arange(40, 300)])
# A pole's last sliver is this share of its place: doubles are still dense in it, and a smooth
# factor is all but constant. At zero, doubles are dense down to the second figure.
_SLIVER, _SLIVER_AT_ZERO = 2.0**-26, 2.0**-960
_PEAKS = 200
_LEAST_POWER = 1e-4  # a pole t^(a-1) with a smaller a is taken as having no integral


class _Pole(NamedTuple):
    """Within `width` of `place`, to the side of its sign, the mass is `mass`·(t/width)^power."""

    place: float
    width: float
    mass: float
    power: float

    def cdf(self, x: Floats) -> Floats:
        within = np.clip((x - self.place) / self.width, 0, 1) ** self.power
        return np.asarray(self.mass * (within if self.width > 0 else 1 - within))


class DensityLaw:
    """A CDF by adaptive quadrature. `name` and `variable` are for messages.

    A pole at an end of the support or at zero is integrated as a power of the distance.
    `uncertainty` is how far the CDF may be off for all that, and why.
    """

    def __init__(self, f: Function, low: float, high: float, name: str, variable: str) -> None:
        self._f, self._name, self._variable = on_arrays(f), name, variable
        self._support = low, high
        self._raw = f
        self._poles = self._find_poles()
        self._knots, error = quadrature.refine(
            self._density, self._at_peaks(self._first_knots()), 1e-13
        )
        masses = quadrature.integrate(self._density, self._knots[:-1], self._knots[1:])
        self._cumulative = np.concatenate([[0], np.cumsum(masses)])
        self.total = float(self._cumulative[-1]) + sum(pole.mass for pole in self._poles)
        if self.total == 0:
            raise UsageError(f"{name} is zero wherever it was tried on [{low:g}, {high:g}]")
        if not np.isfinite(self.total):
            raise UsageError(f"{name} has no finite integral on [{low:g}, {high:g}]")
        if masses[np.abs(self._knots[1:]) > 2.0**290].sum() > 1e-9 * self.total:
            raise UsageError(f"{name} has no finite integral: its tails do not fall fast enough")
        self.uncertainty = max(
            (error / self.total, f"the quadrature of {name} does not converge"),
            self._unresolved(masses),
            self._overflow(),
        )

    def support(self) -> tuple[float, float]:
        return self._support

    def pdf(self, x: Floats) -> Floats:
        return self._f(x) / self.total

    def cdf(self, x: Floats) -> Floats:
        inside = np.clip(x, self._knots[0], self._knots[-1])
        panel = np.searchsorted(self._knots, inside, side="right") - 1
        mass = self._cumulative[panel]
        partial = inside > self._knots[panel]
        mass[partial] += quadrature.integrate(
            self._density, self._knots[panel[partial]], inside[partial]
        )
        with np.errstate(over="ignore"):
            return np.asarray((mass + sum(pole.cdf(x) for pole in self._poles)) / self.total)

    def _density(self, x: Floats) -> Floats:
        """The density without the poles' slivers."""
        y = self._f(x)
        # Far out, a product such as x**2 * exp(-x) overflows on its way to zero.
        y = np.where(~np.isfinite(y) & ((np.abs(x) > 100) | (np.abs(x) < 1e-12)), 0, y)
        for pole in self._poles:
            y[np.abs(x - pole.place - pole.width / 2) <= abs(pole.width) / 2] = 0
        wrong = ~(y >= -1e-14 * np.nanmax(np.abs(y), initial=0))
        if wrong.any():
            worst = np.argmin(y)
            raise UsageError(
                f"{self._name} is {'negative' if y[worst] < 0 else 'not a number'} at "
                f"{self._variable} = {x[worst]:.6g} (where it is {y[worst]:.4g}), and elsewhere "
                f"between {x[wrong].min():.6g} and {x[wrong].max():.6g}"
            )
        return np.maximum(np.where(np.isinf(y), 0, y), 0)

    def _find_poles(self) -> list[_Pole]:
        low, high = self._support
        sides = [(low, 1), (high, -1), *([(0.0, -1), (0.0, 1)] if low < 0 < high else [])]
        poles = []
        for place, side in ((place, side) for place, side in sides if np.isfinite(place)):
            width = min(abs(place) * _SLIVER or _SLIVER_AT_ZERO, (high - low) / 1024)
            at = place + side * width * np.array([1, 1 / 16])
            while not np.isfinite(y := self._f(at)).all() and 0 < abs(at[0]) < 1e-20:
                at *= 2.0**60  # an intermediate power may overflow before the density does
            distances = np.abs(at - place)
            if not (np.isfinite(y).all() and 0 < 1.01 * y[0] < y[1] and distances[1] > 0):
                continue
            power = float(1 + np.log(y[1] / y[0]) / np.log(distances[1] / distances[0]))
            if power < _LEAST_POWER:
                raise UsageError(
                    f"{self._name} has no finite integral near {self._variable} = {place:g}"
                )
            poles.append(_Pole(place, at[0] - place, y[0] * distances[0] / power, power))
        return poles

    def _first_knots(self) -> Floats:
        """Knots close enough, at every scale, that no ordinary peak falls between their nodes."""
        low, high = self._support
        centres = [end for end in (low, high) if np.isfinite(end)] or [0.0]
        if len(centres) == 2:
            near = (high - low) * 2.0 ** -np.arange(10, 60)
            knots = [np.linspace(low, high, 1025), low + near, high - near]
        else:
            knots = [centres[0] - _REACH, np.array(centres), centres[0] + _REACH]
        for pole in self._poles:
            knots.append(pole.place + pole.width * 2.0 ** np.arange(-np.log2(abs(pole.width))))
        return np.unique(np.clip(np.concatenate(knots), low, high))

    def _at_peaks(self, knots: Floats) -> Floats:
        """With more knots at every local maximum, however faint: it may be a narrow mode's foot."""
        x = np.unique(np.linspace(knots[:-1], knots[1:], 9)[1:-1])
        y = self._density(x)
        peaks = np.flatnonzero(
            (y[1:-1] > 2 * y[:-2]) & (y[1:-1] > y[2:]) | (y[1:-1] > 2 * y[2:]) & (y[1:-1] > y[:-2])
        )
        around = np.linspace(x[peaks[:_PEAKS]], x[peaks[:_PEAKS] + 2], 33)
        return np.unique(np.append(knots, around))

    def _unresolved(self, masses: Floats) -> tuple[float, str]:
        """Mass within a few doubles is the tip of a pole, whose rest may be 100 times as much."""
        tips = masses * (np.diff(self._knots) <= 4 * np.spacing(np.abs(self._knots[1:])))
        where = f"{self._variable} = {self._knots[np.argmax(tips)]:.6g}"
        error = min(100 * tips.sum() / self.total, 1)
        return error, f"{self._name} has a pole near {where}, which is no end of its support"

    def _overflow(self) -> tuple[float, str]:
        """Where a part of the formula leaves the range of doubles, any mass may be missing."""
        x = np.sort(quadrature.rule(self._knots[:-1], self._knots[1:])[0], axis=None)
        y = self._f(x)
        sound = np.isfinite(y) & (y > 0)
        cliffs = np.flatnonzero(sound[1:] != sound[:-1])
        last, lost = cliffs + ~sound[cliffs], cliffs + sound[cliffs]
        weights = y[last] / self.total * np.abs(x[last]) * (np.abs(x[last]) > 1e-12)
        for i in np.argsort(-weights)[:_PEAKS]:
            if weights[i] > 1e-12 and (
                not np.isfinite(y[lost[i]]) or self._leaves_range(x[lost[i]])
            ):
                return float(min(weights[i], 1)), (
                    f"{self._name} overflows at {self._variable} = {x[last[i]]:.6g}, before it has "
                    "fallen to zero; write it as the exponential of its logarithm, less a constant"
                )
        return 0.0, ""

    def _leaves_range(self, x: float) -> bool:
        try:
            with np.errstate(all="ignore", over="raise", under="raise"):
                self._raw(np.array([x, x]))
        except (TypeError, ValueError, ArithmeticError) as error:
            return isinstance(error, ArithmeticError)
        return False
