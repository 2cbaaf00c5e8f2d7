"""What the joint laws share: an exact map to uniforms, constraints, and rounding."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.margins import Margin
from variatebench.validators._multivariate.precision import dithered, resolution_of

_PROBED_VALUES = 4096  # on which the effect of rounding is measured, in at least ...
_PROBED_DRAWS = 16
_CROWDING = 32  # times the average, which the density in one rounding cell may reach
_FREE = 0.75  # of an entry's digits count as its own; the others may follow from another entry


class JointLaw(Claim):
    """Independent vectors or matrices from a law with an exact map to independent uniforms.

    `tolerance` and `bits` are those of `Distribution`, and apply to each uniform.
    """

    draw_shape: tuple[int, ...]
    law: Any = None  # scipy's, if the claim was made from one
    tolerance = 0.0
    bits: int | None = None

    def __init__(self, name: str, shape: tuple[int, ...], /, **parameters: Any) -> None:
        self.draw_shape, self._name, self._parameters = shape, name, parameters

    def violation(self, x: Floats, resolution: Resolution) -> str:
        """A sentence on the draws that the law forbids; empty if there are none."""
        raise NotImplementedError

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        """One row for each draw. How much `noise` is used must not depend on rounding."""
        raise NotImplementedError

    def margins(self) -> Sequence[Margin]:
        """The entries, and other quantities of a draw, whose laws are known."""
        raise NotImplementedError

    def surprise(self, x: Floats, resolution: Resolution, uniforms: int) -> Floats:
        """At most -log P(this very draw), from the rounding cells that each entry might be in.

        Entries pile up at 0 and ±1, and only as many of them are free as there are `uniforms`.
        """
        x = np.abs(x.reshape(len(x), -1))
        spread = np.subtract(*np.quantile(x[:_PROBED_VALUES], [0.75, 0.25], axis=0))
        room = np.minimum(np.minimum(x, np.abs(x - 1)), spread)
        cells = room / (_CROWDING * resolution.error(x.max(axis=1, keepdims=True)))
        return np.asarray(_FREE * uniforms * np.log(cells.clip(1)).mean(axis=1))

    def read(self, values: Any, n: int) -> Array:
        return shaped(real_array(values), n, self.draw_shape)

    def observe(self, values: Any, context: Context) -> Observation:
        values = self.read(values, context.n)
        if impossible := not_finite(values):
            return Observation(impossible=impossible)
        resolution = resolution_of(values, context.rounding, self.bits)
        stored = np.asarray(values, dtype=float)
        if impossible := self.violation(stored, resolution):
            return Observation(impossible=impossible)
        x, blur = self.unround(stored, resolution, context.noise)
        table = self.to_uniforms(x, resolution, context.noise).clip(0, 1)
        if not table.size:
            return Observation(details=(x, resolution))
        return Observation(
            stored,
            uniforms=table.ravel(),
            table=table,
            slack=self.tolerance + blur,
            blur=blur,
            surprise=self.surprise(stored, resolution, table.shape[1]),
            details=(x, resolution),
        )

    def unround(
        self, stored: Floats, resolution: Resolution, noise: np.random.Generator
    ) -> tuple[Floats, float]:
        """The draws spread over their rounding intervals, and the CDF error that may be left.

        That error is twice the mean distance by which the most sensitive uniform moves when a
        draw moves to a corner of its rounding cell.
        """
        x = dithered(stored, resolution, noise)
        few = x[: max(_PROBED_VALUES // x[0].size, _PROBED_DRAWS)]
        moved = few + resolution.error(few) * noise.choice([-1, 1], few.shape)
        seed = noise.integers(2**63)
        here, there = (
            self.to_uniforms(points, resolution, np.random.default_rng(seed))
            for points in (few, moved)
        )
        distance = np.abs(here - there).mean(axis=0).max(initial=0)
        return x, float(2 * distance + 4 * 2.0**-resolution.bits)

    def values_per_draw(self) -> float:
        return float(np.prod(self.draw_shape))

    def describe(self) -> str:
        within = f" within {self.tolerance:g}" if self.tolerance else ""
        return spell(self._name, self._parameters) + within

    @property
    def comparison_key(self) -> str:
        numbers = np.concatenate([np.ravel(value) for value in self._parameters.values()])
        digest = hashlib.sha256((numbers.astype(np.float32) + 0).tobytes()).hexdigest()
        return f"{self._name} {digest[:16]}"


def shaped(values: Array, n: int, shape: tuple[int, ...]) -> Array:
    """`n` draws of `shape`. Axes of length one may be missing, as scipy's `rvs` drops them."""
    wanted = (n, *shape)
    if values.squeeze().shape != tuple(size for size in wanted if size != 1):
        raise OutputError(f"the generator returned shape {values.shape}; the claim needs {wanted}")
    return values.reshape(wanted)


def spell(name: str, parameters: dict[str, Any]) -> str:
    """A law as it would be typed, with large arrays given by their size."""

    def one(value: Any) -> str:
        if np.size(value) > 6:
            return f"{' × '.join(map(str, np.shape(value)))} values"
        if np.ndim(value):
            return f"[{', '.join(map(one, value))}]"
        return str(value) if isinstance(value, int | np.integer) else f"{value:.4g}"

    return f"{name}({', '.join(f'{key}={one(value)}' for key, value in parameters.items())})"
