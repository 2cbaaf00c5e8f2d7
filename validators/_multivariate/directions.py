"""Unit vectors: uniform ones, and those of von Mises and Fisher."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.angles import AngleLaw
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.margins import Margin, of_entries, some
from variatebench.validators._multivariate.precision import first_of, leeway
from variatebench.validators._multivariate.sticks import later_sums

_REACH = 12  # deviations from the mode, beyond which an angle has less than 1e-15 of its mass
_TABLE_ERROR = 1e-8  # of an `AngleLaw`


def coordinate_law(dim: int) -> Any:
    """The law of one coordinate of a uniform unit vector."""
    if dim == 1:
        return stats.rv_discrete(values=([-1, 1], [0.5, 0.5]))
    return stats.beta((dim - 1) / 2, (dim - 1) / 2, -1, 2)


def _sphere_uniforms(x: Floats, noise: np.random.Generator) -> Floats:
    """Each coordinate over the length of the later ones is Student's; the last two are an angle."""
    if x.shape[1] == 1:
        return np.asarray(((x > 0) + noise.random(x.shape)) / 2)
    df = np.arange(x.shape[1] - 1, 1, -1)
    t = x[:, :-2] * np.sqrt(df / later_sums(x * x)[:, :-1].clip(1e-300))
    turn = np.arctan2(x[:, -1], x[:, -2]) / (2 * np.pi) % 1
    return np.column_stack([special.stdtr(df, t), turn])


class _Direction(JointLaw):
    def violation(self, x: Floats, resolution: Resolution) -> str:
        lengths = np.sqrt(np.einsum("ij,ij->i", x, x))
        return first_of(
            np.abs(lengths - 1) > leeway(resolution, np.sqrt(x.shape[1])),
            "off the unit sphere",
            lambda row: f"whose length is {lengths[row]:.12g}",
        )


class UniformDirection(_Direction):
    def __init__(self, dim: int) -> None:
        super().__init__("uniform_direction", (dim,), dim=dim)

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        return _sphere_uniforms(x, noise)

    def name_column(self, column: int) -> str:
        last = column == self.draw_shape[0] - 2
        return f"the angle of coordinates {column} and {column + 1}" if last else _name(column)

    def margins(self) -> Sequence[Margin]:
        (dim,) = self.draw_shape
        if dim == 1:
            return (Margin(["the sign"], np.sign, coordinate_law(1)),)
        return (of_entries(some(range(dim)), _name, coordinate_law(dim)),)


class VonMisesFisher(_Direction):
    """The angle to `mu` has the density exp(κ cos θ) sin^(d − 2) θ; the bearing is uniform."""

    def __init__(self, mu: Floats, kappa: float) -> None:
        super().__init__("vonmises_fisher", mu.shape, mu=mu, kappa=kappa)
        self._mu, self._kappa = mu / np.linalg.norm(mu), kappa

    @cached_property
    def _angle_law(self) -> AngleLaw:
        kappa, power = self._kappa, len(self._mu) - 2
        cosine = 2 * kappa / (power + np.hypot(power, 2 * kappa) or 1)
        mode = np.arctan2(np.sqrt(power * cosine / kappa), cosine) if kappa else np.pi / 2
        reach = _REACH / np.sqrt(max(kappa, power, 1))
        return AngleLaw(
            lambda t: special.xlogy(power, np.sin(t)) - 2 * kappa * np.sin(t / 2) ** 2,
            max(mode - reach, 0),
            min(mode + reach, np.pi),
        )

    def _split(self, x: Floats) -> tuple[Floats, Floats]:
        """The angle to mu, and the unit vector of the part at right angles to it."""
        along = x @ self._mu
        across = x - along[:, None] * self._mu
        length = np.sqrt(np.einsum("ij,ij->i", across, across))
        return np.arctan2(length, along), across / length[:, None].clip(1e-300)

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        angle, across = self._split(x)
        mirror = self._mu.copy()  # Householder's, which takes mu to the first axis
        mirror[0] += np.copysign(1, mirror[0])
        across -= np.outer(across @ mirror, mirror / abs(mirror[0]))
        return np.column_stack([self._angle_law.cdf(angle), _sphere_uniforms(across[:, 1:], noise)])

    def unround(
        self, stored: Floats, resolution: Resolution, noise: np.random.Generator
    ) -> tuple[Floats, float]:
        x, blur = super().unround(stored, resolution, noise)
        # A method that draws cos θ knows θ² to the rounding of 1, while θ² is about 1/κ.
        lost = (self._kappa * 2.0**-resolution.bits) ** min((x.shape[1] - 1) / 2, 1)
        return x, blur + lost + _TABLE_ERROR

    def name_column(self, column: int) -> str:
        return f"part {column} of the bearing from mu" if column else "the angle to mu"

    def margins(self) -> Sequence[Margin]:
        dim, room = len(self._mu), np.sqrt((1 - self._mu**2).clip(0))
        cells = some(np.flatnonzero(room > 0.1) if dim > 2 else [room.argmax()])

        def bearing(x: Floats) -> Floats:
            parts = self._split(x)[1][:, cells] / room[cells]
            return parts if dim > 2 else np.where(parts > 0, 1.0, -1.0)

        names = [f"the bearing from mu along coordinate {j}" for j in cells]
        return (
            Margin(["the angle to mu"], lambda x: self._split(x)[0], self._angle_law),
            Margin(names, bearing, coordinate_law(dim - 1)),
        )


def _name(coordinate: int) -> str:
    return f"coordinate {coordinate}"
