"""Which numbers are simple: those with few digits, and of these the ones near 1."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction


def simplest(low: float, high: float) -> float:
    """A number with the fewest digits from `low` to `high`; whole, if they are of type `int`."""
    if low <= 0 <= high:
        return type(low)(0)
    if high < 0:
        return -simplest(-high, -low)
    first, last = Fraction(repr(low)), Fraction(repr(high))
    powers = (Fraction(10) ** k for k in range(_power(low), _power(high) + 1))
    if decades := [power for power in powers if first <= power <= last]:
        return type(low)(min(decades, key=lambda power: max(power, 1 / power)))
    step = Fraction(10) ** _power(high)
    while not (multiples := range(math.ceil(first / step), math.floor(last / step) + 1)):
        step /= 10
    fives = [k for k in multiples if k % 5 == 0]
    return type(low)((fives[0] if fives else multiples[len(multiples) // 2]) * step)


def complexity(values: Iterable[float]) -> tuple[float, float]:
    """A key that sorts simple points first. A power of ten counts as half a digit."""
    digits = distance = 0.0
    for value in filter(None, values):
        figures = "".join(map(str, Decimal(repr(value)).as_tuple().digits)).rstrip("0")
        digits += 0.5 if figures == "1" else len(figures)
        distance += abs(math.log10(abs(value))) + (value < 0) / 2
    return digits, distance


def decade_towards_one(value: float) -> float:
    """The next power of ten from `value`, on the way to 1 or to −1."""
    power = _power(value)
    if abs(value) < 1:
        power += 1
    elif abs(value) == type(value)(10**power):
        power = max(power - 1, 0)
    return type(value)(Fraction(10) ** power * (-1 if value < 0 else 1))


def _power(value: float) -> int:
    return Decimal(repr(value)).adjusted()
