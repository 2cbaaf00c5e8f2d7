"""The claim that vectors are uniform on the unit cube: the end of any Rosenblatt transform."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import integer
from variatebench.validators._data.output import offenders, real_array
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import spread_over


class UniformCube(Claim):
    """`n` vectors of `dim` independent uniforms on [0, 1], as an array `(n, dim)`."""

    def __init__(self, dim: int) -> None:
        self.dim = integer("dim", dim, minimum=1)
        self.draw_shape = (self.dim,)

    def describe(self) -> str:
        return f"{self.dim} independent uniforms"

    def values_per_draw(self) -> float:
        return self.dim

    def locate(self, u: float) -> str:
        return f"u = {u:.6g}"

    def observe(self, values: Any, context: Context) -> Observation:
        values = real_array(values, (context.n, self.dim))
        resolution = Resolution.of(values, context.rounding)
        error = float(resolution.error(np.float64(1)))
        if (wrong := ~(np.abs(values - 0.5) <= 0.5 + error)).any():
            return Observation(impossible=offenders(wrong, values, "outside [0, 1]"))
        table = x = np.clip(values.astype(float), 0, 1)
        if resolution != Resolution():
            low, high = np.clip(resolution.cell(x), 0, 1)
            table = spread_over((low, high), context.noise)
        return Observation(
            x,
            uniforms=table.ravel(),
            table=table,
            slack=2 * float(resolution.binary_error(np.float64(1))),
            surprise=-self.dim * np.log(min(32 * error, 1)),
        )
