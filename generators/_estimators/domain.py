"""Where an estimator takes its points: uniformly in a box, or from a law."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from variatebench.generators._variates.inputs import (
    Box,
    is_generator,
    offers,
    open_uniforms,
    uniforms,
)
from variatebench.generators._variates.joint import Joint
from variatebench.validators import UsageError
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats, RandomSource

_BELOW_ONE = 1 - 2.0**-53


def domain_of(low: Any, high: Any, law: Any) -> tuple[Box | Joint, float]:
    """The source of points, and the factor that turns their mean into the quantity sought."""
    if law is None:
        box = Box.between(low, high)
        return box, box.volume
    unused = np.array_equal(low, 0) and np.array_equal(high, 1)
    require(unused, "low and high", (low, high), "be left out when a law is given")
    return Joint.of("law", law), 1.0


def mirrored_points(domain: Box | Joint, rng: RandomSource, n: int) -> tuple[Floats, Floats]:
    """n points, and for each its antithetic partner, which has the same law."""
    if isinstance(domain, Box):
        x = domain.points(rng, n)
        return x, domain.high - (x - domain.low)
    pairs = [_mirrored(part, rng, n) for part in domain.parts]
    return np.column_stack([x for x, _ in pairs]), np.column_stack([y for _, y in pairs])


def _mirrored(part: Any, rng: RandomSource, n: int) -> tuple[Floats, Floats]:
    law = Joint("law", [part])
    if offers(part, "ppf"):
        u = open_uniforms(rng, n, 1)
        return law.quantiles(u), law.quantiles(np.minimum(1 - u, _BELOW_ONE))
    if type(part).__name__ in ("multivariate_normal_frozen", "multivariate_t_frozen"):
        x = law.points(rng, n)
        return x, 2 * np.asarray(part.loc if hasattr(part, "loc") else part.mean) - x
    rule = "have a ppf, be a multivariate normal or t, or be a generator, to have a mirror image"
    require(is_generator(part), "law", part, rule)
    tape = _Tape(rng, n)
    try:
        x = law.points(tape, n)
    except AttributeError as error:
        if error.obj is not tape:
            raise
        raise UsageError(f"law must draw only on rng.random, not rng.{error.name}") from None
    tape.mirroring = True
    return x, law.points(tape, n)


@dataclass
class _Tape:
    """Records a generator's uniforms, and then plays back 1 - U."""

    rng: RandomSource
    draws: int
    mirroring: bool = False
    recorded: list[Floats] = field(default_factory=list)

    def random(self, size: Any) -> Floats:
        shape = tuple(np.atleast_1d(size).tolist())
        even = not self.draws or math.prod(shape) % self.draws == 0
        if even and not self.mirroring:
            self.recorded.append(uniforms(self.rng, *shape))
            return self.recorded[-1].copy()
        if not even or not self.recorded or self.recorded[0].shape != shape:
            raise UsageError(
                "law must take the same number of uniforms for every draw to have a mirror image, "
                "as inversion does and rejection does not"
            )
        return np.minimum(1 - self.recorded.pop(0), _BELOW_ONE)
