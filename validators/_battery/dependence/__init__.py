"""Tests that draws are independent of each other, and depend on the seed alone."""

from variatebench.validators._battery.dependence import (  # noqa: F401
    near_seeds,
    repeats,
    seeding,
    serial,
    stationarity,
    tuples,
)
