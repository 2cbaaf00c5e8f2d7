"""The claim that uniforms are fit to drive other methods."""

from dataclasses import replace
from typing import Any

from scipy import stats

from variatebench.validators._core.claim import Context, Observation
from variatebench.validators._data.output import offenders
from variatebench.validators._scalars.distribution import Distribution


class UniformSource(Distribution):
    """`n` independent uniforms on [0, 1) that are fit to drive other methods, bit by bit."""

    def __init__(self, bits: int | None = None) -> None:
        super().__init__(stats.uniform(), bits=bits)

    def observe(self, values: Any, context: Context) -> Observation:
        observation = super().observe(values, context)
        if observation.impossible or context.rounding:  # text may round up to 1
            return observation
        x = observation.details.x
        return replace(observation, impossible=offenders((x < 0) | (x >= 1), x, "outside [0, 1)"))
