"""Tests of rejection methods, of estimators, and of agreement with a reference."""

from variatebench.validators._sampling import acceptance, estimators, two_sample

__all__ = [
    "acceptance",
    "estimators",
    "two_sample",
]
