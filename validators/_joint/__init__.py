"""Tests of whole vectors and paths, on the table of their residuals."""

from variatebench.validators._joint import (
    between_paths,
    coordinate_pairs,
    covariance,
    gaussian_moments,
    per_step,
    projections,
)

__all__ = [
    "between_paths",
    "coordinate_pairs",
    "covariance",
    "gaussian_moments",
    "per_step",
    "projections",
]
