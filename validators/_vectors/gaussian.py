"""Claims that vectors or paths are Gaussian: whitening turns them into independent normals."""

import hashlib
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import array, covariance, require
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.types import Floats, Function, Integers
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._vectors.whitening import Whitening


class Gaussian(Claim):
    """What the Gaussian claims share. Coordinates are numbered along the flattened draw."""

    expected_draw: Floats
    cov: Any  # as it was given; where there are `increments`, their covariance

    def covariance_at(self, coordinates: Integers) -> Floats:
        raise NotImplementedError

    def name_coordinate(self, coordinate: int) -> str:
        return f"coordinate {coordinate}"

    def increments(self, values: Floats) -> Floats | None:
        """Of paths with several components: every increment, scaled to one unit of time."""
        return None

    def _whiten(self, centred: Floats, error: float) -> tuple[Floats, float, str]:
        """Independent normals, how far they magnify rounding, and what is impossible."""
        raise NotImplementedError

    def _score_error(self, errors: Floats, gain: float) -> float:
        """How far a score may be off, if each coordinate is off by its entry of `errors`."""
        return float(errors.max() * gain)

    def values_per_draw(self) -> float:
        return self.expected_draw.size

    def observe(self, values: Any, context: Context) -> Observation:
        values = real_array(values, (context.n, *self.expected_draw.shape))
        if impossible := not_finite(values):
            return Observation(impossible=impossible)
        x = np.asarray(values, dtype=float)
        resolution = Resolution.of(values, context.rounding, least=24)
        errors = resolution.error(np.maximum(x.max(axis=0), -x.min(axis=0)))
        scores, gain, impossible = self._whiten(x - self.expected_draw, float(errors.max()))
        if not scores.size:
            return Observation(x, impossible=impossible)
        # The normal density is at most 0.4, and a value may be off to either side.
        shift = self._score_error(errors, gain)
        blur = 0.8 * shift + 4 * 2.0**-resolution.bits
        table = special.ndtr(scores)
        granularity = 4 * 2.0 ** -max(resolution.bits, 24)
        return Observation(
            x,
            uniforms=table.ravel(),
            table=table,
            scores=scores,
            impossible=impossible,
            slack=blur,
            blur=blur,
            slack_at=lambda u: _shifted_mass(u, shift) + granularity,
            surprise=-scores.shape[1] * np.log(min(16 * blur, 1)),
        )


def is_path(claim: Gaussian) -> bool:
    """The points of a path have one unit. The coordinates of a vector need not."""
    return hasattr(claim, "times")


def _shifted_mass(u: Floats, shift: float) -> Floats:
    """The mass that moving normal scores by `shift` takes up, and down, across the levels `u`."""
    z = special.ndtri(u)
    return np.asarray(np.diff(special.ndtr([z - shift, z, z + shift]), axis=0))


def constrained(
    whitening: Whitening, centred: Floats, error: float, name: Function
) -> tuple[Floats, str]:
    """The innovations of `centred`, and a sentence if it leaves the subspace it must lie in."""
    scores = centred[:, whitening.free] @ whitening.weights
    off = centred[:, whitening.bound] - scores @ whitening.loadings
    rounding = error * (1 + np.abs(whitening.weights @ whitening.loadings).sum(axis=0))
    wrong = np.abs(off) > whitening.leeway + 4 * rounding
    if not wrong.any():
        return scores, ""
    row, column = np.unravel_index(np.argmax(np.abs(off) * wrong), off.shape)
    return scores, (
        f"The covariance leaves {name(int(whitening.bound[column]))} no freedom of its own, but "
        f"it is off by up to {off[row, column]:.3g}, in {wrong[:, column].sum():,} of "
        f"{len(off):,} draws"
    )


class GaussianByMatrix(Gaussian):
    _covariance: Floats

    @cached_property
    def _whitening(self) -> Whitening:
        return Whitening.of(self._covariance, is_path(self))

    def covariance_at(self, coordinates: Integers) -> Floats:
        return self._covariance[np.ix_(coordinates, coordinates)]

    def _whiten(self, centred: Floats, error: float) -> tuple[Floats, float, str]:
        scores, impossible = constrained(self._whitening, centred, error, self.name_coordinate)
        return scores, self._whitening.gain, impossible

    def name_column(self, column: int) -> str:
        return self.name_coordinate(int(self._whitening.free[column]))

    @property
    def comparison_key(self) -> str:
        rounded = np.append(self.expected_draw, self._covariance).astype(np.float32) + 0
        return f"gaussian {hashlib.sha256(rounded.tobytes()).hexdigest()[:16]}"


class MultivariateNormal(GaussianByMatrix):
    """`n` independent normal vectors, as an array `(n, d)`. `cov` may be singular."""

    def __init__(self, mean: Any, cov: Any) -> None:
        self.mean = self.expected_draw = array("mean", mean, 1)
        self.cov = self._covariance = covariance("cov", cov)
        self.draw_shape = self.mean.shape
        rule = f"be {len(self.cov)}, the size of cov"
        require(len(self.mean) == len(self.cov), "the length of mean", len(self.mean), rule)

    def _score_error(self, errors: Floats, gain: float) -> float:
        """A coordinate takes on the rounding of those that it is correlated with, and no others."""
        inherited = np.where(self.cov[self._whitening.free] != 0, errors, 0).max(axis=1)
        return float(np.linalg.norm(inherited[:, None] * self._whitening.weights, axis=0).max())

    def describe(self) -> str:
        if len(self.mean) > 4:
            return f"normal in {len(self.mean)} dimensions"
        mean, *rows = (" ".join(f"{v:.3g}" for v in row) for row in (self.mean, *self.cov))
        return f"normal with mean ({mean}) and covariance ({'; '.join(rows)})"
