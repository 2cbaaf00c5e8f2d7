"""Independent vectors: Gaussian, or uniform on a cube."""

from variatebench.validators._vectors import gaussian_moments  # noqa: F401
