"""Tests of whole vectors and paths, on the table of their residuals."""

from variatebench.validators._battery.joint import (  # noqa: F401
    between_paths,
    coordinate_pairs,
    covariance,
    per_step,
    projections,
)
