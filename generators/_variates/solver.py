"""The inverse of any CDF, at many levels at once.

Each level keeps a bracket F(low) < u <= F(high). Secant steps close it quickly where F is smooth,
and bisection over the doubles closes it anywhere. scipy's elementwise root finder is several times
slower, and stops near a jump or somewhere on a flat part, not on the infimum.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.generators._variates.inputs import evaluate, interval, refuse_where
from variatebench.validators import UsageError
from variatebench.validators._data.types import Array, Floats, Function

_CELLS = 1024
_BLOCK = 2**14
_LEAST_SECANTS, _MOST_SECANTS = 3, 6
_ROUNDING = 1e-9  # by which a CDF may fall, or miss 0 and 1


def invert(cdf: Function, u: Floats, low: float, high: float, accuracy: float) -> Floats:
    """The least double x with F(x) >= u, or any x with |F(x) - u| < accuracy * u."""
    low, high = interval(low, high, bounded=False)

    def checked(x: Floats) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            levels = evaluate("cdf", cdf, x)
        wrong = np.abs(levels - 0.5) > 0.5 + _ROUNDING
        refuse_where(wrong, "cdf must lie between 0 and 1 from low to high", levels, x)
        return levels

    first = low if low > -np.inf else _reach(checked, min(high, 0.0), -1, u.min(initial=0.5))
    last = high if high < np.inf else _reach(checked, max(low, 0.0), +1, u.max(initial=0.5))
    if high < np.inf:
        end = np.array([high])
        refuse_where(checked(end) < 1 - _ROUNDING, "cdf must reach 1 at high", checked(end), end)
    table = _Table.of(checked, np.linspace(first, last, _CELLS + 1))
    if u.size > 4 * _CELLS:
        quantiles = table.solve(np.arange(1, _CELLS) / _CELLS, accuracy)
        atoms = quantiles[1:][np.diff(quantiles) == 0]
        points = np.concatenate([table.x, quantiles, np.nextafter(atoms, first)])
        table = _Table.of(checked, np.unique(points))
    blocks = np.array_split(u, u.size // _BLOCK + 1)
    return np.concatenate([table.solve(block, accuracy) for block in blocks])


def invert_each(cdf: Function, u: Floats, low: Any, high: Any) -> Floats:
    """The least double with F(x) >= u, where `cdf` is another law at each position of `u`."""
    largest = np.finfo(float).max
    left, right = (np.clip(np.full(u.size, end, float), -largest, largest) for end in (low, high))
    with np.errstate(all="ignore"):
        right = np.where(cdf(left) >= u, left, right)
        while ((middle := _between(left, right)) > left).any():
            reached = cdf(middle) >= u
            left, right = np.where(reached, left, middle), np.where(reached, middle, right)
    return np.asarray(right + 0.0)


def _reach(cdf: Function, start: float, direction: int, level: float) -> float:
    """Double the distance from `start` until the CDF has passed `level`, or all but ended."""
    step, before = 1.0, np.nan
    while step < 1e300:
        x = start + direction * step
        at = cdf(np.array([x]))[0]
        tail = at if direction < 0 else 1 - at
        if direction * (at - level) > 0 or (tail < _ROUNDING and at == before):
            return x
        step, before = 2 * step, at
    raise UsageError(f"cdf must rise from 0 to 1, but is {at:.6g} at x = {x:.3g}")


@dataclass(frozen=True, eq=False)
class _Table:
    cdf: Function
    x: Floats
    levels: Floats

    @classmethod
    def of(cls, cdf: Function, x: Floats) -> "_Table":
        levels = cdf(x)
        highest = np.maximum.accumulate(levels)
        refuse_where(levels < highest - _ROUNDING, "cdf must not fall", levels, x)
        return cls(cdf, x, highest)

    def solve(self, u: Floats, accuracy: float) -> Floats:
        cell = np.searchsorted(self.levels, u)
        x = self.x.take(cell, mode="clip")
        # No search is needed at the table's two ends, or where it has pinned down an atom.
        wide = np.concatenate([[False], np.nextafter(self.x[:-1], np.inf) < self.x[1:], [False]])
        todo = np.flatnonzero(wide.take(cell))
        if todo.size:
            ends = cell.take(todo) - np.array([[1], [0]])
            bracket = _Bracket(self.cdf, u.take(todo), *self.x.take(ends))
            f_low, f_high = self.levels.take(ends)
            x[todo] = bracket.close(f_low, f_high, accuracy)
        return x + 0.0


@dataclass(eq=False)
class _Bracket:
    cdf: Function
    u: Floats
    low: Floats
    high: Floats

    def close(self, f_low: Floats, f_high: Floats, accuracy: float) -> Floats:
        u, older, x, f_older, f = self.u, self.low, self.high, f_low, f_high
        run = (x - older) / (f - f_older)  # of x, for a unit rise of F
        for steps in range(1, _MOST_SECANTS + 1):
            rise = f - f_older
            step = np.divide((u - f) * (x - older), rise, np.zeros(u.size), where=rise != 0)
            older, f_older, x = x, f, np.clip(x + step, self.low, self.high)
            f = self._probe(x)
            if steps >= _LEAST_SECANTS:
                miss = np.abs(f - u)
                todo = np.flatnonzero(miss >= accuracy * u)
                if not accuracy or 16 * todo.size <= u.size:  # else bisection costs more
                    break
        if todo.size:
            # The secant closes in from one side: step over the root to bring in the other end.
            margin = (2.0**-52 * np.abs(x) + (2.0**-52 * u + 2 * miss) * run).take(todo)
            rest = self._only(todo)
            for side in (-margin, margin):
                rest._probe(np.clip(x.take(todo) + side, rest.low, rest.high))
            x[todo] = rest._bisect()
        return x

    def _bisect(self) -> Floats:
        while True:
            middle = _between(self.low, self.high)
            todo = np.flatnonzero(middle > self.low)
            if 2 * todo.size <= middle.size:
                break
            self._probe(middle)
        if todo.size:
            self.high[todo] = self._only(todo)._bisect()
        return self.high

    def _probe(self, x: Floats) -> Floats:
        levels: Floats = self.cdf(x)
        reached = levels >= self.u
        self.low, self.high = np.where(reached, self.low, x), np.where(reached, x, self.high)
        return levels

    def _only(self, which: Array) -> "_Bracket":
        return _Bracket(self.cdf, self.u.take(which), self.low.take(which), self.high.take(which))


def _between(low: Floats, high: Floats) -> Floats:
    """The double with as many doubles below it as above, so that 64 halvings always suffice."""
    a, b = _ranked(low.view(np.int64)), _ranked(high.view(np.int64))
    return _ranked((a >> 1) + (b >> 1) + (a & b & 1)).view(np.float64)


def _ranked(bits: Array) -> Array:
    """From the bits of doubles to integers in their order, and back."""
    sign = bits >> 63
    return np.asarray(((bits & (2**63 - 1)) ^ sign) - sign)
