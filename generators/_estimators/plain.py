"""The plain estimators of a volume and of an integral over a box.

An integrand takes one array for each coordinate, as in `lambda x, y: x * y`.
"""

from typing import Any

import numpy as np

from variatebench.generators._estimators.domain import domain_of
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import Box, evaluate, refuse_where
from variatebench.generators._variates.theory import ball_volume
from variatebench.generators._variates.vectors import in_unit_ball, membership
from variatebench.validators import Estimate
from variatebench.validators._data.types import Floats, Function, RandomSource


def finite_values(name: str, function: Function, *coordinates: Floats) -> Floats:
    values = evaluate(name, function, *coordinates)
    refuse_where(np.isinf(values), f"{name} must be finite", values, *coordinates)
    return values


def _ball_claim(high: tuple[float, ...]) -> Estimate:
    volume, cube = ball_volume(len(high)), 2 ** len(high)
    return Estimate(volume, variance=volume * (cube - volume))


@register(
    params={"pi": {}, "ball_in_6_dimensions": {"high": (1,) * 6}},
    claims=_ball_claim,
)
def hit_or_miss(
    rng: RandomSource, n: int, inside: Function = in_unit_ball, low: Any = -1, high: Any = (1, 1)
) -> Floats:
    """A region's volume: that of the box for a uniform point that hits the region, else 0.

    The region is where `inside(x1, ..., xd)` holds. The default is the unit disc, of area π.
    """
    box = Box.between(low, high)
    return np.asarray(box.volume * membership(inside, box.points(rng, n)))


def _cube(x: Floats) -> Floats:
    return x * x * x


def _quadratic(x: Floats) -> Floats:
    return x * x + x


def _surface(x: Floats, y: Floats) -> Floats:
    return 4 * x * x * y + y * y


# The integral of each, and the box's volume times the integral of its square.
_INTEGRALS: dict[Function, tuple[float, float]] = {
    _cube: (1 / 4, 1 / 7),
    _quadratic: (38 / 3, 2 * (242 / 5 + 80 / 2 + 26 / 3)),
    _surface: (1, 16 / 15 + 2 / 3 + 1 / 5),
}


def _mean_claim(integrand: Function) -> Estimate:
    value, square = _INTEGRALS[integrand]
    return Estimate(value, variance=square - value**2)


@register(
    params={
        "cube": {"integrand": _cube},
        "quadratic": {"integrand": _quadratic, "low": 1, "high": 3},
        "double_integral": {"integrand": _surface, "high": (1, 1)},
    },
    claims=_mean_claim,
)
def sample_mean(
    rng: RandomSource,
    n: int,
    integrand: Function,
    low: Any = 0.0,
    high: Any = 1.0,
    *,
    law: Any = None,
) -> Floats:
    """An integral over a box: its volume times the integrand at a uniform point.

    Given a `law` in place of the box, it estimates E integrand(X).
    """
    domain, volume = domain_of(low, high, law)
    return volume * finite_values("integrand", integrand, *domain.points(rng, n).T)
