"""The claim that vectors follow any density, which is known up to a constant."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.types import Floats, Function
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.joint_law import shaped
from variatebench.validators._multivariate.precision import dithered, first_of, resolution_of
from variatebench.validators._statistics.evidence import MIN_VALUES

_RETRIES = 64  # points of a rounding cell that are tried before it counts as outside the support
_PROBED = 1024  # draws on which the effect of rounding is measured
_LARGE = 2**23  # from here on, single precision holds nothing but whole numbers


@dataclass(frozen=True, eq=False)
class Located:
    """Draws inside the support, with their log densities."""

    x: Floats
    logs: Floats
    resolution: Resolution


def hint_on_counts(x: Floats) -> str:
    """A sentence if some coordinate holds only whole numbers, as no density would have it."""
    whole = np.flatnonzero(((x[:_PROBED] % 1 == 0) & (np.abs(x[:_PROBED]) < _LARGE)).all(axis=0))
    if not whole.size or len(x) < MIN_VALUES:
        return ""
    return (
        f"Coordinate {whole[0]} holds whole numbers, and JointDensity needs a continuous law: for "
        "counts, claim one of scipy's laws, or SameAs"
    )


class JointDensity(Claim):
    """`n` independent vectors `(n, dim)` from the density exp(`log_density`), up to a constant.

    `log_density` takes such an array, and returns one number for each row: −inf outside the
    support. The support must have volume, so leave out a coordinate that the others determine.
    """

    uniforms_stand_for = "draws"

    def __init__(self, log_density: Function, dim: int) -> None:
        require(callable(log_density), "log_density", log_density, "be a function")
        self.log_density, self.dim = log_density, integer("dim", dim, minimum=1)
        self.draw_shape = (self.dim,)

    def describe(self) -> str:
        return f"a joint density in {self.dim} dimension{'s' if self.dim > 1 else ''}"

    def values_per_draw(self) -> float:
        return self.dim

    def evaluate(self, x: Floats) -> Floats:
        """The log density of each row. NaN, as from the log of a negative number, is −inf."""
        rule = f"the function log_density must take any array (n, {self.dim}) and return n numbers"
        try:
            logs = np.asarray(self.log_density(x.copy()), dtype=float)
        except Exception as error:
            raise OutputError(
                f"{rule}, with -inf outside the support, but raised {error!r}"
            ) from error
        if logs.size != len(x):
            raise OutputError(f"{rule}, but returned shape {logs.shape} for n = {len(x)}")
        return np.where(np.isnan(logs), -np.inf, logs).ravel()

    def observe(self, values: Any, context: Context) -> Observation:
        values = shaped(real_array(values), context.n, (self.dim,))
        if impossible := not_finite(values):
            return Observation(impossible=impossible)
        resolution = resolution_of(values, context.rounding, None)
        stored = np.asarray(values, dtype=float)
        found, hint = self._locate(stored, resolution, context.noise), hint_on_counts(stored)
        if impossible := first_of(
            found.logs == -np.inf,
            "outside the support",
            lambda row: f"{np.array2string(stored[row], threshold=8)}, which has no density",
        ):
            return Observation(impossible=f"{impossible}. {hint}" if hint else impossible)
        # The change of the log density within a rounding cell bounds what rounding can do.
        again = self._locate(stored[:_PROBED], resolution, context.noise)
        change = np.nan_to_num(np.abs(again.logs - found.logs[:_PROBED])).clip(0, 1)
        return Observation(
            stored,
            slack=float(change.mean()),
            surprise=None if hint else _surprise(found, resolution),  # counts do repeat
            details=found,
        )

    def _locate(
        self, stored: Floats, resolution: Resolution, noise: np.random.Generator
    ) -> Located:
        """A point of each draw's rounding cell, inside the support if one can be found."""
        x = dithered(stored, resolution, noise).copy()
        logs = self.evaluate(x)
        for attempt in range(_RETRIES):
            outside = np.flatnonzero(logs == -np.inf)
            if not outside.size:
                break
            points = stored[outside]
            step = noise.uniform(-1, 1, points.shape)
            if attempt >= _RETRIES // 2:  # the support may cut off no more than a corner
                step = np.sign(step)
            if attempt % 4 == 3:  # between many walls, chance alone would not lead inside
                step = np.abs(step) * np.sign(stored[:_PROBED].mean(axis=0) - points)
            x[outside] = points + resolution.error(points) * step
            logs[outside] = self.evaluate(x[outside])
        return Located(x, logs, resolution)


def _surprise(found: Located, resolution: Resolution) -> Floats:
    """Half of -log(a rounding cell over the bulk's volume), less where the density is high.

    The other half is a margin for a bulk that is thin or curved.
    """
    low, high = np.quantile(found.x[:_PROBED], [0.25, 0.75], axis=0)
    cells = (high - low) / (32 * resolution.error(np.maximum(np.abs(low), np.abs(high))))
    peak = np.nan_to_num(found.logs - np.median(found.logs[:_PROBED]), nan=np.inf).clip(0)
    return np.asarray((np.log(cells.clip(1)).sum() / 2 - peak).clip(0))
