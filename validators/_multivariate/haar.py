"""Uniform orthogonal, rotation and unitary matrices.

Q times an independent triangular R, with the law that the QR decomposition gives it, is a matrix
of independent normals.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.validators._data.output import real_array
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.angles import AngleLaw
from variatebench.validators._multivariate.directions import coordinate_law
from variatebench.validators._multivariate.joint_law import JointLaw, shaped
from variatebench.validators._multivariate.margins import Margin, name_entry, of_entries, some
from variatebench.validators._multivariate.precision import first_of, leeway


def _not_orthonormal(q: Array, resolution: Resolution, what: str) -> str:
    dim = q.shape[1]
    gram = q.conj().swapaxes(1, 2) @ q

    def detail(row: int, i: int, j: int) -> str:
        if i == j:
            return f"whose column {i} has the length {np.sqrt(abs(gram[row, i, i])):.12g}"
        return f"whose columns {i} and {j} have the inner product {gram[row, i, j]:.3g}"

    return first_of(np.abs(gram - np.eye(dim)) > leeway(resolution, 3 * np.sqrt(dim)), what, detail)


def _triangles(normals: Array, freedom: int, noise: np.random.Generator) -> Array:
    """R for entries with `freedom` real parts each, from the `normals` above its diagonal."""
    n, dim = normals.shape[:2]
    r, i = np.triu(normals, 1), np.arange(dim)
    r[:, i, i] = np.sqrt(noise.chisquare(freedom * (dim - i), (n, dim)))
    return r


class Orthogonal(JointLaw):
    def __init__(self, dim: int, name: str = "ortho_group") -> None:
        super().__init__(name, (dim, dim), dim=dim)
        self._dim = dim

    def violation(self, x: Floats, resolution: Resolution) -> str:
        return _not_orthonormal(x, resolution, "not orthogonal")

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        normals = x @ _triangles(noise.standard_normal(x.shape), 1, noise)
        return np.asarray(special.ndtr(normals).reshape(len(x), -1))

    def surprise(self, x: Floats, resolution: Resolution, uniforms: int) -> Floats:
        return super().surprise(x, resolution, self._dim * (self._dim - 1) // 2)

    def name_column(self, column: int) -> str:
        return name_entry(column, self._dim)

    def _entries(self) -> Margin:
        return of_entries(some(range(self._dim**2)), self.name_column, coordinate_law(self._dim))

    def margins(self) -> Sequence[Margin]:
        advice = "If only rotations are meant, claim special_ortho_group"
        sign = Margin(["the determinant"], _determinant, coordinate_law(1), advice=advice)
        if self._dim == 1:
            return (sign,)
        return self._entries(), sign


def _determinant(x: Floats) -> Floats:
    return np.asarray(np.sign(np.linalg.det(x)))


class Rotation(Orthogonal):
    def __init__(self, dim: int) -> None:
        super().__init__(dim, "special_ortho_group")

    def violation(self, x: Floats, resolution: Resolution) -> str:
        return super().violation(x, resolution) or first_of(
            _determinant(x) < 0,
            "no rotation",
            lambda _: "whose determinant is -1. If reflections are meant too, claim ortho_group",
        )

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        x = x.copy()
        x[:, :, -1] *= noise.choice([-1, 1], (len(x), 1))
        return super().to_uniforms(x, resolution, noise)

    def margins(self) -> Sequence[Margin]:
        if self._dim != 3:
            return (self._entries(),) if self._dim > 1 else ()
        law = AngleLaw(lambda angle: np.log(1 - np.cos(angle)), 0, np.pi)
        return self._entries(), Margin(["the angle of rotation"], _angle, law)


def _angle(x: Floats) -> Floats:
    sine = np.linalg.norm(x - x.swapaxes(1, 2), axis=(1, 2)) / np.sqrt(2)
    return np.asarray(np.arctan2(sine, np.einsum("nii->n", x) - 1))


class Unitary(JointLaw):
    """Inside, a draw has a last axis for the real and the imaginary part."""

    def __init__(self, dim: int) -> None:
        super().__init__("unitary_group", (dim, dim), dim=dim)
        self._dim = dim

    def read(self, values: Any, n: int) -> Array:
        z = shaped(
            np.asarray(values) if _is_complex(values) else real_array(values), n, self.draw_shape
        )
        return np.stack([z.real, z.imag], axis=-1)

    def values_per_draw(self) -> float:
        return 2 * self._dim**2

    def violation(self, x: Floats, resolution: Resolution) -> str:
        return _not_orthonormal(_joined(x), resolution, "not unitary")

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        normals = _joined(x) @ _triangles(_joined(noise.standard_normal(x.shape)), 2, noise)
        return np.asarray(special.ndtr(normals.view(float)).reshape(len(x), -1))

    def surprise(self, x: Floats, resolution: Resolution, uniforms: int) -> Floats:
        return super().surprise(x, resolution, self._dim**2)

    def name_column(self, column: int) -> str:
        part = "imaginary" if column % 2 else "real"
        return f"the {part} part of {name_entry(column // 2, self._dim)}"

    def margins(self) -> Sequence[Margin]:
        cells, law = some(range(self._dim**2)), coordinate_law(2 * self._dim)
        real, imaginary = (of_entries(2 * cells + k, self.name_column, law) for k in (0, 1))
        return (
            Margin(real.names, real.of, law, cells),
            Margin(imaginary.names, imaginary.of, law),
            Margin(
                ["the phase of the determinant"],
                lambda x: np.angle(np.linalg.det(_joined(x))),
                stats.uniform(-np.pi, 2 * np.pi),
            ),
        )


def _is_complex(values: Any) -> bool:
    try:
        return bool(np.iscomplexobj(np.asarray(values)))
    except ValueError:  # rows of unequal lengths, which `real_array` puts into words
        return False


def _joined(x: Floats) -> Array:
    return np.asarray(x[..., 0] + 1j * x[..., 1])
