"""Tests that draws are independent of each other, and depend on the seed alone."""

from variatebench.validators._dependence import seeding, serial, stationarity, tuples

__all__ = [
    "seeding",
    "serial",
    "stationarity",
    "tuples",
]
