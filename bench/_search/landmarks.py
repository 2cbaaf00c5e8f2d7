"""The values of one parameter at which samplers are known to break, the likeliest first."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from variatebench._search.axis import Axis
from variatebench.generators._between import as_given

# Where published algorithms change their method, or a formula has a pole.
_SWITCHES = (0, 1, 0.5, 2, 10, 30)
# Where a format runs out of integers, and where exp over- and underflows in single and double.
_LIMITS = (2**24, 2**31, 2**32, 2**53, 2**63, 2**64, 88, 104, 709, 746)
_ROUND = (3, 4, 5, 6, 8, 12, 15, 16, 20, 25, 50, 60, 0.25, 0.75, 1.5, 2.5, 1 / 3, 2 / 3)
_MOST_CONSTANTS = 24


def foremost(axis: Axis, constants: Sequence[float]) -> list[float]:
    """The few that are worth pairing with every such value of another parameter."""
    return _inside(axis, [axis.low, axis.high, *_SWITCHES[:4], *constants])[:10]


def landmarks(axis: Axis, constants: Sequence[float], rng: np.random.Generator) -> list[float]:
    """The last kind come in an order drawn from `rng`, since a search may not get to them all."""
    own = _inside(axis, constants)[:_MOST_CONSTANTS]
    switches, limits = (_inside(axis, _signed(values)) for values in (_SWITCHES, _LIMITS))
    decades = _inside(axis, _signed(_ten(axis, k) for k in sorted(range(-20, 21), key=abs)))
    rest = _inside(
        axis,
        _signed(
            [
                *range(33),
                *(2**k for k in range(-10, 65)),
                *(2**k - 1 for k in range(65) if axis.integer),
                *(
                    _ten(axis, k)
                    for k in (-300, -200, -154, -100, -45, -38, 38, 100, 154, 200, 300)
                ),
            ]
        ),
    )
    ordered = [
        *own,
        *switches,
        *_near_the_ends(axis),
        *decades,
        *(side for value in [*own, *switches] for side in axis.beside(value)),
        *limits,
        *_signed(_ROUND),
        *(side for value in limits for side in axis.beside(value)),
        *(rest[i] for i in rng.permutation(len(rest))),
    ]
    return _inside(axis, ordered)


def _near_the_ends(axis: Axis) -> list[float]:
    values = [axis.beside(axis.low)[1], axis.beside(axis.high)[0]]
    for share in 1e-3, 1e-6, 1e-9, 1e-12:
        for end, inwards in (axis.low, 1), (axis.high, -1):
            step = share * min(abs(end) or math.inf, axis.high - axis.low)
            values.append(float(f"{end + inwards * step:.15g}"))
    return values


def _ten(axis: Axis, power: int) -> float:
    return 10**power if axis.integer and power >= 0 else float(f"1e{power}")


def _signed(values: Iterable[float]) -> list[float]:
    return [signed for value in values for signed in (value, -value)]


def _inside(axis: Axis, values: Iterable[float]) -> list[float]:
    return list(dict.fromkeys(as_given(v, axis.range) for v in values if v in axis.range))
