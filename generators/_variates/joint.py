"""A law of several coordinates, as a user may give it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.generators._variates.inputs import (
    interval,
    method_of,
    offers,
    open_uniforms,
    sample,
)
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats, RandomSource


@dataclass(frozen=True)
class Flat:
    """The uniform law on an interval, without scipy's overhead."""

    low: float
    high: float

    @classmethod
    def on(cls, name: str, ends: Any) -> "Flat":
        require(len(ends) == 2, name, ends, "be a law or a pair (low, high)")
        return cls(*interval(*ends))

    def ppf(self, u: Floats) -> Floats:
        return self.low + (self.high - self.low) * u

    def pdf(self, x: Floats) -> Floats:
        return ((self.low <= x) & (x <= self.high)) / (self.high - self.low)


def is_interval(value: Any) -> bool:
    return isinstance(value, tuple | list | np.ndarray) and all(map(np.isscalar, value))


@dataclass(frozen=True)
class Joint:
    """Independent parts side by side. Each is a law, a generator, or an interval (low, high)."""

    name: str
    parts: Sequence[Any]

    @classmethod
    def of(cls, name: str, given: Any) -> "Joint":
        several = isinstance(given, tuple | list | np.ndarray)
        require(not several or len(given), name, given, "be a distribution, or a list of them")
        parts = given if several and not is_interval(given) else [given]
        return cls(name, [Flat.on(name, part) if is_interval(part) else part for part in parts])

    @property
    def inverted(self) -> bool:
        """Whether each coordinate is a quantile of one uniform."""
        return all(offers(part, "ppf") for part in self.parts)

    def points(self, rng: RandomSource, n: int) -> Floats:
        """n points, one a row."""
        if self.inverted:
            return self.quantiles(open_uniforms(rng, n, len(self.parts)))
        return np.column_stack([sample(self.name, part, rng, n) for part in self.parts])

    def quantiles(self, u: Floats) -> Floats:
        pairs = zip(self.parts, u.T, strict=True)
        return np.array([method_of(self.name, part, "ppf")(levels) for part, levels in pairs]).T

    def density(self, x: Floats) -> Floats:
        if len(self.parts) == 1 < x.shape[1]:
            rule = "have a method pdf"
            require(offers(self.parts[0], "pdf"), self.name, self.parts[0], rule)
            return np.reshape(self.parts[0].pdf(x), len(x)) if len(x) else np.empty(0)
        rule = "be one law of vectors, or a list with one law for each coordinate"
        require(len(self.parts) == x.shape[1], self.name, self.parts, rule)
        pairs = zip(self.parts, x.T, strict=True)
        return np.asarray(math.prod(method_of(self.name, part, "pdf")(y) for part, y in pairs))
